"""The stack flattened on the base of stability and averaged in bins, with its noise."""

from dataclasses import dataclass

import numpy as np

from clathra.earth.line import Line
from clathra.earth.tiles import Tiled, Traces, derive, evenly, gather, only
from clathra.earth.wavelet import dominant_period, oversample
from clathra.physics.constants import Array
from clathra.physics.statistics import MAD_TO_SD

GAS_REACH = 0.12  # s below the base
_MOST_BINS = 250
_OVERLAP = 0.75  # the standard deviation of a bin's weights, in bins
_SAMPLES_PER_PERIOD, _CELLS_PER_PERIOD = 6, 24
_SEAFLOOR_PERIODS = 2.0  # under the seafloor, its wavelet rules
_WEAKEST_BEDS = 0.002  # RMS reflection coefficient
_BEDS_ABOVE = 0.2  # s; beds farther above the base say little of those at it


@dataclass(frozen=True)
class Bins:
    """Mean traces on (bin, lag), in reflection coefficients; NaN where a bin has no data.

    ``forward`` turns log impedance on ``cells`` into a trace on ``lags``. Both are times after
    the base.
    """

    traces: Array
    lags: Array
    cells: Array
    forward: Array
    period: float
    examined: np.ndarray  # which of the line's traces went in
    distance: Array
    zone: Array  # two-way time from the seafloor to the base
    picked: Array  # mean confidence of the BSR
    noise: Array  # variance of each mean trace's random noise
    beds: float  # RMS of the beds on single traces

    @property
    def spacing(self) -> float:
        """The usual distance between bins, in m."""
        return float(np.median(np.diff(self.distance))) if self.distance.size > 1 else 1.0


def bin_stack(line: Line, traces: Traces, wavelet: Array, length: float) -> Bins | None:
    """Bin the traces whose base lies within the record; None if there are none.

    Averaging along the base keeps what follows it, and weakens the beds that cross it.
    """
    period = dominant_period(wavelet, line.step)
    usable = line.live & (line.base > line.twt[0]) & (line.base < line.twt[-1] - period)
    if not usable.any():
        return None
    base, along = line.base[usable], line.column("distance_m")[usable]
    zone = base - line.seafloor[usable]
    step = line.step * max(int(period / _SAMPLES_PER_PERIOD / line.step), 1)
    lags = step * np.arange(-np.ceil(zone.max() / step), (GAS_REACH + period) / step)

    def flatten(some: Array, bases: Array, zones: Array) -> Array:
        twt = bases[:, None] + lags
        clear = (lags > _SEAFLOOR_PERIODS * period - zones[:, None]) | (lags > -period / 2)
        known = clear & (twt >= line.twt[0]) & (twt <= line.twt[-1])
        return np.where(known, line.along(some, bases, lags), np.nan)

    flat = derive(flatten, only(traces, usable), base, zone)
    count = int(np.clip(round(np.ptp(along) / length), 1, _MOST_BINS))
    width = max(np.ptp(along) / count, 1e-6)
    centres = along.min() + width * (np.arange(count) + 0.5)
    centres = centres[[np.abs(along - centre).min() <= 0.51 * width for centre in centres]]
    confidence = np.nan_to_num(line.column("bsr_confidence")[usable])
    sums, covered = np.zeros((2, centres.size, lags.size))
    total, squares, zones, picked = np.zeros((4, centres.size))
    powers = []
    for part in flat.parts:
        some = flat[part]
        weights = np.exp(-0.5 * ((centres[:, None] - along[part]) / width / _OVERLAP) ** 2)
        sums += weights @ np.nan_to_num(some)
        covered += weights @ np.isfinite(some)
        total += weights.sum(axis=1)
        squares += np.sum(weights**2, axis=1)
        zones += weights @ zone[part]
        picked += weights @ confidence[part]
        powers.append(mean_power(some[:, among_beds(lags, period)]))
    noise = _random_noise(flat)
    return Bins(
        sums / np.where(covered > 0.8 * total[:, None], covered, np.nan),
        lags,
        *_forward(lags, wavelet, line.step, period),
        period,
        usable,
        distance=centres,
        zone=zones / total,
        picked=picked / total,
        noise=noise * squares / total**2,
        beds=bed_strength(np.concatenate(powers), noise),
    )


def _random_noise(flat: Tiled) -> float:
    """A second difference across traces keeps its variance, six times over, and drops the beds."""
    middles = evenly(np.arange(1, len(flat) - 1))
    curvature = np.abs(gather(lambda at: flat[at - 1] - 2 * flat[at] + flat[at + 1], middles))
    if not np.isfinite(curvature).any():
        return 0.0
    return float(MAD_TO_SD * np.nanmedian(curvature)) ** 2 / 6


def _forward(lags: Array, wavelet: Array, step: float, period: float) -> tuple[Array, Array]:
    """Each cell reflects half its log impedance at its top, and the opposite at its bottom."""
    width = period / _CELLS_PER_PERIOD
    fine = oversample(wavelet, 16)
    times = step / 16 * (np.arange(fine.size) - fine.size // 2)
    edges = width * np.arange(np.floor((lags[0] - period) / width), (lags[-1] + times[-1]) / width)
    arrivals = np.interp(lags[:, None] - edges, times, fine, 0, 0)
    return edges[:-1] + width / 2, -np.diff(arrivals, axis=1) / 2


def among_beds(lags: Array, period: float) -> np.ndarray:
    """Which lags are near the base, but clear of the BSR and of most gas."""
    return np.asarray(((lags < -period) & (lags > -_BEDS_ABOVE)) | (lags > GAS_REACH / 2))


def mean_power(beds: Array) -> Array:
    """The mean square of each trace that has any values."""
    counts = np.isfinite(beds).sum(axis=1)
    return np.asarray(np.nansum(beds**2, axis=1)[counts > 0] / counts[counts > 0])


def bed_strength(power: Array, noise: float) -> float:
    """The median trace's RMS, without its random noise."""
    return float(np.sqrt(max(np.median(power) - noise if power.size else 0, _WEAKEST_BEDS**2)))
