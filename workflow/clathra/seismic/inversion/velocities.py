"""Measured interval velocities on a line's samples, and the hydrate that they imply."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from clathra.errors import note
from clathra.physics.constants import Array
from clathra.physics.totals import NORMAL_P10
from clathra.seismic.inversion.host import Host
from clathra.seismic.inversion.line import Line
from clathra.seismic.inversion.samples import Samples

_UNSEEN = 0.3  # a relative error of velocity that says nothing of hydrate


class Velocities(NamedTuple):
    """Interval velocities on (trace, time), and the trend that held them where picks were weak."""

    interval: Array  # m/s
    error: Array  # relative
    trend: Array  # m/s
    leaning: Array  # the trend's weight in the result

    def excess(self, wet: Array) -> Array:
        """Log velocity above a wet sediment's, had that sediment been the trend.

        A trend that is merely too fast thus makes no hydrate.
        """
        return np.asarray(np.log(self.interval / wet) - self.leaning * np.log(self.trend / wet))


def measured_velocities(line: Line, table: pd.DataFrame) -> Velocities | None:
    """A table of stacking velocities, carried along the seafloor; None if it has no rows."""
    if table.empty:
        return None
    cdps, lags = line.column("cdp"), np.arange(0, line.twt[-1] - line.seafloor.min() + 1, 0.01)
    order = np.argsort(cdps)
    places, functions = [], []
    for cdp, rows in table.groupby("cdp"):
        speed, sd = rows["vint_m_s"], rows["vint_sd_m_s"]
        leaning = ((sd / rows.get("vint_trend_sd_m_s", np.inf)) ** 2).fillna(1).clip(upper=1)
        curves = (speed, sd / speed, rows.get("vint_trend_m_s", speed), leaning)
        twt = lags + np.interp(cdp, cdps[order], line.seafloor[order])
        middles = rows["twt_s"] - np.gradient(rows["twt_s"]) / 2
        places.append(cdp)
        functions.append([np.interp(twt, middles, values) for values in curves])
    stacked = np.array(functions)
    found = np.empty((len(Velocities._fields), *line.stack.shape), np.float32)
    for trace, place in enumerate(np.interp(cdps, places, np.arange(len(places)))):
        before, after = stacked[int(place)], stacked[int(np.ceil(place))]
        for row, values in zip(found, before + place % 1 * (after - before), strict=True):
            row[trace] = np.interp(line.twt - line.seafloor[trace], lags, values)
    return Velocities(*found)


def saturation_from_velocity(
    line: Line, host: Host, velocities: Velocities | None, inversion: Mapping[str, Any]
) -> tuple[xr.Dataset, pd.DataFrame]:
    """Sections of ``sh``, ``sh_low`` and ``sh_high``, and the hydrate column under each trace.

    ``inversion`` is the line's summary, with the errors of the host and the wells' correction of
    the rock model. Errors are taken to hold through the zone. The column is unclipped, and the
    sections are clipped at zero.
    """
    if velocities is None:
        note("warning", "No interval velocity was measured, so it gives no saturation.")
        speed, ones = line.velocity.to_numpy(), np.ones(line.stack.shape, np.float32)
        velocities = Velocities(speed, _UNSEEN * ones, speed, ones)
    share = line.zone()
    zone = Samples(line, host, share > 0)
    nodes = host.table["depth_mbsf"].to_numpy()
    within = Velocities(*(values[zone.inside] for values in velocities))
    excess = within.excess(np.interp(zone.depth, nodes, host.wet(nodes).vp))
    excess /= inversion["hydrate_response"]
    error = np.hypot(within.error, inversion["baseline_error"]) / inversion["hydrate_response"]
    error = np.minimum(np.hypot(error, inversion["hydrate_response_error"] * excess), _UNSEEN)
    sections, columns = xr.Dataset(), []
    for name, deviations in (("sh", 0), ("sh_low", -NORMAL_P10), ("sh_high", NORMAL_P10)):
        saturation = host.hydrate_saturation(zone.depth, excess + deviations * error, "vp")
        saturation *= share[zone.inside]
        sections[name] = line.section(zone.section(np.maximum(saturation, 0)))
        columns.append(zone.column(saturation))
    known = np.where(np.isfinite(line.column("stability_base_mbsf")), 1, np.nan)
    table = line.horizons[["trace", "x_m", "y_m"]].assign(
        hydrate_column_m=columns[0] * known,
        hydrate_column_sd_m=(columns[2] - columns[1]) / (2 * NORMAL_P10) * known,
    )
    return sections, table
