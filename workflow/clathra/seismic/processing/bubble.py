"""Separating an air gun's bubble from the beds under the seafloor, and filtering it out.

A prediction filter that is designed on reflections also removes a BSR, which follows the
seafloor as a bubble does. The direct wave has no beds in it. Failing that, a bubble is what
keeps its lag behind the seafloor at every offset, as no bed does.
"""

from typing import NamedTuple

import numpy as np

from clathra.physics.constants import Array
from clathra.seismic.processing.sampling import correlate, flat_top, peak_position

PERIODS = (0.045, 0.3)  # s; from a small gun towed deep to a large one near the surface
_RINGING = 2.2  # periods of the signal; an earlier echo is part of the first pulse
_FAINTEST = 0.08  # of the first pulse
_PREDICTED = 0.5  # share of the energy after the first pulse that a filter must remove
_DAMPINGS = 0.002 * 5.0 ** np.arange(6)  # of the energy of the window
_GAP = 0.55  # of the bubble's period: the first pulse ends before it
_SAME_LAG = 0.15  # periods, within which a bubble keeps its lag from offset to offset


class Bubble(NamedTuple):
    """A causal filter that starts with 1, and the first bubble pulse that it removes."""

    operator: Array
    period_s: float
    strength: float  # relative to the gun's first pulse


def bubble_of_direct_wave(
    wave: Array, peak: int, interval: float, period: float, reflections: list[Array], growth: Array
) -> Bubble | None:
    """From one direct wave whose first pulse is at sample ``peak``.

    An array of guns sounds otherwise sideways than downwards. So the filter is damped as best
    quietens the ``reflections``, whose seafloor is at ``peak``, and is ``[1]`` if it cannot.
    Their gain has made an echo larger by ``growth``, at each lag.
    """
    shortest = max(PERIODS[0], _RINGING * period)
    half = min(round(shortest / interval * 2 / 3), peak)
    echoes = _echoes(wave[None], peak, half)[0]
    lags = np.arange(echoes.size) * interval
    searched = (lags >= shortest) & (lags <= PERIODS[1])
    searched[1:-1] &= np.diff(np.sign(np.diff(echoes))) < 0
    if not searched.any():
        return None
    top = int(np.argmax(np.where(searched, echoes, -np.inf)))
    lag = top - 1 + float(peak_position(np.pad(echoes, 1, "edge")[top : top + 3])[0])
    strength = float(echoes[top])
    taps = np.arange(round(_GAP * lag), min(round(3.5 * lag), wave.size - peak - half))
    if not _FAINTEST < strength < 1 or taps.size == 0 or taps[-1] < 1.2 * lag:
        return None
    operator = _prediction_error_filter(wave, taps, _DAMPINGS[0])
    tail = slice(peak + taps[0], None)
    left = np.convolve(wave, operator)[: wave.size]
    if np.sum(left[tail] ** 2) > (1 - _PREDICTED) * np.sum(wave[tail] ** 2):
        return None
    operators = [_prediction_error_filter(wave, taps, damping) for damping in _DAMPINGS]
    operators = [np.ones(1), *(each * growth[: each.size] for each in operators)]
    # The seafloor is left out: a BSR at the bubble's lag would speak against any filter.
    beds = [row[peak + taps[0] :] for row in reflections if row.size > peak + taps[0]]

    def loudness(operator: Array) -> float:
        return float(np.sum([np.sum(np.convolve(row, operator)[: row.size] ** 2) for row in beds]))

    operator = min(operators, key=loudness)
    return Bubble(operator, lag * interval, strength)


def bubble_of_seafloor(
    waves: Array, peak: int, interval: float, period: float, shrinking: float
) -> Bubble | None:
    """From the seafloor's reflection in several ranges of offset, each with its peak at ``peak``.

    From the first range to the last, a bed's lag falls by the share ``shrinking``. Lags at which
    that is too little to see are not searched.
    """
    half = round(period / interval)
    echoes = _echoes(waves, peak, half)
    lags = np.arange(echoes.shape[1]) * interval
    shortest = max(PERIODS[0], _RINGING * period, 3 * _SAME_LAG * period / max(shrinking, 1e-9))
    searched = (lags >= shortest) & (lags <= PERIODS[1])
    searched[-half:] = False
    if not searched.any():
        return None
    everywhere = np.where(searched, echoes.min(axis=0), 0)
    lag = int(everywhere.argmax())
    if everywhere[lag] < _FAINTEST:
        return None
    own = peak_position(echoes[:, lag - half // 2 : lag + half // 2 + 1]) + lag - half // 2
    drift = np.polyfit(np.linspace(0, 1, own.size), own, 1)[0]
    strength = float(np.median(echoes[:, lag]))
    if abs(drift) > _SAME_LAG * half or strength >= 1:
        return None
    # Only lags round the first bubble pulse are used, so that no BSR elsewhere is touched.
    taps = np.arange(-half, half + 1) + lag
    operator = _prediction_error_filter(np.median(waves, axis=0), taps, _DAMPINGS[0])
    return Bubble(operator, float(np.median(own)) * interval, strength)


def _echoes(waves: Array, peak: int, half: int) -> Array:
    """The amplitude at which each wave's first pulse repeats, at each later lag."""
    pulses = waves[:, peak - half : peak + half + 1] * flat_top(2 * half + 1, 0.5)
    rows = zip(waves[:, peak - half :], pulses, strict=True)
    found = np.array([correlate(wave, pulse) for wave, pulse in rows])
    return found / np.maximum(found[:, :1], np.finfo(float).tiny)


def _prediction_error_filter(wave: Array, taps: np.ndarray, damping: float) -> Array:
    """The damped least-squares filter with these lags. It assumes nothing past the wave's end."""
    earlier = np.arange(wave.size)[:, None] - taps
    past = np.where(earlier >= 0, wave[np.maximum(earlier, 0)], 0)
    normal = past.T @ past + damping * (wave @ wave) * np.eye(taps.size)
    operator = np.zeros(taps[-1] + 1)
    operator[0], operator[taps] = 1, -np.linalg.solve(normal, past.T @ wave)
    return operator
