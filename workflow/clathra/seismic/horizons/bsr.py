"""Finding the bottom-simulating reflector. Positions and periods are in samples.

The stack is hung from the expected base of stability, so that a BSR runs level. Troughs are
tracked both in that image and in what is left of it without its beds, and the most convincing
stretch is the anchor. The BSR is then followed outwards from it, patch by patch.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage, special

from clathra.physics.constants import Array, Values
from clathra.seismic.horizons.bedding import bed_amplitude, bed_amplitude_beside, follow_beds
from clathra.seismic.horizons.evidence import (
    FLOOR,
    PERIOD,
    Evidence,
    Panel,
    log_odds,
    measure,
    troughs,
)
from clathra.seismic.horizons.tracking import (
    best_path,
    filled,
    nearest_peak,
    read_at,
    running_mean,
    running_median,
    smooth,
)

_COLUMN_M, _MOST_COLUMNS, _FEWEST_COLUMNS = 25.0, 1200, 40
_SMOOTHING_M = 150.0
_SHORTEST_M = 200.0
_WIDEST_GAP_M = 250.0  # bridged where the pick goes on in line beyond it
_STEP_COST_M = 300.0  # moving by a period costs what this length earns at e times the threshold
_THRESHOLDS = (3.0, 3.0, 1.5, 1.5)  # of the background; a path is tracked for each
_MOST_CANDIDATES = 40
_PATCH_TOLERANCE = 0.05  # relative, of a patch's lag about the anchor's


class Search(NamedTuple):
    """Where to look, for each trace."""

    seafloor: Array
    lag: Array  # of the expected base of stability
    earliest: Array  # lags
    latest: Array
    tolerance: float  # relative error of ``lag``


class Bsr(NamedTuple):
    """The picks, NaN where there are none, and the case for the best candidate, picked or not."""

    position: Array
    confidence: Array
    evidence: Evidence | None
    probability: float


class _Stretch(NamedTuple):
    columns: np.ndarray
    rows: np.ndarray
    evidence: Evidence
    odds: float


def find_bsr(
    stack: Array,
    search: Search,
    spacing_m: float,
    period: float,
    side_lobe: float,
    minimum_confidence: float,
) -> Bsr:
    """Pick the BSR on a zero-phase stack whose seafloor is a peak."""
    nothing = np.full(len(stack), np.nan), np.zeros(len(stack))
    datum = search.lag + _smooth_seafloor(search, spacing_m, period)
    offsets = (
        period
        / PERIOD
        * np.arange(
            round(np.min(1.0 * period - search.lag) / period * PERIOD),
            round(np.max(search.latest - search.lag) / period * PERIOD) + 8 * PERIOD,
        )
    )
    width = max(
        min(_COLUMN_M / spacing_m, len(stack) / _FEWEST_COLUMNS), len(stack) / _MOST_COLUMNS
    )
    starts = np.arange(0, len(stack), max(round(width), 1))
    panel = _hang(stack, search, datum, offsets, starts, spacing_m, period, side_lobe)
    anchor = _anchor(panel, search.tolerance) if panel.searched.any() else None
    if anchor is None:
        return Bsr(*nothing, None, 0.0)
    probability = float(special.expit(anchor.odds))
    if probability < minimum_confidence:
        return Bsr(*nothing, anchor.evidence, probability)
    rows, confidence = _follow(panel, anchor)
    column = np.searchsorted(starts, np.arange(len(stack)), "right") - 1
    picked = confidence[column] >= minimum_confidence
    if not picked.any():
        return Bsr(*nothing, anchor.evidence, float(confidence.max()))
    middles = (starts + np.append(starts[1:], len(stack)) - 1) / 2
    guess = (
        datum + offsets[0] + np.interp(range(len(stack)), middles, filled(rows)) * period / PERIOD
    )
    shift = np.where(picked, nearest_peak(-stack, guess, period / 5) - guess, 0)
    position = guess + running_mean(shift, _SMOOTHING_M / 2 / spacing_m)
    return Bsr(
        np.where(picked, position, np.nan),
        confidence[column] * picked,
        anchor.evidence,
        probability,
    )


def _smooth_seafloor(search: Search, spacing_m: float, period: float) -> Array:
    """Relief much narrower than the BSR is deep does not reach its isotherm; a step is kept."""
    steps = np.diff(search.seafloor, prepend=search.seafloor[0])
    sudden = np.abs(steps - running_median(steps, 7)) > 2 * period
    jumps = np.cumsum(steps * sudden)
    return jumps + smooth(search.seafloor - jumps, 2 * _SMOOTHING_M / spacing_m)


def _hang(
    stack: Array,
    search: Search,
    datum: Array,
    offsets: Array,
    starts: np.ndarray,
    spacing_m: float,
    period: float,
    side_lobe: float,
) -> Panel:
    live = stack.any(axis=1)
    gain = np.where(live, np.abs(read_at(stack, search.seafloor[:, None])[:, 0]), np.nan)
    gain = running_median(filled(gain), 1000.0 / spacing_m)
    image, ratio, searched = [], [], []
    for part in np.split(np.arange(len(stack)), starts[1:]):
        positions = datum[part, None] + offsets
        lag = positions - search.seafloor[part, None]
        values = (
            read_at(stack[part], positions) / (gain[part, None] + 1e-30) * (lag > 1.25 * period)
        )
        image.append(values.sum(axis=0) / max(live[part].sum(), 1))
        ratio.append(np.maximum(lag.mean(axis=0), 1) / max(search.lag[part].mean(), 1))
        inside = (lag >= search.earliest[part, None]) & (lag <= search.latest[part, None])
        # The first sea-surface multiple has a BSR's polarity and shape.
        searched.append(inside.all(axis=0) & (positions < stack.shape[1] - period).all(axis=0))
    column_m = spacing_m * len(stack) / len(starts)
    values = np.array(image, np.float32)
    beds = follow_beds(values, column_m, FLOOR)
    residual = (values - np.nan_to_num(bed_amplitude(beds))) * (values != 0)
    return Panel(values, np.array(ratio), np.array(searched), beds, residual, column_m, side_lobe)


def _steadied(panel: Panel, image: Array) -> Array:
    """Averaged along the line, after a median that keeps one loud trace from spreading."""
    wide = np.pad(image, ((1, 1), (0, 0)), "edge")
    median = np.clip(image, np.minimum(wide[2:], wide[:-2]), np.maximum(wide[2:], wide[:-2]))
    return running_mean(median, _SMOOTHING_M / panel.column_m - 1)


def _background(panel: Panel, image: Array) -> Array:
    """A robust RMS over a kilometre and a dozen periods, from the mean logarithm of size."""

    def mean(values: Array) -> Array:
        return running_mean(running_mean(values, 12 * PERIOD, axis=1), 1000.0 / panel.column_m)

    live = (panel.image != 0).astype(np.float32)
    size = mean(np.log(np.abs(image) + FLOOR / 4) * live) / np.maximum(mean(live), 1e-3)
    return np.maximum(1.89 * np.exp(size), FLOOR)


def _stretches(
    panel: Panel, depth: Array, level: Array, allowed: np.ndarray, enough: Values
) -> list[tuple[np.ndarray, np.ndarray]]:
    """The best path through troughs deeper than ``level``, cut to where it finds any.

    A trough deeper than ``enough`` earns no more, so a bright bed does not draw the path aside.
    """
    standing = np.clip(depth / level, 0.7, np.maximum(enough / level, 2.0))
    score = np.log(np.where(allowed, standing, 0.7))
    path = best_path(score, _STEP_COST_M / panel.column_m / PERIOD)
    along, width = np.arange(len(path)), _SHORTEST_M / panel.column_m
    on = (running_median(score[along, path], width) > 0) & allowed[along, path]
    strength = running_median(depth[along, path], width)
    if np.isinf(enough):  # with no BSR yet to compare with, each run is cut to its strong part
        for run in _runs(on):
            on[run] = strength[run] > 0.3 * np.percentile(strength[run], 85)
    for gap in _runs(~on):
        inside = gap[0] > 0 and gap[-1] < len(on) - 1 and len(gap) <= _WIDEST_GAP_M / panel.column_m
        on[gap] = inside and abs(path[gap[0] - 1] - path[gap[-1] + 1]) <= 0.4 * PERIOD
    runs = [run for run in _runs(on) if len(run) >= min(width, len(path) / 2)]
    return [(run, _settled(path[run], panel.column_m)) for run in runs]


def _runs(mask: np.ndarray) -> list[np.ndarray]:
    labels, count = ndimage.label(mask)
    return [np.flatnonzero(labels == label) for label in range(1, count + 1)]


def _settled(rows: np.ndarray, column_m: float) -> np.ndarray:
    smoothed = smooth(rows.astype(float), _SMOOTHING_M / column_m)
    return np.round(smoothed).astype(int).clip(rows.min(), rows.max())


def _anchor(panel: Panel, tolerance: float) -> _Stretch | None:
    tracks = []
    every_row = np.arange(panel.image.shape[1])
    for image in (_steadied(panel, panel.residual), _steadied(panel, panel.image)):
        depth, background = troughs(image, panel.side_lobe), _background(panel, image)
        allowed = panel.searched.copy()
        for threshold in _THRESHOLDS:
            for columns, rows in _stretches(panel, depth, threshold * background, allowed, np.inf):
                tracks.append((depth[columns, rows].sum(), columns, rows))
                allowed[columns] &= np.abs(every_row - rows[:, None]) > PERIOD // 2
    tracks.sort(key=lambda track: -track[0])
    none = np.full(len(panel.image), np.nan)
    candidates = []
    for _, columns, rows in tracks[:_MOST_CANDIDATES]:
        evidence = measure(panel, columns, rows, none)
        candidates.append(_Stretch(columns, rows, evidence, log_odds(evidence, tolerance)))
    likely = [candidate for candidate in candidates if candidate.odds > 0]
    if not likely:
        return max(candidates, key=lambda candidate: candidate.odds, default=None)
    best = max(likely, key=_merit)
    return max((c for c in likely if _caps(panel, c, best)), key=_merit, default=best)


def _merit(stretch: _Stretch) -> float:
    """Of several likely stretches, the BSR is the long and strong one."""
    return (
        stretch.odds + 1.5 * np.log(len(stretch.columns)) + 2 * np.log(stretch.evidence.amplitude)
    )


def _caps(panel: Panel, upper: _Stretch, lower: _Stretch) -> bool:
    """Whether a stretch lies just over another, which is then a gas bed however bright.

    The base of a thin hydrate-filled sand is no cap: it has as strong a peak just above it.
    """
    shared, first, second = np.intersect1d(upper.columns, lower.columns, return_indices=True)
    strength = upper.evidence.amplitude
    if len(shared) < len(lower.columns) / 2 or strength < 0.3 * lower.evidence.amplitude:
        return False
    above = np.maximum(upper.rows[:, None] + np.arange(-2 * PERIOD, PERIOD // 2), 0)
    peak = troughs(-panel.image[upper.columns[:, None], above].mean(axis=0), panel.side_lobe).max()
    apart = np.median(lower.rows[second] - upper.rows[first])
    further = abs(np.log(upper.evidence.lag_ratio)) - abs(np.log(lower.evidence.lag_ratio))
    return bool(peak < 0.6 * strength and PERIOD / 2 < apart < 5 * PERIOD and further < 0.17)


def _follow(panel: Panel, anchor: _Stretch) -> tuple[Array, Array]:
    """The BSR's row, or NaN, and its confidence in each column."""
    along, height = np.arange(len(panel.image)), panel.image.shape[1]
    track = np.full(len(along), np.nan)
    track[anchor.columns] = anchor.rows
    confidence = np.zeros(len(along))
    bright = np.percentile(-panel.image[anchor.columns, anchor.rows], 75)
    for _ in range(2):
        if np.isnan(track).all():
            break
        centre = np.round(filled(track)).astype(int)
        ratio = filled(np.where(np.isnan(track), np.nan, panel.lag_ratio[along, centre]))
        away_m = ndimage.distance_transform_edt(np.isnan(track)) * panel.column_m
        give = np.minimum(0.05 * away_m / 1000.0, 0.15)[:, None]
        corridor = np.abs(np.log(panel.lag_ratio / ratio[:, None])) <= give
        corridor |= np.abs(np.arange(height) - centre[:, None]) <= 0.4 * PERIOD
        span = np.flatnonzero(corridor.any(axis=0))
        rows = np.arange(max(span[0] - PERIOD, 0), min(span[-1] + PERIOD + 1, height))
        # Where the track is faint, it may be a mere bed, and so stands for one.
        strong = (
            running_median(-panel.image[along, centre], _SHORTEST_M / panel.column_m)
            > 0.45 * bright
        )
        avoided = np.where(ndimage.binary_dilation(strong, iterations=2), centre, np.nan)
        beds = bed_amplitude_beside(panel.beds, avoided, along, np.tile(rows, (len(along), 1)))
        image, crossed = panel.residual.copy(), np.ones_like(panel.residual)
        image[:, rows], crossed[:, rows] = (
            panel.image[:, rows] - np.nan_to_num(beds),
            np.isfinite(beds),
        )
        width = _SMOOTHING_M / panel.column_m
        crossed = running_mean(crossed, width)
        quiet, loud = (
            _background(panel, _steadied(panel, i)) for i in (panel.residual, panel.image)
        )
        level = crossed * np.maximum(1.2 * quiet, 0.12 * bright)
        level += (1 - crossed) * np.maximum(1.5 * loud, 0.22 * bright)
        depth = troughs(_steadied(panel, image), panel.side_lobe)
        standing = depth / level
        found = np.full(len(along), np.nan)
        confidence[:] = 0
        for columns, path in _stretches(panel, depth, level, corridor & panel.searched, bright / 2):
            odds = anchor.odds
            if np.isin(anchor.columns, columns).sum() < min(len(columns), len(anchor.columns)) / 2:
                evidence = measure(panel, columns, path, track)
                off = evidence.lag_ratio / np.median(ratio[columns])
                alike = min(evidence.amplitude / anchor.evidence.amplitude, 1.0)
                odds = min(
                    odds,
                    2.5 + 3 * alike + log_odds(evidence._replace(lag_ratio=off), _PATCH_TOLERANCE),
                )
            if odds > 0:
                found[columns] = path
                local = np.maximum(running_mean(standing[columns, path], 2 * width), 1.0)
                confidence[columns] = 0.5 + (special.expit(odds) - 0.5) * (1 - local**-1.5)
        track = found
    return track, confidence
