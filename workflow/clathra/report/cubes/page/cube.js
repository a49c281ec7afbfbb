"use strict";
// Stepping through a cube's lines from its map. A place counts inlines and crosslines from 0.

/** @type {(id: string) => any} */
const element = (id) => document.getElementById(id);
const cube = JSON.parse(element("cube").textContent);
const NAMES = ["Inline", "Crossline"];
const HORIZONS = { stability_base_twt_s: "#f0e442", seafloor_twt_s: "#56b4e9", bsr_twt_s: "#f2600a" };
const MARGIN = { left: 52, top: 24, right: 8, bottom: 24 };
/** @type {HTMLElement[][]} For each direction, the lines that the page holds. */
const stored = [0, 1].map((axis) => Array.from(document.querySelectorAll(`[data-axis="${axis}"]`)));
const counts = cube.numbers.map((/** @type {number[]} */ numbers) => numbers.length);
/** @type {number[]} */
const place = [...(Object.values(cube.wells)[0] ?? counts.map((/** @type {number} */ n) => n >> 1))];
let axis = 0;
/** @type {any} The line that is shown, with its pictures. */
let shown;
let toScreen = new DOMMatrix();

/** @param {string} address */
async function picture(address) {
  const image = new Image();
  image.src = address;
  await image.decode();
  return image;
}

/** @param {string} id @returns {[CanvasRenderingContext2D, number, number]} */
function blank(id) {
  const canvas = element(id);
  const { clientWidth: width, clientHeight: height } = canvas;
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "12px system-ui, sans-serif";
  return [pen, width, height];
}

/** A line through some points, broken at each null.
 * @param {CanvasRenderingContext2D} pen @param {(number[] | null)[]} points @param {string} colour */
function stroke(pen, points, colour) {
  pen.beginPath();
  points.forEach((at, n) => at && (points[n - 1] ? pen.lineTo(at[0], at[1]) : pen.moveTo(at[0], at[1])));
  [pen.strokeStyle, pen.lineWidth] = [colour, 1.5];
  pen.stroke();
}

/** Round values between two others. @param {number} low @param {number} high */
function ticks(low, high) {
  const rough = (high - low) / 8 || 1;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((each) => each * power >= rough) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, n) => +((first + n) * step).toPrecision(9));
}

async function drawMap() {
  const layer = cube.layers[element("layer").selectedIndex];
  layer.image ??= await picture(layer.picture);
  const [pen, width, height] = blank("map");
  const [, across, along] = cube.to_map;
  const northUp = new DOMMatrix([across[0], -across[1], along[0], -along[1], 0, 0]);
  const span = [0, 1].map((n) => Math.abs(across[n]) * counts[0] + Math.abs(along[n]) * counts[1]);
  const scale = 0.88 * Math.min(width / span[0], height / span[1]);
  toScreen = new DOMMatrix().translate(width / 2, height / 2).scale(scale).multiply(northUp)
    .translate((1 - counts[0]) / 2, (1 - counts[1]) / 2);
  pen.save();
  pen.setTransform(pen.getTransform().multiply(toScreen));
  [pen.fillStyle, pen.imageSmoothingEnabled] = ["#e3e3e3", false];
  pen.fillRect(-0.5, -0.5, counts[0], counts[1]);
  pen.drawImage(layer.image, -0.5, -0.5, counts[0], counts[1]);
  pen.restore();
  /** @param {number[]} at */
  const onScreen = (at) => {
    const { x, y } = toScreen.transformPoint({ x: at[0], y: at[1] });
    return [x, y];
  };
  const ends = [0, counts[1 - axis] - 1].map((end) => onScreen(axis ? [end, place[1]] : [place[0], end]));
  stroke(pen, ends, "#0072b2");
  pen.fillRect(ends[0][0] - 3, ends[0][1] - 3, 6, 6); // the section's left end
  for (const [name, at] of Object.entries(cube.wells)) {
    const [x, y] = onScreen(at);
    pen.beginPath();
    pen.arc(x, y, 4, 0, 2 * Math.PI);
    pen.fillStyle = "#ffffffb3";
    pen.fillRect(x + 5, y - 16, pen.measureText(name).width + 2, 15);
    pen.fill();
    pen.fillStyle = "black";
    pen.fillText(name, x + 6, y - 4);
    pen.stroke();
  }
  const bar = ticks(0, span[0])[2];
  stroke(pen, [[10, height - 6], [10 + bar * scale, height - 6]], "black");
  pen.fillText(`${bar} m; north is up`, 10, height - 12);
  const ramp = document.createElement("i");
  ramp.style.background = `linear-gradient(to right, ${layer.colours})`;
  const [low, high] = [layer.low, layer.high].map((value) => +value.toPrecision(value > 100 ? 4 : 2));
  element("map-key").replaceChildren(`${layer.title} ${low}`, ramp, `${high} (${layer.unit})`);
}

/** The section's frame, and where a place along it and a time fall in it. */
function frame() {
  const width = element("section").clientWidth - MARGIN.left - MARGIN.right;
  const height = element("section").clientHeight - MARGIN.top - MARGIN.bottom;
  const traces = shown.images[0].width * shown.every;
  const half = (shown.twt_s[1] - shown.twt_s[0]) / (shown.images[0].height - 1) / 2;
  const [first, length] = [shown.twt_s[0] - half, shown.twt_s[1] - shown.twt_s[0] + 2 * half];
  const matrix = new DOMMatrix().translate(MARGIN.left, MARGIN.top)
    .scale(width / traces, height / length).translate(shown.every / 2, -first);
  return { width, height, matrix };
}

function drawSection() {
  const [pen] = blank("section");
  const { width, height, matrix } = frame();
  /** @param {number} trace @param {number} time */
  const at = (trace, time) => [matrix.a * trace + matrix.e, matrix.d * time + matrix.f];
  pen.save();
  pen.rect(MARGIN.left, MARGIN.top, width, height);
  pen.clip();
  for (const image of shown.images.slice(0, element("show-sh").checked ? 2 : 1)) {
    pen.drawImage(image, MARGIN.left, MARGIN.top, width, height);
  }
  for (const [name, colour] of element("show-horizons").checked ? Object.entries(HORIZONS) : []) {
    /** @type {(number | null)[]} */
    const times = shown[name];
    stroke(pen, times.map((time, n) => (time === null ? null : at(n * shown.every, time))), colour);
  }
  pen.restore();
  pen.textAlign = "center";
  for (const [name, well] of Object.entries(cube.wells).filter(([, each]) => each[axis] === shown.line)) {
    stroke(pen, shown.twt_s.map((/** @type {number} */ time) => at(well[1 - axis], time)), "#14e0a0");
    pen.fillText(name, at(well[1 - axis], 0)[0], MARGIN.top - 6);
  }
  const numbers = cube.numbers[1 - axis];
  for (const number of ticks(numbers[0], numbers.at(-1))) {
    const [x] = at((number - numbers[0]) / (numbers[1] - numbers[0]), 0);
    if (x > MARGIN.left + 30) pen.fillText(`${number}`, x, MARGIN.top + height + 16);
  }
  pen.textAlign = "right";
  for (const time of ticks(shown.twt_s[0], shown.twt_s[1])) {
    pen.fillText(`${time} s`, MARGIN.left - 5, at(0, time)[1] + 4);
  }
  pen.textAlign = "left";
  pen.fillText(NAMES[1 - axis], 0, MARGIN.top + height + 16);
}

/** Show the stored line that is nearest to the place, or one some steps on from it. */
async function show(steps = 0) {
  const lines = stored[axis].map((each) => Number(each.dataset.line));
  const apart = lines.map((line) => Math.abs(line - place[axis]));
  const index = Math.max(Math.min(apart.indexOf(Math.min(...apart)) + steps, lines.length - 1), 0);
  place[axis] = lines[index];
  element("axis").selectedIndex = axis;
  element("number").value = cube.numbers[axis][place[axis]];
  const line = JSON.parse(stored[axis][index].textContent ?? "");
  line.images = await Promise.all([line.stack, line.sh].map(picture));
  if (line.axis !== axis || line.line !== place[axis]) return; // the user has moved on
  shown = line;
  drawSection();
  await drawMap();
  element("section").ariaLabel = `${NAMES[line.axis]} ${cube.numbers[line.axis][line.line]}`;
}

/** @param {DOMMatrix} matrix @param {MouseEvent} event */
const under = (matrix, event) => matrix.inverse().transformPoint({ x: event.offsetX, y: event.offsetY });
/** @param {number} value @param {number} along */
const within = (value, along) => Math.max(Math.min(Math.round(value), counts[along] - 1), 0);
/** @param {number[]} at */
const numbered = (at) => NAMES.map((name, n) => `${name} ${cube.numbers[n][within(at[n], n)]}`).join(", ");

element("map").addEventListener("click", (/** @type {MouseEvent} */ event) => {
  const { x, y } = under(toScreen, event);
  [place[0], place[1]] = [within(x, 0), within(y, 1)];
  show();
});
element("map").addEventListener("mousemove", (/** @type {MouseEvent} */ event) => {
  const { x, y } = under(toScreen, event);
  element("readout").textContent = numbered([x, y]);
});
element("section").addEventListener("mousemove", (/** @type {MouseEvent} */ event) => {
  if (shown?.axis !== axis) return;
  const { x, y } = under(frame().matrix, event);
  place[1 - axis] = within(x, 1 - axis);
  const column = shown.column_m[Math.round(place[1 - axis] / shown.every)] ?? null;
  const hydrate = column === null ? "" : `; hydrate column ${column} m`;
  element("readout").textContent = `${numbered(place)}, ${y.toFixed(3)} s${hydrate}`;
});
element("axis").addEventListener("change", () => {
  axis = element("axis").selectedIndex;
  show();
});
element("number").addEventListener("change", () => {
  const numbers = cube.numbers[axis];
  const wanted = (element("number").valueAsNumber - numbers[0]) / (numbers[1] - numbers[0]);
  const nudge = Math.abs(wanted - place[axis]) <= 1; // as from the field's own arrows
  if (!nudge && Number.isFinite(wanted)) place[axis] = wanted;
  show(nudge ? Math.sign(wanted - place[axis]) : 0);
});
element("previous").addEventListener("click", () => show(-1));
element("next").addEventListener("click", () => show(1));
for (const id of ["layer", "show-horizons", "show-sh"]) element(id).addEventListener("change", () => show());
addEventListener("resize", () => show());
addEventListener("keydown", (event) => {
  if (event.target === element("number") || event.target instanceof HTMLSelectElement) return;
  const steps = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, x: 0, X: 0 }[event.key];
  if (steps === undefined) return;
  if (!steps) axis = 1 - axis;
  show(steps);
});
show();
