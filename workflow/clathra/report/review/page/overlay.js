// All that is drawn over and around the section.

const overlay = element("overlay", HTMLCanvasElement);
const pen = /** @type {CanvasRenderingContext2D} */ (overlay.getContext("2d"));
const palette = getComputedStyle(document.documentElement);
const LOG_WIDTH = 60;
const LABEL_ROWS = 3; // neighbours take different rows, so that their names do not overlap

/** A colour of viewer.css. @param {string} name */
function colour(name) {
  return palette.getPropertyValue(`--${name}`);
}

/** Stroke the path, with a dark edge. @param {string} name @param {number[]} dashes */
function stroke(name, dashes = [], width = 1.5) {
  pen.setLineDash(dashes);
  Object.assign(pen, { strokeStyle: "#0006", lineWidth: width + 1.2, lineJoin: "bevel" }).stroke();
  Object.assign(pen, { strokeStyle: colour(name), lineWidth: width }).stroke();
}

/** Make a path along a horizon. @param {(place: number) => number | null | undefined} timeAt */
function follow(timeAt) {
  const [first, last] = placesShown();
  let [joined, x, y] = [false, NaN, NaN];
  pen.beginPath();
  for (let place = first; place <= last + 1; place++) {
    const next = place > last ? NaN : yOfTime(timeAt(place), place);
    if (Number.isNaN(next)) {
      if (joined) pen.lineTo(view.x(place - 0.5), y);
      joined = false;
      continue;
    }
    if (!joined) pen.moveTo(view.x(place - 0.5), next);
    else if (view.x(place) - x < 1 && Math.abs(next - y) < 2) continue;
    pen.lineTo((x = view.x(place)), (y = next));
    joined = true;
  }
}

/** Round values between two others. @param {number} low @param {number} high @param {number} most */
function ticks(low, high, most, finest = 0) {
  const least = Math.max((high - low) / most, finest);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step) - first + 1;
  return Array.from({ length }, (_, i) => Number(((first + i) * step).toPrecision(9)));
}

/** @param {string} text @param {number} x */
function writeUpright(text, x) {
  pen.save();
  pen.translate(x, MARGIN.top + view.height / 2);
  pen.rotate(-Math.PI / 2);
  Object.assign(pen, { textAlign: "center" }).fillText(text, 0, 0);
  pen.restore();
}

/** @param {Layer} layer @param {number} gain */
function drawAxes(layer, gain) {
  const right = MARGIN.left + view.width;
  for (let shade = 0; shade < 256; shade++) {
    pen.fillStyle = `rgb(${layer.colours.slice(4 * shade, 4 * shade + 3)})`;
    const y = MARGIN.top + (view.height * (255 - shade)) / 256;
    pen.fillRect(right + 8, y, 12, view.height / 256 + 1);
  }
  Object.assign(pen, { fillStyle: colour("ink"), textBaseline: "middle", textAlign: "left" });
  const [low, high] = colourLimits(layer, gain).map((limit) => limit / layer.unit);
  for (const value of ticks(low, high, 8)) {
    const text = value && Math.abs(Math.log10(Math.abs(value))) > 4 ? value.toExponential() : value;
    pen.fillText(`${text}`, right + 24, MARGIN.top + (view.height * (high - value)) / (high - low));
  }
  writeUpright(layer.label, right + MARGIN.right - 10);
  writeUpright(view.flattened ? "Two-way time below the seafloor (s)" : "Two-way time (s)", 12);
  pen.textAlign = "right";
  for (const level of ticks(view.top, view.bottom, view.height / 50)) {
    pen.fillText(`${level}`, MARGIN.left - 8, view.y(level));
    pen.fillRect(MARGIN.left - 5, view.y(level), 5, 1);
  }
  ["Trace", "Seafloor", "BSR"].forEach((name, row) => pen.fillText(name, 54, 9 + 14 * row));
  pen.textAlign = "center";
  const offset = line.trace[0];
  for (const trace of ticks(view.left + offset, view.right + offset, view.width / 80, 1)) {
    if (trace < offset || trace >= offset + count) continue;
    pen.fillText(`${trace}`, view.x(trace - offset), 9);
    pen.fillRect(view.x(trace - offset), MARGIN.top - 4, 1, 4);
  }
}

/** Each trace's status, in a strip above the section. @param {Horizon} horizon @param {number} base */
function drawStrip(horizon, base) {
  const colours = line.statuses.map(colour);
  const { status } = picks[horizon];
  for (let x = MARGIN.left; x < MARGIN.left + view.width; x++) {
    const [first, last] = [Math.round(view.place(x)), Math.round(view.place(x + 1))];
    if (last < 0 || first >= count) continue;
    const place = nearestPlace(first);
    // One reviewed trace among many automatic ones must still show.
    const verdict = status.subarray(place, last + 1).find((each) => each !== AUTOMATIC) ?? AUTOMATIC;
    const height = 12 * (horizon === "bsr" && verdict === AUTOMATIC ? line.confidence[place] ?? 0 : 1);
    pen.fillStyle = colours[verdict];
    pen.fillRect(x, base - Math.max(height, 1), 1, Math.max(height, 1));
  }
}

/** @param {Well} well */
function fullScale(well) {
  return Math.ceil(10 * Math.max(0.2, ...well.sh.map((sh) => sh ?? 0))) / 10;
}

/** @param {Well} well */
function drawWell(well) {
  const [x, scale] = [view.x(well.place), LOG_WIDTH / fullScale(well)];
  pen.beginPath();
  well.sh.forEach((sh, row) => {
    const point = /** @type {const} */ ([x + (sh ?? 0) * scale, yOfTime(well.twt_s[row], well.place)]);
    if (sh === null) pen.moveTo(...point);
    else pen.lineTo(...point);
  });
  stroke("well", [], 2);
  pen.beginPath();
  pen.rect(x, MARGIN.top, 0.01, view.height);
  pen.rect(x - 12, yOfTime(well.base_twt_s, well.place), 24, 0.01);
  stroke("well", [], 1.2);
}

/** @param {Crossing} crossing */
function drawCrossing(crossing) {
  const x = view.x(crossing.place);
  pen.beginPath();
  pen.moveTo(x, MARGIN.top);
  pen.lineTo(x, MARGIN.top + view.height);
  stroke("rule", [3, 6], 1);
  for (const horizon of /** @type {Horizon[]} */ (["seafloor", "bsr"])) {
    pen.beginPath();
    pen.arc(x, yOfTime(crossing[horizon], crossing.place), 6, 0, 2 * Math.PI);
    stroke(horizon, [], 2);
  }
}

function drawCandidates() {
  for (const { first, twt_s } of line.candidates) {
    follow((place) => twt_s[place - first]);
    stroke("candidate", [3, 5], 2);
  }
}

function drawPicks() {
  follow((place) => line.base_twt_s[place]);
  stroke("base", [9, 9]);
  for (const times of Object.values(line.others)) {
    follow((place) => times[place]);
    stroke("other");
  }
  pen.beginPath();
  for (const place of line.steps.filter((at) => picks.seafloor.status[at] === AUTOMATIC)) {
    pen.rect(view.x(place) - 3, yOfTime(picks.seafloor.twt[place], place) - 14, 6, 6);
  }
  stroke("other");
  line.wells.forEach(drawWell);
  line.crossings.forEach(drawCrossing);
  for (const horizon of /** @type {Horizon[]} */ (["seafloor", "bsr"])) {
    const { twt, status } = picks[horizon];
    follow((place) => (status[place] === REJECTED ? twt[place] : NaN));
    stroke(horizon, [4, 4]);
    follow((place) => (status[place] === REJECTED ? NaN : twt[place]));
    stroke(horizon, [], 2);
  }
}

// Names come from users' files, so they only ever enter the page as text.
const inOrder = [line.wells, line.crossings].flatMap((marks) => [...marks].sort((a, b) => a.place - b.place));
const labels = inOrder.map((mark, number) => {
  const label = document.createElement("trace" in mark ? "a" : "span");
  if ("trace" in mark) {
    label.textContent = mark.name;
    label.setAttribute("href", `./${encodeURIComponent(mark.name)}.html#trace=${mark.trace}`);
    label.setAttribute("target", "_blank");
  } else {
    const away = mark.distance_m ? `, ${mark.distance_m} m off` : "";
    label.textContent = `${mark.name}${away} (Sh 0 to ${fullScale(mark)})`;
  }
  const edge = "trace" in mark ? "bottom" : "top";
  label.style[edge] = `${MARGIN[edge] + 18 * (number % LABEL_ROWS)}px`;
  element("labels", HTMLElement).append(label);
  return { label, place: mark.place };
});

/** @param {Layer} layer @param {number} gain @param {boolean} marks @param {boolean} rivals */
function drawOverlay(layer, gain, marks, rivals) {
  overlay.width = Math.round(plot.clientWidth * devicePixelRatio);
  overlay.height = Math.round(plot.clientHeight * devicePixelRatio);
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "12px system-ui, sans-serif";
  drawAxes(layer, gain);
  drawStrip("seafloor", 29);
  drawStrip("bsr", 43);
  pen.beginPath();
  pen.rect(MARGIN.left, MARGIN.top, view.width, view.height);
  pen.clip();
  if (marks && rivals) drawCandidates();
  if (marks) drawPicks();
  for (const { label, place } of labels) {
    label.hidden = !marks || place < view.left || place > view.right;
    label.style.translate = `${(-100 * (place - view.left)) / (view.right - view.left)}%`;
    label.style.left = `${view.x(place)}px`;
  }
}
