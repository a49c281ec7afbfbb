"""The seafloor and its wavelet, from the near traces, before any velocity is known."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import ndimage

from clathra.errors import InputError, note
from clathra.physics.constants import Array
from clathra.seismic.processing.conditioning import Gather, Reader, read_live
from clathra.seismic.processing.filters import mean_frequency, median_power
from clathra.seismic.processing.geometry import LineLayout
from clathra.seismic.processing.sampling import analytic, correlate, peak_position, shift, windows
from clathra.seismic.processing.settings import Processing

_PICKS, _SPACING = 200, (50.0, 125.0)  # shots that are picked, and bounds in m on their spacing
_NEAREST = 5  # traces that time the seafloor
_FARTHER, _REACH = 6, 400.0  # more traces, over this many metres, tell the direct wave from it
_DIRECT_WAVE = 0.08, 1.0  # s: its first pulse, and at most with its bubbles
_QUIETEST = 10  # the percentile of a trace's envelope that only noise sets
_AUDIBLE = 5.0  # times that, or twice the noise's median; a fainter direct wave is over
_LEAST_SPREAD = 0.04  # s of direct-wave time across the traces, for its moveout to show
_SHALLOW = 0.3  # s
_STRONG = 0.2  # of the strongest reflection
_FOLLOWED_S = (0.06, 0.02)  # before and after the time that the shots beside one foretell
_GOES_ON = 1.6  # the least envelope, over the background, of a seafloor that is followed
_BESIDE = 2  # shots on each side, most of which must show it
_FAINTER = 20  # percentile
_MERGED = 2.0  # times the usual rise of the envelope: a later peak is a bed's
_SWELL_HZ = (8.0, 16.0)
_HINT_TOLERANCE = 0.15  # share of the time that a user gives
_HALF_WINDOW = 0.1  # s
_SMOOTHED_PICKS = 7
_READ_AT_ONCE = 50  # shots


class Seafloor(NamedTuple):
    """The seafloor's times and wavelet, as measured on the near traces."""

    twt: Array  # vertical two-way time of its envelope's peak, per bin
    frequency_hz: float  # the middle of its spectrum
    sample: Array  # a few near traces, scaled by time


def find_seafloor(layout: LineLayout, read: Reader, twt: Array, settings: Processing) -> Seafloor:
    """Time the first strong arrival that follows a hyperbola, along the whole line."""
    shots = _near_traces(layout)
    interval, velocity = float(twt[1] - twt[0]), settings.water_velocity_m_s
    some = layout.traces.iloc[np.sort(np.concatenate(shots[:: -(-len(shots) // 20)]))]
    gain = np.maximum(twt, 0).astype(np.float32)
    sample = read_live(read, some, twt.size).traces * gain
    if not len(sample):
        raise InputError("The near traces hold no data", "Check the files, and @.reading.")
    response = _signal_response(sample, interval)
    # An envelope is smooth, so a few samples to the shortest period are enough to pick it.
    highest = np.flatnonzero(response >= response.max() / 2)[-1] + 1
    step = max(int(0.6 * response.size / highest), 1)
    picks, wavelets, heights = [], [], []
    for traces, offset, bins in _read_shots(layout, read, shots, twt.size):
        direct, filtered = offset / velocity, analytic(traces * gain, response=response)
        time, height = _first_reflection(np.abs(filtered[:, ::step]), direct, twt[::step], settings)
        if np.isfinite(time):
            picks.append((np.median(bins[:_NEAREST]), time))
            heights.append(height)
            centres = np.hypot(time, direct[:_NEAREST])
            cut = windows(filtered.real[:_NEAREST], twt, centres, round(_HALF_WINDOW / interval))
            wavelets.append(cut[np.argsort(cut.std(axis=1))[(len(cut) - 1) // 2]])
    if not picks:
        raise InputError(
            "No seafloor reflection can be found on the near traces",
            "Check that they are live and their offsets right, or set @.processing.seafloor_twt_s.",
        )
    times = _along_line(
        _without_drops(np.array(picks), np.array(heights), twt[::step]), len(layout.bins)
    )
    text = f"The near traces put the seafloor at {times.min():.3f} to {times.max():.3f} s."
    note("choice", text, "@.processing.seafloor_twt_s")
    if times.min() < _SHALLOW and settings.seafloor_twt_s is None:
        text = "In water this shallow the direct wave can hide the seafloor: check its time."
        note("warning", text, "@.processing.seafloor_twt_s")
    wavelet = align(np.array(wavelets))[0]
    frequency = mean_frequency(wavelet * np.hanning(wavelet.size), interval)
    return Seafloor(times, frequency, sample)


def align(rows: Array) -> tuple[Array, Array]:
    """The median of windows that hold one wavelet, and how many samples late each of them is."""
    reach = max(rows.shape[1] // 8, 1)
    wavelet, late = np.median(rows, axis=0), np.zeros(len(rows))
    for _ in range(2):
        late = peak_position(correlate(rows, wavelet[reach:-reach])) - reach
        wavelet = np.median(shift(rows, -late), axis=0)
    return wavelet, late


def seafloor_windows(
    gather: Gather, twt: Array, seafloor: Array, velocity: float, half: int
) -> Array:
    """Each trace round the seafloor's hyperbola; ``seafloor`` is the time per bin."""
    offset = gather.headers["offset_m"].to_numpy()
    centres = np.hypot(seafloor[gather.headers["bin"]], offset / velocity)
    return windows(gather.traces, twt, centres, half)


def slope(seafloor_twt: Array, bin_width: float, over_m: float = 200.0) -> Array:
    """The seafloor's rise in two-way time per metre along the line, at each bin."""
    if seafloor_twt.size < 2:
        return np.zeros(seafloor_twt.size)
    bins = max(round(over_m / bin_width), 1)
    return ndimage.uniform_filter1d(np.gradient(seafloor_twt, bin_width), bins, mode="nearest")


def _read_shots(
    layout: LineLayout, read: Reader, shots: list[np.ndarray], samples: int
) -> Iterator[tuple[Array, Array, np.ndarray]]:
    """Each shot's live traces, offsets and bins, nearest first. Many shots are read at once."""
    for first in range(0, len(shots), _READ_AT_ONCE):
        wanted = np.sort(np.concatenate(shots[first : first + _READ_AT_ONCE]))
        traces, headers = read_live(read, layout.traces.iloc[wanted], samples)
        record, offset, bins = (headers[name].to_numpy() for name in ("record", "offset_m", "bin"))
        for number in np.unique(record):
            rows = np.flatnonzero(record == number)
            rows = rows[np.argsort(offset[rows])]
            yield traces[rows], offset[rows], bins[rows]


def _near_traces(layout: LineLayout) -> list[np.ndarray]:
    """For shots spread along the line, the nearest traces and a few farther ones."""
    traces = layout.traces.sort_values(["record", "offset_m"])
    nearest = traces.drop_duplicates("record")
    spacing = np.clip(len(layout.bins) * layout.bin_width_m / _PICKS, *_SPACING)
    chosen = nearest["record"][~(nearest["bin"] * layout.bin_width_m // spacing).duplicated()]
    if chosen.size < 2 * _SMOOTHED_PICKS:
        chosen = nearest["record"].iloc[:: -(-len(nearest) // (4 * _SMOOTHED_PICKS))]
    record, offset, shots = traces["record"].to_numpy(), traces["offset_m"].to_numpy(), []
    for first, end in np.searchsorted(record, np.add.outer(chosen.to_numpy(), [0, 1])):
        offsets = offset[first:end]
        reach = max(np.searchsorted(offsets, offsets[0] + _REACH), _NEAREST + _FARTHER)
        rows = np.append(np.arange(_NEAREST), np.linspace(_NEAREST, reach - 1, _FARTHER).round())
        shots.append(traces.index.to_numpy()[first + rows[rows < offsets.size].astype(int)])
    return shots


def _signal_response(traces: Array, interval: float) -> Array:
    """A filter that passes whatever stands above white noise, other than swell."""
    frequency, power = median_power(traces, interval)
    above_swell = np.interp(frequency, _SWELL_HZ, [0, 1])
    excess = np.maximum(power - np.percentile(power, 20), 0) * above_swell**2
    return np.minimum(np.sqrt(excess / max(0.05 * excess.max(), 1e-300)), above_swell)


def _first_reflection(
    envelopes: Array, direct: Array, twt: Array, settings: Processing
) -> tuple[float, Array]:
    """One shot's vertical time to the seafloor, and its envelope over the background's.

    ``direct`` is each trace's offset over velocity.
    """
    if np.ptp(direct) > _LEAST_SPREAD:
        envelopes = _without_direct_wave(envelopes, direct, twt)
    else:
        envelopes = envelopes * (twt > direct[:, None] + _DIRECT_WAVE[0])
    rows = zip(envelopes, direct, strict=True)
    flat = np.array([np.interp(np.hypot(twt, delay), twt, row, right=0) for row, delay in rows])
    strength = _percentile(flat[:_NEAREST], 50) * (twt > direct[0] / 3)
    background = _background(strength, twt)
    if len(flat) > _NEAREST + 2:
        # A direct wave that fades fast is left on the nearest traces, but has no hyperbola.
        early = np.hypot(twt, direct[0]) < direct[0] + _DIRECT_WAVE[1]
        support = _percentile(flat[_NEAREST:, early], 60)
        noise = background[early]
        strength[early] = np.minimum(strength[early], np.maximum(3 * support - 2 * noise, support))
    if settings.seafloor_twt_s is not None:
        strength *= np.abs(twt / settings.seafloor_twt_s - 1) < _HINT_TOLERANCE
    if not strength.any():
        return settings.seafloor_twt_s or np.nan, strength
    strong = strength >= np.clip(4 * background, _STRONG * strength.max(), 0.7 * strength.max())
    first = strong.argmax()
    width = max(np.argmin(np.append(strong[first:], False)), 1)
    lobe = strength[first : first + width]
    # The first peak of that lobe which stands out from what follows it, not a ripple on its flank.
    highest = np.maximum.accumulate(lobe)
    lobe = lobe[: np.argmax(np.append(lobe < 0.8 * highest, True))]
    top = min(max(first + int(lobe.argmax()), 1), twt.size - 2)
    time = np.interp(peak_position(strength[top - 1 : top + 2])[0], [0, 2], twt[[top - 1, top + 1]])
    return float(time), strength / np.maximum(background, 1e-30)


def _background(envelope: Array, twt: Array, percent: float = 50) -> Array:
    """A percentile of an envelope that has been scaled by time, where it is not muted."""
    unscaled = (envelope / np.maximum(twt, twt[1] - twt[0]))[envelope > 0]
    return np.asarray((_percentile(unscaled, percent) if unscaled.size else 0) * twt)


def _without_drops(picks: Array, heights: Array, twt: Array) -> Array:
    """Correct picks of (bin, time) that lie on a brighter bed under a continuing seafloor.

    In noise, one shot cannot show that a faint seafloor is real. Its neighbours can. The seafloor
    is followed both ways by its leading edge, since its peak merges with a bed just below it.
    """
    order = np.argsort(picks[:, 0], kind="stable")
    (place, time), heights = picks[order].T, heights[order]
    if place.size < _SMOOTHED_PICKS:
        return picks
    apart = np.maximum(np.diff(place), 1)
    slopes = ndimage.median_filter(np.diff(time) / apart, 2 * _SMOOTHED_PICKS + 1, mode="mirror")
    ramp = np.append(0, np.cumsum(slopes * apart))
    lags = np.arange(-_FOLLOWED_S[0], _FOLLOWED_S[1], (twt[1] - twt[0]) / 2)
    # The fainter picks show what the seafloor is like, even if most are on brighter beds.
    around = [np.interp(t + lags, twt, row) for t, row in zip(time, heights, strict=True)]
    usual = _percentile(np.array(around), _FAINTER)
    level = max(_GOES_ON, usual[np.abs(lags).argmin()] / 2)
    rise = -lags[(lags < 0) & (usual < level)].max(initial=lags[0])
    time = time - ramp
    for run in (range(place.size), range(place.size)[::-1]):
        passed = [time[run[0]]]
        for shot in run:
            recent = sorted(passed[-_SMOOTHED_PICKS:])
            window = recent[len(recent) // 3] + lags
            beside = range(max(shot - _BESIDE, 0), min(shot + _BESIDE + 1, place.size))
            near = [np.interp(window + ramp[n], twt, heights[n]) for n in beside]
            edge = np.argmax(_percentile(np.array(near), 50) > level)
            if edge and time[shot] - window[edge] > _MERGED * rise:
                time[shot] = window[edge] + rise
            passed.append(time[shot])
    return np.column_stack([place, time + ramp])


def _without_direct_wave(envelopes: Array, direct: Array, twt: Array) -> Array:
    """Zero the signal that all traces share at equal times after the direct wave."""
    lag = twt[twt < twt[0] + _DIRECT_WAVE[1]] - twt[0]
    aligned = [
        np.interp(lag + d, twt, row, left=0) for row, d in zip(envelopes, direct, strict=True)
    ]
    reach = 2 * round(0.008 / (twt[1] - twt[0])) + 1
    spread_out = aligned[:1] + aligned[_NEAREST:] if len(aligned) > _NEAREST + 2 else aligned
    common = ndimage.maximum_filter1d(_percentile(np.array(spread_out), 35), reach)
    expected = np.interp(twt - direct[:, None], lag, common, left=np.inf, right=0)
    # Noise is common to all traces too, and a faint seafloor must not go with it.
    noise = _background(envelopes[-1], twt, _QUIETEST)
    return np.where(envelopes > 2.5 * expected * (expected > _AUDIBLE * noise), envelopes, 0)


def _percentile(rows: Array, percent: float) -> Array:
    """A percentile down a few rows, by sorting, which is faster there than NumPy's own."""
    ordered, (below, share) = np.sort(rows, axis=0), divmod(percent / 100 * (len(rows) - 1), 1)
    return (1 - share) * ordered[int(below)] + share * ordered[min(int(below) + 1, len(rows) - 1)]


def _along_line(picks: Array, bins: int) -> Array:
    """Interpolate picks of (bin, time) to every bin, without outliers. Ends are extrapolated."""
    series = pd.Series(picks[:, 1]).groupby(picks[:, 0]).median()
    place, time = series.index.to_numpy(float), series.to_numpy()
    if place.size < _SMOOTHED_PICKS:
        return np.full(bins, np.median(time))
    trend = np.array([_robust_slope(place, time, pick) for pick in range(1, place.size)])
    ramp = np.append(0, np.cumsum(trend * np.diff(place)))
    time = ramp + ndimage.median_filter(time - ramp, _SMOOTHED_PICKS, mode="mirror")
    every = np.arange(bins)
    beyond = trend[0] * np.minimum(every - place[0], 0) + trend[-1] * np.maximum(
        every - place[-1], 0
    )
    return np.maximum(np.interp(every, place, time) + beyond, time.min() / 2)


def _robust_slope(place: Array, time: Array, pick: int) -> float:
    """The median slope between all pairs of the picks round one (Theil and Sen's estimator)."""
    size = min(2 * _SMOOTHED_PICKS, place.size)
    first = min(max(pick - size // 2, 0), place.size - size)
    a, b = np.array(np.triu_indices(size, 1)) + first
    return float(np.median((time[b] - time[a]) / (place[b] - place[a])))
