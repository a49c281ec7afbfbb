"""Tying a well to a line: the shift, the phase and the wavelet that match its synthetic."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import toeplitz

from clathra.earth.line import Line
from clathra.earth.wavelet import dominant_period, oversample, synthetic
from clathra.errors import note
from clathra.physics.constants import KILO, Array
from clathra.physics.wavelets import finish_wavelet, rotate_phase
from clathra.seismic.ties.alignment import Freedom, align, unrelated
from clathra.seismic.ties.settings import TieSettings
from clathra.seismic.ties.wells import Profile

_OVERSAMPLING = 4  # steps of the search in each sample
_BY_CHANCE = 0.95  # the share of unrelated logs that stay under the chance level
_PHASES = 12  # tried where the wavelet's is unknown
_SHOWN_S = 0.1  # correlation is reported this far beyond the search
_NEIGHBOURS = 1  # traces on each side that are averaged with the nearest
_LEAST_PERIODS = 3  # in a window
_TAIL_PERIODS = 6  # half the length of the wavelet with its side lobes
_TAIL_TRACES = 300  # about as many are used to measure those lobes
_MAIN_LOBES_PERIODS = 1.5  # from the seafloor's peak to where its main lobes have died away
_MUTED = 1e-5  # of the seafloor's peak; water that is quieter has been muted
_MOST_OFF_LINE = 3  # wells that are tied in all, unless more stand on the line
_WAVELET_FREEDOM = 0.3  # how far a fitted wavelet may stray from the rotated one, relative to it
_SPIKE = 3.0  # times the median envelope; a log's worst samples must not rule a phase or a shift


@dataclass(frozen=True)
class Tie:
    """A well placed on a line. ``origin`` is the line's time for the well's seafloor.

    ``correlation`` is NaN, and ``traces`` empty, where the logs are too short to compare.
    ``shift`` is the mean over the window, and ``profile`` has the stretched times.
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
    stretch: float = 0.0  # the largest, as a share of the time; negative for a squeeze
    chance: float = np.nan  # what the same search reaches with one unrelated log in twenty
    reach: float = 0.0  # of the search, in s
    by_shift: pd.Series = field(default_factory=pd.Series)  # correlation, against shift in s
    minimum_correlation: float = TieSettings().minimum_correlation

    @property
    def good(self) -> bool:
        return (
            self.on_line
            and self.correlation >= np.fmax(self.minimum_correlation, self.chance).item()
        )

    @property
    def quality(self) -> dict[str, Any]:
        """How far the tie can be trusted, for a summary."""
        times = self.traces["twt_s"] if len(self.traces) else pd.Series([np.nan])
        return {
            "window_start_s": times.min(),
            "window_end_s": times.max(),
            "stretch_percent": 100 * self.stretch,
            "chance_correlation": self.chance,
            "searched_ms": self.reach * KILO,
            "shifts_ms": (self.by_shift.index.to_numpy(float) * KILO).round(2).tolist(),
            "correlations": self.by_shift.to_numpy(float).round(3).tolist(),
        }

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
    fitted = settings.wavelet == "well" or (settings.wavelet == "auto" and unknown)
    if fitted:
        wavelet = _wavelet_at_wells(line, chosen[:on_line], settings)
    ties = [_tie(line, profile, wavelet, settings, fitted=fitted) for profile in chosen]
    for tie in ties:
        _report(tie)
    return ties, wavelet


def _with_tails(line: Line) -> Array:
    """The seafloor's wavelet, extended by the side lobes that precede it in the water.

    Beds hide the lobes that follow, but a zero-phase wavelet is even. The lobes set its lowest
    frequencies.
    """
    period = dominant_period(line.wavelet, 1.0)
    half = max(round(_TAIL_PERIODS * period), line.wavelet.size // 2)
    some = np.flatnonzero(line.live)[:: max(line.live.sum() // _TAIL_TRACES, 1)]
    lags = np.arange(half + 1)
    ahead = line.along(line.traces[some], line.seafloor[some], -line.step * lags)
    unmuted = np.abs(ahead[:, round(_MAIN_LOBES_PERIODS * period)]) > _MUTED * ahead[:, 0]
    ahead = ahead[(ahead[:, 0] > 0) & unmuted]
    if 2 * len(ahead) <= some.size:
        return line.wavelet
    # The measured tail takes over between 0.75 and 1.25 periods from the peak.
    tail = np.median(ahead / ahead[:, :1], axis=0)
    short = np.pad(line.wavelet[line.wavelet.size // 2 :], (0, half))[: half + 1]
    joined = short + np.clip(2 * lags / period - 1.5, 0, 1) * (tail - short)
    return finish_wavelet(np.append(joined[:0:-1], joined))


def _place(line: Line, profile: Profile) -> tuple[int, float]:
    """The nearest live trace that is not beside a step in the seafloor, and its distance."""
    x, y = (profile.well.summary.get(name) for name in ("x_m", "y_m"))
    trace, distance = line.nearest(x, y)
    doubted = line.horizons.get("seafloor_step", pd.Series(0, line.horizons.index)).to_numpy() > 0
    sound = np.flatnonzero(line.live & ~doubted)
    if not doubted[trace] or not sound.size:
        return trace, distance
    trace = int(sound[np.abs(sound - trace).argmin()])
    place = np.array([x, y], float) - [line.column("x_m")[trace], line.column("y_m")[trace]]
    return trace, float(np.nan_to_num(np.hypot(*place), nan=np.inf))


def _freedom(profile: Profile, span: float, step: float, settings: TieSettings) -> Freedom:
    """How far a synthetic of ``span`` seconds may move, in steps."""
    if settings.max_shift_ms is not None:
        reach = round(settings.max_shift_ms / KILO / step)
        return Freedom(reach, reach, settings.max_stretch, settings.sonic_drift)
    logged = profile.has_velocity if profile.has_velocity.any() else profile.has_density
    unlogged = profile.lag[logged.argmax()] if profile.seafloor_twt is None else 0.0
    reach = round((settings.datum_error_ms / KILO + settings.unlogged_error * unlogged) / step)
    anywhere = reach + round(settings.max_stretch * span / step)
    return Freedom(reach, anywhere, settings.max_stretch, settings.sonic_drift)


def _tie(
    line: Line,
    profile: Profile,
    wavelet: Array,
    settings: TieSettings,
    fitted: bool,
    turning: bool = False,
) -> Tie:
    """Find the shift and stretch that correlate best. If ``turning``, the phase is searched too.

    A stretch is kept only if it beats chance. Where the wavelet is ``fitted`` at a well, the
    unrelated logs that give the chance level have their choice of phase too.
    """
    trace, distance = _place(line, profile)
    on_line = distance <= settings.max_distance_m
    origin = float(line.seafloor[trace])
    if on_line and profile.seafloor_twt is not None:
        origin = profile.seafloor_twt
    step, period = line.step / _OVERSAMPLING, dominant_period(wavelet, line.step)
    lags = np.arange(0, profile.lag[-1] + 2 * step, step)
    window = _window(line, profile, origin + lags, lags, period, settings)
    span = window.size * line.step
    free = _freedom(profile, span, step, settings) if on_line else Freedom(0, 0, 0.0)
    shown = free.top + round(_SHOWN_S / step)
    margin = free.anywhere + shown + free.anywhere
    near = slice(max(trace - _NEIGHBOURS, 0), trace + _NEIGHBOURS + 1)
    observed = line.along(
        line.traces[near],
        origin + line.seafloor[near] - line.seafloor[trace],
        step * np.arange(-margin, lags.size + margin),
    ).sum(axis=0) / max(line.live[near].sum(), 1)
    at = window + margin
    log_impedance = profile.in_time(profile.log_impedance, lags)
    modelled = synthetic(log_impedance, oversample(wavelet, _OVERSAMPLING))
    if span < _LEAST_PERIODS * period or not observed[at].any() or not modelled[window].any():
        return Tie(profile, trace, distance, on_line, origin, 0.0, np.nan, np.nan, pd.DataFrame())
    signal = (modelled + 1j * rotate_phase(modelled, 90.0))[window]
    turns = np.exp(-2j * np.pi * np.arange(_PHASES) / _PHASES)

    def read(moves: Array) -> Array:
        return np.interp(at + moves, np.arange(observed.size), observed)

    def best(signals: np.ndarray, any_phase: bool, freedom: Freedom) -> tuple[Array, np.ndarray]:
        """For each complex trace, its best correlation and the shifts that give it."""
        turned = signals[:, None] * turns[: _PHASES if any_phase else 1, None]
        capped = _capped(turned).real.reshape(-1, len(at))
        moves = align(capped, observed, at, freedom, period / step).reshape(turned.shape)
        found = _correlation(turned.real, read(moves))
        return found.max(axis=1), moves[np.arange(len(moves)), found.argmax(axis=1)]

    chance = float(np.quantile(best(unrelated(signal), fitted, free)[0], _BY_CHANCE))
    (correlation,), (moves,) = best(signal[None], turning, free)
    if correlation <= chance:
        (correlation,), (moves,) = best(signal[None], turning, free._replace(stretch=0.0))
    stack, shifts = read(moves), moves * step
    slopes = np.diff(shifts)
    traces = {
        "twt_s": origin + shifts + lags[window],
        "depth_mbsf": np.interp(lags[window], profile.lag, profile.depth),
        "log_impedance": log_impedance[window],
        "synthetic": signal.real,
        "stack": stack,
    }
    bulk = np.arange(-shown, shown + 1, 2)
    moved = read(moves - moves.mean() + bulk[:, None])
    return Tie(
        replace(
            profile, lag=profile.lag + np.interp(profile.lag, lags[window], shifts) - shifts[0]
        ),
        trace,
        distance,
        on_line,
        origin + shifts[0],
        float(shifts.mean()),
        float(correlation),
        float(np.angle(_capped(signal) @ stack, deg=True)),
        pd.DataFrame(traces),
        float(slopes[np.abs(slopes).argmax()] / line.step),
        chance,
        free.top * step,
        pd.Series(_correlation(signal.real, moved), bulk * step),
        settings.minimum_correlation,
    )


def _correlation(first: Array, second: Array) -> Array:
    """Pearson's, along the last axis; 0 with a dead trace."""
    one, other = (each - each.mean(axis=-1, keepdims=True) for each in (first, second))
    size = np.linalg.norm(one, axis=-1) * np.linalg.norm(other, axis=-1)
    return np.asarray(np.sum(one * other, axis=-1) / (size + 1e-300))


def _window(
    line: Line, profile: Profile, twt: Array, lags: Array, period: float, settings: TieSettings
) -> np.ndarray:
    """Indices of the lags to compare, one per sample: logged, and clear of the seafloor."""
    logged = profile.has_velocity if profile.has_velocity.any() else profile.has_density
    if not logged.any():
        return np.array([], int)
    first, last = profile.lag[logged][[0, -1]]
    inside = (lags > max(first + period / 2, _MAIN_LOBES_PERIODS * period)) & (
        lags < last - period / 2
    )
    inside &= (twt > line.twt[0] + period) & (twt < line.twt[-1] - period)
    if settings.window_mbsf is not None:
        top, bottom = np.interp(settings.window_mbsf, profile.depth, profile.lag)
        inside &= (lags >= top) & (lags <= bottom)
    return np.flatnonzero(inside)[::_OVERSAMPLING]


def _capped(signal: np.ndarray) -> np.ndarray:
    """Cap the envelope of an analytic signal, so that a spike in a log does not decide the tie."""
    envelope = np.abs(signal) + 1e-30
    return np.asarray(
        signal * np.minimum(1, _SPIKE * np.median(envelope, axis=-1, keepdims=True) / envelope)
    )


def _wavelet_at_wells(line: Line, profiles: Sequence[Profile], settings: TieSettings) -> Array:
    """The stack's wavelet, rotated to the best well's phase and then fitted to that well."""
    best, wavelet = None, line.wavelet
    for profile in profiles:
        free = _tie(line, profile, line.wavelet, settings, fitted=True, turning=True)
        if np.isfinite(free.correlation):
            turned = rotate_phase(line.wavelet, free.phase_deg)
            tie = _tie(line, profile, turned, settings, fitted=True)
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
    half = wavelet.size // 4  # the filter is half as long as the wavelet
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
    found = f"the correlation is {tie.correlation:.2f}, and chance gives {tie.chance:.2f}"
    if not tie.on_line:
        place = f"lies {tie.distance:,.0f} m off the line"
        place = place if np.isfinite(tie.distance) else "or the line has no coordinates"
        note(
            "choice",
            f"{name} {place}, so it is placed by its seafloor and not tied.",
            "@.tie.max_distance_m",
        )
    elif np.isnan(tie.correlation):
        note("warning", f"{name} has too little sonic or density log within the record to tie.")
    elif not tie.good:
        text = f"{name} ties poorly: {found}. Check its position, its depth datum and its logs."
        note("warning", text, "@.tie.window_mbsf")
    else:
        moved = (
            f"a shift of {tie.shift * KILO:+.0f} ms and a stretch of up to {abs(tie.stretch):.1%}"
        )
        note("choice", f"{name} ties with {moved}: {found}.", "@.tie.max_stretch")
