// A field's colour scale over the range that the reader has set, and its histogram.

class Scale {
  constructor({ kind, range: [low, high] }, colors) {
    this.logarithmic = kind === "logarithmic" && low > 0;
    this.diverging = kind === "signed" && low < 0 && high > 0;
    this.palette = this.diverging ? colors.diverging : kind === "patches" ? colors.patches : colors.sequential;
    this.low = this.straighten(low);
    this.high = this.straighten(high);
  }

  straighten(value) {
    return this.logarithmic ? Math.log(Math.max(value, 0)) : value;
  }

  position(value) {
    return (this.straighten(value) - this.low) / (this.high - this.low);
  }

  // Zero keeps the middle colour even if the range is lopsided.
  colorAt(position) {
    const signed = (this.low + position * (this.high - this.low)) / Math.max(this.high, -this.low);
    return this.palette[Math.round((this.diverging ? 0.5 + signed / 2 : position) * (this.palette.length - 1))];
  }
}

function forEachValue(scene, index, visit) {
  for (const panel of scene.panels) {
    const areas = panel.areas[scene.fields[index].site];
    panel.fields[index].forEach((value, i) => areas[i] > 0 && visit(value, areas[i]));
  }
}

// The lowest and highest values that the field's scale can show, if they differ.
function fullRange(scene, index) {
  const { kind, automatic } = scene.fields[index];
  let [low, high] = [Infinity, -Infinity];
  forEachValue(scene, index, (value) => {
    if (!Number.isFinite(value) || (kind === "logarithmic" && value <= 0)) return;
    low = Math.min(low, value);
    high = Math.max(high, value);
  });
  return low < high ? [low, high] : automatic;
}

// The area in each bin of the range, and the shares of the whole area that the bins leave out.
function histogram(scene, index, scale) {
  const bins = new Float64Array(56);
  const outside = { below: 0, above: 0, undefined: 0 };
  let total = 0;
  forEachValue(scene, index, (value, area) => {
    const position = scale.position(value);
    total += area;
    if (!Number.isFinite(value)) outside.undefined += area;
    else if (position < 0) outside.below += area;
    else if (position > 1) outside.above += area;
    else bins[Math.min(Math.floor(position * bins.length), bins.length - 1)] += area;
  });
  return { bins, outside: Object.entries(outside).map(([where, area]) => [where, area / total]) };
}

function drawHistogram(canvas, bins, scale) {
  const width = (canvas.width = Math.round(canvas.clientWidth * devicePixelRatio));
  const height = (canvas.height = Math.round(canvas.clientHeight * devicePixelRatio));
  const context = canvas.getContext("2d");
  const [floor, tallest, step] = [0.82 * height, Math.max(...bins), width / bins.length];
  context.strokeStyle = "rgb(120 128 140 / 55%)";
  bins.forEach((area, bin) => {
    if (area === 0) return;
    const bar = [bin * step + 0.5, floor, step - 1, ((1 - floor) * area) / tallest];
    context.fillStyle = `rgb(${scale.colorAt((bin + 0.5) / bins.length)})`;
    context.fillRect(...bar);
    context.strokeRect(...bar);
  });
  for (let x = 0; x < width; x++) {
    context.fillStyle = `rgb(${scale.colorAt((x + 0.5) / width)})`;
    context.fillRect(x, 0.86 * height, 1, height);
  }
}
