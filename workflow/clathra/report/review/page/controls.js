// The mouse, the keys and the buttons.

/** @typedef {{place: number, level: number}} Point */

const form = element("controls", HTMLFormElement);
const layerChoice = element("layer", HTMLSelectElement);
const MOVING = "The wheel zooms: with Shift along the line only, with Alt in time only.";
/** @type {Record<string, string>} */
const HINTS = {
  pan: `Drag to move. ${MOVING}`,
  accept: "Drag over the traces whose pick is right. The right button moves the view.",
  reject: "Drag over the traces whose pick is wrong. A seafloor is bridged; a BSR is removed.",
  draw: "Drag along the event, or click and then Shift+click for a straight piece.",
  take: "Press on a dotted candidate and drag along it, to make it the BSR.",
  release: "Drag over the traces that the next run should pick by itself.",
};
/** @type {Record<string, number>} */
const VERDICTS = { accept: ACCEPTED, reject: REJECTED, release: AUTOMATIC };
/** @type {Record<string, string>} */
const KEYS = {
  f: "#flatten", h: "#marks", c: "#rivals", 0: "#fit", b: "[value=bsr]", s: "[value=seafloor]",
  p: "[value=pan]", a: "[value=accept]", r: "[value=reject]", d: "[value=draw]",
  t: "[value=take]", u: "[value=release]", "^z": "#undo", "^Z": "#redo", "^y": "#redo", "^s": "#save",
};

/** @type {{tool: string, x: number, y: number, candidate?: Candidate} | null} */
let drag = null;
/** @type {Point | null} The end of the last stroke. */
let lastPoint = null;
let frame = 0;
let sectionIsStale = true;

/** @param {string} id */
const input = (id) => element(id, HTMLInputElement);
/** @param {string} name */
const chosen = (name) => /** @type {RadioNodeList} */ (form.elements.namedItem(name)).value;
const horizonChosen = () => /** @type {Horizon} */ (chosen("horizon"));
const layerChosen = () => line.layers[layerChoice.selectedIndex];
/** @param {string} id @param {string} text */
const write = (id, text) => (element(id, HTMLElement).textContent = text);
/** @param {string} text */
const tell = (text) => write("message", text || HINTS[chosen("tool")]);
/** @param {MouseEvent} event @returns {Point} */
const pointOf = (event) => ({
  place: nearestPlace(view.place(event.offsetX)),
  level: view.level(event.offsetY),
});

function redraw(sectionToo = true) {
  sectionIsStale ||= sectionToo;
  frame ||= requestAnimationFrame(() => {
    view.width = Math.max(plot.clientWidth - MARGIN.left - MARGIN.right, 1);
    view.height = Math.max(plot.clientHeight - MARGIN.top - MARGIN.bottom, 1);
    const gain = 10 ** (input("gain").valueAsNumber / 20);
    if (sectionIsStale) paintSection(layerChosen(), gain);
    drawOverlay(layerChosen(), gain, input("marks").checked, input("rivals").checked);
    [frame, sectionIsStale] = [0, false];
  });
}

/** Bring the whole page in line with the picks and the controls. */
async function refresh() {
  setDatum(input("flatten").checked ? picks.seafloor.twt : null);
  element("undo", HTMLButtonElement).disabled = !past.undo.length;
  element("redo", HTMLButtonElement).disabled = !past.redo.length;
  const { status } = picks[horizonChosen()];
  const tally = line.statuses.map((word, code) => [status.filter((s) => s === code).length, word]);
  const parts = tally.filter(([traces]) => traces).map((pair) => pair.join(" "));
  write("tally", `${picks === saved ? "" : "Not saved. "}Traces: ${parts.join(", ")}`);
  write("decibels", `${input("gain").value} dB`);
  const { section } = layerChosen();
  if (!tiles[section]) {
    tiles[section] = [];
    await unpack(section);
  }
  redraw();
}

/** The candidate within a few pixels of a point. @param {Point} point */
function candidateAt({ place, level }) {
  /** @param {Candidate} each */
  const apart = (each) => Math.abs(yOfTime(each.twt_s[place - each.first], place) - view.y(level));
  return line.candidates.filter((each) => apart(each) < 12).sort((a, b) => apart(a) - apart(b)).at(0);
}

/** Apply the tool to every trace from the last point to this one. @param {Point} to */
function sweep(to) {
  const [from, horizon] = [lastPoint ?? to, horizonChosen()];
  const steps = Math.abs(to.place - from.place);
  for (let step = 0; drag && step <= steps; step++) {
    const place = from.place + step * Math.sign(to.place - from.place);
    const level = steps ? from.level + ((to.level - from.level) * step) / steps : to.level;
    const time = level + view.datum[place];
    if (drag.tool === "draw") {
      const sign = horizon === "bsr" ? -1 : 1;
      setPick(horizon, place, input("snap").checked ? snapped(place, time, sign) : time);
    } else if (drag.tool === "take") {
      setPick("bsr", place, drag.candidate?.twt_s[place - drag.candidate.first] ?? NaN);
    } else judgePick(horizon, place, VERDICTS[drag.tool]);
  }
  lastPoint = to;
  redraw(false);
}

/** @param {Point} point */
function readOut(point) {
  const [{ place }, layer, rival] = [point, layerChosen(), candidateAt(point)];
  const time = point.level + view.datum[place];
  const value = readTrace(new Float32Array(1), layer, place, time, 0)[0] / layer.unit;
  const [seafloor, bsr] = [picks.seafloor.twt[place], picks.bsr.twt[place]];
  const status = picks.bsr.status[place];
  const verdict = status === AUTOMATIC ? `confidence ${line.confidence[place]}` : line.statuses[status];
  const parts = [
    `Trace ${line.trace[place]}, CDP ${line.cdp[place]}`,
    line.x_m[place] !== null && `x ${line.x_m[place]}, y ${line.y_m[place]} m`,
    `${time.toFixed(3)} s`,
    time > seafloor && `${(time - seafloor).toFixed(3)} s below the seafloor`,
    !Number.isNaN(value) && `${layer.label} ${Number(value.toPrecision(3))}`,
    `${Number.isNaN(bsr) ? "No BSR" : `BSR ${bsr.toFixed(3)} s`} (${verdict})`,
    rival && `Candidate ${rival.number} (probability ${rival.probability[place - rival.first]})`,
  ];
  write("readout", parts.filter(Boolean).join("  |  "));
}

function save() {
  const clash = firstClash();
  if (clash >= 0) {
    return tell(`Not saved: the BSR is above the seafloor at trace ${line.trace[clash]}. Mend one.`);
  }
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([picksTable()], { type: "text/csv" }));
  link.download = `${line.name}_horizons.csv`;
  link.click();
  saved = picks;
  refresh();
  return tell(
    `Move ${link.download} from your downloads to the project's resources folder, ` +
      `set "horizons: resources/${link.download}" for line ${line.name}, and run again.`,
  );
}

overlay.addEventListener("pointerdown", (event) => {
  if (drag) return;
  const [point, tool] = [pointOf(event), event.button ? "pan" : chosen("tool")];
  drag = { tool, x: event.offsetX, y: event.offsetY, candidate: candidateAt(point) };
  overlay.setPointerCapture(event.pointerId);
  if (tool === "pan") return;
  if (!event.shiftKey) lastPoint = null;
  input("marks").checked = true;
  beginEdit();
  sweep(point);
});
overlay.addEventListener("pointermove", (event) => {
  if (drag?.tool === "pan") {
    panView(event.offsetX - drag.x, event.offsetY - drag.y);
    [drag.x, drag.y] = [event.offsetX, event.offsetY];
    redraw();
  } else if (drag) sweep(pointOf(event));
  readOut(pointOf(event));
});
overlay.addEventListener("lostpointercapture", () => {
  if (drag && drag.tool !== "pan") tell(endEdit());
  drag = null;
  refresh();
});
overlay.addEventListener("contextmenu", (event) => event.preventDefault());
overlay.addEventListener(
  "wheel",
  (event) => {
    event.preventDefault();
    const factor = Math.exp(clamp((event.deltaY || event.deltaX) / 400, -0.5, 0.5));
    zoomView(event.offsetX, event.offsetY, event.altKey ? 1 : factor, event.shiftKey ? 1 : factor);
    redraw();
  },
  { passive: false },
);

form.addEventListener("input", ({ target }) => {
  if (target instanceof HTMLInputElement && (target.name || target.id === "flatten")) {
    if (target.name !== "tool") lastPoint = null;
    tell("");
  }
  refresh();
});
element("save", HTMLElement).onclick = save;
element("fit", HTMLElement).onclick = () => (fitView(), redraw());
for (const way of /** @type {const} */ (["undo", "redo"])) {
  element(way, HTMLElement).onclick = () => (travel(way), tell(""), refresh());
}
addEventListener("keydown", (event) => {
  // By position, so that the keys work with a Korean keyboard layout too.
  const letter = event.code.replace(/^(Key|Digit)/, "");
  const key = (event.ctrlKey || event.metaKey ? "^" : "") + (event.shiftKey ? letter : letter.toLowerCase());
  const control = KEYS[key] && form.querySelector(KEYS[key]);
  if (drag || event.altKey) return;
  if (control instanceof HTMLElement) control.click();
  else if (line.layers[Number(key) - 1]) {
    layerChoice.selectedIndex = Number(key) - 1;
    refresh();
  } else return;
  event.preventDefault();
});
addEventListener("beforeunload", (event) => picks === saved || event.preventDefault());
new ResizeObserver(() => redraw()).observe(plot);

fitView();
const asked = line.trace.indexOf(Number(new URLSearchParams(location.hash.slice(1)).get("trace")));
if (asked >= 0 && count > 600) [view.left, view.right] = [asked - 300, asked + 300];
refresh().then(() => tell(""));
