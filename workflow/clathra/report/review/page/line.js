// The line as render.py writes it. A "place" is the index of a trace, from 0.

/**
 * @typedef {(number | null)[]} Series
 * @typedef {"seafloor" | "bsr"} Horizon
 * @typedef {{title: string, section: string, label: string, unit: number, colours: number[],
 *   limits: number[], pivot: number, start_s: number, step_s: number}} Layer
 * @typedef {{number: number, first: number, twt_s: Series, probability: Series}} Candidate
 * @typedef {{name: string, place: number, distance_m: number, base_twt_s: number | null,
 *   twt_s: Series, sh: Series}} Well
 * @typedef {{name: string, place: number, trace: number, seafloor: number | null,
 *   bsr: number | null}} Crossing
 */

/**
 * @type {{name: string, trace: number[], cdp: number[], x_m: Series, y_m: Series,
 *   base_twt_s: Series, confidence: Series, steps: number[], record_s: number[], zone_s: number[],
 *   period_s: number, tile: number, layers: Layer[], statuses: string[],
 *   picks: Record<Horizon, {twt_s: Series, status: number[]}>, others: Record<string, Series>,
 *   candidates: Candidate[], wells: Well[], crossings: Crossing[]}}
 */
const line = JSON.parse(element("line", HTMLScriptElement).text);
const count = line.trace.length;

/** @template T @param {string} id @param {new () => T} type */
function element(id, type) {
  const found = document.getElementById(id);
  if (found instanceof type) return found;
  throw new Error(`The page has no ${id}`);
}

/** @param {number} value @param {number} low @param {number} high */
function clamp(value, low, high) {
  return Math.max(low, Math.min(high, value));
}

/**
 * A copy whose gaps are filled: linearly between values, and level beyond the ends.
 * @param {Float64Array} values
 */
function bridged(values) {
  const filled = values.slice();
  let last = -1;
  values.forEach((value, place) => {
    if (Number.isNaN(value)) return;
    const slope = last < 0 ? 0 : (value - values[last]) / (place - last);
    for (let gap = last + 1; gap < place; gap++) filled[gap] = value - slope * (place - gap);
    last = place;
  });
  return last < 0 ? filled : filled.fill(values[last], last);
}
