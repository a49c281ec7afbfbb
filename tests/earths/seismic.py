"""Stacks and raw shot gathers over a known earth."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from tests.earths.acquisition import noise, pulses
from tests.earths.earth import DRILLED_BELOW_BASE_M, VISIBLE_BSR
from tests.earths.rays import record
from tests.earths.shapes import ramp, wander

_TYPICAL_SEAFLOOR = 0.25  # the reflection coefficient that noise is measured against
_MULTIPLE_RECORDED_M = 1300  # in deeper water the record ends before the first multiple


class Shots(NamedTuple):
    """Raw traces in shot order, with a row of headers for each."""

    headers: pd.DataFrame
    traces: np.ndarray
    twt_s: np.ndarray


class Layers(NamedTuple):
    """Under each CDP: the media from the sea down, and sums down to each interface."""

    vp: np.ndarray
    vs: np.ndarray
    density: np.ndarray
    depth_m: np.ndarray
    seafloor_s: np.ndarray
    lag_s: np.ndarray  # two-way time below the seafloor
    slow: np.ndarray  # the mean of the squared velocity over time, less its standard deviation
    fast: np.ndarray  # and plus it
    loss_s: np.ndarray  # two-way time over Q
    through: np.ndarray  # two-way transmission through the beds
    slope_s_m: np.ndarray  # of each reflection along the line
    spacing_m: float


def layers_under(earth, x, y, below_seafloor_s, spacing_m):
    """Layers of 1 m as far as wells reach, and of 3 m from there to the end of the record."""
    fine = np.arange(0, earth.basin.base(x, y).max() + DRILLED_BELOW_BASE_M)
    deepest = max(below_seafloor_s * (900 + 100 * below_seafloor_s), fine[-1] + 10)
    edges = np.append(fine, np.arange(fine[-1] + 3, deepest, 3))
    vp, vs, density, quality = earth.elastic(x, y, (edges[1:] + edges[:-1]) / 2)
    seconds = 2 * np.diff(edges) / vp

    def summed(values):
        return np.pad(np.cumsum(values[:, :-1], axis=1), ((0, 0), (1, 0)))

    def under_sea(sea, values):
        return np.pad(values, ((0, 0), (1, 0)), constant_values=sea)

    lag = summed(seconds)
    mean, square = (summed(seconds * vp**power) / np.maximum(lag, 1e-9) for power in (2, 4))
    spread = np.sqrt(np.maximum(square - mean**2, 0))
    # Beds far thinner than a wavelength give back in short multiples what they reflect.
    blocked = uniform_filter1d(np.log(vp * density), 3, axis=1, mode="nearest")
    step = blocked - np.pad(blocked, ((0, 0), (5, 0)), mode="edge")[:, :-5]
    return Layers(
        under_sea(earth.basin.water_vp, vp),
        under_sea(0.1, vs),
        under_sea(1032.0, density),
        edges[:-1],
        2 * earth.basin.water_depth(x, y) / earth.basin.water_vp,
        lag,
        mean - spread,
        mean + spread,
        summed(seconds / quality),
        np.exp(-summed((step / 2) ** 2 / 4)),
        _slopes(earth, x, y, edges[:-1], spacing_m),
        float(spacing_m),
    )


def _slopes(earth, x, y, depth, spacing_m):
    """Reflections dip with the beds, except those of the seafloor and of a BSR."""
    basin, column = earth.basin, (x[:, None], y[:, None])
    base = basin.base(*column)
    rise = np.gradient(basin.level(*column, depth, faulted=False), spacing_m, axis=0)
    at_bsr = (
        ramp(np.abs(depth - base), 25, 10) * (earth.bsr_reflectivity(x, y) < VISIBLE_BSR)[:, None]
    )
    dip = at_bsr * np.gradient(base, spacing_m, axis=0) - (1 - at_bsr) * rise * ramp(depth, 0, 10)
    seafloor = np.gradient(basin.water_depth(*column), spacing_m, axis=0)
    return 2 * seafloor / basin.water_vp + 2 * dip / (1550 + 0.5 * depth)


def along(track, distance_m):
    """Map coordinates at distances from the start of a track, which is a pair of points."""
    start, end = np.asarray(track, float)
    return (start + np.multiply.outer(distance_m, (end - start) / _length(track))).T


def _length(track):
    return float(np.linalg.norm(np.subtract(*track)))


def stack_places(track, survey):
    return along(track, np.arange(0, _length(track) + 1, survey.cdp_interval_m))


def _recorded_s(earth, x, y):
    """The first and last seafloor times, and how long the record runs on at zero offset."""
    seafloor = 2 * earth.basin.water_depth(x, y) / earth.basin.water_vp
    below = earth.basin.base(x, y).max() / 850 + 0.35
    if earth.basin.water_depth_m < _MULTIPLE_RECORDED_M:
        below = max(below, seafloor.max() + 0.15)
    return seafloor.min(), seafloor.max(), below


def _time_axis(first_s, last_s, interval_s):
    start = max(np.floor(first_s * 10 - 2.5) / 10, 0)
    return start + interval_s * np.arange(round((last_s - start) / interval_s))


def stack_line(earth, track, survey, rng, automatic_gain=False):
    """A finished stack on (trace, twt_s), with ``cdp``, ``x_m`` and ``y_m``."""
    x, y = stack_places(track, survey)
    first, last, below = _recorded_s(earth, x, y)
    layers = layers_under(earth, x, y, below + last - first, survey.cdp_interval_m)
    interval = 0.002 if survey.frequency_hz < 90 else 0.001
    twt, wavelet = _time_axis(first, last + below, interval), pulses(survey, interval, False)
    cdps = np.arange(x.size)
    traces, multiples = np.zeros((2, x.size, twt.size), np.float32)
    far = 2 * earth.basin.water_depth_m * np.tan(np.radians(survey.stack_angle_deg))
    for share in (1 / 6, 1 / 2, 5 / 6):
        record(traces, twt[0], cdps, np.full(x.size, share * far), layers, wavelet, 0, True)
    record(multiples, twt[0], cdps, np.zeros(x.size), layers, wavelet, 1, True)
    traces = traces / 3 + survey.stack_multiple * multiples

    band = interval, 0.25 * survey.frequency_hz, 1.9 * survey.frequency_hz
    smeared = gaussian_filter1d(noise(rng, traces.shape, *band), 1.5, axis=0)
    hiss = 0.8 * noise(rng, traces.shape, *band) + 0.6 * smeared / smeared.std()
    traces += _TYPICAL_SEAFLOOR * survey.stack_noise * hiss
    uneven = survey.unevenness * (0.5 * rng.normal(size=x.size) + wander(rng, x.size, 20))
    buried = np.maximum(twt - layers.seafloor_s[:, None], 0)
    traces *= np.exp(uneven[:, None] + survey.stack_gain_per_s * buried)
    if automatic_gain:
        window = round(rng.uniform(0.1, 0.4) / interval)
        traces /= np.sqrt(uniform_filter1d(traces.astype(float) ** 2, window, axis=1) + 1e-12)
    places = {"cdp": ("trace", cdps + 1), "x_m": ("trace", x), "y_m": ("trace", y)}
    return xr.DataArray(
        (survey.unit * traces).astype(np.float32),
        dims=("trace", "twt_s"),
        coords={"trace": cdps + 1, "twt_s": twt, **places},
    )


def shot_headers(track, survey):
    """The geometry. The ship runs on past both ends, so that the whole track has full fold."""
    offsets = survey.near_offset_m + survey.group_interval_m * np.arange(survey.channels)
    shots = np.arange(offsets[0] / 2, _length(track) + offsets[-1] / 2 + 1, survey.group_interval_m)
    shot, channel = np.indices((shots.size, offsets.size)).reshape(2, -1)
    source, offset = shots[shot], offsets[channel]
    middle = source - offset / 2
    cdp = np.rint((middle - middle.min()) / survey.cdp_interval_m).astype(int)
    table = {"shot": shot + 1, "channel": channel + 1, "cdp": cdp + 1, "offset_m": offset}
    for point, distance in {"source": source, "group": source - offset, "cdp": middle}.items():
        table[f"{point}_x_m"], table[f"{point}_y_m"] = along(track, distance)
    return pd.DataFrame(table)


def shoot_line(earth, track, survey, rng):
    """Raw shots, recorded from a little above the seafloor."""
    headers = shot_headers(track, survey)
    x, y = headers.groupby("cdp")[["cdp_x_m", "cdp_y_m"]].first().to_numpy().T
    shot, channel, cdps = (headers[name].to_numpy() - 1 for name in ("shot", "channel", "cdp"))
    offsets, water_vp = headers["offset_m"].to_numpy(copy=True), earth.basin.water_vp
    first, last, below = _recorded_s(earth, x, y)
    zone = earth.basin.base(x, y).max() / 850 + 0.2
    end = max(last + below, np.hypot(last + zone, offsets.max() / water_vp))
    interval = 0.004 if survey.frequency_hz < 45 else 0.002
    twt, wavelet = _time_axis(first, end, interval), pulses(survey, interval, True)
    layers = layers_under(earth, x, y, end - first, survey.cdp_interval_m)
    traces = np.zeros((len(headers), twt.size), np.float32)
    for bounces in range(2 if 2 * first < end else 1):
        record(traces, twt[0], cdps, offsets, layers, wavelet, bounces, False)
    traces *= 2 * earth.basin.water_depth_m

    # The ghosts all but cancel the direct wave.
    lag = wavelet.first_s + interval * np.arange(wavelet.table.shape[-1])
    for number, offset in enumerate(offsets[: survey.channels]):
        direct = np.interp(twt - offset / water_vp, lag, wavelet.table[0, 0, 0], 0, 0)
        traces[number :: survey.channels] += 30 / offset * direct
    strength = rng.normal(size=shot.max() + 1)[shot] + rng.normal(size=survey.channels)[channel]
    traces *= np.exp(survey.unevenness * strength)[:, None]
    hiss = noise(rng, traces.shape, interval, 5, min(2.5 * survey.frequency_hz, 0.42 / interval))
    traces += _TYPICAL_SEAFLOOR * survey.shot_noise * hiss
    rough = np.flatnonzero(rng.random(len(traces)) < 0.12)
    swell = _TYPICAL_SEAFLOOR * rng.exponential(survey.swell, (rough.size, 1))
    traces[rough] += swell * noise(rng, (rough.size, twt.size), interval, 1, 5)
    if survey.bad_channels:
        dead, loud = rng.choice(np.arange(2, survey.channels), 2, replace=False)
        traces[channel == dead] = 0
        traces[channel == loud] += _TYPICAL_SEAFLOOR * hiss[channel == dead]
    return Shots(headers, traces * np.float32(survey.unit), twt)
