"""Shot gathers and stacks over the known earth.

Each midpoint is treated as flat layers: exact reflection coefficients on hyperbolae, with
spreading, transmission loss and the first seafloor multiple, and no diffractions.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy import fft

from clathra.demo.earth import Earth
from clathra.demo.rocks import sense
from clathra.physics.constants import Array
from clathra.physics.elastic import Medium
from clathra.physics.reflectivity import from_velocities, reflectivity_series, zoeppritz
from clathra.physics.wavelets import ricker, rotate_phase

Point = tuple[float, float]
_SEA = from_velocities(1488.0, 0.0, 1032.0)
_DEPTH_STEP = 1.0
_OVERSAMPLING = 4


@dataclass(frozen=True)
class Acquisition:
    """A streamer survey. Noise is relative to the seafloor's peak on one trace."""

    shot_interval_m: float = 50.0
    group_interval_m: float = 25.0
    near_offset_m: float = 100.0
    channels: int = 48
    sample_interval_s: float = 0.002
    record_below_seafloor_s: float = 0.65
    frequency_hz: float = 42.0
    phase_deg: float = 0.0
    polarity: int = 1
    noise: float = 0.04
    swell: float = 0.5


class Shots(NamedTuple):
    """Raw traces in shot order, with a header row for each."""

    headers: pd.DataFrame
    traces: Array
    twt_s: Array


class _Layers(NamedTuple):
    """Per midpoint: media from the sea down, and at each interface its time and RMS velocity."""

    media: Medium
    twt_s: Array
    vrms: Array


def shoot_line(
    earth: Earth, start: Point, end: Point, survey: Acquisition, rng: np.random.Generator
) -> Shots:
    """Shots from ``start`` to ``end``, with a direct wave, noise, swell and two bad channels."""
    offsets = survey.near_offset_m + survey.group_interval_m * np.arange(survey.channels)
    shots_at = np.arange(offsets[-1] / 2, _length(start, end) + offsets[0], survey.shot_interval_m)
    shot, channel = (index.ravel() for index in np.indices((shots_at.size, survey.channels)))
    spacing = survey.group_interval_m / 2
    cdp = np.round((shots_at[shot] - offsets[channel] / 2) / spacing).astype(int)
    layers = _layers(earth, *_along(start, end, spacing * np.arange(cdp.max() + 1)), survey)
    twt = _time_axis(layers, survey)
    traces = np.concatenate(
        [_record(layers, cdp[shot == n], offsets, twt, survey) for n in range(shots_at.size)]
    )
    peak = np.median(np.abs(traces[channel == 0]).max(axis=1))
    direct = 0.2 * peak * earth.water_depth_m / offsets[:, None]
    traces += _convolve(offsets[:, None] / _SEA.vp, direct, twt, survey)[channel]
    traces += peak * survey.noise * _noise(rng, traces.shape, twt, 5.0, 130.0)
    swell = rng.exponential(survey.swell, (shot.size, 1)) * (rng.random((shot.size, 1)) < 0.15)
    traces += peak * swell * _noise(rng, traces.shape, twt, 0.5, 4.0)
    dead, noisy = rng.choice(np.arange(2, survey.channels), 2, replace=False)
    traces[channel == dead] = 0
    traces[channel == noisy] += peak * rng.normal(0, 1.0, (shots_at.size, twt.size))
    source_x, source_y = _along(start, end, shots_at[shot])
    receiver_x, receiver_y = _along(start, end, shots_at[shot] - offsets[channel])
    headers = pd.DataFrame(
        {
            "shot": shot + 1,
            "channel": channel + 1,
            "offset_m": offsets[channel],
            "source_x_m": source_x,
            "source_y_m": source_y,
            "group_x_m": receiver_x,
            "group_y_m": receiver_y,
        }
    )
    return Shots(headers, (traces / peak).astype(np.float32), twt)


def stack_line(
    earth: Earth, start: Point, end: Point, survey: Acquisition, rng: np.random.Generator
) -> xr.DataArray:
    """A finished stack in arbitrary units, with a trace every ``group_interval_m``."""
    x, y = _along(start, end, np.arange(0, _length(start, end), survey.group_interval_m))
    layers = _layers(earth, x, y, survey)
    twt = _time_axis(layers, survey)
    strength = _transmitted(reflectivity_series(np.asarray(layers.media.impedance))[:, 1:])
    traces = _convolve(layers.twt_s, strength, twt, survey)
    fold = survey.channels * survey.group_interval_m / (2 * survey.shot_interval_m)
    level = survey.noise / np.sqrt(fold) * np.median(np.abs(traces).max(axis=1))
    traces += level * _noise(rng, traces.shape, twt, 8.0, 110.0)
    number = np.arange(x.size) + 1
    along = {"cdp": ("trace", number), "x_m": ("trace", x), "y_m": ("trace", y)}
    return xr.DataArray(
        (traces * rng.uniform(100, 5000)).astype(np.float32),
        dims=("trace", "twt_s"),
        coords={"trace": number, "twt_s": twt, **along},
    )


def true_times(earth: Earth, x: Array, y: Array) -> tuple[Array, Array]:
    """Two-way times of the seafloor and of the base of stability."""
    twt = _layers(earth, x, y, Acquisition()).twt_s
    depth = _DEPTH_STEP * np.arange(twt.shape[1])
    at_base = [np.interp(base, depth, row) for base, row in zip(earth.base(x, y), twt, strict=True)]
    return twt[:, 0], np.array(at_base)


def _length(start: Point, end: Point) -> float:
    return float(np.hypot(end[0] - start[0], end[1] - start[1]))


def _along(start: Point, end: Point, distance: Array) -> tuple[Array, Array]:
    share = distance / _length(start, end)
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])


def _layers(earth: Earth, x: Array, y: Array, survey: Acquisition) -> _Layers:
    deepest = 1100 * survey.record_below_seafloor_s  # m, at more than the sediment's mean speed
    below = sense(earth, x, y, np.arange(_DEPTH_STEP / 2, deepest, _DEPTH_STEP)).medium
    media = Medium(*(np.insert(b, 0, sea, axis=1) for b, sea in zip(below, _SEA, strict=True)))
    speed = np.asarray(media.vp)[:, :-1]
    thickness = np.full(speed.shape, _DEPTH_STEP)
    thickness[:, 0] = earth.water_depth(x, y)
    twt = np.cumsum(2 * thickness / speed, axis=1)
    return _Layers(media, twt, np.sqrt(np.cumsum(2 * thickness * speed, axis=1) / twt))


def _time_axis(layers: _Layers, survey: Acquisition) -> Array:
    end = layers.twt_s[:, 0].max() + survey.record_below_seafloor_s
    return survey.sample_interval_s * np.arange(round(end / survey.sample_interval_s))


def _transmitted(coefficients: Array) -> Array:
    through = np.cumprod(1 - coefficients**2, axis=1)
    return coefficients * through / (1 - coefficients**2)


def _record(layers: _Layers, cdp: np.ndarray, offsets: Array, twt: Array, s: Acquisition) -> Array:
    offset, vertical, vrms = offsets[:, None], layers.twt_s[cdp], layers.vrms[cdp]
    upper = Medium(*(np.asarray(value)[cdp, :-1] for value in layers.media))
    lower = Medium(*(np.asarray(value)[cdp, 1:] for value in layers.media))
    time = np.hypot(vertical, offset / vrms)
    angle = np.arcsin(np.minimum(upper.vp * offset / (vrms**2 * time), 0.95))
    coefficients = zoeppritz(upper, lower, angle)
    strength = _transmitted(np.clip(coefficients, -0.9, 0.9)) * _SEA.vp / (vrms**2 * time)
    multiple_time = np.hypot(2 * vertical[:, :1], offset / _SEA.vp)
    multiple = -(coefficients[:1, :1] ** 2) / (_SEA.vp * multiple_time)
    return _convolve(np.hstack([time, multiple_time]), np.hstack([strength, multiple]), twt, s)


def _convolve(times: Array, strengths: Array, twt: Array, survey: Acquisition) -> Array:
    """Wavelets at arbitrary times, one row of them for each trace."""
    samples = fft.next_fast_len(twt.size + 200, real=True)
    fine, step = samples * _OVERSAMPLING, survey.sample_interval_s / _OVERSAMPLING
    index, share = np.divmod(np.minimum(times / step, fine - 2), 1)
    strengths = strengths * (times < twt[-1] + 100 * survey.sample_interval_s)
    index = (index + fine * np.arange(len(times))[:, None]).astype(int).ravel()
    spikes = sum(
        np.bincount(index + shift, (weight * strengths).ravel(), fine * len(times))
        for shift, weight in enumerate((1 - share, share))
    )
    lag = survey.sample_interval_s * (np.arange(samples) - samples // 2)
    wavelet = survey.polarity * rotate_phase(ricker(lag, survey.frequency_hz), survey.phase_deg)
    spectrum = fft.rfft(np.reshape(spikes, (-1, fine)))[:, : samples // 2 + 1]
    return fft.irfft(spectrum * fft.rfft(fft.ifftshift(wavelet)), samples)[:, : twt.size]


def _noise(
    rng: np.random.Generator, shape: tuple[int, ...], twt: Array, low_hz: float, high_hz: float
) -> Array:
    """Band-limited noise of unit variance."""
    samples = fft.next_fast_len(shape[1], real=True)
    frequency = fft.rfftfreq(samples, twt[1] - twt[0])
    band = (frequency >= low_hz) & (frequency <= high_hz)
    spectrum = np.zeros((shape[0], frequency.size), np.complex64)
    spectrum[:, band] = rng.standard_normal((shape[0], 2 * band.sum()), np.float32).view("c8")
    noise = fft.irfft(spectrum, samples)[:, : shape[1]]
    return noise / noise.std()
