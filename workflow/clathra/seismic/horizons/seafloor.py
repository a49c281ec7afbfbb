"""The seafloor: the first strong reflection under a quiet water column. Positions are samples."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from clathra.physics.constants import Array
from clathra.seismic.gaps import bridge
from clathra.seismic.horizons.attributes import analytic, dominant_period, envelope
from clathra.seismic.horizons.phase import spectral_wavelet
from clathra.seismic.horizons.tracking import (
    around,
    best_path,
    nearest_peak,
    odd,
    running_mean,
    running_median,
)

SHALLOWEST_S = 0.12  # earlier, the direct wave and the stretch mute spoil the reflection
_DIRECT_WAVE_S = 0.3  # what is left of a direct wave in a stack comes before this
_STEEPEST_S_PER_M = 7e-4  # a slope of 28 degrees
_QUIET_S = 0.25  # how much of the water column an onset is compared with
_FLOOR = 0.08  # of a trace's peak: keeps the edge of a mute from passing for an onset
_EDGE = 0.35  # of an envelope's peak, where it is taken to begin
# A zero-phase wavelet rings ahead of itself: within so many periods, up to this share of its peak.
_PRECURSORS = ((2.5, 0.35), (5.0, 0.2), (10.0, 0.1))
_CLEAR_CONTRAST, _LEAST_CONTRAST = 4.0, 2.0  # peak envelope over the mean of that above it
_LEAST_LIKENESS = 0.6  # correlation between the waveforms of traces that are not neighbours
_FAINTEST_EARLIER = 0.08  # an earlier event, relative to the one found under it


class _Onset(NamedTuple):
    position: Array
    strength: float
    contrast: float
    likeness: float

    def holds(self, contrast: float) -> bool:
        return self.contrast >= contrast and self.likeness >= _LEAST_LIKENESS

    def is_stark(self) -> bool:
        """So far above the water's noise that its waveform may vary, as on a rough seafloor."""
        return self.contrast >= 2 * _CLEAR_CONTRAST and self.likeness >= _LEAST_LIKENESS / 2


def find_seafloor(
    traces: Array, twt: Array, spacing_m: float, window_s: tuple[float, float] | None
) -> Array | None:
    """Where the seafloor's envelope peaks on each trace, whatever the phase; None if nowhere.

    A path is tracked through the ratio of the envelope to the largest envelope above it. Then
    the water column is searched again, since a soft seafloor may be fainter than what it covers.
    """
    live = _unmuted(traces, twt[1] - twt[0], spacing_m)
    if not live.any():
        return None
    period = dominant_period(traces[live])
    strength = envelope(traces[live])
    scale = strength.max(axis=1, keepdims=True)
    strength /= scale
    earliest, latest = window_s or (twt[0], twt[-1])

    def track(first: float, last: Array) -> _Onset | None:
        allowed = (twt >= first) & (np.arange(twt.size) <= last[:, None])
        return _track(traces[live], strength, twt, allowed, period) if allowed.any() else None

    last = np.full(live.sum(), np.searchsorted(twt, latest))
    first = earliest if window_s else max(earliest, _DIRECT_WAVE_S)
    onset = track(first, last)
    if first > earliest and not (onset and (onset.holds(_CLEAR_CONTRAST) or onset.is_stark())):
        onset = track(earliest, last)
    if onset is None or not (window_s or onset.holds(_LEAST_CONTRAST) or onset.is_stark()):
        return None
    while (earlier := track(earliest, onset.position - 1.5 * period)) is not None:
        # A multiple comes at twice the seafloor's time; a direct wave is earlier than that.
        time, later = (
            np.interp(np.median(o.position), range(twt.size), twt) for o in (earlier, onset)
        )
        if time < min(_DIRECT_WAVE_S, 0.45 * later) or not earlier.holds(_CLEAR_CONTRAST):
            break
        if earlier.strength < _FAINTEST_EARLIER * onset.strength:
            break
        onset = earlier
    if not window_s and _under_beds(traces[live], twt, onset.position, period):
        return None
    position = np.full(len(traces), np.nan)
    wavelet = spectral_wavelet(traces[live])
    position[live] = _by_leading_edge(strength * scale, onset.position, wavelet, period)
    return bridge(position)


def _by_leading_edge(strength: Array, position: Array, wavelet: Array, period: float) -> Array:
    """Picks drawn up wherever the envelope takes longer to rise than the wavelet's does.

    A hard bed just under the seafloor merges with it, and drags the envelope's peak down.
    """
    half = round(2.5 * period)
    flat = running_mean(around(strength, position, half), period / 3, axis=1)[:, : half + 1]
    edge = _EDGE * np.minimum(flat[:, -1], np.percentile(flat[:, -1], 30))
    if np.median(flat[:, 0]) > 0.6 * np.median(edge):  # the rise is lost in noise
        return position
    quiet = flat < edge[:, None]
    rise = running_median(np.where(quiet.any(axis=1), quiet[:, ::-1].argmax(axis=1), half), 5)
    shape = envelope(wavelet)[len(wavelet) // 2 :]
    own, usual = np.argmax(shape < _EDGE * shape[0]), np.median(rise)
    late = np.maximum(rise, usual) - own if usual > 1.6 * own else rise - np.percentile(rise, 35)
    return position - np.where(late > period / 3, late, 0)


def _track(
    traces: Array, strength: Array, twt: Array, allowed: np.ndarray, period: float
) -> _Onset:
    gap, width = max(round(1.25 * period), 1), odd(_QUIET_S / (twt[1] - twt[0]))
    past_direct = twt > _DIRECT_WAVE_S
    shown = running_mean(strength, period / 2, axis=1)
    peak = running_median(np.where(allowed, shown, 0).max(axis=1), 15)[:, None]
    above = ndimage.maximum_filter1d(shown, width, axis=1, origin=width // 2)
    above = np.maximum(above, 0.7 * np.maximum.accumulate(shown * past_direct, axis=1))
    above = np.pad(above, ((0, 0), (gap, 0)), "edge")[:, :-gap]
    for periods, share in _PRECURSORS:
        reach = odd(periods * period)
        later = ndimage.maximum_filter1d(shown, reach, axis=1, origin=-(reach // 2))
        allowed = allowed & (shown > share * later)
    score = np.where(allowed, np.log1p(shown / (above + _FLOOR * peak + 1e-9)), 0)
    path = best_path(score, step_cost=0.4 / period, jump_cost=3.0)
    # The path may run on the envelope's flank; the mean envelope along it shows the first peak.
    mean = around(strength, path.astype(float), gap).mean(axis=0)[gap - round(period / 3) :]
    ahead = np.argmax(np.diff(mean, append=0) < 0) - round(period / 3)
    guess = path + float(ahead)
    position, further = (nearest_peak(strength, guess, r * period) for r in (0.35, 0.6))
    position = np.where(np.abs(further - position) < 0.5, position, guess)
    half = round(4 * period)
    profile = around(strength, position, half).mean(axis=0)
    water = profile[: half - gap].mean()
    has_water = np.median(position) > 2 * period
    contrast = profile[half] / max(water, 1e-9) if has_water else 0.0
    contrast *= allowed[np.arange(len(path)), path].mean() > 0.5
    return _Onset(position, profile[half], contrast, _likeness(traces, position, period))


def _likeness(traces: Array, position: Array, period: float) -> float:
    """The resultant length of the event's phase along the line: 1 for one waveform, 0 for noise."""
    half = round(3 * period)
    phase = np.angle(analytic(around(traces, position, half))[:, half])
    return float(np.abs(running_mean(np.exp(1j * phase), 41)).mean())


def _under_beds(traces: Array, twt: Array, position: Array, period: float) -> bool:
    """Whether what lies above an event is bedding: coherent, and loud beside what lies below."""
    apart = min(3, len(traces) - 1)
    samples = np.arange(twt.size)
    scaled = traces / np.abs(traces).max(axis=1, keepdims=True)
    above = (samples < position[:, None] - 2 * period) & (twt > SHALLOWEST_S)
    if apart == 0 or above.sum() < 8 * period * len(traces):
        return False
    power = np.median(scaled[above] ** 2)
    shared = np.sign(scaled[apart:] * scaled[:-apart])[above[apart:]].mean()
    below = np.median(scaled[(samples > position[:, None]) & (scaled != 0)] ** 2)
    return bool(shared > 0.25 and power > 0.1 * below and power > 0.02**2)


def seafloor_peak(stack: Array, guess: Array, period: float) -> Array:
    """The first positive peak of a zero-phase stack near a guess, which times it more finely.

    Traces that are dead or muted there are interpolated.
    """
    seen = recorded(stack, guess, period)
    if not seen.any():
        return guess
    traces, half = stack[seen], round(2.5 * period)
    datum = running_median(guess[seen], 9)
    flat = around(traces, datum, half)
    typical = running_median(np.abs(around(traces, guess[seen], round(period / 2))).max(axis=1), 41)
    flat = flat / (np.minimum(typical, 1.2 * np.median(typical))[:, None] + 1e-30)
    gap = max(round(0.7 * period), 1)
    above = np.pad(np.maximum.accumulate(flat, axis=1), ((0, 0), (gap, 0)))[:, :-gap]
    is_peak = flat >= ndimage.maximum_filter1d(flat, odd(period / 2), axis=1)
    score = np.clip(flat, 0, 1) * is_peak - np.clip(above - 0.3, 0, 0.8)
    path = best_path(score, step_cost=0.5 / period, jump_cost=1.0)
    position = np.full(len(stack), np.nan)
    position[seen] = nearest_peak(traces, datum + path - half, period / 4)
    return bridge(position)


def recorded(traces: Array, position: Array, period: float) -> np.ndarray:
    """Whether each trace is live at an event, and just above it."""
    rows = np.round(position[:, None] + period * np.array([-0.3, 0.3])).astype(int)
    return np.asarray(np.take_along_axis(traces, rows.clip(0, traces.shape[1] - 1), 1).all(axis=1))


def _unmuted(traces: Array, step_s: float, spacing_m: float) -> np.ndarray:
    """The live traces, less those muted further down than any seafloor could dip.

    Only far offsets reach the ends of a line, and the stretch mute takes their seafloor.
    """
    size = np.abs(traces)
    live = size.any(axis=1)
    loud = (size > 0.3 * size.max(axis=1, keepdims=True)).argmax(axis=1)
    loud = running_median(bridge(np.where(live, loud, np.nan)), 3)
    ramp = _STEEPEST_S_PER_M * spacing_m / step_s * np.arange(len(traces))
    from_left = np.minimum.accumulate(loud - ramp) + ramp
    from_right = np.minimum.accumulate((loud + ramp)[::-1])[::-1] - ramp
    return live & ((size > 0).argmax(axis=1) <= np.minimum(from_left, from_right) + 1)
