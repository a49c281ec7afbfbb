"""Water-bottom multiples: the seafloor's coefficient from the first, and their subtraction.

Once spreading is undone, the multiple with n seafloor bounces is the seafloor's own wavelet
times ``(-R)^(n-1)``, at n times its time. Only that wavelet is ever subtracted, with one time
and one amplitude for a CDP, so primaries that cross the multiple keep their amplitude.
"""

from dataclasses import dataclass

import numpy as np

from clathra.errors import note
from clathra.physics.constants import Array
from clathra.seismic.processing.conditioning import Conditioner, Gather, Reader
from clathra.seismic.processing.sampling import correlate, flat_top, peak_position, shift, windows
from clathra.seismic.processing.seafloor import align, seafloor_windows

_HALF_LENGTH = 2.0  # periods
_SEARCH = 0.06  # s either side of twice the seafloor's time, for the source's delay
_GROUP = 30  # neighbouring near traces that measure the coefficient together
_MOST_GROUPS = 40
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


def measure_water_bottom(
    conditioner: Conditioner, read: Reader, near_traces: np.ndarray, period: float, water: float
) -> WaterBottom | None:
    """Compare the first multiple with the primary on the near traces; None if it is not there."""
    twt, seafloor, interval = conditioner.twt, conditioner.seafloor_twt, conditioner.interval
    half, search = round(_HALF_LENGTH * period / interval), round(_SEARCH / interval)
    headers = conditioner.layout.traces.iloc[near_traces].sort_values("bin")
    vertical = 2 * seafloor[headers["bin"]]
    recorded = np.hypot(vertical, headers["offset_m"] / water) + half * interval < twt[-1]
    setting = "@.processing.multiples"
    if not recorded.any():
        note("choice", "The seafloor's first multiple arrives after the record ends.", setting)
        return None
    if seafloor.min() < (2 * half + search) * interval:
        note("warning", "The water is too shallow to tell multiples from the seafloor.", setting)
        return None
    groups = np.array_split(headers.index.to_numpy()[recorded], max(recorded.sum() // _GROUP, 1))
    taper, wavelets, found = flat_top(2 * half + 1, 0.5), [], []
    groups = groups[:: -(-len(groups) // _MOST_GROUPS)]
    for numbers in groups:
        gather = conditioner.clean(read, numbers)
        if gather.headers.empty:
            continue
        wavelet, late = align(seafloor_windows(gather, twt, seafloor, water, half))
        vertical = 2 * (seafloor[gather.headers["bin"]] + late * interval)
        centres = np.hypot(vertical, gather.headers["offset_m"].to_numpy() / water)
        multiple = np.mean(windows(gather.traces, twt, centres, half + search), axis=0)
        lag = peak_position(-correlate(multiple, wavelet * taper))[0] - search
        multiple = shift(multiple[None], np.array([-lag]))[0, search:-search] * taper
        wavelet = wavelet * taper
        product, energy = -multiple @ wavelet, wavelet @ wavelet
        likeness = product / np.sqrt(energy * (multiple @ multiple) + 1e-300)
        if likeness > conditioner.settings.multiples.minimum_correlation and product < energy:
            wavelets.append(wavelet)
            found.append((product / energy, -lag * interval))
    ratio, delay = np.array(found).reshape(-1, 2).T
    # A true multiple keeps its lag along the line; noise and primaries that resemble it do not.
    steady = np.abs(delay - np.median(delay)) < period / 2 if found else np.zeros(0, bool)
    if steady.sum() <= _FOUND * len(groups) or np.median(ratio[steady]) < 4 * _FAINTEST:
        text = "No seafloor multiple matches its prediction, so none is subtracted."
        note("choice", text, f"{setting}.minimum_correlation")
        return None
    reflectivity = float(np.median(ratio[steady]))
    sd = float(np.hypot(np.std(ratio[steady]), _LEAST_ERROR * reflectivity))
    text = f"The first multiple gives the seafloor a coefficient of {reflectivity:.2f} ± {sd:.2f}."
    note("choice", text, setting)
    return WaterBottom(
        align(np.array(wavelets))[0], reflectivity, sd, float(np.median(delay[steady]))
    )


def subtract_multiples(
    gather: Gather, twt: Array, seafloor: Array, slope: Array, water: float, bottom: WaterBottom
) -> None:
    """Subtract the seafloor's multiples in place. ``seafloor`` and its ``slope`` are per bin."""
    interval, half = twt[1] - twt[0], bottom.wavelet.size // 2
    bins, offset = gather.headers["bin"].to_numpy(), gather.headers["offset_m"].to_numpy()
    cdp = np.unique(bins, return_inverse=True)[1]
    search = max(half // 2, 1)
    for bounces in range(2, _MOST_BOUNCES + 1):
        expected = (-bottom.reflectivity) ** (bounces - 1)
        vertical = bounces * (seafloor[bins] - bottom.delay_s)
        # Each bounce off a dipping seafloor tilts the ray by the dip once more.
        slowness2 = np.maximum(water**-2 - (bounces * slope[bins]) ** 2 / 4, 0)
        times = np.sqrt(vertical**2 + offset**2 * slowness2) + bottom.delay_s
        rows = np.flatnonzero((times - half * interval < twt[-1]) & (offset < water * vertical))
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
