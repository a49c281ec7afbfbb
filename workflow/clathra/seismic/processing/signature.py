"""Designature: from the recorded wavelet to a compact one of zero phase, by one filter a line."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import fft

from clathra.errors import note
from clathra.physics.constants import KILO, Array
from clathra.seismic.processing.bubble import (
    PERIODS,
    Bubble,
    bubble_of_direct_wave,
    bubble_of_seafloor,
)
from clathra.seismic.processing.conditioning import Conditioner, Gather, Reader, read_live
from clathra.seismic.processing.filters import mean_frequency, time_gain, trapezoid
from clathra.seismic.processing.ghosts import ghost_depths
from clathra.seismic.processing.sampling import (
    analytic,
    correlate,
    flat_top,
    peak_position,
    shift,
    windows,
)

BEFORE, AFTER = 0.12, 0.8  # s of a wave that are kept, either side of its first pulse
_NEAREST = 3  # channels whose direct wave is used
_CLEARANCE = 0.08  # s between the end of the direct wave's window and the seafloor's peak
_REPEATABLE = 0.6  # correlation of a typical direct wave with the median of all
_WIDEST = 0.7  # offset over twice the water depth: 35 degrees, short of the critical angle
_RANGES = 5  # of offset
_PULSE = (3.0, 2.0)  # periods before and after the seafloor's peak that are its wavelet
_WHITE_NOISE = 0.001  # of the wavelet's peak power
_SETTING = "@.processing.designature"


class Signature(NamedTuple):
    """What was measured of the source, and the seafloor's near reflection before and after."""

    bubble_period_s: float | None
    bubble_strength: float | None
    before: Array  # from BEFORE ahead of its peak to AFTER behind it
    after: Array
    frequency_hz: float


def design_signature(
    conditioner: Conditioner, read: Reader, shots: list[np.ndarray], frequency_hz: float
) -> tuple[Conditioner, Signature]:
    """Add the filters against the bubble, the ghosts and the wavelet's phase that a line needs."""
    settings, interval, period = conditioner.settings, conditioner.interval, 1 / frequency_hz
    ranges = _offset_ranges(conditioner, np.concatenate(shots))
    before, peak = _seafloor_wave(conditioner, read, ranges[0], period), round(BEFORE / interval)
    shaping, bubble = settings.designature.enabled, None
    if shaping is None and settings.deconvolution.enabled:
        shaping = False
    if not before.any():
        return conditioner, Signature(None, None, before, before, frequency_hz)
    if shaping is not False:
        bubble = _measure_bubble(conditioner, read, shots, ranges, period)
        shaping = shaping or bubble is not None
    recorded = before
    if bubble is not None and bubble.operator.size == 1:
        conditioner = replace(conditioner, echo_s=bubble.period_s)
    elif bubble is not None:
        conditioner = replace(conditioner, debubble=bubble.operator)
        recorded = np.convolve(before, bubble.operator)[: before.size]
    pulse = _pulse(recorded, peak, period / interval)
    if shaping if settings.deghosting.enabled is None else settings.deghosting.enabled:
        cosine = float(np.mean(_cosines(conditioner, conditioner.layout.traces.iloc[ranges[0]])))
        depths = ghost_depths(conditioner.layout.depths_m, pulse, interval, cosine, settings)
        conditioner = replace(conditioner, ghost_depths=depths)
    if shaping:
        found = _pulse(
            _seafloor_wave(conditioner, read, ranges[0], period), peak, period / interval
        )
        target, peak_hz = _matching_ricker(pulse, interval)
        conditioner = replace(conditioner, shaping=_shaping_filter(found, target))
        text = (
            f"The seafloor's wavelet is shaped to a zero-phase Ricker wavelet of {peak_hz:.0f} Hz."
        )
        note("choice", text, _SETTING)
    after = before
    if shaping or conditioner.ghost_depths:
        after = _seafloor_wave(conditioner, read, ranges[0], period)
        frequency_hz = mean_frequency(_pulse(after, peak, period / interval), interval)
    lag, strength = (None, None) if bubble is None else (bubble.period_s, bubble.strength)
    return conditioner, Signature(lag, strength, before, after, frequency_hz)


def _measure_bubble(
    conditioner: Conditioner,
    read: Reader,
    shots: list[np.ndarray],
    ranges: list[np.ndarray],
    period: float,
) -> Bubble | None:
    interval, direct = conditioner.interval, _direct_wave(conditioner, read, shots)
    peak, bubble, witness = round(BEFORE / interval), None, "The direct wave"
    waves = np.array([_seafloor_wave(conditioner, read, rows, period) for rows in ranges])
    seafloor, traces = np.median(conditioner.seafloor_twt), conditioner.layout.traces
    cosines = [np.mean(_cosines(conditioner, traces.iloc[rows])) for rows in ranges]
    recorded = peak + np.round((conditioner.twt[-1] - seafloor / np.array(cosines)) / interval)
    if direct is not None:
        gain = time_gain(
            seafloor + interval * np.arange(direct.size), conditioner.settings.divergence
        )
        reflections = [wave[: max(int(end), 0)] for wave, end in zip(waves, recorded, strict=True)]
        bubble = bubble_of_direct_wave(direct, peak, interval, period, reflections, gain / gain[0])
    unseen = direct is None or (direct.size - peak) * interval < PERIODS[1]
    whole = np.flatnonzero(waves.any(axis=1) & ((recorded - peak) * interval > PERIODS[1]))
    if bubble is None and unseen and whole.size > 2:
        shrinking = float(1 - cosines[whole[-1]] / cosines[whole[0]])
        bubble = bubble_of_seafloor(waves[whole], peak, interval, period, shrinking)
        witness = "The seafloor's reflection"
    if bubble is None:
        clear = "" if direct is not None else ", though there is no clear direct wave to show one"
        note("choice", f"No air-gun bubble is measured{clear}.", _SETTING)
    else:
        text = (
            f"{witness} shows a bubble {bubble.period_s * KILO:.0f} ms after the first pulse, and "
            f"{bubble.strength:.2f} times as strong. "
        )
        if bubble.operator.size > 1:
            note("choice", f"{text}It is removed.", _SETTING)
        else:
            text += (
                "Removing it would make the reflections louder, so they do not hold that echo, as "
                "under a tuned array of guns. It is left: check the wavelet in the report."
            )
            note("warning", text, "@.processing.deconvolution")
    return bubble


def _cosines(conditioner: Conditioner, headers: pd.DataFrame) -> Array:
    """Of the angle at which each trace meets the seafloor."""
    path = conditioner.seafloor_twt[headers["bin"]] * conditioner.settings.water_velocity_m_s
    return path / np.hypot(path, headers["offset_m"].to_numpy())


def _offset_ranges(conditioner: Conditioner, numbers: np.ndarray) -> list[np.ndarray]:
    """Some traces in up to ``_RANGES`` ranges of angle, the nearest first."""
    cosine = _cosines(conditioner, conditioner.layout.traces.iloc[numbers])
    order = np.argsort(-cosine)
    usable = max(int(np.sum(cosine > 1 / np.hypot(1, _WIDEST))), min(numbers.size, 2 * _RANGES))
    return np.array_split(numbers[order[:usable]], int(np.clip(usable // 8, 1, _RANGES)))


def _seafloor_wave(
    conditioner: Conditioner, read: Reader, numbers: np.ndarray, period: float
) -> Array:
    """The median of some clean traces, aligned on the seafloor; zero if all are left out."""
    gather = conditioner.clean(read, numbers)
    times = conditioner.seafloor_twt[gather.headers["bin"]] / _cosines(conditioner, gather.headers)
    rows = _aligned(gather, conditioner.twt, times, round(period / conditioner.interval))
    return np.median(rows, axis=0) if len(rows) else np.zeros(rows.shape[1])


def _aligned(gather: Gather, twt: Array, times: Array, period: int) -> Array:
    """Windows round some times, moved by up to a period so that their first pulses agree."""
    interval = twt[1] - twt[0]
    before, after = round(BEFORE / interval), round(AFTER / interval)
    rows = windows(gather.traces, twt, times, after)[:, after - before :]
    if not len(rows):
        return rows
    half = max(min(3 * period // 2, before // 2), 1)
    reach = max(min(period, before - half), 1)
    around = slice(before - half - reach, before + half + reach + 1)
    signal = analytic(rows[:, around] / np.abs(rows).max(initial=1e-30))
    typical = np.argsort(np.abs(signal).max(axis=1))[len(rows) // 2]
    match = correlate(signal, signal[typical, reach:-reach].conj())
    # The envelope chooses the cycle, and the waveform the place within it.
    cycle = np.abs(np.arange(match.shape[1]) - np.abs(match).argmax(axis=1)[:, None]) <= period / 2
    late = peak_position(np.where(cycle, match.real, 0))
    return shift(rows, np.median(late) - late)


def _direct_wave(conditioner: Conditioner, read: Reader, shots: list[np.ndarray]) -> Array | None:
    """The nearest channels' direct wave, up to the seafloor; None unless it is alike on them."""
    twt, interval, traces = conditioner.twt, conditioner.interval, conditioner.layout.traces
    offsets = traces["offset_m"].to_numpy()
    nearest = np.concatenate([rows[np.argsort(offsets[rows])[:_NEAREST]] for rows in shots])
    headers = traces.iloc[np.sort(nearest)]
    headers = headers[~headers["channel"].isin(conditioner.left_out_channels)]
    raw, headers = read_live(read, headers, twt.size)
    arrival = headers["offset_m"].to_numpy() / conditioner.settings.water_velocity_m_s
    if len(raw) < _NEAREST or arrival.min() < twt[0]:
        return None
    seafloor = np.hypot(conditioner.seafloor_twt[headers["bin"]], arrival) - _CLEARANCE
    raw = raw * np.clip((seafloor[:, None] - twt) / (_CLEARANCE / 4), 0, 1)
    if conditioner.corners is not None:
        response = trapezoid(np.linspace(0, 0.5 / interval, 1000), conditioner.corners)
        raw = analytic(raw, response=response).real
    early = np.abs(analytic(windows(raw, twt, arrival, round(BEFORE / interval))))
    envelope = np.median(early / early.max(axis=1, keepdims=True, initial=1e-30), axis=0)
    # Through a long hydrophone group the bubble can be the louder, so take the first strong peak.
    first = int(np.argmax(envelope > 0.6 * envelope.max()))
    first += int(np.argmax(np.append(np.diff(envelope[first:]) < 0, True)))
    arrival = arrival + first * interval - BEFORE
    rows = _aligned(Gather(raw, headers), twt, arrival, round(PERIODS[0] / 3 / interval))
    rows = rows[:, : max(round((BEFORE + np.min(seafloor - arrival)) / interval), 0)]
    if rows.shape[1] * interval < BEFORE + 2 * PERIODS[0]:
        return None
    rows /= np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-30)
    wave = np.median(rows, axis=0)
    return wave if np.median(rows @ wave) > _REPEATABLE * np.linalg.norm(wave) else None


def _pulse(wave: Array, peak: int, period: float) -> Array:
    """The wavelet alone, in the middle of a window, with the beds under it tapered away."""
    lag = np.arange(-peak, peak + 1)
    reach = np.minimum(np.where(lag < 0, *_PULSE) * period, peak)
    return wave[: lag.size] * np.sin(np.pi / 2 * np.clip(3 * (1 - np.abs(lag) / reach), 0, 1)) ** 2


def _matching_ricker(pulse: Array, interval: float) -> tuple[Array, float]:
    """The Ricker spectrum nearest to a pulse's, for 4 times its length, and its peak frequency."""
    amplitude = np.abs(fft.rfft(pulse, 4 * pulse.size))
    frequency = fft.rfftfreq(4 * pulse.size, interval)
    peaks = np.geomspace(frequency[4], frequency[-1] / 2.5, 200)
    trials = (frequency / peaks[:, None]) ** 2 * np.exp(-((frequency / peaks[:, None]) ** 2))
    trials /= np.linalg.norm(trials, axis=1, keepdims=True)
    best = int(np.argmax(trials @ amplitude))
    return trials[best] * (trials[best] @ amplitude), float(peaks[best])


def _shaping_filter(pulse: Array, target: Array) -> Array:
    """Wiener's filter from a centred pulse to a zero-phase spectrum, with lag 0 in its middle."""
    size, half = 4 * pulse.size, pulse.size // 2
    spectrum = fft.rfft(np.roll(np.pad(pulse, (0, size - pulse.size)), -half))
    power = np.abs(spectrum) ** 2
    response = target * spectrum.conj() / (power + _WHITE_NOISE * power.max())
    return np.roll(fft.irfft(response, size), 2 * half)[: 4 * half + 1] * flat_top(
        4 * half + 1, 0.5
    )
