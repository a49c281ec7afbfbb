"""What a line shows at one place: its waveform about the base of stability, and the BSR's AVO."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy.interpolate import CubicSpline

from clathra.earth.wavelet import Wavelet
from clathra.errors import InputError, note
from clathra.physics.constants import Array
from clathra.physics.wavelets import rotate_phase

_FEWEST_ANGLES, _NARROWEST_SINE2 = 3, 0.03
_LEAST_STRETCH, _READ_AT_ONCE = 10, 256  # traces


def each_trace(section: xr.DataArray) -> Iterator[Array]:
    """A section's traces in order, so that a lazy one is never held whole."""
    for first in range(0, len(section), _READ_AT_ONCE):
        yield from section[first : first + _READ_AT_ONCE].to_numpy()


@dataclass(frozen=True)
class Survey:
    """A zero-phase stack with its horizons, its wavelet, and the rock table of its host.

    ``scale`` is stack units per reflection coefficient under the seafloor, and ``scale_error`` its
    relative error. ``angles`` holds the angle stacks of a line of shots, which still have the
    ``phase_deg`` that was taken out of the stack. ``chances`` has the ``hydrate_chance`` and
    ``gas_chance`` of each trace, from all the data.
    """

    stack: xr.DataArray
    horizons: pd.DataFrame
    wavelet: Wavelet
    host: pd.DataFrame
    scale: float
    scale_error: float
    angles: xr.Dataset | None = None
    phase_deg: float = 0.0
    chances: pd.DataFrame | None = None

    def column(self, name: str) -> Array:
        return self.horizons[name].to_numpy(float)

    @cached_property
    def period_s(self) -> float:
        """At the mean frequency of the wavelet's power."""
        omega = np.linspace(0, np.pi / self.wavelet.interval_s, 400, endpoint=False)
        power = np.abs(self.wavelet.spectrum(omega)) ** 2
        return float(2 * np.pi / np.average(omega, weights=power))

    @cached_property
    def picked(self) -> np.ndarray:
        return np.isfinite(self.column("bsr_twt_s"))

    @cached_property
    def base_s(self) -> Array:
        """The BSR, or else the base of stability; NaN where it cannot be compared.

        It must lie clear of the seafloor's wavelet and of the record's end, on a live trace.
        """
        base = np.where(self.picked, self.column("bsr_twt_s"), self.column("stability_base_twt_s"))
        clear = base - self.column("seafloor_twt_s") > 2.5 * self.period_s
        clear &= base + self.period_s < float(self.stack["twt_s"][-1])
        live = [trace.any() for trace in each_trace(self.stack)]
        return np.where(clear & live, base, np.nan)

    def neighbours(self, index: int, width_m: float) -> np.ndarray:
        """The nearby traces that have a BSR if this one has, and have none if it has none."""
        distance = np.abs(self.column("distance_m") - self.column("distance_m")[index])
        alike = np.isfinite(self.base_s) & (self.picked == self.picked[index])
        return np.flatnonzero(alike & (distance <= width_m / 2))

    def along(self, traces: Array, horizon_s: Array, lags_s: Array) -> Array:
        """The mean of some traces at times after a horizon on each, in reflection coefficients."""
        twt = self.stack["twt_s"].to_numpy()
        rows = []
        for trace, time in zip(traces, horizon_s, strict=True):
            near = np.abs(twt - time) < np.abs(lags_s).max() + 4 * self.wavelet.interval_s
            rows.append(CubicSpline(twt[near], trace[near], extrapolate=False)(time + lags_s))
        return np.nan_to_num(rows).mean(axis=0) / self.scale


class AngleAmplitudes(NamedTuple):
    """The BSR and the seafloor in each angle stack, and the angles in radians at each."""

    angle: Array
    bsr: Array
    seafloor_angle: Array
    seafloor: Array


def choose_traces(survey: Survey, cdps: list[int] | None, width_m: float) -> dict[str, int]:
    """Names and indices of the CMPs to compare: those asked for, or a few typical ones."""
    numbers, usable = survey.column("cdp").astype(int), np.isfinite(survey.base_s)
    if cdps is not None:
        if missing := sorted(set(cdps) - set(numbers)):
            mend = f"Keep comparison.cmps from {numbers.min()} to {numbers.max()} on this line."
            raise InputError(f"The line has no CDP {missing[0]}", mend)
        return {f"CDP {cdp}": int(np.argmax(numbers == cdp)) for cdp in cdps}
    chosen = {}
    if len(with_bsr := np.flatnonzero(usable & survey.picked)):
        strength = np.nan_to_num(np.abs(survey.column("bsr_amplitude")))
        strength *= survey.column("bsr_confidence")
        distance = survey.column("distance_m")
        smooth = [strength[np.abs(distance - distance[n]) <= width_m / 2].sum() for n in with_bsr]
        ranked = with_bsr[np.argsort(smooth)]
        chosen = {"strongest BSR": ranked[-1], "typical BSR": ranked[len(ranked) // 2]}
    bare = np.flatnonzero(usable & ~survey.picked)
    stretch = max(np.split(bare, np.flatnonzero(np.diff(bare) > 1) + 1), key=len)
    if len(stretch) >= (_LEAST_STRETCH if chosen else 1):
        chosen["no BSR"] = stretch[len(stretch) // 2]
    reasons = {int(index): why for why, index in reversed(chosen.items())}
    named = {f"CDP {numbers[index]} ({why})": index for index, why in reversed(reasons.items())}
    if named:
        note("choice", f"Synthetics are compared at {', '.join(named)}.", "comparison.cmps")
    return named


def stack_angle(survey: Survey, index: int) -> float:
    """The effective incidence of the full stack at the base, in radians; 0 if it is not known."""
    if survey.angles is None or "stack_angle_deg" not in survey.angles:
        return 0.0
    angles = survey.angles["stack_angle_deg"].isel(trace=index)
    return float(
        np.radians(np.nan_to_num(angles.sel(twt_s=survey.base_s[index], method="nearest")))
    )


def angle_amplitudes(survey: Survey, traces: np.ndarray) -> AngleAmplitudes | None:
    """Each event's extreme near its pick; None without a BSR, or without a spread of angles."""
    if survey.angles is None or "amplitude" not in survey.angles or not survey.picked[traces[0]]:
        return None
    near = survey.angles[["amplitude", "mean_angle_deg"]].isel(trace=traces).load()
    lags = np.linspace(-1, 1, 9) * survey.period_s / 8
    horizons = survey.base_s[traces], survey.column("seafloor_twt_s")[traces]
    rows = []
    for stack in (near.isel(angle_deg=n) for n in range(near.sizes["angle_deg"])):
        at = [stack.sel(twt_s=xr.DataArray(t, dims="trace"), method="nearest") for t in horizons]
        live = np.isfinite(at[0]["amplitude"].to_numpy() + at[1]["amplitude"].to_numpy())
        if live.mean() >= 0.5:
            angles = [np.radians(event["mean_angle_deg"].to_numpy()[live].mean()) for event in at]
            values = rotate_phase(stack["amplitude"].fillna(0).to_numpy()[live], -survey.phase_deg)
            bsr, seafloor = (survey.along(values, times[live], lags) for times in horizons)
            rows.append((angles[0], bsr[np.abs(bsr).argmax()], angles[1], seafloor.max()))
    rows = [row for row in rows if np.isfinite(row).all() and row[-1] > 0]
    if len(rows) < _FEWEST_ANGLES:
        return None
    found = AngleAmplitudes(*np.transpose(rows))
    return found if np.ptp(np.sin(found.angle) ** 2) >= _NARROWEST_SINE2 else None
