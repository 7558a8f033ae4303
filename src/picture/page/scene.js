// Unpacks the scene, and answers questions about its geometry.

const element = (id) => document.getElementById(id);
const vectorAt = (array, index) => [array[3 * index], array[3 * index + 1], array[3 * index + 2]];
const minus = (a, b) => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];

async function unpack(text, ArrayType) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new ArrayType(await new Response(stream).arrayBuffer());
}

async function unpackDirections(text) {
  return new Float32Array(await unpack(text, Int16Array)).map((part) => part / 32767);
}

async function loadScene() {
  const scene = JSON.parse(element("scene").textContent);
  for (const panel of scene.panels) {
    panel.positions = await unpack(panel.positions, Float32Array);
    panel.normals = await unpackDirections(panel.normals);
    panel.directions = await unpackDirections(panel.directions);
    // Three vertices and a mask of creases for each face.
    panel.faces = await unpack(panel.faces, Uint32Array);
    panel.fields = await Promise.all(panel.fields.map((values) => unpack(values, Float32Array)));
    panel.areas = measureAreas(panel);
  }
  return scene;
}

function measureAreas({ positions, faces }) {
  const areas = { face: new Float32Array(faces.length / 4), vertex: new Float32Array(positions.length / 3) };
  for (let face = 0; face < areas.face.length; face++) {
    const corner = (i) => vectorAt(positions, faces[4 * face + i]);
    const area = Math.hypot(...cross(minus(corner(1), corner(0)), minus(corner(2), corner(0)))) / 2;
    areas.face[face] = area;
    for (let i = 0; i < 3; i++) areas.vertex[faces[4 * face + i]] += area / 3;
  }
  return areas;
}

// The ends of short strokes along the first or the second principal direction, spread evenly by area.
function directionStrokes(panel, second) {
  const MOST_STROKES = 12000;
  const areaPerStroke = panel.areas.face.reduce((sum, area) => sum + area, 0) / MOST_STROKES;
  const ends = [];
  let owed = 0;
  panel.areas.vertex.forEach((area, vertex) => {
    owed += Math.min(area, areaPerStroke);
    if (owed < areaPerStroke) return;
    owed -= areaPerStroke;
    const [position, normal, first] = [panel.positions, panel.normals, panel.directions].map((a) => vectorAt(a, vertex));
    const along = second ? cross(normal, first) : first;
    const reach = Math.min(0.45 * Math.sqrt(Math.max(area, areaPerStroke)), 0.04);
    for (const side of [-1, 1]) ends.push(...position.map((part, i) => part + reach * (side * along[i] + 0.15 * normal[i])));
  });
  return new Float32Array(ends);
}

// The nearest face at a point of the turned scene, and that face's vertex nearest to the point.
function pick({ positions, faces }, rotation, [x, y]) {
  const seen = new Float32Array(positions.length);
  const shift = [x, y, 0];
  for (let i = 0; i < seen.length; i += 3) {
    for (let k = 0; k < 3; k++) {
      seen[i + k] =
        rotation[k] * positions[i] + rotation[k + 3] * positions[i + 1] + rotation[k + 6] * positions[i + 2] - shift[k];
    }
  }
  const area = (p, q) => seen[p] * seen[q + 1] - seen[p + 1] * seen[q];
  let nearest = null;
  for (let i = 0; i < faces.length; i += 4) {
    const a = 3 * faces[i], b = 3 * faces[i + 1], c = 3 * faces[i + 2];
    const u = area(b, c), v = area(c, a), w = area(a, b);
    if (Math.min(u, v, w) < 0 && Math.max(u, v, w) > 0) continue;
    const depth = (u * seen[a + 2] + v * seen[b + 2] + w * seen[c + 2]) / (u + v + w);
    if (depth > (nearest?.depth ?? -Infinity)) {
      const weights = [u, v, w].map(Math.abs);
      nearest = { depth, face: i / 4, vertex: faces[i + weights.indexOf(Math.max(...weights))] };
    }
  }
  return nearest;
}
