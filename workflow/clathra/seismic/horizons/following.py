"""Extending a stretch along the line, and the evidence for the BSR on each column."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from clathra.physics.constants import KILO, Array
from clathra.seismic.horizons.bedding import PERIOD
from clathra.seismic.horizons.evidence import MOST_PEAK, PEAK_ROWS, BsrEvidence, isotherm_of
from clathra.seismic.horizons.panel import BROAD_M, FLOOR, SMOOTHING_M, RowTrack, SearchImage
from clathra.seismic.horizons.tracking import best_path, odd, running_mean

_FURTHEST_M = 8000.0  # from a stretch
_HIGHEST, _LOWEST = 0.3, 0.15  # of its time: a chimney pulls a BSR up further than any sinks
# Moving by a period costs a score of 1 on each column of these lengths.
_STEP_COST_M, _RISE_COST_M = 350.0, 40.0
_PULL = 0.2  # what a column loses for each period off the isotherm
# A column's score rises between these shares of the stretch's trough.
_THRESHOLD, _ENOUGH = 0.2, 0.6
_OVER_NOISE = 1.2  # a column scores only if its trough is also this much above the noise
_GAP, _BARRED = 0.7, 0.5  # likelihood ratios of a column with no trough, and of one out of bounds
_FAINTEST = 0.05  # of the stretch's trough; a fainter one counts no worse
_DRIFT = 0.3  # periods by which a BSR leaves its isotherm, and as much again for each km
_WIDEST_CHIMNEY_M = 800.0  # the BSR must be seen within this, on both sides of a pull-up
_BESIDE_CHIMNEY = 0.4  # of the stretch's trough, which the BSR must have on both sides of a pull-up
_WIDE_M = 1500.0  # over which a BSR's trough is averaged, to carry it across a short gap
_FLANK = np.arange(PERIOD, 4 * PERIOD)  # rows above and below a track whose amplitudes are compared
_STEP_ROWS = 2 * PERIOD  # to each side of a track, over which impedance is averaged
_MOST_STEP = 2.0  # of impedance, in the stretch's trough times a row
_MARGIN = 2 * PERIOD  # rows searched beyond the highest and the lowest BSR
# Likelihood ratios that a clear trough can reach: anywhere, and on the path under a pull-up.
_CLEAR, _CLEAR_IN_PLACE = 2.0, 4.0
_STRENGTHS = (0.02, 0.5)  # of the seafloor's peak: a trough counts no less, and no more
_BRIGHTEST = 4.0  # times the stretch's trough; a brighter one counts no worse
_LEAST_TROUGH = 0.01  # of the stretch's, by which a peak is divided
_FADED = 1 / 3  # of the stretch's trough, below which a gap begins
_TREND_M = 1000.0  # over which a stretch's isotherm is averaged


class Followed(NamedTuple):
    """A track, and on each of its columns the terms of the log odds that the BSR is there."""

    track: RowTrack
    terms: dict[str, Array]


def follow(panel: SearchImage, stretch: RowTrack, found: BsrEvidence) -> Followed:
    """Extend a stretch along the line, by tracking the best trough near its isotherm.

    Each bed's own amplitude is subtracted only in proportion to ``fading``. Otherwise a BSR that
    runs parallel to the beds would be subtracted with them.
    """
    trend, lag = _trend(panel, stretch), float(np.median(stretch.rows))
    reach = np.arange(-int(_HIGHEST * lag) - _MARGIN, int(_LOWEST * lag) + _MARGIN)
    stack, residual = (
        panel.flattened(image, trend, reach) / found.amplitude for image in panel.smoothed
    )
    trough = panel.troughs(stack + found.fading * (residual - stack))
    noise = panel.flattened(panel.noise, trend, reach) / found.amplitude
    level = np.maximum(_OVER_NOISE * noise, _THRESHOLD)
    ratio = np.clip(trough / level, _GAP, np.maximum(_ENOUGH / level, _CLEAR))
    allowed = panel.flattened(panel.searched, trend, reach)
    score = np.log(np.where(allowed, ratio, _BARRED)) - _PULL * np.abs(reach) / PERIOD
    smooth_path = best_path(score, _STEP_COST_M / panel.column_m / PERIOD)
    path = _pulled_up(smooth_path, trough * allowed, panel.column_m)
    track = RowTrack(trend.columns, np.clip(trend.rows + reach[path], 0, panel.image.shape[1] - 1))
    at = np.arange(len(path)), path

    def mean(values: Array, length_m: float = BROAD_M) -> Array:
        return running_mean(values.astype(float), length_m / panel.column_m)

    def log_share(values: Array) -> Array:
        return np.asarray(np.log(np.clip(values, _FAINTEST, 1.0)))

    def loudness(rows: np.ndarray) -> Array:
        return np.log(mean(panel.flattened(panel.image, track, rows).std(axis=1)) + FLOOR)

    first, last = stretch.columns[[0, -1]] - track.columns[0]
    away_km = np.maximum(first - at[0], at[0] - last).clip(0) * panel.column_m / KILO
    side = 2 * SMOOTHING_M / panel.column_m
    faintest_passed = _lower_one_sided_mean(trough[at], side)
    for outwards in (faintest_passed[last:], faintest_passed[first::-1]):
        np.minimum.accumulate(outwards, out=outwards)
    peak = panel.flattened(panel.smoothed[0], track, -np.arange(1, PEAK_ROWS)).max(axis=1)
    peak = peak / found.amplitude / np.maximum(-stack[at], _LEAST_TROUGH) - panel.side_lobe
    step = running_mean(_impedance_step(panel, track), side) / found.amplitude
    moves = np.abs(np.diff(smooth_path, prepend=smooth_path[0])) / PERIOD
    terms = {
        "constant": np.ones(len(path)),
        "amplitude": np.log(np.clip(mean(-panel.smoothed[0][track]), *_STRENGTHS)),
        "impedance_step": np.clip(step, -_MOST_STEP, _MOST_STEP),
        "unlike_its_bed": log_share(_lower_one_sided_mean(-residual[at], side)),
        "trough_around": log_share(mean(-stack[at], _WIDE_M)),
        "unlike_its_bed_here": log_share(-residual[at]),
        "too_bright": np.log(np.clip(-stack[at], 1.0, _BRIGHTEST)),
        "peak_above": mean(np.clip(peak, 0, MOST_PEAK), SMOOTHING_M),
        "brightening": loudness(_FLANK) - loudness(-_FLANK),
        "gap": 1 - np.clip(faintest_passed / _FADED, 0, 1),
        "off_isotherm": np.log1p(np.abs(reach[smooth_path]) / PERIOD / (_DRIFT * (1 + away_km))),
        "slope": np.log1p(mean(moves) * KILO / panel.column_m),
        "pull_up": np.log1p((smooth_path - path) / PERIOD),
    }
    return Followed(track, terms)


def _impedance_step(panel: SearchImage, track: RowTrack) -> Array:
    """Relative impedance above a track minus that below, from the integrated trace.

    Impedance stays low in the gas under a BSR, but recovers under a thin soft bed. The half period
    on each side of the track is left out.
    """
    rows = np.arange(-_STEP_ROWS, _STEP_ROWS)
    impedance = np.cumsum(panel.flattened(panel.smoothed[0], track, rows), axis=1)
    above, below = impedance[:, rows < -PERIOD // 2], impedance[:, rows >= PERIOD // 2]
    return np.asarray(above.mean(axis=1) - below.mean(axis=1))


def _lower_one_sided_mean(values: Array, width: float) -> Array:
    """The lower of the means over ``width`` neighbours before each value and after it."""
    half = odd(width) // 2
    means = running_mean(np.pad(values, half, "reflect"), width)
    return np.minimum(means[: len(values)], means[2 * half :])


def _pulled_up(path: np.ndarray, strength: Array, column_m: float) -> np.ndarray:
    """Raise a path across a gap in its trough, to a strong trough above it.

    That is the pull-up under a fast chimney, so the path must have its trough on both sides.
    """
    rows = np.maximum(path[:, None] - np.arange(path.max() + 1), 0)
    found = np.take_along_axis(strength, rows, 1)
    score = np.log(np.clip(found / _ENOUGH, _BARRED, _CLEAR))
    own, reach = (
        running_mean(found[:, 0], SMOOTHING_M / column_m),
        odd(_WIDEST_CHIMNEY_M / column_m),
    )
    sides = [
        ndimage.maximum_filter1d(own, reach, mode="constant", origin=way * (reach // 2))
        for way in (-1, 1)
    ]
    score[np.minimum(*sides) < _BESIDE_CHIMNEY] = np.log(_BARRED)
    score[:, 0] = np.log(np.clip(found[:, 0] / _THRESHOLD, 1.0, _CLEAR_IN_PLACE))
    return rows[np.arange(len(path)), best_path(score, _RISE_COST_M / column_m / PERIOD)]


def _trend(panel: SearchImage, stretch: RowTrack) -> RowTrack:
    """The isotherm that a stretch lies on, continued beyond both of its ends."""
    rows, levels = isotherm_of(panel, stretch)
    reach = round(_FURTHEST_M / panel.column_m)
    first, last = (
        max(stretch.columns[0] - reach, 0),
        min(stretch.columns[-1] + reach, len(rows) - 1),
    )
    columns = np.arange(first, last + 1)
    mean_levels = running_mean(levels.astype(float), _TREND_M / panel.column_m)
    level = np.round(np.interp(columns, stretch.columns, mean_levels)).astype(int)
    return RowTrack(columns, np.round(rows[columns, level]).astype(int))
