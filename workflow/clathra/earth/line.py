"""An interpreted line, as the ties, the columns and the inversion read it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.ndimage import gaussian_filter1d, map_coordinates

from clathra.earth.gaps import bridge
from clathra.earth.sections import traces_of
from clathra.earth.tiles import Tiled, Traces, gather, tiles
from clathra.physics.constants import Array

_PICK_SMOOTHING = 250.0  # m
_WAVELETS_OF_WATER = 3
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
    def traces(self) -> Tiled:
        return traces_of(self.stack)

    @cached_property
    def live(self) -> np.ndarray:
        """Which traces hold data."""
        return np.asarray(gather(lambda some: some.any(axis=1), self.traces))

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
        """Smooth the BSR's picks, since each bed that crosses the BSR pulls them aside.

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
    def strata(self) -> dict[str, Array]:
        """The user's horizons by name, carried past their ends parallel to the seafloor."""
        return {
            name.removesuffix("_twt_s"): self.seafloor + bridge(self.column(name) - self.seafloor)
            for name in self.horizons.filter(regex="_twt_s$").dropna(axis=1, how="all")
            if name not in _OWN_HORIZONS
        }

    def along(self, values: Traces, horizon: Array, lags: Array) -> Array:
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

    def tiles(self) -> Iterator["Tile"]:
        return (Tile(self, part) for part in tiles(len(self.stack)))


@dataclass(frozen=True)
class Tile:
    """Neighbouring traces of a line. Sections are computed one tile at a time.

    It starts a little above the line's highest seafloor: deep water is most of a record.
    """

    line: Line
    part: slice

    def column(self, name: str) -> Array:
        return self.line.column(name)[self.part]

    @property
    def seafloor(self) -> Array:
        return self.line.seafloor[self.part]

    @property
    def base(self) -> Array:
        return self.line.base[self.part]

    @cached_property
    def top(self) -> int:
        """The line's sample at which the tile starts."""
        line = self.line
        highest = min(int((line.seafloor.min() - line.twt[0]) / line.step), line.twt.size)
        return max(highest - _WAVELETS_OF_WATER * line.wavelet.size, 0)

    @property
    def twt(self) -> Array:
        return self.line.twt[self.top :]

    @property
    def shape(self) -> tuple[int, int]:
        return self.seafloor.size, self.twt.size

    def whole(self, values: Array, water: float = 0.0) -> Array:
        """Pad the tile's values upwards to the line's first sample."""
        return np.pad(values, ((0, 0), (self.top, 0)), constant_values=water)

    @cached_property
    def velocity(self) -> Array:
        return np.asarray(self.line.velocity.variable[self.part, self.top :].to_numpy())

    @cached_property
    def depth(self) -> Array:
        """Depth in m below the seafloor at each sample; 0 in the water."""
        passed = self.below(self.seafloor) * self.velocity * np.float32(self.line.step / 2)
        return np.asarray(np.cumsum(passed, axis=1) - passed / 2)

    def below(self, horizon: Array) -> Array:
        """The share of each sample that lies beneath a horizon."""
        lag = self.twt.astype(np.float32) - horizon[:, None].astype(np.float32)
        return np.asarray(np.clip(lag / np.float32(self.line.step) + 0.5, 0, 1))

    def zone(self) -> Array:
        """The share of each sample that lies inside the stability zone."""
        return self.below(self.seafloor) - self.below(np.fmax(self.base, self.seafloor))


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
