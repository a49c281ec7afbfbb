"""The stack flattened on the base of stability and averaged in bins, with its noise."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.linalg import toeplitz
from scipy.ndimage import gaussian_filter

from clathra.physics.constants import Array
from clathra.seismic.inversion.amplitude import ROBUST_SD
from clathra.seismic.inversion.convolution import dominant_period, oversample
from clathra.seismic.inversion.impedance import BED_TIME
from clathra.seismic.inversion.line import Line

GAS_REACH = 0.12  # s below the base
_MOST_BINS = 250
_OVERLAP = 0.75  # the standard deviation of a bin's weights, in bins
_SAMPLES_PER_PERIOD, _CELLS_PER_PERIOD = 6, 24
_SEAFLOOR_PERIODS = 2.0  # under the seafloor, its wavelet rules
_WATER_LEVEL = 0.12  # of the beds' RMS; it keeps the fit inside the band where the wavelet is known
_WEAKEST_BEDS = 0.002  # RMS reflection coefficient
_PACKAGE_BINS, _PACKAGE_PERIODS, _QUIETEST = 2.0, 2.0, 1.0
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


class Bedding(NamedTuple):
    """All that is not hydrate or gas, as the bins see it."""

    covariance: Array  # on lags
    kernel: Array  # the covariance on cells of beds whose log impedance varies by 1
    log_impedance_sd: float
    correlated_bins: float
    loudness: Array  # on (bin, lag): the beds' local RMS over that of the covariance


def bin_stack(line: Line, traces: Array, wavelet: Array, length: float) -> Bins | None:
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
    flat = line.along(traces[usable], base, lags)
    twt = base[:, None] + lags
    clear = (lags > _SEAFLOOR_PERIODS * period - zone[:, None]) | (lags > -period / 2)
    known = clear & (twt >= line.twt[0]) & (twt <= line.twt[-1])
    count = int(np.clip(round(np.ptp(along) / length), 1, _MOST_BINS))
    width = max(np.ptp(along) / count, 1e-6)
    centres = along.min() + width * (np.arange(count) + 0.5)
    away = np.abs(centres[:, None] - along) / width
    weights = np.exp(-0.5 * (away[away.min(axis=1) <= 0.51] / _OVERLAP) ** 2)
    weights /= weights.sum(axis=1, keepdims=True)
    covered = weights @ known
    means = weights @ (flat * known) / np.where(covered > 0.8, covered, np.nan)
    flat[~known] = np.nan
    # A second difference across traces keeps random noise, six times over, and drops the beds.
    curvature = np.abs(np.diff(flat, 2, axis=0))
    noise = (ROBUST_SD * np.nanmedian(curvature)) ** 2 / 6 if np.isfinite(curvature).any() else 0.0
    return Bins(
        means,
        lags,
        *_forward(lags, wavelet, line.step, period),
        period,
        usable,
        distance=centres[away.min(axis=1) <= 0.51],
        zone=weights @ zone,
        picked=weights @ np.nan_to_num(line.column("bsr_confidence")[usable]),
        noise=noise * np.sum(weights**2, axis=1),
        beds=_strength(flat[:, _among_beds(lags, period)], noise),
    )


def _forward(lags: Array, wavelet: Array, step: float, period: float) -> tuple[Array, Array]:
    """Each cell reflects half its log impedance at its top, and the opposite at its bottom."""
    width = period / _CELLS_PER_PERIOD
    fine = oversample(wavelet, 16)
    times = step / 16 * (np.arange(fine.size) - fine.size // 2)
    edges = width * np.arange(np.floor((lags[0] - period) / width), (lags[-1] + times[-1]) / width)
    arrivals = np.interp(lags[:, None] - edges, times, fine, 0, 0)
    return edges[:-1] + width / 2, -np.diff(arrivals, axis=1) / 2


def _among_beds(lags: Array, period: float) -> np.ndarray:
    return np.asarray(((lags < -period) & (lags > -_BEDS_ABOVE)) | (lags > GAS_REACH / 2))


def _strength(beds: Array, noise: float) -> float:
    """The median trace's RMS, without its random noise."""
    counts = np.isfinite(beds).sum(axis=1)
    power = np.nansum(beds**2, axis=1)[counts > 0] / counts[counts > 0]
    return float(np.sqrt(max(np.median(power) - noise if power.size else 0, _WEAKEST_BEDS**2)))


def measure_bedding(bins: Bins, gas_thickness: float) -> Bedding:
    """The beds' covariance after averaging, and how far along the line it reaches.

    Averaging a dipping bed smears it in time, and so takes away its high frequencies first: the
    spectrum is cut at the frequency that leaves the power which the bins still show.
    """
    beds = bins.traces[:, _among_beds(bins.lags, bins.period)]
    left = _strength(beds, float(np.median(bins.noise)))
    samples = 4 * bins.cells.size
    frequency = fft.rfftfreq(samples, bins.cells[1] - bins.cells[0])
    spectrum = 1 / (1 + (2 * np.pi * frequency * BED_TIME) ** 2)
    spectrum /= fft.irfft(spectrum, samples)[0]
    gain = np.abs(fft.rfft(bins.forward[len(bins.lags) // 2], samples)) ** 2
    cuts = 1 / (1 + (frequency * np.geomspace(0.01, 10, 60)[:, None] * bins.period) ** 2)
    power = fft.irfft(np.vstack([spectrum, spectrum * cuts]) * gain, samples)[:, 0]
    cut = cuts[np.argmin(np.abs(power[1:] / power[0] - (left / bins.beds) ** 2))]
    kernel = toeplitz(fft.irfft(spectrum * cut, samples)[: bins.cells.size])
    variance = bins.beds**2 / power[0]
    covariance = variance * bins.forward @ kernel @ bins.forward.T
    covariance += (_WATER_LEVEL * left) ** 2 * np.eye(len(covariance))
    capped = np.clip(np.nan_to_num(beds), -3 * left, 3 * left)
    reach = 1.0
    for apart in range(1, len(capped)):
        correlation = np.sum(capped[apart:] * capped[:-apart]) / (np.sum(capped**2) + 1e-30)
        if correlation <= 0:
            break
        reach += 2 * correlation
    loudness = _loudness(bins, gas_thickness, left)
    return Bedding(covariance, kernel, float(np.sqrt(variance)), reach, loudness)


def _loudness(bins: Bins, gas_thickness: float, usual: float) -> Array:
    """Beds come in bright packages, among which one more reflection proves little."""
    beside = (bins.lags < -bins.period) | (bins.lags > gas_thickness + bins.period)
    known = np.isfinite(bins.traces) & beside
    width = (_PACKAGE_BINS, _PACKAGE_PERIODS * bins.period / (bins.lags[1] - bins.lags[0]))
    power = gaussian_filter(np.where(known, bins.traces**2, 0), width)
    power /= gaussian_filter(known * 1.0, width) + 1e-3
    return np.asarray(np.sqrt(np.maximum((power - bins.noise[:, None]) / usual**2, _QUIETEST)))
