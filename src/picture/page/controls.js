// Connects the controls to the scene. Names from the user's files go into the page as text nodes only.

const textElement = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });
const rounded = (value, digits) => Number(value.toPrecision(digits));

function formatNumber(value, digits = 5) {
  if (!Number.isFinite(value)) return "undefined";
  const plain = value === 0 || (Math.abs(value) >= 1e-3 && Math.abs(value) < 1e7);
  return (plain ? String(rounded(value, digits)) : value.toExponential(3)).replaceAll("-", "−");
}

// Runs `work` at most once a frame, with the latest arguments.
function oncePerFrame(work) {
  let request = 0;
  return (...latest) => {
    cancelAnimationFrame(request);
    request = requestAnimationFrame(() => work(...latest));
  };
}

function describeScene(scene) {
  document.title = element("title").textContent = scene.title;
  element("captions").append(...scene.panels.map((panel) => textElement("span", panel.caption)));
  const fields = scene.fields.map((field, index) => new Option(field.name, index));
  element("field").append(...fields, new Option("normal", "normals"), new Option("none", "plain"));
  element("field").value = scene.paint;
  element("wireframe").checked = scene.wireframe;
  element("creases").checked = scene.panels.some((panel) => panel.hasCreases);
  element("creases").disabled = !element("creases").checked;
  element("first").disabled = element("second").disabled = scene.panels[0].directions.length === 0;
}

function connectScale(scene, renderer, redraw) {
  const ends = [element("low"), element("high")];
  const chosen = () => element("field").value;
  const repaint = () => {
    const field = scene.fields[chosen()];
    const scale = field && new Scale(field, scene.colors);
    element("scale").hidden = !field;
    renderer.setPaint(chosen(), scale);
    redraw();
    if (!field) return;
    const { bins, outside } = histogram(scene, chosen(), scale);
    drawHistogram(element("histogram"), bins, scale);
    const percent = (share) => (share < 0.001 ? "under 0.1" : (100 * share).toFixed(1));
    const shares = outside.filter(([, share]) => share > 0).map(([where, share]) => `${percent(share)} % ${where}`);
    const areaNote = shares.length ? `Area: ${shares.join(", ")}` : "All of the area is in range";
    element("outside").textContent = areaNote + (scale.logarithmic ? ". Logarithmic." : ".");
  };
  const setRange = (range) => {
    if (range) scene.fields[chosen()].range = range;
    ends.forEach((input, end) => {
      input.value = range ? rounded(range[end], 6) : "";
      input.ariaInvalid = "false";
    });
    repaint();
  };
  for (const input of ends) {
    input.addEventListener("input", () => {
      const [low, high] = ends.map((end) => end.valueAsNumber);
      for (const end of ends) end.ariaInvalid = String(!(low < high));
      if (!(low < high)) return;
      scene.fields[chosen()].range = [low, high];
      repaint();
    });
  }
  const showField = () => setRange(scene.fields[chosen()]?.range);
  element("field").addEventListener("change", showField);
  element("automatic").addEventListener("click", () => setRange(scene.fields[chosen()].automatic));
  element("full").addEventListener("click", () => setRange(fullRange(scene, chosen())));
  showField();
}

function showValuesAt(scene, camera, x, y) {
  const { panel: index, point } = camera.locate(x, y);
  const panel = scene.panels[index];
  const hit = pick(panel, camera.rotation, point);
  const rows = [];
  if (hit) {
    const position = vectorAt(panel.positions, hit.vertex).map((part, k) => scene.centre[k] + scene.radius * part);
    const decimals = Math.min(Math.max(3 - Math.floor(Math.log10(scene.radius)), 0), 20);
    const list = (vector, places) => vector.map((part) => part.toFixed(places).replace("-", "−")).join(", ");
    rows.push(["vertex at", list(position, decimals)], ["normal", list(vectorAt(panel.normals, hit.vertex), 3)]);
    scene.fields.forEach(({ name, site }, field) => rows.push([name, formatNumber(panel.fields[field][hit[site]])]));
  }
  element("readout").replaceChildren(...rows.flatMap(([name, value]) => [textElement("dt", name), textElement("dd", value)]));
}

async function start() {
  element("status").textContent = "Loading…";
  const scene = await loadScene();
  const canvas = element("view");
  describeScene(scene);
  const camera = new Camera(canvas, scene);
  const renderer = new Renderer(canvas, scene);
  const redraw = oncePerFrame(() => {
    const [wireframe, creases, ...directions] = ["wireframe", "creases", "first", "second"].map((id) => element(id).checked);
    renderer.draw(camera, { wireframe, creases, directions });
    element("status").hidden = true;
  });
  camera.followGestures(redraw);
  connectScale(scene, renderer, redraw);
  new ResizeObserver(redraw).observe(canvas);
  for (const box of document.querySelectorAll("[type=checkbox]")) box.addEventListener("change", redraw);
  element("reset").addEventListener("click", () => {
    camera.reset();
    redraw();
  });
  const probe = oncePerFrame((event) => showValuesAt(scene, camera, event.offsetX, event.offsetY));
  canvas.addEventListener("pointermove", (event) => event.buttons === 0 && probe(event));
  canvas.addEventListener("pointerup", probe);
  canvas.addEventListener("webglcontextlost", () => fail(new Error("the graphics card dropped it; reload the page")));
}

function fail(error) {
  Object.assign(element("status"), { hidden: false, textContent: `Cannot show the mesh: ${error.message}` });
}

start().catch(fail);
