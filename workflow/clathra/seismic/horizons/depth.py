"""Time to depth: interval velocity under the seafloor, and the depths that it gives.

Three estimates are weighed at each time below the seafloor: a compaction trend, the stacking
velocities, and the wells' sonic logs. The errors of each are taken to persist with depth, so the
error of a depth is the integral of the velocity's error.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import integrate, ndimage

from clathra.errors import note
from clathra.physics.constants import Array
from clathra.seismic.processing.settings import Processing

_STEP_S = 0.01
_TREND_ERROR = 0.07  # relative, of a compaction trend
_WELL_ERROR = 0.03  # relative, of a sonic log carried along a line
_GIVEN_ERROR = 0.03
_WELL_SMOOTHING_S = 0.04
_WELL_REACH_S = 0.3  # beyond its ends, a log's departure from the trend fades over this time
_WATER_RANGE = (1430.0, 1560.0)


class WellTie(NamedTuple):
    """What a marine well tells a line. ``logs`` has ``depth_mbsf`` and perhaps ``vp_m_s``."""

    name: str
    x_m: float | None
    y_m: float | None
    water_depth_m: float
    gradient_c_per_km: float | None
    logs: pd.DataFrame

    @classmethod
    def of(cls, name: str, summary: Mapping[str, Any], logs: pd.DataFrame) -> "WellTie":
        """From a well's summary and logs, as the wells stage leaves them."""
        place = summary.get("x_m"), summary.get("y_m"), summary["water_depth_m"]
        return cls(name, *place, summary.get("geothermal_gradient_c_per_km"), logs)


@dataclass(frozen=True)
class DepthModel:
    """Interval velocity and its standard deviation on (trace, time below the seafloor)."""

    water_velocity: float
    lag_s: Array
    velocity: Array
    velocity_sd: Array
    sources: tuple[str, ...]

    def depth(self, lag_s: Array) -> Array:
        """Metres below the seafloor at a two-way time below it, one for each trace."""
        return _each(lag_s, self.lag_s, self._integral(self.velocity))

    def depth_sd(self, lag_s: Array) -> Array:
        """The standard deviation of ``depth``."""
        return _each(lag_s, self.lag_s, self._integral(self.velocity_sd))

    def lag(self, depth: Array) -> Array:
        """The inverse of ``depth``."""
        return _each(depth, self._integral(self.velocity), self.lag_s)

    def section(self, seafloor_s: Array, twt: Array) -> Array:
        """Interval velocity on (trace, two-way time), water included."""
        section = np.empty((len(seafloor_s), len(twt)), np.float32)
        for row, seafloor, velocity in zip(section, seafloor_s, self.velocity, strict=True):
            row[:] = np.interp(twt - seafloor, self.lag_s, velocity, left=self.water_velocity)
        return section

    def _integral(self, velocity: Array) -> Array:
        return integrate.cumulative_trapezoid(velocity / 2, self.lag_s, initial=0)


def _each(values: Array, known: Array, wanted: Array) -> Array:
    rows = zip(values, *np.broadcast_arrays(known, wanted), strict=True)
    return np.array([np.interp(*row) for row in rows])


def build_depth_model(
    cdp: Array,
    seafloor_s: Array,
    end_s: float,
    stacking: pd.DataFrame | None,
    wells: Sequence[WellTie],
    processing: Processing,
    given_velocity: float | None,
) -> DepthModel:
    """The velocities under a line. ``stacking`` is the table of ``processing.dix``."""
    lag = np.arange(0, max(end_s - seafloor_s.min(), 2.0) + _STEP_S, _STEP_S)
    shape = (len(cdp), len(lag))
    prior = processing.velocity_analysis
    trend = np.minimum(prior.seafloor_velocity_m_s + prior.gradient_m_s_per_s * lag, 5000.0)
    velocity, sd, sources = trend, _TREND_ERROR * trend, ["trend"]
    water = processing.water_velocity_m_s
    if stacking is not None and len(stacking):
        water, measured, measured_sd = _from_stacking(stacking, cdp, seafloor_s, lag, water)
        if "vint_trend_m_s" in stacking:  # semblance picks, which already lean on the trend
            velocity, sd = measured, measured_sd
        else:
            velocity, sd = _weigh(velocity, sd, measured, measured_sd)
        sources.append("stacking")
    logs = [log for well in wells if (log := _from_sonic(well.logs, lag, trend)) is not None]
    if logs:
        velocity, sd = _weigh(velocity, sd, *_mean_of_wells(logs))
        sources.append("wells")
    if given_velocity is not None:
        velocity, sources = np.full(shape, given_velocity), ["given"]
        sd = _GIVEN_ERROR * velocity
    else:
        names = {"trend": "a compaction trend", "stacking": "the stacking velocities"}
        used = " and ".join(names.get(source, "the wells' sonic logs") for source in sources)
        text = f"Times become depths through {used}, under water of {water:.0f} m/s."
        note("choice", text, "@.picking.sediment_velocity_m_s")
    return DepthModel(
        water, lag, *(np.broadcast_to(v, shape) for v in (velocity, sd)), tuple(sources)
    )


def _weigh(first: Array, first_sd: Array, second: Array, second_sd: Array) -> tuple[Array, Array]:
    """The inverse-variance mean, with its error widened where the two disagree beyond theirs."""
    variance = first_sd**2 + second_sd**2
    mean = (first * second_sd**2 + second * first_sd**2) / variance
    return mean, first_sd * second_sd / variance * np.maximum(
        np.sqrt(variance), np.abs(first - second)
    )


def _from_stacking(
    table: pd.DataFrame, cdp: Array, seafloor_s: Array, lag: Array, water: float
) -> tuple[float, Array, Array]:
    """Water velocity, and interval velocity with its error, interpolated along the seafloor."""
    order = np.argsort(cdp)
    places, in_water, velocities, errors = [], [], [], []
    for place, rows in table.groupby("cdp"):
        seafloor = np.interp(place, cdp[order], seafloor_s[order])
        step = rows["twt_s"].diff().median()
        # A row's interval lies above its time, so the first that is all sediment is a step down.
        times = np.maximum(seafloor + lag + step / 2, seafloor + 1.5 * step)
        places.append(place)
        in_water.append(np.interp(seafloor - step, rows["twt_s"], rows["vrms_m_s"]))
        velocities.append(np.interp(times, rows["twt_s"], rows["vint_m_s"]))
        errors.append(np.interp(times, rows["twt_s"], rows["vint_sd_m_s"]))
    if _WATER_RANGE[0] <= np.median(in_water) <= _WATER_RANGE[1]:
        water = float(np.median(in_water))
    index = np.interp(cdp, places, np.arange(len(places)))
    before, share = np.floor(index).astype(int), (index % 1)[:, None]
    after = np.minimum(before + 1, len(places) - 1)
    velocity, sd = (
        v[before] * (1 - share) + v[after] * share for v in map(np.array, (velocities, errors))
    )
    return water, velocity, np.maximum(sd, 0.01 * velocity)


def _from_sonic(logs: pd.DataFrame, lag: Array, trend: Array) -> tuple[Array, Array] | None:
    """A sonic log as a smooth multiple of the trend, whose error grows away from its samples."""
    if "vp_m_s" not in logs:
        return None
    log = logs.loc[(logs["depth_mbsf"] >= 0) & logs["vp_m_s"].between(1000, 7000)]
    depth, speed = log["depth_mbsf"].to_numpy(), log["vp_m_s"].to_numpy()
    if len(log) < 10 or np.ptp(depth) < 20:
        return None
    above = 2 * depth[0] / np.mean([trend[0], np.median(speed[:50])])
    times = above + integrate.cumulative_trapezoid(2 / speed, depth, initial=0)
    cell = np.round(times / _STEP_S).astype(int)
    ratio = pd.Series(speed / np.interp(times, lag, trend)).groupby(cell).median()
    ratio = ratio[ratio.index < len(lag)]
    if ratio.empty:
        return None
    logged = np.isin(np.arange(len(lag)), ratio.index)
    factor = np.interp(np.arange(len(lag)), ratio.index, ratio)
    factor = ndimage.gaussian_filter1d(factor, _WELL_SMOOTHING_S / _STEP_S, mode="nearest")
    away = ndimage.distance_transform_edt(~logged) * _STEP_S / _WELL_REACH_S
    return factor * trend, trend * (_WELL_ERROR + _TREND_ERROR * away)


def _mean_of_wells(logs: list[tuple[Array, Array]]) -> tuple[Array, Array]:
    """Wells sample the ground but do not pin the line, so more of them do not shrink the error."""
    velocity, sd = (np.array(part) for part in zip(*logs, strict=True))
    mean = np.average(velocity, axis=0, weights=sd**-2)
    scatter = np.sqrt(np.average((velocity - mean) ** 2, axis=0, weights=sd**-2))
    return mean, np.maximum(sd.min(axis=0), scatter)
