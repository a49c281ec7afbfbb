"""The most convincing stretch of BSR on a line, from which the rest is followed."""

from typing import NamedTuple

import numpy as np

from clathra.physics.constants import Array
from clathra.seismic.horizons.bedding import PERIOD
from clathra.seismic.horizons.evidence import Evidence, log_odds, measure
from clathra.seismic.horizons.panel import REACH, Panel, background, broad, steadied, stretches

_THRESHOLDS = (3.0, 3.0, 1.5, 1.5)  # of the background; a path is tracked for each
_MOST_CANDIDATES = 40


class Stretch(NamedTuple):
    """A track, with the log odds that it is a BSR."""

    columns: np.ndarray
    rows: np.ndarray
    evidence: Evidence
    odds: float


def find_anchor(panel: Panel, tolerance: float) -> Stretch | None:
    """The best candidate, likely or not, among troughs tracked with the beds and without them."""
    tracks = []
    every_row = np.arange(panel.image.shape[1])
    residual = steadied(panel, panel.residual)
    for image in (residual, broad(panel, residual), steadied(panel, panel.image)):
        depth, level = panel.troughs(image), background(panel, image)
        allowed = panel.searched.copy()
        for threshold in _THRESHOLDS:
            for columns, rows in stretches(panel, depth, threshold * level, allowed, np.inf):
                tracks.append((depth[columns, rows].sum(), columns, rows))
                allowed[columns] &= np.abs(every_row - rows[:, None]) > PERIOD // 2
    tracks.sort(key=lambda track: -track[0])
    none = np.full(len(panel.image), np.nan)
    candidates = []
    for _, columns, rows in tracks[:_MOST_CANDIDATES]:
        evidence = measure(panel, columns, rows, none)
        candidates.append(Stretch(columns, rows, evidence, log_odds(evidence, tolerance)))
    likely = [candidate for candidate in candidates if candidate.odds > 0]
    if not likely:
        return max(candidates, key=lambda candidate: candidate.odds, default=None)
    best = max(likely, key=_merit)
    likely += _outshone(panel, best, tolerance)
    return max((c for c in likely if _caps(panel, c, best)), key=_merit, default=best)


def _outshone(panel: Panel, lower: Stretch, tolerance: float) -> list[Stretch]:
    """A likely trough that shows just above a stretch once that one's wavelet is taken away."""
    stacked = _stacked(panel, lower)
    depth = panel.troughs(stacked - stacked[REACH == 0] * panel.wavelet)
    best = np.argmax(np.where((REACH < -PERIOD / 2) & (REACH > -4 * PERIOD), depth, -np.inf))
    rows = np.maximum(lower.rows + REACH[best], 0)
    if depth[best] <= 0 or not panel.searched[lower.columns, rows].all():
        return []
    evidence = measure(panel, lower.columns, rows, np.full(len(panel.image), np.nan))
    prominence = evidence.prominence * depth[best] / evidence.amplitude
    evidence = evidence._replace(amplitude=float(depth[best]), prominence=float(prominence))
    odds = log_odds(evidence, tolerance)
    return [Stretch(lower.columns, rows, evidence, odds)] if odds > 0 else []


def _stacked(panel: Panel, stretch: Stretch) -> Array:
    return panel.image[stretch.columns[:, None], panel.window(stretch.rows)].mean(axis=0)


def _merit(stretch: Stretch) -> float:
    """Of several likely stretches, the BSR is the long and strong one."""
    return (
        stretch.odds + 1.5 * np.log(len(stretch.columns)) + 2 * np.log(stretch.evidence.amplitude)
    )


def _caps(panel: Panel, upper: Stretch, lower: Stretch) -> bool:
    """Whether a stretch lies just over another, which is then a gas bed however bright.

    The base of a thin hydrate-filled sand is no cap: it has as strong a peak just above it.
    """
    shared, first, second = np.intersect1d(upper.columns, lower.columns, return_indices=True)
    strength = upper.evidence.amplitude
    if len(shared) < len(lower.columns) / 2 or strength < 0.25 * lower.evidence.amplitude:
        return False
    peaks = panel.troughs(-_stacked(panel, upper))
    peak = peaks[(REACH >= -2 * PERIOD) & (REACH < 0)].max()
    apart = np.median(lower.rows[second] - upper.rows[first])
    further = abs(np.log(upper.evidence.lag_ratio)) - abs(np.log(lower.evidence.lag_ratio))
    return bool(peak < 0.6 * strength and PERIOD / 2 < apart < 5 * PERIOD and further < 0.17)
