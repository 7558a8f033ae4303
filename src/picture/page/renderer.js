// Draws the panels with WebGL 2.

// Stands for a value that is not finite: graphics cards do not agree on how NaN behaves.
const UNDEFINED_VALUE = 1e38;
const STROKE_COLORS = [[0.09, 0.1, 0.13], [0.0, 0.5, 0.25]];

class Renderer {
  constructor(canvas, scene) {
    const gl = canvas.getContext("webgl2", { preserveDrawingBuffer: true });
    if (!gl) throw new Error("this browser has no WebGL 2");
    Object.assign(this, { gl, canvas, scene, program: gl.createProgram() });
    for (const [kind, id] of [[gl.VERTEX_SHADER, "vertex-shader"], [gl.FRAGMENT_SHADER, "fragment-shader"]]) {
      const shader = gl.createShader(kind);
      gl.shaderSource(shader, element(id).textContent);
      gl.compileShader(shader);
      if (!gl.getShaderParameter(shader, gl.COMPILE_STATUS)) throw new Error(gl.getShaderInfoLog(shader));
      gl.attachShader(this.program, shader);
    }
    gl.bindAttribLocation(this.program, 0, "strokeEnd");
    gl.linkProgram(this.program);
    if (!gl.getProgramParameter(this.program, gl.LINK_STATUS)) throw new Error(gl.getProgramInfoLog(this.program));
    gl.useProgram(this.program);
    gl.enable(gl.DEPTH_TEST);

    this.palette = this.upload(gl.createTexture(), new Uint8Array(4), 4, gl.RGBA8, gl.RGBA, gl.UNSIGNED_BYTE);
    this.panels = scene.panels.map((panel) => ({
      textures: {
        faces: this.upload(gl.createTexture(), panel.faces, 4, gl.RGBA32UI, gl.RGBA_INTEGER, gl.UNSIGNED_INT),
        positions: this.upload(gl.createTexture(), panel.positions, 3, gl.RGB32F, gl.RGB, gl.FLOAT),
        normals: this.upload(gl.createTexture(), panel.normals, 3, gl.RGB32F, gl.RGB, gl.FLOAT),
        values: this.upload(gl.createTexture(), new Float32Array(1), 1, gl.R32F, gl.RED, gl.FLOAT),
        palette: this.palette,
      },
      strokes: [],
    }));
    for (const name of ["plain", "undefined"]) {
      gl.uniform3fv(this.uniform(`${name}Color`), scene.colors[name].map((part) => part / 255));
    }
  }

  uniform(name) {
    return this.gl.getUniformLocation(this.program, name);
  }

  // Lays a list out in the rows of a texture.
  upload(texture, list, channels, storage, format, type, width = Math.min(8192, this.gl.getParameter(this.gl.MAX_TEXTURE_SIZE))) {
    const { gl } = this;
    const rows = Math.max(1, Math.ceil(list.length / channels / width));
    const padded = new list.constructor(rows * width * channels);
    padded.set(list);
    gl.bindTexture(gl.TEXTURE_2D, texture);
    gl.texImage2D(gl.TEXTURE_2D, 0, storage, width, rows, 0, format, type, padded);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, gl.NEAREST);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, gl.CLAMP_TO_EDGE);
    return texture;
  }

  // `paint` is "plain", "normals" or the index of a field, which then has a scale.
  setPaint(paint, scale) {
    const { gl } = this;
    gl.uniform1i(this.uniform("paint"), ["plain", "normals", paint].indexOf(paint));
    if (!scale) return;
    gl.uniform1i(this.uniform("perFace"), this.scene.fields[paint].site === "face");
    gl.uniform1i(this.uniform("logarithmic"), scale.logarithmic);
    gl.uniform2f(this.uniform("range"), scale.low, scale.high);
    const colors = Array.from({ length: 256 }, (_, step) => [...scale.colorAt(step / 255), 255]);
    this.upload(this.palette, new Uint8Array(colors.flat()), 4, gl.RGBA8, gl.RGBA, gl.UNSIGNED_BYTE, colors.length);
    this.scene.panels.forEach((panel, index) => {
      const values = panel.fields[paint].map((value) => (Number.isFinite(value) ? value : UNDEFINED_VALUE));
      this.upload(this.panels[index].textures.values, values, 1, gl.R32F, gl.RED, gl.FLOAT);
    });
  }

  draw(camera, { wireframe, creases, directions }) {
    const { gl, canvas } = this;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.uniformMatrix3fv(this.uniform("rotation"), false, camera.rotation);
    gl.uniform2fv(this.uniform("pan"), camera.pan);
    gl.uniform2fv(this.uniform("zoom"), camera.panelSize.map((side) => (2 * camera.pixelsPerUnit) / side));
    gl.uniform1f(this.uniform("pixelRatio"), devicePixelRatio);
    gl.uniform1i(this.uniform("wireframe"), wireframe);
    gl.uniform1i(this.uniform("creases"), creases);
    this.panels.forEach(({ textures }, index) => {
      gl.viewport((index * width) / this.panels.length, 0, width / this.panels.length, height);
      Object.entries(textures).forEach(([name, texture], unit) => {
        gl.activeTexture(gl.TEXTURE0 + unit);
        gl.bindTexture(gl.TEXTURE_2D, texture);
        gl.uniform1i(this.uniform(name), unit);
      });
      gl.uniform1i(this.uniform("lines"), false);
      gl.disableVertexAttribArray(0);
      gl.drawArrays(gl.TRIANGLES, 0, (3 * this.scene.panels[index].faces.length) / 4);
      directions.forEach((shown, which) => shown && this.drawStrokes(index, which));
    });
  }

  drawStrokes(index, which) {
    const { gl } = this;
    const { strokes } = this.panels[index];
    if (!strokes[which]) {
      const ends = directionStrokes(this.scene.panels[index], which === 1);
      strokes[which] = { buffer: gl.createBuffer(), count: ends.length / 3 };
      gl.bindBuffer(gl.ARRAY_BUFFER, strokes[which].buffer);
      gl.bufferData(gl.ARRAY_BUFFER, ends, gl.STATIC_DRAW);
    }
    gl.bindBuffer(gl.ARRAY_BUFFER, strokes[which].buffer);
    gl.enableVertexAttribArray(0);
    gl.vertexAttribPointer(0, 3, gl.FLOAT, false, 0, 0);
    gl.uniform1i(this.uniform("lines"), true);
    gl.uniform3fv(this.uniform("lineColor"), STROKE_COLORS[which]);
    gl.drawArrays(gl.LINES, 0, strokes[which].count);
  }
}
