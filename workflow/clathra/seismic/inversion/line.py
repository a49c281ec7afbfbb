"""An interpreted line, as the inversion reads it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.ndimage import gaussian_filter1d, map_coordinates

from clathra.physics.constants import Array
from clathra.seismic.gaps import bridge

_PICK_SMOOTHING = 250.0  # m
_OWN_HORIZONS = ("seafloor_twt_s", "bsr_twt_s", "stability_base_twt_s")


@dataclass(frozen=True)
class Line:
    """A zero-phase stack and its interval velocities on (trace, twt_s), with its horizons.

    ``horizons`` and ``summary`` are what horizon picking returns, and ``wavelet`` has a peak of 1.
    """

    stack: xr.DataArray
    velocity: xr.DataArray
    horizons: pd.DataFrame
    summary: dict[str, Any]
    wavelet: Array

    def column(self, name: str) -> Array:
        return np.asarray(self.horizons[name].to_numpy(float))

    @cached_property
    def twt(self) -> Array:
        return np.asarray(self.stack["twt_s"].to_numpy(), float)

    @cached_property
    def step(self) -> float:
        return float(self.twt[-1] - self.twt[0]) / (self.twt.size - 1)

    @cached_property
    def live(self) -> np.ndarray:
        """Which traces hold data."""
        return np.asarray(self.stack.to_numpy().any(axis=1))

    @cached_property
    def seafloor(self) -> Array:
        """The seafloor's time on every trace; just before the record where none is known."""
        return np.nan_to_num(bridge(self.column("seafloor_twt_s")), nan=self.twt[0] - self.step)

    @cached_property
    def base(self) -> Array:
        """The time of the BSR, carried past its ends along the base of stability.

        NaN where there is no stability zone, or none is known.
        """
        bsr, computed = self._smooth_bsr(), self.column("stability_base_twt_s")
        carried = computed + np.nan_to_num(bridge(bsr - computed))
        carried = np.where(self.column("stability_base_mbsf") > 0, carried, np.nan)
        base = np.where(np.isfinite(bsr), bsr, carried)
        return np.where(base > self.seafloor, base, np.nan)

    def _smooth_bsr(self) -> Array:
        """Picks lean towards each bed that they cross, and would add it to the step.

        They are smoothed parallel to the seafloor or level, whichever they follow more closely.
        """
        bsr, distance = self.column("bsr_twt_s"), self.column("distance_m")
        if np.isnan(bsr).all():
            return bsr
        width = (
            _PICK_SMOOTHING * (distance.size - 1) / max(float(np.ptp(distance)), _PICK_SMOOTHING)
        )
        options = [frame + _smooth(bsr - frame, width) for frame in (self.seafloor, 0.0)]
        return min(options, key=lambda smooth: np.nanmean((smooth - bsr) ** 2))

    @cached_property
    def depth(self) -> Array:
        """Depth in m below the seafloor at each sample; 0 in the water."""
        passed = self.below(self.seafloor) * self.velocity.to_numpy() * np.float32(self.step / 2)
        return np.asarray(np.cumsum(passed, axis=1) - passed / 2)

    @cached_property
    def strata(self) -> dict[str, Array]:
        """The user's horizons by name, carried past their ends parallel to the seafloor."""
        return {
            name.removesuffix("_twt_s"): self.seafloor + bridge(self.column(name) - self.seafloor)
            for name in self.horizons.filter(regex="_twt_s$").dropna(axis=1, how="all")
            if name not in _OWN_HORIZONS
        }

    def below(self, horizon: Array) -> Array:
        """The share of each sample that lies beneath a horizon."""
        lag = self.twt.astype(np.float32) - horizon[:, None].astype(np.float32)
        return np.asarray(np.clip(lag / np.float32(self.step) + 0.5, 0, 1))

    def zone(self) -> Array:
        """The share of each sample that lies inside the stability zone."""
        return self.below(self.seafloor) - self.below(np.fmax(self.base, self.seafloor))

    def along(self, values: Array, horizon: Array, lags: Array) -> Array:
        """A section's values at times after a horizon, on (trace, lag); 0 outside the record."""
        samples = (horizon[:, None] + lags - self.twt[0]) / self.step
        rows = zip(values, np.nan_to_num(samples, nan=-1.0), strict=True)
        return np.array([map_coordinates(row, [at], float) for row, at in rows])

    def nearest(self, x: float | None, y: float | None) -> tuple[int, float]:
        """The index of the live trace nearest a place, and its distance in m.

        Without coordinates on either side, the middle trace at an infinite distance.
        """
        place = np.array([x, y], float)
        distance = np.hypot(self.column("x_m") - place[0], self.column("y_m") - place[1])
        distance = np.where(self.live & np.isfinite(distance), distance, np.inf)
        index = int(np.argmin(distance)) if np.isfinite(distance).any() else distance.size // 2
        return index, float(distance[index])

    def section(self, values: Array) -> xr.DataArray:
        """Values on the stack's traces and times."""
        return self.stack.copy(data=values.astype(np.float32))


def _smooth(values: Array, width: float) -> Array:
    """Local straight lines under Gaussian weights of ``width`` samples; NaN stays NaN."""
    known, x = np.isfinite(values), np.arange(values.size) / max(width, 1)
    y = np.nan_to_num(values)
    total, *sums = (
        gaussian_filter1d(known * term, max(width, 0.1), mode="constant")
        for term in (1.0, x, y, x * x, x * y)
    )
    mean_x, mean_y, xx, xy = (each / np.where(known, total, np.nan) for each in sums)
    slope = (xy - mean_x * mean_y) / (xx - mean_x**2 + 1e-3)
    return np.asarray(mean_y + slope * (x - mean_x))
