"""A well's results, brought into two-way time."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from clathra.errors import InputError
from clathra.physics.constants import Array
from clathra.physics.rock import MOST_HYDRATE, rock_at, with_hydrate
from clathra.physics.statistics import binned_means
from clathra.seismic.gaps import bridge
from clathra.seismic.inversion.host import Host

_DEPTH_STEP = 0.5  # m
_SHORT_GAP = (
    10.0  # m; a gap up to this long is bridged from the log; a longer one takes the rock model
)
_ABOVE_LOGS = 40.0  # m
_MOST_UNLOGGED = 0.12  # of the logged column
_CHECKSHOT_VELOCITIES = (600.0, 9000.0)  # m/s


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
        depth = np.arange(_DEPTH_STEP / 2, max(self.base, 1.0), _DEPTH_STEP)
        bulk = self.saturation.assign(bulk=self.saturation["sh"] * self.saturation["porosity"])
        logged = pd.Series(_resample(bulk, "bulk", depth))
        unlogged = logged.isna().to_numpy()
        beside = logged.rolling(round(_SHORT_GAP / _DEPTH_STEP), 1, center=True).mean()
        guess = bridge(beside.mask(unlogged).to_numpy())
        guess *= np.clip(1 + (depth - depth[np.argmin(unlogged)]) / _ABOVE_LOGS, 0, 1)
        return bool(guess[unlogged].sum() <= _MOST_UNLOGGED * logged.sum())

    def column_error(self, *sources: str) -> float:
        """The standard deviation of the column in m, from some sources or from all."""
        errors = self.summary.get("column_errors_m") or {}
        return float(np.linalg.norm([errors.get(name) or 0.0 for name in sources or errors]))


@dataclass(frozen=True)
class Profile:
    """A well at even depths from the seafloor, with the rock model where logs are missing.

    ``lag`` is two-way time after the seafloor. ``wet`` is the log impedance of the same beds with
    water alone, and ``hydrate`` what the rock model adds to it for the well's saturation.
    """

    well: Well
    depth: Array
    lag: Array
    log_impedance: Array
    wet: Array
    hydrate: Array
    gassy: np.ndarray
    has_velocity: np.ndarray
    has_density: np.ndarray
    seafloor_twt: float | None  # from checkshots

    def in_time(self, values: Array, lags: Array) -> Array:
        """The mean of some values over each cell of even lags; the end values hold beyond."""
        step = lags[1] - lags[0]
        edges = np.append(lags, lags[-1] + step) - step / 2
        knots = np.concatenate([[-1e3], (self.lag[1:] + self.lag[:-1]) / 2, [1e3]])
        integral = np.append(0, np.cumsum(values * np.diff(knots)))
        return np.asarray(np.diff(np.interp(edges, knots, integral)) / step)


def profile_of(well: Well, host: Host) -> Profile:
    """Resample a well, and time it by its sonic log, corrected to its checkshots."""
    end = max(well.logs["depth_mbsf"].max(), 4 * _DEPTH_STEP)
    depth = np.arange(_DEPTH_STEP / 2, end, _DEPTH_STEP)
    logged = _resample(well.saturation, "sh", depth)
    # A gap in the stability zone is bridged, or it would read as a barren bed.
    between = (np.cumsum(np.isfinite(logged)) > 0) & (depth < well.base)
    saturation = np.nan_to_num(np.where(between, bridge(logged), logged))
    rock, water = rock_at(well.rock, depth), host.water(depth)
    wet = with_hydrate(rock, water)
    filled = with_hydrate(rock, water, np.clip(saturation, 0, MOST_HYDRATE))
    velocity = _resample(well.logs, "vp_m_s", depth)
    density = _resample(well.logs, "density_kg_m3", depth)
    full_velocity = _fill(velocity, np.asarray(filled.vp))
    lag: Array = 2 * _DEPTH_STEP * (np.cumsum(1 / full_velocity) - 0.5 / full_velocity)
    seafloor_twt = None
    if well.checkshots is not None:
        lag, seafloor_twt = _correct_drift(depth, lag, well.checkshots, well.name)
    return Profile(
        well,
        depth,
        lag,
        log_impedance=np.log(full_velocity * _fill(density, np.asarray(filled.density))),
        wet=np.asarray(np.log(wet.impedance)),
        hydrate=np.asarray(np.log(filled.impedance / wet.impedance)),
        gassy=_resample(well.saturation, "sg", depth) > 1e-3,
        has_velocity=np.isfinite(velocity),
        has_density=np.isfinite(density),
        seafloor_twt=seafloor_twt,
    )


def _resample(table: pd.DataFrame, name: str, depth: Array) -> Array:
    """A curve's mean over each cell, with short gaps bridged; NaN where there is none."""
    known = table.reindex(columns=["depth_mbsf", name]).dropna()
    at, values = known.to_numpy(float).T
    edges = np.append(depth, depth[-1] + _DEPTH_STEP) - _DEPTH_STEP / 2
    means = binned_means(at, values, edges)
    seen = pd.Series(np.where(np.isnan(means), np.nan, depth))
    return np.where(seen.bfill() - seen.ffill() <= _SHORT_GAP, bridge(means), np.nan)


def _fill(measured: Array, modelled: Array) -> Array:
    """The model in a log's gaps, eased into the log so that the joins make no reflection."""
    known = np.isfinite(measured)
    if not known.any():
        return modelled
    cells = np.arange(known.size)
    last = np.maximum.accumulate(np.where(known, cells, -np.inf))
    following = np.minimum.accumulate(np.where(known, cells, np.inf)[::-1])[::-1]
    away = _DEPTH_STEP * np.minimum(cells - last, following - cells)
    return modelled * bridge(measured / modelled) ** np.exp(-away / (2 * _SHORT_GAP))


def _correct_drift(
    depth: Array, lag: Array, checkshots: pd.DataFrame, name: str
) -> tuple[Array, float]:
    """Sonic times stretched to pass through the checkshots, and the seafloor's time."""
    shots = checkshots.groupby("depth_mbsf")["twt_s"].mean().dropna()
    at, twt = shots.index.to_numpy(float), shots.to_numpy(float)
    speed = 2 * np.diff(at) / np.maximum(np.diff(twt), 1e-9)
    slowest, fastest = _CHECKSHOT_VELOCITIES
    if at.size == 0 or np.any((speed < slowest) | (speed > fastest)):
        raise InputError(
            f"The checkshots of well {name} are empty, or imply interval velocities outside "
            f"{slowest:g}-{fastest:g} m/s",
            "Give log depth against two-way time, rising together, with the units in the header.",
            f"wells.{name}.checkshots",
        )
    # Past the logs on either side, the sonic time runs on at its last speed.
    far = 1e5
    ends = np.gradient(lag, depth)[[0, -1]] * far * [-1, 1] + lag[[0, -1]]
    reach = np.concatenate([[depth[0] - far], depth, [depth[-1] + far]])
    sonic = np.concatenate([ends[:1], lag, ends[1:]])
    at_shots = np.interp(at, reach, sonic)
    drift = np.interp(np.append(0, lag), at_shots, twt - at_shots)
    return lag + drift[1:] - drift[0], float(drift[0])
