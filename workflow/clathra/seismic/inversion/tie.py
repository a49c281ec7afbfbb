"""Tying a well to a line: the shift, the phase and the wavelet that match its synthetic."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.linalg import toeplitz

from clathra.errors import note
from clathra.physics.constants import KILO, Array
from clathra.physics.wavelets import finish_wavelet, rotate_phase
from clathra.seismic.inversion.convolution import dominant_period, oversample, synthetic
from clathra.seismic.inversion.line import Line
from clathra.seismic.inversion.settings import TieSettings
from clathra.seismic.inversion.wells import Profile

_GOOD_CORRELATION = 0.5
_OVERSAMPLING = 4
_NEIGHBOURS = 1  # traces on each side that are averaged with the nearest
_LEAST_PERIODS = 3  # in a window
_TAIL_PERIODS = 6
_MOST_OFF_LINE = 3
_WAVELET_FREEDOM = 0.3  # how far a fitted wavelet may stray from the rotated one, relative to it
_SPIKE = 3.0  # robust standard deviations; a log's worst samples must not rule a phase or a shift


@dataclass(frozen=True)
class Tie:
    """A well placed on a line. ``origin`` is the line's time for the well's seafloor.

    ``correlation`` is NaN, and ``traces`` empty, where the logs are too short to compare.
    """

    profile: Profile
    trace: int  # from 0
    distance: float
    on_line: bool
    origin: float
    shift: float
    correlation: float
    phase_deg: float
    traces: pd.DataFrame

    @property
    def good(self) -> bool:
        return self.on_line and self.correlation >= _GOOD_CORRELATION

    @property
    def scale(self) -> float:
        """Stack units per reflection coefficient: the ratio of RMS amplitudes."""
        return float(self.traces["stack"].std() / self.traces["synthetic"].std())


def tie_wells(
    line: Line, profiles: Sequence[Profile], settings: TieSettings
) -> tuple[list[Tie], Array]:
    """Ties of the wells on the line and of the nearest few off it, and the wavelet to use."""
    distances = [_place(line, profile)[1] for profile in profiles]
    order = np.argsort(distances, kind="stable")
    on_line = sum(distance <= settings.max_distance_m for distance in distances)
    chosen = [profiles[index] for index in order[: max(on_line, _MOST_OFF_LINE)]]
    unknown = line.summary["wavelet_source"] != "seafloor"
    wavelet = line.wavelet if unknown else _with_tails(line)
    if settings.wavelet == "well" or (settings.wavelet == "auto" and unknown):
        wavelet = _wavelet_at_wells(line, chosen[:on_line], settings)
    ties = [_tie(line, profile, wavelet, settings, turning=False) for profile in chosen]
    for tie in ties:
        _report(tie)
    return ties, wavelet


def _with_tails(line: Line) -> Array:
    """The seafloor's wavelet, lengthened by the side lobes that run ahead of it in the water.

    Beds hide the lobes that follow, but a zero-phase wavelet is even. They set its low end.
    """
    period = dominant_period(line.wavelet, 1.0)
    half = max(round(_TAIL_PERIODS * period), line.wavelet.size // 2)
    some = np.flatnonzero(line.live)[:: max(line.live.sum() // 300, 1)]
    lags = np.arange(half + 1)
    ahead = line.along(line.traces[some], line.seafloor[some], -line.step * lags)
    unmuted = np.abs(ahead[:, round(1.5 * period)]) > 1e-5 * ahead[:, 0]
    ahead = ahead[(ahead[:, 0] > 0) & unmuted]
    if 2 * len(ahead) <= some.size:
        return line.wavelet
    tail = np.median(ahead / ahead[:, :1], axis=0)
    short = np.pad(line.wavelet[line.wavelet.size // 2 :], (0, half))[: half + 1]
    joined = short + np.clip(2 * lags / period - 1.5, 0, 1) * (tail - short)
    return finish_wavelet(np.append(joined[:0:-1], joined))


def _place(line: Line, profile: Profile) -> tuple[int, float]:
    return line.nearest(profile.well.summary.get("x_m"), profile.well.summary.get("y_m"))


def _tie(line: Line, profile: Profile, wavelet: Array, settings: TieSettings, turning: bool) -> Tie:
    """The shift that correlates best; if ``turning``, with the phase free at every shift."""
    trace, distance = _place(line, profile)
    on_line = distance <= settings.max_distance_m
    origin = float(line.seafloor[trace])
    if on_line and profile.seafloor_twt is not None:
        origin = profile.seafloor_twt
    step, period = line.step / _OVERSAMPLING, dominant_period(wavelet, line.step)
    lags = np.arange(0, profile.lag[-1] + 2 * step, step)
    window = _window(line, profile, origin + lags, lags, period, settings)
    reach = round(settings.max_shift_ms / KILO / step) if on_line else 0
    near = slice(max(trace - _NEIGHBOURS, 0), trace + _NEIGHBOURS + 1)
    observed = line.along(
        line.traces[near],
        origin + line.seafloor[near] - line.seafloor[trace],
        step * np.arange(-reach, lags.size + reach),
    ).sum(axis=0) / max(line.live[near].sum(), 1)
    shifted = observed[window + np.arange(2 * reach + 1)[:, None]]
    log_impedance = profile.in_time(profile.log_impedance, lags)
    modelled = synthetic(log_impedance, oversample(wavelet, _OVERSAMPLING))
    if window.size * line.step < _LEAST_PERIODS * period or not shifted.any():
        return Tie(profile, trace, distance, on_line, origin, 0.0, np.nan, np.nan, pd.DataFrame())
    pair = np.array([modelled, rotate_phase(modelled, 90.0)])[:, window]
    match = _tempered(pair[0] + 1j * pair[1]) @ shifted.T / (shifted.std(axis=1) + 1e-30)
    best = int(np.argmax(np.abs(match) if turning else match.real))
    shift = (best - reach) * step
    traces = {
        "twt_s": origin + shift + lags[window],
        "depth_mbsf": np.interp(lags[window], profile.lag, profile.depth),
        "log_impedance": log_impedance[window],
        "synthetic": pair[0],
        "stack": shifted[best],
    }
    correlation = float(np.corrcoef(pair[0], shifted[best])[0, 1])
    phase = float(np.angle(match[best], deg=True))
    table = pd.DataFrame(traces)
    return Tie(profile, trace, distance, on_line, origin + shift, shift, correlation, phase, table)


def _window(
    line: Line, profile: Profile, twt: Array, lags: Array, period: float, settings: TieSettings
) -> np.ndarray:
    """Indices of the lags to compare, one per sample: logged, and clear of the seafloor."""
    logged = profile.has_velocity if profile.has_velocity.any() else profile.has_density
    if not logged.any():
        return np.array([], int)
    first, last = profile.lag[logged][[0, -1]]
    inside = (lags > max(first + period / 2, 1.5 * period)) & (lags < last - period / 2)
    inside &= (twt > line.twt[0] + period) & (twt < line.twt[-1] - period)
    if settings.window_mbsf is not None:
        top, bottom = np.interp(settings.window_mbsf, profile.depth, profile.lag)
        inside &= (lags >= top) & (lags <= bottom)
    return np.flatnonzero(inside)[::_OVERSAMPLING]


def _tempered(signal: np.ndarray) -> np.ndarray:
    """An analytic signal whose envelope is capped."""
    envelope = np.abs(signal) + 1e-30
    return np.asarray(signal * np.minimum(1, _SPIKE * np.median(envelope) / envelope))


def _wavelet_at_wells(line: Line, profiles: Sequence[Profile], settings: TieSettings) -> Array:
    """The stack's wavelet, turned to the best well's phase and then fitted to that well."""
    best, wavelet = None, line.wavelet
    for profile in profiles:
        free = _tie(line, profile, line.wavelet, settings, turning=True)
        if np.isfinite(free.correlation):
            turned = rotate_phase(line.wavelet, free.phase_deg)
            tie = _tie(line, profile, turned, settings, turning=False)
            if best is None or tie.correlation > best.correlation:
                best, wavelet, phase = tie, turned, free.phase_deg
    if best is None:
        text = "No well on the line can give a wavelet: the stack is taken as zero phase"
        note("warning", f"{text}, with a peak where impedance rises.", "@.picking.phase_deg")
        return wavelet
    text = f"The wavelet is fitted at well {best.profile.well.name}; its phase is {phase:.0f} deg."
    note("choice", text, "@.tie.wavelet")
    return _refine(wavelet, best)


def _refine(wavelet: Array, tie: Tie) -> Array:
    """Damped least squares for a change to the wavelet, within the wavelet's own band.

    The change is a short filter on the wavelet, so the synthetic changes by the same filter.
    """
    modelled, observed = (tie.traces[name].to_numpy() for name in ("synthetic", "stack"))
    half = wavelet.size // 4
    padded = np.pad(modelled, half)
    delayed = toeplitz(padded[2 * half :], padded[2 * half :: -1])
    residual = observed / tie.scale - modelled
    cells = dominant_period(wavelet, 1.0) / 2  # samples that share one independent error
    damping = cells * residual.var() * (2 * half + 1) / _WAVELET_FREEDOM**2
    normal = delayed.T @ delayed + damping * np.eye(2 * half + 1)
    shaping = np.linalg.solve(normal, delayed.T @ residual)
    shaping[half] += 1
    return np.convolve(wavelet, shaping, "same")


def _report(tie: Tie) -> None:
    name = f"Well {tie.profile.well.name}"
    if not tie.on_line:
        place = f"lies {tie.distance:,.0f} m off the line"
        place = place if np.isfinite(tie.distance) else "or the line has no coordinates"
        note("choice", f"{name} {place}, and is hung from the seafloor.", "@.tie.max_distance_m")
    elif np.isnan(tie.correlation):
        note("warning", f"{name} has too little sonic or density log within the record to tie.")
    elif not tie.good:
        text = f"{name} ties poorly (correlation {tie.correlation:.2f}). Check its position"
        note("warning", f"{text}, its depth datum and its logs.", "@.tie.window_mbsf")
