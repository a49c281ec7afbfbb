"""A well's results, brought into two-way time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from clathra.earth.gaps import bridge
from clathra.earth.sediment import Sediment
from clathra.earth.well import DEPTH_STEP, SHORT_GAP, Well, resample
from clathra.errors import InputError
from clathra.physics.constants import Array
from clathra.physics.rock import MOST_HYDRATE, rock_at, with_hydrate

_TYPICAL_RESPONSE_SD = 0.3  # relative, of the rock model's effect of hydrate, before any well
_LEAST_RESPONSE = 0.2  # a smaller one would turn small errors of velocity into much hydrate
_LEAST_COLUMN, _LEAST_DEVIATIONS = 0.3, 1.5  # m, and over its error, for a well to calibrate it
_LEAST_BASELINE_SD = 0.005  # of log impedance
_LEAST_GAS = 1e-3  # saturation
_FAR_S = 1e3  # beyond any record
_CHECKSHOT_VELOCITIES = (600.0, 9000.0)  # m/s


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
        knots = np.concatenate([[-_FAR_S], (self.lag[1:] + self.lag[:-1]) / 2, [_FAR_S]])
        integral = np.append(0, np.cumsum(values * np.diff(knots)))
        return np.asarray(np.diff(np.interp(edges, knots, integral)) / step)


def profile_of(well: Well, host: Sediment) -> Profile:
    """Resample a well, and time it by its sonic log, corrected to its checkshots."""
    end = max(well.logs["depth_mbsf"].max(), 4 * DEPTH_STEP)
    depth = np.arange(DEPTH_STEP / 2, end, DEPTH_STEP)
    logged = resample(well.saturation, "sh", depth)
    # A gap in the stability zone is bridged, or it would read as a barren bed.
    between = (np.cumsum(np.isfinite(logged)) > 0) & (depth < well.base)
    saturation = np.nan_to_num(np.where(between, bridge(logged), logged))
    rock, water = rock_at(well.rock, depth), host.water(depth)
    wet = with_hydrate(rock, water)
    filled = with_hydrate(rock, water, np.clip(saturation, 0, MOST_HYDRATE))
    velocity = resample(well.logs, "vp_m_s", depth)
    density = resample(well.logs, "density_kg_m3", depth)
    full_velocity = _fill(velocity, np.asarray(filled.vp))
    lag: Array = 2 * DEPTH_STEP * (np.cumsum(1 / full_velocity) - 0.5 / full_velocity)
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
        gassy=resample(well.saturation, "sg", depth) > _LEAST_GAS,
        has_velocity=np.isfinite(velocity),
        has_density=np.isfinite(density),
        seafloor_twt=seafloor_twt,
    )


def hydrate_response(profiles: Sequence[Profile]) -> tuple[float, float]:
    """The ratio of the logged to the modelled effect of hydrate on impedance, and its error.

    It is fitted by least squares, with a prior of 1.
    """
    information = total = _TYPICAL_RESPONSE_SD**-2
    for profile in profiles:
        well = profile.well
        used = profile.has_velocity & (profile.depth < well.base) & ~profile.gassy
        modelled = profile.hydrate[used]
        if (
            well.column > max(_LEAST_COLUMN, _LEAST_DEVIATIONS * well.column_error())
            and modelled.any()
        ):
            logged = (profile.log_impedance - profile.wet)[used]
            # The wet baseline's error does not average out over the layer.
            baseline = max(float(np.std(logged - modelled)) / 2, _LEAST_BASELINE_SD)
            weight = (modelled @ modelled / modelled.sum() / baseline) ** 2
            information += weight
            total += weight * (modelled @ logged) / (modelled @ modelled)
    return max(total / information, _LEAST_RESPONSE), float(information**-0.5)


def _fill(measured: Array, modelled: Array) -> Array:
    """The model in a log's gaps, eased into the log so that the joins make no reflection."""
    known = np.isfinite(measured)
    if not known.any():
        return modelled
    cells = np.arange(known.size)
    last = np.maximum.accumulate(np.where(known, cells, -np.inf))
    following = np.minimum.accumulate(np.where(known, cells, np.inf)[::-1])[::-1]
    away = DEPTH_STEP * np.minimum(cells - last, following - cells)
    return modelled * bridge(measured / modelled) ** np.exp(-away / (2 * SHORT_GAP))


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
