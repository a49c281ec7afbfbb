"""The beds as noise: how they would pass for hydrate or gas in a bin, and what can be removed."""

from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.linalg import toeplitz
from scipy.ndimage import gaussian_filter

from clathra.physics.constants import Array, Values
from clathra.seismic.inversion.bins import Bins, among_beds, bed_strength, mean_power
from clathra.seismic.inversion.impedance import bed_spectrum

_WATER_LEVEL = 0.12  # of the beds' RMS; it keeps the fit inside the band where the wavelet is known
_PACKAGE = 2.0  # bins along the line and periods in time, over which the beds' strength is taken
_BARREN_DISTANCE = 600.0  # m from the nearest pick of the BSR
_PARALLEL = 0.75  # the correlation at which two bins show the same beds
_SHIFTS = np.linspace(-0.75, 0.75, 31)  # periods


class Bedding(NamedTuple):
    """The bins' traces less the beds that are known, and the statistics of those that remain."""

    traces: Array
    covariance: Array  # on lags
    loudness: Array  # on (bin, lag): the beds' local RMS over that of the covariance
    kernel: Array  # the covariance on cells of beds whose log impedance varies by 1
    log_impedance_sd: float
    correlated_bins: float


def measure_bedding(bins: Bins, gas_thickness: float, layers: Values = 0.0) -> Bedding:
    """The beds' covariance after averaging, and how far along the line it reaches.

    Averaging a dipping bed smears it in time, and so takes away its high frequencies first: the
    spectrum is cut at the frequency that leaves the power which the bins still show. ``layers``
    is the part of the traces that a fit has explained, and that is therefore not bedding.
    """
    among = among_beds(bins.lags, bins.period)
    left = bed_strength(mean_power((bins.traces - layers)[:, among]), float(np.median(bins.noise)))
    samples = 4 * bins.cells.size
    frequency = fft.rfftfreq(samples, bins.cells[1] - bins.cells[0])
    spectrum = bed_spectrum(frequency)
    spectrum /= fft.irfft(spectrum, samples)[0]
    gain = np.abs(fft.rfft(bins.forward[len(bins.lags) // 2], samples)) ** 2
    cuts = 1 / (1 + (frequency * np.geomspace(0.01, 10, 60)[:, None] * bins.period) ** 2)
    power = fft.irfft(np.vstack([spectrum, spectrum * cuts]) * gain, samples)[:, 0]
    cut = cuts[np.argmin(np.abs(power[1:] / power[0] - (left / bins.beds) ** 2))]
    kernel = toeplitz(fft.irfft(spectrum * cut, samples)[: bins.cells.size])
    variance = bins.beds**2 / power[0]
    covariance = variance * bins.forward @ kernel @ bins.forward.T
    covariance += (_WATER_LEVEL * left) ** 2 * np.eye(len(covariance))
    beside = (bins.lags < -bins.period) | (bins.lags > gas_thickness + bins.period)
    traces, remaining = _without_parallel_beds(bins, beside)
    local = _local_power(bins, np.where(beside, traces - layers, np.nan)) / left**2
    loudness = np.sqrt(np.maximum(local, remaining[:, None]))
    reach = _reach(np.clip(np.nan_to_num(traces - layers)[:, among], -3 * left, 3 * left))
    return Bedding(traces, covariance, loudness, kernel, float(np.sqrt(variance)), reach)


def _without_parallel_beds(bins: Bins, beside: np.ndarray) -> tuple[Array, Array]:
    """Traces less the beds that barren ground also shows, and the share of power that is left.

    Beds that run parallel to the base do not average out, and one that lies at the base would
    add to the step along the whole line. The ground farthest from the BSR on either side shows
    them alone, and is subtracted wherever the beds above and below the base match it.
    """
    traces, remaining = bins.traces.copy(), np.ones(len(bins.traces))
    barren = _barren_bins(bins)
    if not barren:
        return traces, remaining
    times = bins.lags + bins.period * _SHIFTS[:, None]
    bare, step = np.nan_to_num(bins.traces[barren]), bins.lags[1] - bins.lags[0]
    shifted = np.concatenate([bare @ np.sinc((at - bins.lags[:, None]) / step) for at in times])
    for k, trace in enumerate(bins.traces):
        used = beside & np.isfinite(trace)
        size = np.linalg.norm(shifted[:, used], axis=1) + 1e-30
        match = shifted[:, used] @ trace[used] / size
        best = np.argmax(match)
        correlation = match[best] / (np.linalg.norm(trace[used]) + 1e-30)
        if correlation >= _PARALLEL:
            traces[k] -= min(match[best] / size[best], 1) * shifted[best]
            remaining[k] = 1 - min(correlation, 0.9) ** 2
    return traces, remaining


def _barren_bins(bins: Bins) -> list[int]:
    """The farthest from the BSR on either side; with no BSR, the one with the least step."""
    picked = bins.distance[bins.picked > 0.05]
    if not picked.size:
        at_base = bins.traces[:, np.argmin(np.abs(bins.lags))]
        long_enough = np.ptp(bins.distance) > 2 * _BARREN_DISTANCE
        return [int(np.nanargmax(at_base))] if long_enough else []
    away = np.abs(bins.distance[:, None] - picked).min(axis=1)
    sides = (away * (bins.distance < picked.mean()), away * (bins.distance >= picked.mean()))
    return [int(np.argmax(side)) for side in sides if side.max() >= _BARREN_DISTANCE]


def _local_power(bins: Bins, beds: Array) -> Array:
    """Beds come in bright packages, among which one more reflection proves little."""
    width = (_PACKAGE, _PACKAGE * bins.period / (bins.lags[1] - bins.lags[0]))
    power = gaussian_filter(np.nan_to_num(beds) ** 2, width)
    power /= gaussian_filter(np.isfinite(beds) * 1.0, width) + 1e-3
    return np.asarray(power - bins.noise[:, None])


def _reach(beds: Array) -> float:
    """The sum of the correlations between bins, out to the first that is not positive."""
    reach = 1.0
    for apart in range(1, len(beds)):
        correlation = np.sum(beds[apart:] * beds[:-apart]) / (np.sum(beds**2) + 1e-30)
        if correlation <= 0:
            break
        reach += 2 * correlation
    return reach
