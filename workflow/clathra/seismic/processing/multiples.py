"""Water-bottom multiples: the seafloor's coefficient from the first, and their subtraction.

Once spreading is undone, the multiple with n seafloor bounces is the seafloor's own wavelet
times ``(-R)^(n-1)``, at n times its time. Only that wavelet is ever subtracted, with one time
and one amplitude for a CDP, so primaries that cross the multiple keep their amplitude.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from clathra.errors import note
from clathra.physics.constants import Array
from clathra.seismic.processing.conditioning import Conditioner, Gather, Reader
from clathra.seismic.processing.sampling import correlate, flat_top, peak_position, shift, windows
from clathra.seismic.processing.seafloor import align, slope
from clathra.seismic.velocities.velocity_field import VelocityField

_HALF_LENGTH = 2.0  # periods
_SEARCH = 0.06  # s either side of twice the seafloor's time, for the source's delay
_GROUP, _MOST_GROUPS = 80, 16  # traces of neighbouring CDPs that measure the coefficient together
_WIDEST = 0.7  # offset over twice the water depth: the multiple's angle stays under 20 degrees
_NEAREST = 0.25  # share of those traces that give the primary's wavelet
_BETTER = 1.03  # by which the multiple must stack better than it would as a primary
_FOUND = 0.5  # share of the groups that must show the multiple
_LEAST_ERROR = 0.08  # relative: a rough sea, and beds just under the seafloor
_FAINTEST = 0.005  # of the seafloor's amplitude; fainter multiples are left
_MOST_BOUNCES = 6


@dataclass(frozen=True)
class WaterBottom:
    """The seafloor's wavelet in clean traces, and how its first multiple compares with it."""

    wavelet: Array
    reflectivity: float
    reflectivity_sd: float
    delay_s: float  # of the wavelet's middle behind the true arrival


class _Match(NamedTuple):
    wavelet: Array
    ratio: float  # of the multiple to the primary, with the sign reversed
    delay: float


def _arrival(
    bounces: int, offset: Array, seafloor: Array, tilt: Array, water: float, delay: float
) -> Array:
    """The arrival time of the wavelet's centre. Each bounce adds the dip to the ray's angle.

    ``water`` is the seafloor's stacking velocity, which a late wavelet lowers.
    """
    slowness2 = np.maximum((1 - delay / seafloor) / water**2 - (bounces * tilt) ** 2 / 4, 0)
    return np.sqrt((bounces * (seafloor - delay)) ** 2 + offset**2 * slowness2) + delay


def measure_water_bottom(
    conditioner: Conditioner, read: Reader, velocities: pd.DataFrame, period: float, water: float
) -> WaterBottom | None:
    """Compare the first multiple with the primary along the line; None if it is not there."""
    twt, seafloor, layout = conditioner.twt, conditioner.seafloor_twt, conditioner.layout
    setting, reach = "@.processing.multiples", _HALF_LENGTH * period
    bins, offset = layout.traces["bin"].to_numpy(), layout.traces["offset_m"].to_numpy()
    usable = np.hypot(2 * seafloor[bins], offset / water) + reach < twt[-1]
    usable &= offset < np.maximum(_WIDEST * water * seafloor[bins], 1.5 * offset.min())
    if not usable.any():
        note("choice", "The seafloor's first multiple arrives after the record ends.", setting)
        return None
    if seafloor.min() < 2 * reach + _SEARCH:
        note("warning", "The water is too shallow to tell multiples from the seafloor.", setting)
        return None
    nearest = usable & (offset <= np.quantile(offset[usable], _NEAREST))
    numbers = np.flatnonzero(usable & (bins >= bins[nearest].min()) & (bins <= bins[nearest].max()))
    numbers = numbers[np.argsort(bins[numbers], kind="stable")]
    groups = np.array_split(numbers, max(numbers.size // _GROUP, 1))
    gathers = [conditioner.clean(read, g) for g in groups[:: -(-len(groups) // _MOST_GROUPS)]]
    field = VelocityField(velocities, layout.bins["cdp"].to_numpy(), seafloor)
    delay, found = 0.0, []
    for _ in range(2):  # the source's delay bears a little on the multiple's moveout
        matches = [_match(conditioner, g, field, period, water, delay) for g in gathers]
        found = [match for match in matches if match is not None]
        delay = float(np.median([match.delay for match in found])) if found else 0.0
    # A true multiple keeps its lag along the line; noise that resembles it does not.
    found = [match for match in found if abs(match.delay - delay) < period / 2]
    if len(found) <= _FOUND * len(gathers):
        text = "No seafloor multiple matches its prediction, so none is subtracted."
        note("choice", text, f"{setting}.minimum_correlation")
        return None
    ratios = [match.ratio for match in found]
    reflectivity = float(np.median(ratios))
    sd = float(np.hypot(np.std(ratios), _LEAST_ERROR * reflectivity))
    text = f"The first multiple gives the seafloor a coefficient of {reflectivity:.2f} ± {sd:.2f}."
    note("choice", text, setting)
    return WaterBottom(align(np.array([m.wavelet for m in found]))[0], reflectivity, sd, delay)


def _match(
    conditioner: Conditioner,
    gather: Gather,
    field: VelocityField,
    period: float,
    water: float,
    delay: float,
) -> _Match | None:
    """The first multiple of a few CDPs: the seafloor's wavelet, reversed, at water's moveout."""
    if gather.headers.empty:
        return None
    twt, interval, traces = conditioner.twt, conditioner.interval, gather.traces
    half, search = round(_HALF_LENGTH * period / interval), round(_SEARCH / interval)
    bins, offset = gather.headers["bin"].to_numpy(), gather.headers["offset_m"].to_numpy()
    seafloor = conditioner.seafloor_twt[bins]
    tilt = slope(conditioner.seafloor_twt, conditioner.layout.bin_width_m)[bins]
    near, taper = offset <= np.quantile(offset, _NEAREST), flat_top(2 * half + 1, 0.5)
    primary = _arrival(1, offset, seafloor, tilt, water, delay)
    wavelet, late = align(windows(traces[near], twt, primary[near], half))
    wavelet, seafloor = wavelet * taper, seafloor + np.median(late) * interval
    times = _arrival(2, offset, seafloor, tilt, water, delay)
    wide = windows(traces, twt, times, half + search).mean(axis=0)
    lag = (peak_position(-correlate(wide, wavelet))[0] - search) * interval
    multiple = windows(traces, twt, times + lag, half).mean(axis=0) * taper
    product, energy = -multiple @ wavelet, wavelet @ wavelet
    likeness = product / np.sqrt(energy * (multiple @ multiple) + 1e-300)
    # A bed can look as much like it, but then stacks better at the velocity of primaries.
    vertical = 2 * seafloor - delay + lag
    velocity = field.at(int(np.median(bins)), np.array([vertical.mean()]), "vnmo_m_s")
    as_primary = np.hypot(vertical, offset / velocity)
    as_primary += np.mean((times + lag - as_primary)[near])
    rival = -(windows(traces, twt, as_primary, half).mean(axis=0) * taper) @ wavelet
    alike = likeness > conditioner.settings.multiples.minimum_correlation
    if not (alike and max(_FAINTEST * energy, _BETTER * rival) < product < energy):
        return None
    return _Match(wavelet, product / energy, delay - lag)


def subtract_multiples(
    gather: Gather, twt: Array, seafloor: Array, tilt: Array, water: float, bottom: WaterBottom
) -> None:
    """Subtract the seafloor's multiples in place. ``seafloor`` and its ``tilt`` are per bin."""
    interval, half = twt[1] - twt[0], bottom.wavelet.size // 2
    bins, offset = gather.headers["bin"].to_numpy(), gather.headers["offset_m"].to_numpy()
    cdp = np.unique(bins, return_inverse=True)[1]
    search = max(half // 2, 1)
    for bounces in range(2, _MOST_BOUNCES + 1):
        expected = (-bottom.reflectivity) ** (bounces - 1)
        times = _arrival(bounces, offset, seafloor[bins], tilt[bins], water, bottom.delay_s)
        steep = offset < water * bounces * seafloor[bins]
        rows = np.flatnonzero((times - half * interval < twt[-1]) & steep)
        if abs(expected) < _FAINTEST or rows.size == 0:
            return
        cut = windows(gather.traces[rows], twt, times[rows], half + search)
        wavelet = expected * bottom.wavelet
        match = np.zeros((cdp.max() + 1, 2 * search + 1))
        np.add.at(match, cdp[rows], correlate(cut, wavelet) / (wavelet @ wavelet))
        match /= np.maximum(np.bincount(cdp[rows], minlength=len(match)), 1)[:, None]
        # Favour the predicted time, so that a low fold does not skip a cycle.
        lag = peak_position(match * (1 - np.linspace(-1, 1, 2 * search + 1) ** 2 / 2)) - search
        late = (times[rows] - twt[0]) / interval + lag[cdp[rows]]
        model = shift(np.tile(wavelet, (rows.size, 1)), late % 1)
        index = np.floor(late).astype(int)[:, None] + np.arange(-half, half + 1)
        inside = (index >= 0) & (index < twt.size)
        place = (np.broadcast_to(rows[:, None], index.shape)[inside], index[inside])
        owner, model = cdp[place[0]], model[inside]
        energy = np.maximum(np.bincount(owner, model**2), 1e-300)
        amplitude = np.clip(np.bincount(owner, model * gather.traces[place]) / energy, 0, 1.5)
        gather.traces[place] -= amplitude[owner] * model
