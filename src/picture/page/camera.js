// An orthographic camera that all panels share, and the gestures that move it.

class Camera {
  constructor(canvas, scene) {
    this.canvas = canvas;
    this.scene = scene;
    this.reset();
  }

  // Frames the mesh as it is first seen.
  reset() {
    this.rotation = [...this.scene.rotation];
    const [low, high] = [[1, 1], [-1, -1]];
    for (const { positions, areas } of this.scene.panels) {
      areas.vertex.forEach((area, vertex) => {
        const [x, y, z] = vectorAt(positions, vertex);
        for (let k = 0; k < 2 && area > 0; k++) {
          const seen = this.rotation[k] * x + this.rotation[k + 3] * y + this.rotation[k + 6] * z;
          low[k] = Math.min(low[k], seen);
          high[k] = Math.max(high[k], seen);
        }
      });
    }
    this.extent = [high[0] - low[0], high[1] - low[1]];
    this.pan = [-(low[0] + high[0]) / 2, -(low[1] + high[1]) / 2];
    this.zoom = 1;
  }

  get panelSize() {
    return [this.canvas.clientWidth / this.scene.panels.length, this.canvas.clientHeight];
  }

  get pixelsPerUnit() {
    return 0.86 * this.zoom * Math.min(...this.panelSize.map((side, k) => side / Math.abs(this.extent[k])));
  }

  // The panel at a pixel of the canvas, and the point of the turned scene there.
  locate(x, y) {
    const [width, height] = this.panelSize;
    const panel = Math.max(0, Math.min(Math.floor(x / width), this.scene.panels.length - 1));
    const offset = [x - (panel + 0.5) * width, height / 2 - y];
    return { panel, point: offset.map((pixels, k) => pixels / this.pixelsPerUnit - this.pan[k]) };
  }

  // Turns about the middle of the panel, as if a ball were dragged by so many pixels.
  turn(right, down) {
    const centre = [-this.pan[0], -this.pan[1], 0];
    for (const [axis, angle] of [[0, right / 150], [1, -down / 150]]) {
      const spin = (vector, start) => {
        const [along, depth] = [vector[start + axis], vector[start + 2]];
        vector[start + axis] = along * Math.cos(angle) + depth * Math.sin(angle);
        vector[start + 2] = depth * Math.cos(angle) - along * Math.sin(angle);
      };
      for (const column of [0, 3, 6]) spin(this.rotation, column);
      spin(centre, 0);
    }
    this.pan = [-centre[0], -centre[1]];
  }

  move(right, down) {
    this.pan = [this.pan[0] + right / this.pixelsPerUnit, this.pan[1] - down / this.pixelsPerUnit];
  }

  // Zooms, keeping the point at a pixel where it is.
  magnify(factor, x = this.panelSize[0] / 2, y = this.panelSize[1] / 2) {
    const before = this.locate(x, y).point;
    this.zoom = Math.min(Math.max(this.zoom * factor, 0.1), 5000);
    const after = this.locate(x, y).point;
    this.pan = this.pan.map((part, k) => part + after[k] - before[k]);
  }

  followGestures(changed) {
    const { canvas } = this;
    const pressed = new Map();
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      pressed.set(event.pointerId, event);
    });
    canvas.addEventListener("lostpointercapture", (event) => pressed.delete(event.pointerId));
    canvas.addEventListener("contextmenu", (event) => event.preventDefault());
    canvas.addEventListener("pointermove", (event) => {
      const last = pressed.get(event.pointerId);
      if (!last) return;
      pressed.set(event.pointerId, event);
      const [right, down] = [event.clientX - last.clientX, event.clientY - last.clientY];
      const other = [...pressed.values()].find((finger) => finger !== event);
      if (other) {
        const gap = (finger) => Math.hypot(finger.clientX - other.clientX, finger.clientY - other.clientY) + 1;
        this.magnify(gap(event) / gap(last));
        this.move(right / 2, down / 2);
      } else if (event.shiftKey || event.buttons > 1) this.move(right, down);
      else this.turn(right, down);
      changed();
    });
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.magnify(Math.exp(-event.deltaY / (event.deltaMode ? 20 : 600)), event.offsetX, event.offsetY);
      changed();
    });
    canvas.addEventListener("keydown", (event) => {
      const turn = { ArrowLeft: [-15, 0], ArrowRight: [15, 0], ArrowUp: [0, -15], ArrowDown: [0, 15] }[event.key];
      const factor = { "+": 1.2, "=": 1.2, "-": 1 / 1.2 }[event.key];
      if (event.ctrlKey || event.metaKey || event.altKey || !(turn || factor)) return;
      if (turn) this.turn(...turn);
      else this.magnify(factor);
      event.preventDefault();
      changed();
    });
  }
}
