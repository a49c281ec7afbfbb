"""Time to depth under a cube's lines, from stacking velocities that are given at some places."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy.spatial.distance import cdist

from clathra.earth.cube import AXES, spacings
from clathra.earth.surfaces import nearest
from clathra.errors import note
from clathra.physics.constants import Array
from clathra.seismic.cubes.given import places_of
from clathra.seismic.cubes.quiet import quietly
from clathra.seismic.horizons.depth import DepthModel, WellTie, build_depth_model
from clathra.seismic.horizons.settings import Picking
from clathra.seismic.processing.settings import Processing
from clathra.seismic.velocities.dix import TIME_STEP, complete_table

APART_M = 250.0  # velocity analyses are used no closer together than this
_MOST = 400  # analyses
_MIXED = ["vrms_m_s", "vrms_sd_m_s", "vint_m_s", "vint_sd_m_s"]


class Velocities(NamedTuple):
    """Velocity analyses by time below the seafloor: ``values`` on (analysis, lag, quantity)."""

    places_m: Array  # along the grid's axes
    lags: Array
    values: Array
    reach_m: float

    def table(self, places_m: Array, seafloor: Array) -> pd.DataFrame:
        """The table of a line, whose CDPs count its traces from 1: a Gaussian mean of analyses."""
        step = max(round(APART_M * (len(seafloor) - 1) / (np.hypot(*np.ptp(places_m, 0)) + 1)), 1)
        traces = np.unique(np.append(np.arange(0, len(seafloor), step), len(seafloor) - 1))
        apart = cdist(places_m[traces], self.places_m, "sqeuclidean")
        weights = np.exp(-0.5 * (apart - apart.min(axis=1, keepdims=True)) / self.reach_m**2)
        mixed = np.tensordot(weights / weights.sum(axis=1, keepdims=True), self.values, 1)
        table = pd.DataFrame(mixed.reshape(-1, len(_MIXED)), columns=_MIXED)
        times = np.add.outer(seafloor[traces], self.lags).ravel()
        return table.assign(cdp=np.repeat(traces + 1, len(self.lags)), twt_s=times)


def hang_velocities(
    table: pd.DataFrame | None, grid: xr.Dataset, seafloor: Array
) -> Velocities | None:
    """``table`` has twt_s and vrms_m_s. With no places, it holds for the whole cube."""
    if table is None or np.isnan(seafloor).all():
        return None
    last, size = np.array(seafloor.shape) - 1, spacings(grid)
    seafloor = nearest(seafloor, size)
    placed = set(AXES) <= set(table) or {"x_m", "y_m"} <= set(table)
    places = places_of(table, grid) if placed else np.tile(last / 2, (len(table), 1))
    known = np.isfinite(places).all(axis=1)
    at, number = np.unique(places[known], axis=0, return_inverse=True)
    width = max(APART_M, float(np.sqrt(np.prod(last * size) / _MOST)))
    chosen = np.unique(at * size // width, axis=0, return_index=True)[1]
    error, end = Processing().velocity_table_error, float(grid["twt_s"][-1])
    lags = np.arange(-3 * TIME_STEP, end - seafloor.min() + TIME_STEP, TIME_STEP)
    given = table.loc[known, ["twt_s", "vrms_m_s"]].assign(cdp=number)
    whole = complete_table(given[given["cdp"].isin(chosen)], chosen * 1.0, end, error)
    values = []
    for analysis in chosen:
        rows = whole[whole["cdp"] == analysis]
        floor = seafloor[tuple(np.rint(at[analysis]).clip(0, last).astype(int))]
        values.append([np.interp(floor + lags, rows["twt_s"], rows[name]) for name in _MIXED])
    note(
        "input",
        f"Stacking velocities are taken from {len(chosen)} of the {len(at)} places.",
        "@.velocities",
    )
    reach = 0.6 * float(np.sqrt(np.prod(last * size) / len(chosen)))
    return Velocities(at[chosen] * size, lags, np.array(values).swapaxes(1, 2), reach)


class Depths(NamedTuple):
    """The velocities, wells and settings that convert a cube's times to depth."""

    velocities: Velocities | None
    wells: Sequence[WellTie]
    settings: Picking
    end_s: float

    def under(self, places_m: Array, seafloor: Array) -> DepthModel:
        """The model of a line whose traces lie at some distances along the grid's axes."""
        table = self.velocities and self.velocities.table(places_m, seafloor)
        cdp, floor = np.arange(1.0, len(seafloor) + 1), np.nan_to_num(seafloor)
        given, errors = self.settings.sediment_velocity_m_s, self.settings.velocity_errors
        with quietly():
            return build_depth_model(
                cdp, floor, self.end_s, table, self.wells, Processing(), given, errors
            )
