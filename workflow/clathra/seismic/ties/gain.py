"""Whether a stack has had automatic gain control."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from clathra.earth.line import Line
from clathra.earth.tiles import evenly
from clathra.errors import note

_WINDOWS_S = (0.1, 0.2, 0.35, 0.6, 1.0)  # the lengths of gain window that are tried
_WATER_S = 0.3  # above the seafloor, where a gain makes the noise as loud as the rest
_TRACES = 100  # that are examined
_LEAST_WINDOWS = 1.5  # in a trace, for its spread to mean anything
_EVEN = 0.065  # the spread below which only a gain can have made it so


def has_true_amplitudes(line: Line, declared: bool | None) -> bool:
    """Detect automatic gain, which makes RMS amplitude equal in all windows of its length."""
    if declared is None:
        spread = amplitude_spread(line)
        if spread >= _EVEN:
            return True
        why = "The stack's RMS amplitude hardly varies down its traces, as after automatic gain"
    elif declared:
        return True
    else:
        why = "The stack is declared not to have true amplitudes"
    so = "Hydrate is judged by waveforms and travel times alone, and impedance is only relative."
    note("warning", f"{why}. {so}", "@.true_amplitude", weight="high")
    return False


def amplitude_spread(line: Line) -> float:
    """The spread of log RMS amplitude down a typical trace, for the window that gives least.

    Chance alone makes short windows vary more, so each spread is scaled to a window of 1 s.
    """
    some = evenly(np.flatnonzero(line.live), _TRACES)
    power = line.traces[some].astype(float) ** 2
    recorded = (np.cumsum(power, axis=1) > 0) & (np.cumsum(power[:, ::-1], axis=1)[:, ::-1] > 0)
    recorded &= line.twt > line.seafloor[some, None] - _WATER_S
    spreads = [np.inf]
    for window in _WINDOWS_S:
        size = round(window / line.step)
        usable = recorded.sum(axis=1) > _LEAST_WINDOWS * size
        if usable.any():
            mean = uniform_filter1d(power[usable], size) / np.maximum(
                uniform_filter1d((power[usable] > 0) * 1.0, size), 1e-3
            )
            level = np.log(np.maximum(mean, 1e-12 * power.max())) / 2
            spreads.append(
                float(np.median(np.std(level, axis=1, where=recorded[usable])) * window**0.5)
            )
    return min(spreads)
