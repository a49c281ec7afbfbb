"""Measured interval velocities on a line's samples, and the hydrate that they imply."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from clathra.errors import note
from clathra.physics.constants import Array
from clathra.physics.totals import NORMAL_P10
from clathra.seismic.inversion.host import Host
from clathra.seismic.inversion.line import Line

_LEAST_INFORMATION = 1e-4  # in 1 / (relative error)^2
_UNSEEN = 0.3  # a relative error of velocity that says nothing of hydrate


class Velocities(NamedTuple):
    """Interval velocity in m/s and its relative error, on (trace, time)."""

    interval: Array
    error: Array


def measured_velocities(line: Line, table: pd.DataFrame) -> Velocities | None:
    """A table of stacking velocities on the line's samples; None if it has no rows.

    Functions are carried sideways along the seafloor. Where they were held by a trend, the error
    is that of the measurement alone: ``1 / sd^2 = 1 / posterior^2 - 1 / trend^2``.
    """
    if table.empty:
        return None
    cdps, lags = line.column("cdp"), np.arange(0, line.twt[-1] - line.seafloor.min() + 1, 0.01)
    order = np.argsort(cdps)
    places, functions = [], []
    for cdp, rows in table.groupby("cdp"):
        information = rows["vint_sd_m_s"] ** -2.0 - rows.get("vint_trend_sd_m_s", np.inf) ** -2.0
        error = np.maximum(information * rows["vint_m_s"] ** 2, _LEAST_INFORMATION) ** -0.5
        twt = lags + np.interp(cdp, cdps[order], line.seafloor[order])
        middles = rows["twt_s"] - np.gradient(rows["twt_s"]) / 2
        places.append(cdp)
        functions.append([np.interp(twt, middles, values) for values in (rows["vint_m_s"], error)])
    stacked = np.array(functions)
    found = np.empty((2, *line.stack.shape), np.float32)
    for trace, place in enumerate(np.interp(cdps, places, np.arange(len(places)))):
        before, after = stacked[int(place)], stacked[int(np.ceil(place))]
        for row, values in zip(found, before + place % 1 * (after - before), strict=True):
            row[trace] = np.interp(line.twt - line.seafloor[trace], lags, values)
    return Velocities(*found)


def saturation_from_velocity(
    line: Line, host: Host, velocities: Velocities | None, baseline_error: float
) -> tuple[xr.Dataset, pd.DataFrame]:
    """Sections of ``sh``, ``sh_low`` and ``sh_high``, and the hydrate column under each trace.

    ``baseline_error`` is the relative error of the host's velocity. Errors are taken to hold
    through the zone. The column is unclipped, and the sections are clipped at zero.
    """
    if velocities is None:
        note("warning", "No interval velocity was measured, so it gives no saturation.")
        velocities = Velocities(line.velocity.to_numpy(), np.full(line.stack.shape, np.inf))
    zone = line.zone()
    inside = zone > 0
    depth = line.depth[inside]
    nodes = host.table["depth_mbsf"].to_numpy()
    error = np.minimum(np.hypot(velocities.error[inside], baseline_error), _UNSEEN)
    excess = np.log(velocities.interval[inside] / np.interp(depth, nodes, host.wet(nodes).vp))
    excess *= error < _UNSEEN
    pores = np.zeros(zone.shape)
    pores[inside] = host.at("porosity", depth) * line.velocity.to_numpy()[inside] * line.step / 2
    sections, columns = xr.Dataset(), []
    for name, deviations in (("sh", 0), ("sh_low", -NORMAL_P10), ("sh_high", NORMAL_P10)):
        saturation = np.zeros(zone.shape)
        saturation[inside] = host.hydrate_saturation(depth, excess + deviations * error, "vp")
        sections[name] = line.section(np.maximum(saturation * zone, 0))
        columns.append(np.sum(saturation * zone * pores, axis=1))
    known = np.where(np.isfinite(line.column("stability_base_mbsf")), 1, np.nan)
    table = line.horizons[["trace", "x_m", "y_m"]].assign(
        hydrate_column_m=columns[0] * known,
        hydrate_column_sd_m=(columns[2] - columns[1]) / (2 * NORMAL_P10) * known,
    )
    return sections, table
