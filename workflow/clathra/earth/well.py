"""An interpreted well, as the stages after ``wells`` read it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from clathra.earth.gaps import bridge
from clathra.physics.constants import Array
from clathra.physics.statistics import binned_means

DEPTH_STEP = 0.5  # m
SHORT_GAP = 10.0  # m; a gap up to this long is bridged from the log
_ABOVE_LOGS = 40.0  # m
_MOST_UNLOGGED = 0.12  # of the logged column


@dataclass(frozen=True)
class Well:
    """What the wells stage returns, and checkshots in ``depth_mbsf`` and ``twt_s`` if any."""

    name: str
    logs: pd.DataFrame
    saturation: pd.DataFrame
    rock: pd.DataFrame
    summary: dict[str, Any]
    checkshots: pd.DataFrame | None = None

    @property
    def column(self) -> float:
        """The hydrate column in m; NaN where the logs give none."""
        found = self.summary.get("hydrate_column_m")
        return float(found["mean"]) if found else np.nan

    @property
    def base(self) -> float:
        """The base of stability in m below the seafloor, as the logs refine it; 0 if none."""
        refined = self.summary.get("stability_base_with_logs_mbsf")
        return float(refined or self.summary.get("stability_base_mbsf") or 0)

    @cached_property
    def whole(self) -> bool:
        """Whether the logs cover the hydrate: what their gaps would hold is a small part of it.

        A gap is taken to be like the ground beside it, and the hole above the logs to lose that
        hydrate within 40 m.
        """
        depth = np.arange(DEPTH_STEP / 2, max(self.base, 1.0), DEPTH_STEP)
        bulk = self.saturation.assign(bulk=self.saturation["sh"] * self.saturation["porosity"])
        logged = pd.Series(resample(bulk, "bulk", depth))
        unlogged = logged.isna().to_numpy()
        beside = logged.rolling(round(SHORT_GAP / DEPTH_STEP), 1, center=True).mean()
        guess = bridge(beside.mask(unlogged).to_numpy())
        guess *= np.clip(1 + (depth - depth[np.argmin(unlogged)]) / _ABOVE_LOGS, 0, 1)
        return bool(guess[unlogged].sum() <= _MOST_UNLOGGED * logged.sum())

    def column_error(self, *sources: str) -> float:
        """The standard deviation of the column in m, from some sources or from all."""
        errors = self.summary.get("column_errors_m") or {}
        return float(np.linalg.norm([errors.get(name) or 0.0 for name in sources or errors]))


def resample(table: pd.DataFrame, name: str, depth: Array) -> Array:
    """A curve's mean over each cell, with short gaps bridged; NaN where there is none."""
    known = table.reindex(columns=["depth_mbsf", name]).dropna()
    at, values = known.to_numpy(float).T
    edges = np.append(depth, depth[-1] + DEPTH_STEP) - DEPTH_STEP / 2
    means = binned_means(at, values, edges)
    seen = pd.Series(np.where(np.isnan(means), np.nan, depth))
    return np.where(seen.bfill() - seen.ffill() <= SHORT_GAP, bridge(means), np.nan)
