// Unpacking and painting a section. The work depends on the screen's size, not on the line's.

/** @typedef {{first: number, samples: number, values: Float32Array, codes: Uint8Array}} Tile */

/** @type {Record<string, Tile[]>} */
const tiles = {};
const MOST_PIXELS = 3e6;
const NO_VALUE = 0xffe8e4e0;

/** Unpack a section's tiles, as layers.py packs them. @param {string} section */
async function unpack(section) {
  const unpacked = [];
  for (const script of document.scripts) {
    if (script.dataset.section !== section) continue;
    const text = atob(script.text);
    const packed = new Uint8Array(text.length);
    for (let at = 0; at < text.length; at++) packed[at] = text.charCodeAt(at);
    const stream = new Response(packed).body?.pipeThrough(new DecompressionStream("deflate"));
    unpacked.push(
      new Response(stream).arrayBuffer().then((bytes) => ({
        first: Number(script.dataset.first),
        samples: Number(script.dataset.samples),
        values: new Float32Array(bytes, 0, 256),
        codes: new Uint8Array(bytes, 1024),
      })),
    );
  }
  tiles[section] = await Promise.all(unpacked);
}

/**
 * Fill `column` with a trace's values at evenly spaced times, by cubic interpolation.
 * @param {Float32Array} column @param {Layer} layer @param {number} place
 * @param {number} time @param {number} step
 */
function readTrace(column, layer, place, time, step) {
  const tile = tiles[layer.section]?.[Math.floor(place / line.tile)];
  if (!tile) return column.fill(NaN);
  const { values, codes, samples } = tile;
  const [start, last] = [(place % line.tile) * samples, samples - 1];
  const [from, stride] = [(time - layer.start_s) / layer.step_s - tile.first, step / layer.step_s];
  // A saturation has sharp edges, at which a cubic would overshoot.
  const smooth = layer.section === "stack";
  for (let row = 0; row < column.length; row++) {
    const at = from + row * stride;
    if (!(at >= 0 && at <= last)) {
      column[row] = NaN;
      continue;
    }
    const i = at | 0, f = at - i;
    const b = values[codes[start + i]], c = values[codes[start + Math.min(i + 1, last)]];
    column[row] = b + f * (c - b);
    if (!smooth || i < 1 || i + 2 > last) continue;
    const a = values[codes[start + i - 1]], d = values[codes[start + i + 2]];
    column[row] += 0.5 * f * (f - 1) * ((1 - f) * (a - 2 * b + c) + f * (b - 2 * c + d));
  }
  return column;
}

/** The ends of a layer's colour scale. @param {Layer} layer @param {number} gain */
function colourLimits(layer, gain) {
  return layer.limits.map((limit) => layer.pivot + (limit - layer.pivot) / gain);
}

/** @param {Layer} layer @param {number} gain */
function paintSection(layer, gain) {
  const canvas = element("section", HTMLCanvasElement);
  const scale = Math.min(devicePixelRatio, Math.sqrt(MOST_PIXELS / view.width / view.height));
  const [width, height] = [Math.round(view.width * scale), Math.round(view.height * scale)];
  Object.assign(canvas, { width, height });
  canvas.style.cssText = `left: ${MARGIN.left}px; top: ${MARGIN.top}px;
    width: ${view.width}px; height: ${view.height}px`;
  const image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  const colours = new Uint32Array(Uint8Array.from(layer.colours).buffer);
  const [low, high] = colourLimits(layer, gain);
  const perValue = 256 / (high - low), step = (view.bottom - view.top) / height;
  const perPixel = (view.right - view.left) / width;
  const columns = [new Float32Array(height), new Float32Array(height)];
  const held = [-1, -1];
  /** Neighbours take turns in the two columns, so each is read once. @param {number} place */
  const traceAt = (place) => {
    const time = view.top + step / 2 + view.datum[place];
    if (held[place % 2] !== place) readTrace(columns[place % 2], layer, place, time, step);
    held[place % 2] = place;
    return columns[place % 2];
  };
  for (let x = 0; x < width; x++) {
    const exact = view.left + (x + 0.5) * perPixel;
    if (exact < -0.5 || exact > count - 0.5) continue;
    const at = perPixel < 1 ? clamp(exact, 0, count - 1) : nearestPlace(exact);
    const before = traceAt(Math.floor(at)), after = traceAt(Math.ceil(at)), share = at % 1;
    for (let y = 0; y < height; y++) {
      const shade = (before[y] + share * (after[y] - before[y]) - low) * perValue;
      const index = shade > 255 ? 255 : shade > 0 ? shade | 0 : 0;
      pixels[y * width + x] = Number.isNaN(shade) ? NO_VALUE : colours[index];
    }
  }
  canvas.getContext("2d")?.putImageData(image, 0, 0);
}

/**
 * The time of the stack's strongest peak (sign 1) or trough (-1) within half a period.
 * Where there is none, the time stays as it is.
 * @param {number} place @param {number} time @param {number} sign
 */
function snapped(place, time, sign) {
  const [step, start] = [line.period_s / 100, time - line.period_s / 2];
  const near = readTrace(new Float32Array(101), line.layers[0], place, start, step);
  let strongest = 0;
  for (let row = 1; row < 100; row++) {
    const [above, here, below] = [sign * near[row - 1], sign * near[row], sign * near[row + 1]];
    if (here > strongest && here >= above && here >= below) {
      [strongest, time] = [here, start + row * step];
    }
  }
  return time;
}
