"""The seafloor: the first strong reflection under a quiet water column. Positions are samples."""

from functools import partial

import numpy as np
from scipy import ndimage

from clathra.earth.gaps import bridge
from clathra.earth.tiles import Traces, derive, evenly, gather, only
from clathra.physics.constants import Array
from clathra.seismic.horizons.attributes import dominant_period, envelope
from clathra.seismic.horizons.onsets import (
    CLEAR_CONTRAST,
    DIRECT_WAVE_S,
    FAR_TRACES,
    LEAST_CONTRAST,
    Onset,
    track_onset,
    under_beds,
)
from clathra.seismic.horizons.onsets import SHALLOWEST_S as SHALLOWEST_S
from clathra.seismic.horizons.phase import spectral_wavelet
from clathra.seismic.horizons.steps import beside_steps, over_steps, steps
from clathra.seismic.horizons.tracking import (
    around,
    best_path,
    nearest_peak,
    odd,
    running_mean,
    running_median,
)

_STEEPEST_S_PER_M = 7e-4  # a slope of 28 degrees
_EDGE = 0.35  # of an envelope's peak, where it is taken to begin
_FAINTEST_EARLIER = 0.08  # an earlier event, relative to the one found under it
_CLEARANCE_PERIODS = 1.5  # by which an earlier event must lead the one found under it
_QUIET_PERIODS = 2.0  # over which the level of a trace is measured
_BEFORE_HALF = 0.45  # of an event's time: it is not the multiple of anything earlier
_PEAK_COSTS = (0.5, 1.0)  # to move by a period, and to jump; a peak scores up to 1 on a trace
_SIDE_LOBE, _MOST_PENALTY = 0.3, 0.8  # a peak loses what an earlier peak has beyond a side lobe
_MERGED = 1.6  # the rise time of a seafloor that has merged with a bed, over the wavelet's
_HALF_WINDOW_PERIODS = 2.5  # round a pick, in which it is refined
_NOISY_EDGE = 0.6  # of the leading edge's level: with more noise above, the rise is not timed
# Traces in the running medians of the rise time, the picks and the first loud sample.
_RISE_TRACES, _DATUM_TRACES, _LOUD_TRACES = 5, 9, 3
# A merged bed raises the envelope and lengthens its rise, so low percentiles give the seafloor's.
_PEAK_PERCENTILE, _RISE_PERCENTILE = 30, 35
_EARLIER_PERIODS = 0.7  # a peak this far above another is a separate one
_MOST_GAIN = 1.2  # of the line's median; a seafloor that is louder holds a bed
_LIVE_PERIODS = (-1.5, -0.3, 0.3)  # a trace must be live above an event, and on both of its flanks
_LOUD = 0.3  # of a trace's peak, which the seafloor or a bed near it reaches


def find_seafloor(
    traces: Traces, twt: Array, spacing_m: float, window_s: tuple[float, float] | None
) -> Array | None:
    """Where the seafloor's envelope peaks on each trace, whatever the phase; None if nowhere.

    A path is tracked through the ratio of the envelope to the largest envelope above it. Then
    the water column is searched again, since a soft seafloor may be fainter than what it covers.
    Automatic gain makes the water as loud as the seafloor, so a line that shows none is searched
    once more with that gain undone.
    """
    found = _search(traces, twt, spacing_m, window_s)
    if found is not None or not _unmuted(traces, twt[1] - twt[0], spacing_m).any():
        return found
    period = dominant_period(traces)
    found = _search(derive(partial(_quietened, period=period), traces), twt, spacing_m, window_s)
    return None if found is None or under_beds(traces, twt, found, period) else found


def _quietened(traces: Array, period: float) -> Array:
    """Bring all that lies above a trace's quietest part down to that part's level.

    After automatic gain, the quietest part is the water just above the seafloor.
    """
    level = running_mean(envelope(traces), _QUIET_PERIODS * period, axis=1)
    muted = ndimage.maximum_filter1d(traces == 0, odd(_QUIET_PERIODS * period), axis=1)
    quietest = np.where(muted, np.inf, level).argmin(axis=1, keepdims=True)
    gain = np.take_along_axis(level, quietest, axis=1) / (level + 1e-30)
    return traces * np.where(np.arange(traces.shape[1]) < quietest, gain.clip(max=1), 1)


def _search(
    traces: Traces, twt: Array, spacing_m: float, window_s: tuple[float, float] | None
) -> Array | None:
    live = _unmuted(traces, twt[1] - twt[0], spacing_m)
    if not live.any():
        return None
    traces = only(traces, live)
    period, strength = dominant_period(traces), derive(envelope, traces)
    earliest, latest = window_s or (twt[0], twt[-1])

    def track(first: float, last: Array) -> Onset | None:
        start = int(np.searchsorted(twt, first))
        if start >= twt.size or start > last.max():
            return None
        return track_onset(traces, strength, twt, (start, last), period)

    last = np.full(live.sum(), np.searchsorted(twt, latest))
    first = earliest if window_s else max(earliest, DIRECT_WAVE_S)
    onset = track(first, last)
    if first > earliest and not (onset and (onset.holds(CLEAR_CONTRAST) or onset.is_very_loud())):
        onset = track(earliest, last)
    elif first > earliest and onset and twt[round(onset.position.min())] < 2 * first:
        # A seafloor that rises into the direct wave's times is kept if its track has no step.
        whole = track(earliest, last) or onset
        meets = (np.abs(whole.position - onset.position) < period).any()
        onset = whole if meets and not steps(whole.position, period).any() else onset
    if onset is None or not (window_s or onset.holds(LEAST_CONTRAST) or onset.is_very_loud()):
        return None
    found = _first_reflection(traces, strength, twt, onset.position, earliest, period)
    found = over_steps(strength, found, period)
    if not window_s and under_beds(traces, twt, found, period):
        return None
    position = np.full(len(live), np.nan)
    position[live] = _by_leading_edge(strength, found, spectral_wavelet(traces), period)
    return bridge(position)


def _first_reflection(
    traces: Traces,
    strength: Traces,
    twt: Array,
    position: Array,
    earliest_s: float,
    period: float,
    neighbours: tuple[float, float] = (np.nan, np.nan),
) -> Array:
    """Move picks up to any clear reflection above them, until there is only water above.

    Picks that step may lie on the seafloor in one piece of the line, and on a bright bed in the
    next. So each piece is searched apart. ``neighbours`` are the picks just beyond its two ends.
    """
    starts = steps(position, period)
    earlier = _reflection_above(traces, strength, twt, position, earliest_s, period, neighbours)
    if earlier is not None and not (starts.any() and steps(earlier, period).any()):
        return _first_reflection(traces, strength, twt, earlier, earliest_s, period)
    if not starts.any():
        return position
    piece, padded = np.cumsum(starts), np.pad(position, 1, constant_values=np.nan)
    for number in range(piece[-1] + 1):
        own = piece == number
        first, last = np.flatnonzero(own)[[0, -1]]
        part = only(traces, own), only(strength, own), twt, position[own], earliest_s, period
        padded[1:-1][own] = _first_reflection(*part, (padded[first], padded[last + 2]))
    return padded[1:-1]


def _reflection_above(
    traces: Traces,
    strength: Traces,
    twt: Array,
    position: Array,
    earliest_s: float,
    period: float,
    neighbours: tuple[float, float],
) -> Array | None:
    """The picks of a clear reflection above some picks, or None if there is none.

    An event that joins the ``neighbours`` continues the seafloor. It is then not taken for the
    ringing ahead of a bright bed.
    """
    window = int(np.searchsorted(twt, earliest_s)), position - _CLEARANCE_PERIODS * period
    if window[0] >= twt.size or window[0] > window[1].max():
        return None
    sampled = evenly(np.arange(len(position)))
    few = strength[sampled]
    faintest = _FAINTEST_EARLIER * np.mean(around(few, position[sampled], 0).T / few.max(axis=1))

    def is_clear(onset: Onset) -> bool:
        return onset.holds(CLEAR_CONTRAST) and onset.strength >= faintest

    if (neighbours < window[1][[0, -1]]).any():
        earlier = track_onset(traces, strength, twt, window, period, precursors=())
        joins = (np.abs(earlier.position[[0, -1]] - neighbours) < period / 2).any()
        if joins and is_clear(earlier) and not steps(earlier.position, period).any():
            return earlier.position
    earlier = track_onset(traces, strength, twt, window, period)
    # A multiple comes at twice the seafloor's time. A direct wave is earlier than that, and has
    # water under it, where a seafloor has beds.
    time, later = np.interp(np.median([earlier.position, position], axis=1), range(twt.size), twt)
    early = time < min(DIRECT_WAVE_S, _BEFORE_HALF * later)
    if early and not under_beds(traces, twt, position, period):
        return None
    return earlier.position if is_clear(earlier) else None


def _by_leading_edge(strength: Traces, position: Array, wavelet: Array, period: float) -> Array:
    """Move picks up wherever the envelope takes longer to rise than the wavelet's does.

    A hard bed just under the seafloor merges with it, and drags the envelope's peak down.
    """
    half = round(_HALF_WINDOW_PERIODS * period)

    def rising(some: Array, at: Array) -> Array:
        return running_mean(around(some, at, half), period / 3, axis=1)[:, : half + 1].copy()

    flat = gather(rising, strength, position)
    edge = _EDGE * np.minimum(flat[:, -1], np.percentile(flat[:, -1], _PEAK_PERCENTILE))
    if np.median(flat[:, 0]) > _NOISY_EDGE * np.median(edge):
        return position
    quiet = flat < edge[:, None]
    rise = running_median(
        np.where(quiet.any(axis=1), quiet[:, ::-1].argmax(axis=1), half), _RISE_TRACES
    )
    shape = envelope(wavelet)[len(wavelet) // 2 :]
    own, usual = np.argmax(shape < _EDGE * shape[0]), np.median(rise)
    late = (
        np.maximum(rise, usual) - own
        if usual > _MERGED * own
        else rise - np.percentile(rise, _RISE_PERCENTILE)
    )
    return position - np.where(late > period / 3, late, 0)


def seafloor_peak(stack: Traces, guess: Array, period: float) -> Array:
    """The first positive peak of a zero-phase stack near a guess, which times it more finely.

    Traces that are dead or muted there are interpolated.
    """
    seen = recorded(stack, guess, period)
    if not seen.any():
        return guess
    traces, half = only(stack, seen), round(_HALF_WINDOW_PERIODS * period)
    datum, gap = (
        running_median(guess[seen], _DATUM_TRACES),
        max(round(_EARLIER_PERIODS * period), 1),
    )
    typical = running_median(
        np.abs(around(traces, guess[seen], round(period / 2))).max(axis=1), FAR_TRACES
    )
    typical = np.minimum(typical, _MOST_GAIN * np.median(typical))

    def first_peaks(some: Array, at: Array, size: Array) -> Array:
        flat = around(some, at, half) / (size[:, None] + 1e-30)
        above = np.pad(np.maximum.accumulate(flat, axis=1), ((0, 0), (gap, 0)))[:, :-gap]
        is_peak = flat >= ndimage.maximum_filter1d(flat, odd(period / 2), axis=1)
        return np.asarray(
            np.clip(flat, 0, 1) * is_peak - np.clip(above - _SIDE_LOBE, 0, _MOST_PENALTY)
        )

    score = gather(first_peaks, traces, datum, typical)
    path = best_path(score, _PEAK_COSTS[0] / period, _PEAK_COSTS[1])
    position = np.full(len(stack), np.nan)
    position[seen] = nearest_peak(traces, datum + path - half, period / 4)
    return bridge(position)


def recorded(traces: Traces, position: Array, period: float) -> np.ndarray:
    """Whether each trace is live at an event, and just above it.

    A mute's edge looks like an onset, so a short piece that steps up to one is not the event.
    """
    rows = np.round(position[:, None] + period * np.array(_LIVE_PERIODS)).astype(int)
    rows = rows.clip(0, traces.shape[1] - 1)
    live = gather(partial(np.take_along_axis, axis=1), traces, rows) != 0
    seen = live[:, 1:].all(axis=1)
    if seen.any():
        seen[seen] = live[seen, 0] | ~beside_steps(position[seen], period)
    return np.asarray(seen)


def first_louder(traces: Traces, share: float) -> Array:
    """The first sample above a share of each trace's largest; NaN on a dead trace."""

    def first(some: Array) -> Array:
        size = np.abs(some)
        loud = size > share * size.max(axis=1, keepdims=True)
        return np.where(loud.any(axis=1), loud.argmax(axis=1), np.nan)

    return np.asarray(gather(first, traces))


def _unmuted(traces: Traces, step_s: float, spacing_m: float) -> np.ndarray:
    """The live traces, without those whose mute lies below any plausible seafloor.

    Only far offsets reach the ends of a line, and the stretch mute takes their seafloor.
    """
    loud = running_median(bridge(first_louder(traces, _LOUD)), _LOUD_TRACES)
    ramp = _STEEPEST_S_PER_M * spacing_m / step_s * np.arange(len(traces))
    from_left = np.minimum.accumulate(loud - ramp) + ramp
    from_right = np.minimum.accumulate((loud + ramp)[::-1])[::-1] - ramp
    return np.asarray(first_louder(traces, 0.0) <= np.minimum(from_left, from_right) + 1)
