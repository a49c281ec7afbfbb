// The picks under review, their history, and the table that given.py reads.

/** @typedef {Record<Horizon, {twt: Float64Array, status: Uint8Array}>} Picks */

const [AUTOMATIC, ACCEPTED, DRAWN, REJECTED] = ["automatic", "accepted", "drawn", "rejected"].map(
  (word) => line.statuses.indexOf(word),
);
const MOST_UNDOS = 200;

/** @param {Horizon} horizon */
function asLoaded(horizon) {
  const { twt_s, status } = line.picks[horizon];
  return { twt: Float64Array.from(twt_s, (time) => time ?? NaN), status: Uint8Array.from(status) };
}

/** @type {Picks} */
const loaded = { seafloor: asLoaded("seafloor"), bsr: asLoaded("bsr") };
let picks = loaded;
let saved = loaded;
/** @type {Record<"undo" | "redo", Picks[]>} */
const past = { undo: [], redo: [] };

/** Start a change. It works on a copy, so each earlier state stays as it was. */
function beginEdit() {
  past.undo.push(picks);
  picks = structuredClone(picks);
}

/** End a change, and return what the user must be told of it. */
function endEdit() {
  const before = past.undo[past.undo.length - 1];
  const { twt, status } = picks.seafloor;
  const filled = bridged(twt.map((time, place) => (status[place] === REJECTED ? NaN : time)));
  status.forEach((each, place) => each === REJECTED && (twt[place] = filled[place]));
  const nothingLeft = status.includes(REJECTED) && Number.isNaN(filled[0]);
  /** @param {Horizon} name */
  const same = (name) =>
    picks[name].status.every((each, place) => each === before[name].status[place]) &&
    picks[name].twt.every((time, place) => Object.is(time, before[name].twt[place]));
  if (nothingLeft || (same("seafloor") && same("bsr"))) {
    picks = past.undo.pop() ?? before;
    return nothingLeft ? "Some seafloor must stay. Draw it where it is." : "Nothing has changed.";
  }
  past.undo = past.undo.slice(-MOST_UNDOS);
  past.redo = [];
  return "";
}

/** @param {"undo" | "redo"} way */
function travel(way) {
  const next = past[way].pop();
  if (next) past[way === "undo" ? "redo" : "undo"].push(picks);
  picks = next ?? picks;
}

/**
 * Put a pick at a time, if it lies in the record and, for a BSR, below the seafloor.
 * @param {Horizon} horizon @param {number} place @param {number} time
 */
function setPick(horizon, place, time) {
  const earliest = Math.max(line.record_s[0], (horizon === "bsr" && picks.seafloor.twt[place]) || 0);
  if (!(time > earliest + 1e-4 && time < line.record_s[1] - 1e-4)) return;
  picks[horizon].twt[place] = time;
  picks[horizon].status[place] = DRAWN;
}

/**
 * Accept a pick, reject it, or leave it to the picker. A rejected seafloor is bridged later.
 * @param {Horizon} horizon @param {number} place @param {number} verdict
 */
function judgePick(horizon, place, verdict) {
  const { twt, status } = picks[horizon];
  if (verdict === ACCEPTED && status[place] === DRAWN) return;
  const time = verdict === REJECTED ? NaN : loaded[horizon].twt[place];
  if (verdict === ACCEPTED && Number.isNaN(time)) return;
  [twt[place], status[place]] = [time, verdict];
}

/** The first place where a BSR that the user vouches for is not below the seafloor, or -1. */
function firstClash() {
  const { twt, status } = picks.bsr;
  return twt.findIndex((time, at) => status[at] !== AUTOMATIC && time <= picks.seafloor.twt[at]);
}

function picksTable() {
  /** @param {number | null} time */
  const cell = (time) => (time === null || Number.isNaN(time) ? "" : time.toFixed(5));
  const others = Object.entries(line.others);
  const headings = [
    "trace,cdp,seafloor_twt_s,seafloor_status,bsr_twt_s,bsr_status",
    ...others.map(([name]) => `"${name.replaceAll('"', '""')}_twt_s"`),
  ];
  const rows = line.trace.map((trace, place) => [
    trace,
    line.cdp[place],
    ...[picks.seafloor, picks.bsr].flatMap(({ twt, status }) => [
      cell(twt[place]),
      line.statuses[status[place]],
    ]),
    ...others.map(([, times]) => cell(times[place])),
  ]);
  return [headings, ...rows].map((row) => `${row.join(",")}\n`).join("");
}
