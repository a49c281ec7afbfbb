"""Time to depth: interval velocity under the seafloor, and the depths that it gives.

Three estimates of depth are weighed at each time below the seafloor: those of a compaction trend,
of the stacking velocities, and of the wells' sonic logs.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import integrate, ndimage

from clathra.earth.gaps import between_rows
from clathra.earth.tiles import Tiled, derive
from clathra.errors import note
from clathra.physics.constants import Array
from clathra.seismic.horizons.settings import VelocityErrors
from clathra.seismic.processing.settings import Processing

_STEP_S = 0.01  # of the time axis on which depth is integrated
_FASTEST_TREND = 5000.0  # m/s
_SONIC_RANGE = (1000.0, 7000.0)  # m/s; a log's samples outside it are faults of the tool
_FEWEST_SAMPLES, _SHORTEST_LOG_M = 10, 20.0  # of a sonic log that is used
_TOP_SAMPLES = 50  # of a log, whose median is its velocity at the top
_SMOOTHING_S = 0.04  # of sonic logs, and of the weights between estimates
_SHORTEST_AXIS_S = 2.0  # so that a base of stability below a short record still has a time
_WATER_RANGE = (1450.0, 1550.0)  # m/s; a measured water velocity outside it is not used
_SOURCES = {
    "trend": "a compaction trend",
    "stacking": "the stacking velocities",
    "wells": "the wells' sonic logs",
}


class WellTie(NamedTuple):
    """A marine well's depths and sonic log. ``logs`` has ``depth_mbsf``, and may have Vp."""

    name: str
    x_m: float | None
    y_m: float | None
    water_depth_m: float
    bsr_mbsf: float | None
    logs: pd.DataFrame

    @classmethod
    def of(cls, name: str, summary: Mapping[str, Any], logs: pd.DataFrame) -> "WellTie":
        """From a well's summary and logs, as the wells stage leaves them."""
        place = summary.get("x_m"), summary.get("y_m"), summary["water_depth_m"]
        measured = summary.get("stability_base_source") == "bsr"
        return cls(name, *place, summary["stability_base_mbsf"] if measured else None, logs)


@dataclass(frozen=True)
class DepthModel:
    """Depth below the seafloor and its standard deviation, on (trace, time below the seafloor)."""

    water_velocity: float
    lag_s: Array
    depth_m: Tiled
    depth_sd_m: Tiled
    sources: tuple[str, ...]

    def depth(self, lag_s: Array) -> Array:
        """Metres below the seafloor at a two-way time below it, one for each trace."""
        return _interpolate_rows(lag_s, repeat(self.lag_s), self.depth_m)

    def depth_sd(self, lag_s: Array) -> Array:
        """The standard deviation of ``depth``."""
        return _interpolate_rows(lag_s, repeat(self.lag_s), self.depth_sd_m)

    def lag(self, depth: Array) -> Array:
        """The inverse of ``depth``."""
        return _interpolate_rows(depth, self.depth_m, repeat(self.lag_s))

    def section(self, seafloor_s: Array, twt: Array) -> Tiled:
        """Interval velocity, ``2 dz/dt``, on (trace, two-way time), water included."""

        def tile(floors: Array, depths: Array) -> Array:
            velocities = 2 * np.gradient(depths, _STEP_S, axis=1, edge_order=2)
            rows = [
                np.interp(twt - floor, self.lag_s, velocity, left=self.water_velocity)
                for floor, velocity in zip(floors, velocities, strict=True)
            ]
            return np.array(rows, np.float32)

        return derive(tile, seafloor_s, self.depth_m)


class _Depths(NamedTuple):
    mean: Array
    sd: Array


def _interpolate_rows(values: Array, known: Iterable[Array], wanted: Iterable[Array]) -> Array:
    return np.array([np.interp(*row) for row in zip(values, known, wanted, strict=False)])


def build_depth_model(
    cdp: Array,
    seafloor_s: Array,
    end_s: float,
    stacking: pd.DataFrame | None,
    wells: Sequence[WellTie],
    processing: Processing,
    given_velocity: float | None,
    errors: VelocityErrors | None = None,
) -> DepthModel:
    """The depths under a line. ``stacking`` is the table of ``processing.dix``."""
    lag = np.arange(0, max(end_s - seafloor_s.min(), _SHORTEST_AXIS_S) + _STEP_S, _STEP_S)
    errors, prior = errors or VelocityErrors(), processing.velocity_analysis
    trend = np.minimum(prior.seafloor_velocity_m_s + prior.gradient_m_s_per_s * lag, _FASTEST_TREND)
    water, measured, sources = processing.water_velocity_m_s, None, ["trend"]
    if stacking is not None and len(stacking):
        water, measured = _from_stacking(stacking, cdp, seafloor_s, lag, water, errors.stacking)
        sources.append("stacking")
    logs = [
        log for well in wells if (log := _from_sonic(well.logs, lag, trend, errors)) is not None
    ]
    sources += ["wells"] if logs else []
    # Semblance picks already have the trend as their prior, and it must not count twice.
    holds_trend = stacking is not None and "vint_trend_m_s" in stacking

    def depths(part: slice) -> _Depths:
        if given_velocity is not None:
            velocity = np.full(len(lag), given_velocity)
            return _integrate_velocity(velocity, errors.given * velocity)
        found = _integrate_velocity(trend, errors.trend * trend)
        if measured is not None:
            found = measured(part) if holds_trend else _weighted_mean(found, measured(part))
        return _weighted_mean(found, _integrate_velocity(*_mean_of_wells(logs))) if logs else found

    def tiled(field: int) -> Tiled:
        return Tiled(
            lambda part: np.broadcast_to(depths(part)[field], (len(cdp[part]), len(lag))), len(cdp)
        )

    if given_velocity is not None:
        return DepthModel(water, lag, tiled(0), tiled(1), ("given",))
    used = " and ".join(_SOURCES[source] for source in sources)
    text = f"Times become depths through {used}, under water of {water:.0f} m/s."
    note("choice", text, "@.picking.sediment_velocity_m_s")
    return DepthModel(water, lag, tiled(0), tiled(1), tuple(sources))


def _integrate_velocity(velocity: Array, sd: Array) -> _Depths:
    """Integrate interval velocities to depth, with errors that are fully correlated in depth."""
    return _Depths(
        *(integrate.cumulative_trapezoid(v / 2, dx=_STEP_S, initial=0) for v in (velocity, sd))
    )


def _weighted_mean(first: _Depths, second: _Depths) -> _Depths:
    """The inverse-variance mean. Its error is widened where the two estimates disagree."""
    variance = first.sd**2 + second.sd**2 + 1e-12
    weight = ndimage.gaussian_filter1d(
        (second.sd**2 / variance)[..., 1:], _SMOOTHING_S / _STEP_S, mode="nearest"
    )
    apart = first.mean - second.mean
    mean = second.mean + np.concatenate([weight[..., :1], weight], axis=-1) * apart
    return _Depths(mean, first.sd * second.sd / variance * np.maximum(variance**0.5, np.abs(apart)))


def _from_stacking(
    table: pd.DataFrame, cdp: Array, seafloor_s: Array, lag: Array, water: float, error: float
) -> tuple[float, Callable[[slice], _Depths]]:
    """The water's velocity, and a tile's depths, interpolated between analyses."""
    order = np.argsort(cdp)
    places, in_water, functions = [], [], []
    for place, rows in table.groupby("cdp"):
        seafloor = np.interp(place, cdp[order], seafloor_s[order])
        twt, step = rows["twt_s"], rows["twt_s"].diff().median()
        # A row's interval lies above its time, so the first that is all sediment is a step down.
        # Its middle is half a step above the row.
        times = np.maximum(seafloor + lag + step / 2, seafloor + 1.5 * step)
        mean, sd = _integrate_velocity(
            *(np.interp(times, twt, rows[c]) for c in ("vint_m_s", "vint_sd_m_s"))
        )
        if "vsediment_sd_m_s" in rows and len(known := rows.dropna(subset="vsediment_sd_m_s")):
            sd = np.interp(times, known["twt_s"], known["vsediment_sd_m_s"]) * lag / 2
        places.append(place)
        in_water.append(np.interp(seafloor - step, twt, rows["vrms_m_s"]))
        functions.append((mean, np.hypot(sd, error * mean)))
    if _WATER_RANGE[0] <= np.median(in_water) <= _WATER_RANGE[1]:
        water = float(np.median(in_water))
    index = np.interp(cdp, places, np.arange(len(places)))
    curves = np.array(functions).swapaxes(0, 1)
    return water, lambda part: _Depths(*(between_rows(each, index[part]) for each in curves))


def _from_sonic(
    logs: pd.DataFrame, lag: Array, trend: Array, errors: VelocityErrors
) -> tuple[Array, Array] | None:
    """Velocity and its error from a sonic log. Beyond the log, the trend is scaled to its ends."""
    if "vp_m_s" not in logs:
        return None
    log = logs.loc[(logs["depth_mbsf"] >= 0) & logs["vp_m_s"].between(*_SONIC_RANGE)]
    depth, speed = log["depth_mbsf"].to_numpy(), log["vp_m_s"].to_numpy()
    if len(log) < _FEWEST_SAMPLES or np.ptp(depth) < _SHORTEST_LOG_M:
        return None
    above = 2 * depth[0] / np.mean([trend[0], np.median(speed[:_TOP_SAMPLES])])
    times = above + integrate.cumulative_trapezoid(2 / speed, depth, initial=0)
    cell = np.round(times / _STEP_S).astype(int)
    ratio = pd.Series(speed / np.interp(times, lag, trend)).groupby(cell).median()
    ratio = ratio[ratio.index < len(lag)]
    if ratio.empty:
        return None
    logged = np.isin(np.arange(len(lag)), ratio.index)
    factor = np.interp(np.arange(len(lag)), ratio.index, ratio)
    factor = ndimage.gaussian_filter1d(factor, _SMOOTHING_S / _STEP_S, mode="nearest")
    away = ndimage.distance_transform_edt(~logged) * _STEP_S / errors.sonic_reach_s
    return factor * trend, trend * (errors.sonic + errors.trend * away)


def _mean_of_wells(logs: list[tuple[Array, Array]]) -> tuple[Array, Array]:
    """The weighted mean of the logs, and its error.

    More wells do not shrink the error, since the sediment changes between them.
    """
    velocity, sd = (np.array(part) for part in zip(*logs, strict=True))
    mean = np.average(velocity, axis=0, weights=sd**-2)
    scatter = np.sqrt(np.average((velocity - mean) ** 2, axis=0, weights=sd**-2))
    return mean, np.maximum(sd.min(axis=0), scatter)
