"""Tracking an onset: a reflection much louder than all above it. Positions are in samples."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from clathra.earth.tiles import Traces, derive, evenly, gather
from clathra.physics.constants import Array
from clathra.seismic.horizons.attributes import analytic
from clathra.seismic.horizons.tracking import (
    around,
    best_path,
    nearest_peak,
    odd,
    running_mean,
    running_median,
)

SHALLOWEST_S = 0.12  # earlier, the direct wave and the stretch mute spoil the reflection
DIRECT_WAVE_S = 0.3  # what is left of a direct wave in a stack comes before this
_QUIET_S = 0.25  # how much of the water column an onset is compared with
_FLOOR = 0.08  # of a trace's peak: keeps the edge of a mute from passing for an onset
# A zero-phase wavelet rings ahead of itself: within so many periods, up to this share of its peak.
_PRECURSORS = ((2.5, 0.35), (5.0, 0.2), (10.0, 0.1))
CLEAR_CONTRAST, LEAST_CONTRAST = 4.0, 2.0  # peak envelope over the mean of that above it
_LEAST_LIKENESS = 0.6  # correlation between the waveforms of traces that are not neighbours
_LOUDER_ABOVE = 0.7  # an onset is also compared with this share of any earlier reflection
_NEAR_TRACES, FAR_TRACES = 15, 41  # over which amplitude and phase are averaged
# Bedding, unlike the water's noise, keeps its sign from trace to trace and is not faint.
_BEDS_ALIKE, _BEDS_POWER, _BEDS_AMPLITUDE = 0.25, 0.1, 0.02
_ONSET_COSTS = (0.4, 3.0)  # to move by a period, and to jump; an onset scores about 2 on a trace
_GAP_PERIODS = 1.25  # above an onset's peak, that belong to its own wavelet
_WATER_PERIODS = 4.0  # above an onset, in which its contrast is measured
_PHASE_PERIODS = 3.0  # to each side of an event, for its Hilbert transform
# An envelope's peak is sought within the first reach. If the second finds another, the envelope
# rises on to a later event, and has no peak of its own.
PEAK_REACHES = (0.35, 0.6)  # periods
# Bedding is compared between traces this far apart, so that mixing does not make noise alike.
_APART_TRACES = 3
_BEDS_CLEAR_PERIODS, _BEDS_PERIODS = 2.0, 8.0  # left out above an event; the least left to judge
_LATE_BEDS_PERIODS = 0.3
Precursors = tuple[tuple[float, float], ...]


class Onset(NamedTuple):
    """An event's picks, its envelope over the trace's peak, and the two measures of its clarity."""

    position: Array
    strength: float
    contrast: float
    likeness: float

    def holds(self, contrast: float) -> bool:
        return self.contrast >= contrast and self.likeness >= _LEAST_LIKENESS

    def is_very_loud(self) -> bool:
        """Whether it is so loud that a varying waveform is allowed, as on a rough seafloor."""
        return self.contrast >= 2 * CLEAR_CONTRAST and self.likeness >= _LEAST_LIKENESS / 2


def track_onset(
    traces: Traces,
    strength: Traces,
    twt: Array,
    window: tuple[int, Array],
    period: float,
    precursors: Precursors = _PRECURSORS,
) -> Onset:
    """Track the sharpest rise of the envelope along the line, and measure how clear it is.

    ``window`` is the first sample that may be picked, and the last on each trace.
    """
    gap, (start, last) = max(round(_GAP_PERIODS * period), 1), window
    samples = np.arange(twt.size)
    relative = derive(lambda some: some / some.max(axis=1, keepdims=True), strength)
    shown = derive(lambda some: running_mean(some, period / 2, axis=1), relative)

    def allowed(ends: Array) -> np.ndarray:
        return np.asarray((samples >= start) & (samples <= ends[:, None]))

    peak = gather(lambda some, ends: np.where(allowed(ends), some, 0).max(axis=1), shown, last)
    score = derive(
        lambda some, ends, peaks: _onsets(some, allowed(ends), peaks, twt, period, gap, precursors),
        shown,
        last,
        running_median(peak, _NEAR_TRACES),
    )
    path = best_path(score, _ONSET_COSTS[0] / period, _ONSET_COSTS[1])
    sampled = evenly(np.arange(len(path)))
    few = relative[sampled]
    # The path may run on the envelope's flank; the mean envelope along it shows the first peak.
    mean = around(few, path[sampled].astype(float), gap).mean(axis=0)[gap - round(period / 3) :]
    ahead = np.argmax(np.diff(mean, append=0) < 0) - round(period / 3)
    guess = path + float(ahead)
    position, further = gather(
        lambda some, at: np.transpose([nearest_peak(some, at, r * period) for r in PEAK_REACHES]),
        strength,
        guess,
    ).T
    position = np.where(np.abs(further - position) < 0.5, position, guess)
    half = round(_WATER_PERIODS * period)
    profile = around(few, position[sampled], half).mean(axis=0)
    water = profile[max(half - int(np.median(position)), 0) : half - gap]
    contrast = profile[half] / max(water.mean(), 1e-9) if water.size else 0.0
    # An event that is an onset on under half of the traces has no contrast.
    contrast *= np.mean(score[sampled][np.arange(len(few)), path[sampled]] > 0) > 0.5
    return Onset(position, profile[half], contrast, _likeness(traces, position, period))


def _onsets(
    shown: Array,
    allowed: np.ndarray,
    peak: Array,
    twt: Array,
    period: float,
    gap: int,
    precursors: Precursors,
) -> Array:
    """How far an envelope stands above all that came ``gap`` samples earlier; 0 if not allowed."""
    width = odd(_QUIET_S / (twt[1] - twt[0]))
    above = ndimage.maximum_filter1d(shown, width, axis=1, mode="nearest", origin=width // 2)
    above = np.maximum(
        above, _LOUDER_ABOVE * np.maximum.accumulate(shown * (twt > DIRECT_WAVE_S), axis=1)
    )
    above = np.pad(above, ((0, 0), (gap, 0)), "edge")[:, :-gap]
    for periods, share in precursors:
        reach = odd(periods * period)
        later = ndimage.maximum_filter1d(shown, reach, axis=1, mode="nearest", origin=-(reach // 2))
        allowed = allowed & (shown > share * later)
    return np.where(allowed, np.log1p(shown / (above + _FLOOR * peak[:, None] + 1e-9)), 0)


def _likeness(traces: Traces, position: Array, period: float) -> float:
    """How steady an event's phase is along the line: 1 for one waveform, and 0 for noise."""
    half = round(_PHASE_PERIODS * period)
    phase = gather(
        lambda some, at: np.angle(analytic(around(some, at, half))[:, half]), traces, position
    )
    return float(np.abs(running_mean(np.exp(1j * phase), FAR_TRACES)).mean())


def under_beds(traces: Traces, twt: Array, position: Array, period: float) -> bool:
    """Whether what lies above an event is bedding: coherent, and loud beside what lies below."""
    apart = min(_APART_TRACES, len(traces) - 1)
    samples, sampled = np.arange(twt.size), evenly(np.arange(apart, len(traces)))
    above = (samples < position[sampled, None] - _BEDS_CLEAR_PERIODS * period) & (
        twt > SHALLOWEST_S
    )
    # A few early periods may be what is left of the direct wave. A later record has none.
    least = _BEDS_PERIODS if twt[0] < DIRECT_WAVE_S else _LATE_BEDS_PERIODS
    if apart == 0 or above.sum() < least * period * len(sampled):
        return False
    scaled = traces[sampled]
    scaled = scaled / np.abs(scaled).max(axis=1, keepdims=True)
    power = np.median(scaled[above] ** 2)
    shared = np.mean(np.sign(scaled[above]) * np.sign(traces[sampled - apart][above]))
    below = np.median(scaled[(samples > position[sampled, None]) & (scaled != 0)] ** 2)
    return bool(shared > _BEDS_ALIKE and power > max(_BEDS_POWER * below, _BEDS_AMPLITUDE**2))
