"""From a processed stack to a zero-phase one, with its seafloor and its wavelet."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from clathra.earth.gaps import bridge
from clathra.earth.sections import traces_of
from clathra.earth.tiles import Tiled, derive, evenly
from clathra.errors import InputError, note
from clathra.physics.constants import KILO, SEAWATER_VELOCITY, Array
from clathra.physics.wavelets import rotate_phase
from clathra.seismic.horizons import phase
from clathra.seismic.horizons.attributes import dominant_period, envelope
from clathra.seismic.horizons.depth import WellTie
from clathra.seismic.horizons.given import SETTING, Given
from clathra.seismic.horizons.onsets import SHALLOWEST_S
from clathra.seismic.horizons.seafloor import (
    find_seafloor,
    first_louder,
    recorded,
    seafloor_peak,
)
from clathra.seismic.horizons.settings import Picking
from clathra.seismic.horizons.tracking import nearest_peak, running_median

_PHASE = "@.picking.phase_deg"
_SHELF_S = 0.3  # a record that is live before this, with no seafloor, lies in shallow water
_DOUBTFUL_SPREAD_DEG = 35.0  # a seafloor whose phase varies more draws a warning
_DOUBTFUL_PHASE_DEG = 60.0  # so does a given phase that is further from the measured one
_SAME_EVENT_PERIODS = 2.0  # the user's seafloor and ours are one event if they are this near
# A first arrival is this share of its trace's peak, and is smoothed over so many traces.
_ARRIVAL_SHARE, _ARRIVAL_TRACES = 0.1, 51


class Conditioned(NamedTuple):
    """A stack whose seafloor is a peak, that peak's position, and the period, in samples."""

    traces: Tiled
    seafloor: Array
    seafloor_source: str
    wavelet: Array
    wavelet_source: str
    period: float
    phase: phase.WaveletPhase


def condition(
    section: xr.DataArray,
    spacing_m: float,
    given: Given | None,
    wells: Sequence[WellTie],
    settings: Picking,
) -> Conditioned:
    """Pick the seafloor, and remove the phase and polarity that its reflection shows."""
    traces, twt = traces_of(section), section["twt_s"].to_numpy()
    if not any(trace.any() for trace in traces):
        raise InputError("Every sample of the stack is zero", "Check @.segy and @.processing.")
    window = settings.seafloor_window_s
    if window is not None and (window[1] <= twt[0] or window[0] >= twt[-1]):
        cause = f"The seafloor's window lies outside the record, {twt[0]:g} to {twt[-1]:g} s"
        raise InputError(cause, "Change @.picking.seafloor_window_s.")
    step = twt[1] - twt[0]
    seafloor, source = find_seafloor(traces, twt, spacing_m, window), "picked"
    if given is not None and given.stated.any():
        stated = (given.twt_s - twt[0]) / step
        seafloor, source = _near_given(traces, stated, seafloor, given.status is not None), "given"
    clear = seafloor is not None and (
        window is not None or twt[0] + np.median(seafloor) * step >= SHALLOWEST_S
    )
    if seafloor is not None and clear and 0 < np.median(seafloor) < twt.size - 1:
        result = _from_seafloor(traces, seafloor, source, settings.phase_deg)
    else:
        if source != "given":
            seafloor_s, source = _unseen_seafloor(section, wells)
            seafloor = (seafloor_s - twt[0]) / step
        result = _from_spectrum(traces, np.asarray(seafloor), source, settings.phase_deg)
    if source == "given" and result.wavelet_source == "seafloor":
        apart = np.nanmedian(stated - result.seafloor)
        if abs(apart) > result.period / 4:
            text = (
                f"The given seafloor lies {apart * step * KILO:+.0f} ms from its reflection's peak"
            )
            note("warning", f"{text} on the zero-phase stack, which shifts depths.", SETTING)
    return result


def _near_given(traces: Tiled, stated: Array, ours: Array | None, reviewed: bool) -> Array:
    """The reflection next to a user's picks, and the automatic pick beyond them.

    The automatic pick is used only if it is the same event, or if the user has ``reviewed`` it
    in the viewer.
    """
    period = dominant_period(traces)
    same = _SAME_EVENT_PERIODS * period
    known, guess = np.isfinite(stated), bridge(stated)
    inside = (guess > 0) & (guess < traces.shape[1] - 1)
    near = np.where(inside, nearest_peak(derive(envelope, traces), guess, period / 2), guess)
    if ours is not None and (reviewed or np.median(np.abs(ours - stated)[known]) < same):
        return np.where(np.abs(ours - stated) >= same, near, ours)
    if not known.all():
        text = "The given seafloor is not an event that we can follow: it is held level beyond it."
        note("warning", text, SETTING)
    return near


def _from_seafloor(
    traces: Tiled, seafloor: Array, source: str, given_phase: float | None
) -> Conditioned:
    period = dominant_period(traces)
    seen = recorded(traces, seafloor, period)
    if not seen.any():
        return _from_spectrum(traces, seafloor, source, given_phase)
    if not seen.all():
        text = f"The seafloor is dead or muted on {np.sum(~seen)} of {len(seen)} traces"
        note("choice", f"{text}, where it is carried over from their neighbours.", SETTING)
    sampled = evenly(np.flatnonzero(seen))
    few = traces[sampled]
    period = phase.seafloor_period(few, seafloor[sampled])
    for _ in range(2):  # the finer picks give a finer phase
        measured = phase.seafloor_phase(few, seafloor[sampled], period)
        level = _rotated(traces, measured.angle_deg)
        seafloor = seafloor_peak(level, seafloor, period)
    wavelet = phase.seafloor_wavelet(level[sampled], seafloor[sampled], period)
    shows = f"The seafloor shows a phase of {measured.angle_deg:z.0f} degrees"
    if given_phase is None:
        polarity = ", so reversed polarity" if abs(measured.angle_deg) > 90 else ""
        note("choice", f"{shows}{polarity}. The stack is rotated to make it a peak.", _PHASE)
    else:
        if np.cos(np.radians(given_phase - measured.angle_deg)) < np.cos(
            np.radians(_DOUBTFUL_PHASE_DEG)
        ):
            note("warning", f"{shows}, far from the given {given_phase:g}.", _PHASE)
        level = _rotated(traces, given_phase)
        measured = measured._replace(angle_deg=given_phase)
    if measured.spread_deg > _DOUBTFUL_SPREAD_DEG:
        text = f"The seafloor's phase varies by {measured.spread_deg:.0f} degrees along the line"
        note("warning", f"{text}: check its picks, and the polarity of what lies below.", _PHASE)
    return Conditioned(level, seafloor, source, wavelet, "seafloor", period, measured)


def _from_spectrum(
    traces: Tiled, seafloor: Array, source: str, given_phase: float | None
) -> Conditioned:
    if given_phase is None:
        text = "With no seafloor reflection to measure, phase and polarity are left as they are."
        note("warning", text, _PHASE)
    else:
        traces = _rotated(traces, given_phase)
    removed = phase.WaveletPhase(np.nan if given_phase is None else given_phase, np.nan)
    wavelet, period = phase.spectral_wavelet(traces), dominant_period(traces)
    return Conditioned(traces, seafloor, source, wavelet, "spectrum", period, removed)


def _rotated(traces: Tiled, phase_deg: float) -> Tiled:
    """The traces with a phase removed. What was muted stays so."""

    def turn(some: Array) -> Array:
        turned = rotate_phase(some, -phase_deg).astype(np.float32)
        return np.where(np.logical_or.accumulate(some != 0, axis=1), turned, np.float32(0))

    return derive(turn, traces)


def _unseen_seafloor(section: xr.DataArray, wells: Sequence[WellTie]) -> tuple[Array, str]:
    """Two-way times for a seafloor that is too shallow to pick; NaN if none is recorded."""
    twt, loud = (
        section["twt_s"].to_numpy(),
        bridge(first_louder(traces_of(section), _ARRIVAL_SHARE)),
    )
    first = running_median(np.interp(loud, np.arange(twt.size), twt), _ARRIVAL_TRACES)
    shallow = [w for w in wells if 2 * w.water_depth_m / SEAWATER_VELOCITY < _SHELF_S]
    if np.median(first) < _SHELF_S and shallow:
        well = min(shallow, key=lambda well: _distance(section, well))
        text = (
            f"The seafloor is too shallow to pick: {well.name}'s {well.water_depth_m:g} m is used."
        )
        note("warning", text, SETTING)
        return np.full(len(first), 2 * well.water_depth_m / SEAWATER_VELOCITY), "well"
    if np.median(first) < SHALLOWEST_S:
        text = "No seafloor stands clear of the top of the record: the first arrival is used."
        note("warning", text, SETTING)
        return first, "first_arrival"
    text = "No seafloor was found, so the line has no horizons. Give a window for it, or picks."
    note("warning", text, "@.picking.seafloor_window_s", weight="high")
    return np.full(len(first), np.nan), "none"


def _distance(section: xr.DataArray, well: WellTie) -> float:
    if well.x_m is None or well.y_m is None:
        return np.inf
    apart = np.hypot(section["x_m"].to_numpy() - well.x_m, section["y_m"].to_numpy() - well.y_m)
    return float(np.nan_to_num(apart, nan=np.inf).min())
