// The part of the line on the screen. A "level" is the time shown: two-way time less the datum.

const plot = element("plot", HTMLElement);
const MARGIN = { left: 68, right: 92, top: 48, bottom: 4 };

const view = {
  left: 0,
  right: 1,
  top: 0,
  bottom: 1,
  width: 1,
  height: 1,
  flattened: false,
  datum: new Float64Array(count),

  /** @param {number} place */
  x: (place) => MARGIN.left + ((place - view.left) / (view.right - view.left)) * view.width,
  /** @param {number} level */
  y: (level) => MARGIN.top + ((level - view.top) / (view.bottom - view.top)) * view.height,
  /** @param {number} x */
  place: (x) => view.left + ((x - MARGIN.left) / view.width) * (view.right - view.left),
  /** @param {number} y */
  level: (y) => view.top + ((y - MARGIN.top) / view.height) * (view.bottom - view.top),
};

/** @param {number} place */
function nearestPlace(place) {
  return clamp(Math.round(place), 0, count - 1);
}

/** @param {number | null | undefined} time @param {number} place */
function yOfTime(time, place) {
  return view.y((time ?? NaN) - view.datum[place]);
}

/** The first and last places to draw. */
function placesShown() {
  return [nearestPlace(view.left - 1), nearestPlace(view.right + 1)];
}

/** Show the whole line, from above the seafloor to below the base of stability. */
function fitView() {
  [view.left, view.right] = [-0.5, count - 0.5];
  [view.top, view.bottom] = line.zone_s;
  if (!view.flattened) return;
  const deepest = view.datum.reduce((a, b) => Math.max(a, b));
  [view.top, view.bottom] = [-0.06, Math.max(0.2, line.zone_s[1] - deepest)];
}

/** Move by so many pixels. @param {number} dx @param {number} dy */
function panView(dx, dy) {
  const [wide, high] = [view.right - view.left, view.bottom - view.top];
  const middle = clamp(view.left + wide / 2 - (dx / view.width) * wide, 0, count - 1);
  const [start, end] = line.record_s.map((time) => time - view.datum[nearestPlace(middle)]);
  const level = clamp(view.top + high / 2 - (dy / view.height) * high, start, end);
  [view.left, view.right] = [middle - wide / 2, middle + wide / 2];
  [view.top, view.bottom] = [level - high / 2, level + high / 2];
}

/**
 * Widen the view about a pixel, by a factor in each direction.
 * @param {number} x @param {number} y @param {number} across @param {number} down
 */
function zoomView(x, y, across, down) {
  const [place, level] = [view.place(x), view.level(y)];
  const [wide, high] = [view.right - view.left, view.bottom - view.top];
  across = clamp(across * wide, 10, 1.2 * count) / wide;
  down = clamp(down * high, 2 * line.period_s, 1.2 * line.record_s[1]) / high;
  view.left = place + (view.left - place) * across;
  view.top = level + (view.top - level) * down;
  [view.right, view.bottom] = [view.left + wide * across, view.top + high * down];
  panView(0, 0);
}

/**
 * Hang the section from a horizon or from the sea surface. The middle trace stays where it is.
 * @param {Float64Array | null} horizon
 */
function setDatum(horizon) {
  const middle = nearestPlace((view.left + view.right) / 2);
  const datum = horizon ? bridged(horizon).map((time) => time || 0) : new Float64Array(count);
  const shift = view.flattened === !horizon ? view.datum[middle] - datum[middle] : 0;
  Object.assign(view, { datum, flattened: !!horizon });
  [view.top, view.bottom] = [view.top + shift, view.bottom + shift];
}
