"""Measured interval velocities on a line's samples, and the hydrate that they imply."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from clathra.earth.gaps import between_rows
from clathra.earth.line import Line, Tile
from clathra.earth.sections import sections_like
from clathra.earth.sediment import Sediment
from clathra.errors import note
from clathra.physics.constants import Array
from clathra.physics.totals import NORMAL_P10
from clathra.seismic.inversion.samples import ZoneSamples

_STEP_S = 0.01  # of the velocity functions, which are much smoother than this
_UNSEEN = 0.3  # a relative error of velocity that says nothing of hydrate


class IntervalVelocities(NamedTuple):
    """Interval velocities on (trace, time), and the trend that was their prior."""

    interval: Array  # m/s
    error: Array  # relative
    trend: Array  # m/s
    leaning: Array  # the trend's weight in the result
    mean_error: Array  # relative, of the mean velocity from the seafloor down

    def excess(self, wet: Array) -> Array:
        """The log of velocity over that of wet sediment, corrected for the pull of the prior.

        So a compaction trend that is too fast makes no hydrate.
        """
        return np.asarray(np.log(self.interval / wet) - self.leaning * np.log(self.trend / wet))


VelocitiesOn = Callable[[Tile], IntervalVelocities]


def measured_velocities(line: Line, table: pd.DataFrame) -> VelocitiesOn | None:
    """A table of stacking velocities, carried along the seafloor; None if it has no rows."""
    if table.empty:
        return None
    cdps, lags = line.column("cdp"), np.arange(0, line.twt[-1] - line.seafloor.min() + 1, _STEP_S)
    order = np.argsort(cdps)
    places, functions = [], []
    for cdp, rows in table.groupby("cdp"):
        speed, sd = rows["vint_m_s"], rows["vint_sd_m_s"]
        leaning = ((sd / rows.get("vint_trend_sd_m_s", np.inf)) ** 2).fillna(1).clip(upper=1)
        mean_error = rows.get("vsediment_sd_m_s", sd) / rows.get("vsediment_m_s", speed)
        mean_error = mean_error.fillna(sd / speed)
        curves = (speed, sd / speed, rows.get("vint_trend_m_s", speed), leaning, mean_error)
        twt = lags + np.interp(cdp, cdps[order], line.seafloor[order])
        middles = rows["twt_s"] - np.gradient(rows["twt_s"]) / 2
        places.append(cdp)
        functions.append([np.interp(twt, middles, values) for values in curves])
    stacked, index = (
        np.array(functions, np.float32),
        np.interp(cdps, places, np.arange(len(places))),
    )

    def on(tile: Tile) -> IntervalVelocities:
        found = np.empty((len(IntervalVelocities._fields), *tile.shape), np.float32)
        for trace, curves in enumerate(between_rows(stacked, index[tile.part])):
            for row, values in zip(found, curves, strict=True):
                row[trace] = np.interp(tile.twt - tile.seafloor[trace], lags, values)
        return IntervalVelocities(*found)

    return on


def saturation_from_velocity(
    line: Line, host: Sediment, velocities: VelocitiesOn | None, inversion: Mapping[str, Any]
) -> tuple[xr.Dataset, pd.DataFrame]:
    """Sections of ``sh``, ``sh_low`` and ``sh_high``, and the hydrate column under each trace.

    ``inversion`` is the line's summary, with the errors of the host and the wells' correction of
    the rock model. The column is unclipped, and the sections are clipped at zero.
    """
    if velocities is None:
        note("warning", "No interval velocity was measured, so it gives no saturation.")
    on = velocities or _unmeasured

    def sections(part: slice) -> dict[str, Array]:
        tile = Tile(line, part)
        here = on(tile)
        zone, saturation = _conversion(tile, host, here, inversion)
        return {
            name: tile.whole(zone.section(saturation(here.error[zone.inside], deviations).clip(0)))
            for name, deviations in (("sh", 0), ("sh_low", -NORMAL_P10), ("sh_high", NORMAL_P10))
        }

    def columns(tile: Tile) -> list[Array]:
        here = on(tile)
        zone, saturation = _conversion(tile, host, here, inversion)
        at_base = line.along(tile.whole(here.mean_error), tile.base, np.zeros(1))[zone.trace, 0]
        return [zone.column(saturation(at_base, deviations)) for deviations in (-1, 0, 1)]

    low, column, high = np.hstack([columns(tile) for tile in line.tiles()])
    known = np.where(np.isfinite(line.column("stability_base_mbsf")), 1, np.nan)
    table = line.horizons[["trace", "x_m", "y_m"]].assign(
        hydrate_column_m=column * known, hydrate_column_sd_m=(high - low) / 2 * known
    )
    return sections_like(line.stack, sections), table


def _unmeasured(tile: Tile) -> IntervalVelocities:
    ones = np.ones(tile.shape, np.float32)
    return IntervalVelocities(tile.velocity, _UNSEEN * ones, tile.velocity, ones, _UNSEEN * ones)


def _conversion(
    tile: Tile, host: Sediment, velocities: IntervalVelocities, inversion: Mapping[str, Any]
) -> tuple[ZoneSamples, Callable[[Array, float], Array]]:
    """The stability zone's samples, and a function from velocity error to saturation."""
    share = tile.zone()
    zone = ZoneSamples(tile, host, share > 0)
    nodes = host.table["depth_mbsf"].to_numpy()
    within = IntervalVelocities(*(values[zone.inside] for values in velocities))
    excess = within.excess(np.interp(zone.depth, nodes, host.wet(nodes).vp))
    response, baseline = inversion["hydrate_response"], inversion["baseline_error"]

    def saturation(error: Array, deviations: float) -> Array:
        sd = np.sqrt(error**2 + baseline**2 + (inversion["hydrate_response_error"] * excess) ** 2)
        moved = (excess + deviations * np.minimum(sd, _UNSEEN)) / response
        return np.asarray(host.hydrate_saturation(zone.depth, moved, "vp") * share[zone.inside])

    return zone, saturation


Velocities = IntervalVelocities  # its name in release 0.1.0
