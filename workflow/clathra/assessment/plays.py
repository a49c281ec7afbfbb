"""Simulating each play at its own scale, so that the sum passes through the lines and the wells."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from clathra.assessment.pipes import simulate_pipes
from clathra.assessment.region import Grid
from clathra.assessment.samples import TOLERANCE
from clathra.assessment.settings import AssessmentSettings
from clathra.assessment.simulation import Field, Samples, simulate_columns
from clathra.errors import note
from clathra.physics.constants import KILO, Array

_MINOR = 0.04  # a play with a smaller share of the lines' hydrate is mapped as uniform
# The longest distance over which a well's weight fades: for a chimney, and for other plays.
_WELL_REACH_M = {"chimney": 200.0}
_USUAL_REACH_M = 700.0


class Plays(NamedTuple):
    """What the columns stage knows of the plays; the plays are the columns of ``factors``.

    ``factors`` has equally likely draws of a factor on each play's mean, and ``wells`` each well's
    ``PLAY_column_m``.
    """

    factors: pd.DataFrame
    wells: pd.DataFrame


class Simulated(NamedTuple):
    """A play's column: from the lines on (realisation, cell), plus the wells' part by cell."""

    from_lines: Array
    from_wells: Array


def simulate_play(
    play: str,
    grid: Grid,
    traces: pd.DataFrame,
    stretches: pd.DataFrame,
    wells: pd.DataFrame,
    settings: AssessmentSettings,
    rng: np.random.Generator,
) -> Simulated:
    """Simulate one play's column in every cell. All three tables have a ``PLAY_column_m``."""
    name, count = f"{play}_column_m", settings.realisations
    column = stretches[name].to_numpy(float)
    if column.sum() <= _MINOR * stretches["hydrate_column_m"].sum():
        columns = np.full((count, len(grid.points)), column.mean(), np.float32)
    elif play == "chimney":
        columns = simulate_pipes(traces, name, grid, count, rng)
    else:
        share = np.sqrt(np.sum(column**2) / np.sum(stretches["hydrate_column_m"] ** 2))
        error = np.maximum(share * stretches["column_sd_m"].to_numpy(), TOLERANCE * column.mean())
        lines = Samples(stretches[["x_m", "y_m"]].to_numpy(float), column, error)
        beyond = np.max(
            (wells[name] - wells["column_sd_m"]).to_numpy(float) - column.max(), initial=0
        )
        least = max(settings.lateral_variability * column.mean(), beyond)
        columns, fields = simulate_columns(lines, grid.points, least, count, rng)
        _note_fields(play, fields, grid.size)
    if wells.empty:
        return Simulated(columns.astype(np.float32), np.zeros(len(grid.points)))
    weights = _well_weights(grid, traces, wells, _WELL_REACH_M.get(play, _USUAL_REACH_M))
    left = (1 - weights.sum(axis=1)).clip(0)
    return Simulated((columns * left).astype(np.float32), weights @ wells[name].to_numpy(float))


def _well_weights(grid: Grid, traces: pd.DataFrame, wells: pd.DataFrame, reach: float) -> Array:
    """Weights on (cell, well): 1 in a well's own cell, and almost 0 at the nearest line."""
    places = wells[["x_m", "y_m"]].to_numpy(float)
    clearance = KDTree(traces[["x_m", "y_m"]]).query(places)[0]
    apart = np.maximum(cdist(grid.points, places) - 0.71 * grid.size, 0)
    weights = np.exp(-((apart / np.clip(clearance / 2, grid.size / 4, reach)) ** 2))
    return np.asarray(weights / np.maximum(weights.sum(axis=1, keepdims=True), 1))


def _note_fields(play: str, fields: list[Field], cell: float) -> None:
    broad, patches = np.median([(field.broad, field.patches) for field in fields], axis=0)
    text = (
        f"The {play} column is simulated on cells of {cell:g} m, as a field with broad variation "
        f"({broad[0]:.2g} m over {broad[1] / KILO:.2g} km) and patches ({patches[0]:.2g} m over "
        f"{patches[1] / KILO:.2g} km), cut off at zero."
    )
    note("choice", text, "@.cell_m")
