"""Scaling the columns of all lines to the columns logged in the wells that lie on any of them."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from clathra.earth.line import Line
from clathra.errors import note
from clathra.physics.statistics import log_student
from clathra.seismic.inversion.expectation import has_hydrate
from clathra.seismic.inversion.wells import Well

WELL_COLUMNS = (
    "well",
    "trace",
    "distance_m",
    "log_column_m",
    "log_shared_sd_m",
    "seismic_column_m",
    "difference_sd_m",
)
_REACH = 1000.0  # m; a well farther from a line says little of the column under it
_WINDOW = 150.0  # m either side of the well
_PATCHINESS, _PATCH_LENGTH = 0.5, 1500.0  # relative change of a column, and the distance it takes
_FOOTPRINT_SD = 0.05  # a hole against the ground that a trace sees
_TAILS = 6  # degrees of freedom
_SCALED_ERRORS = ("error_amplitude_m", "error_time_to_depth_m")


def compare_with_wells(line: Line, wells: Sequence[Well], columns: pd.DataFrame) -> pd.DataFrame:
    """The logged column of each well with hydrate near the line, beside the seismic's there."""
    rows, along = [], line.column("distance_m")
    for well in filter(has_hydrate, wells):
        trace, distance = line.nearest(well.summary.get("x_m"), well.summary.get("y_m"))
        near = columns[np.abs(along - along[trace]) <= _WINDOW].dropna(subset="hydrate_column_m")
        if distance <= _REACH and not well.whole:
            text = f"The logs of well {well.name} miss part of its hydrate"
            note("warning", f"{text}, so its column does not scale the lines.")
        elif distance <= _REACH and len(near):
            independent = 1 + 2 * _WINDOW / max(near["noise_length_m"].iloc[0], _WINDOW)
            noise = well.column_error("noise")
            parts = [
                near["noise_sd_m"].mean() / np.sqrt(independent),
                noise,
                well.column * _PATCHINESS * distance / _PATCH_LENGTH,
                well.column * _FOOTPRINT_SD,
            ]
            shared = np.sqrt(max(well.column_error() ** 2 - noise**2, 0))
            seismic = near["hydrate_column_m"].mean()
            row = (well.name, trace + 1, distance, well.column, shared, seismic)
            rows.append((*row, np.linalg.norm(parts)))
    return pd.DataFrame(rows, columns=list(WELL_COLUMNS))


def calibrate_columns(
    columns: Mapping[str, pd.DataFrame], comparisons: Mapping[str, pd.DataFrame]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """All lines' columns times one factor, and the comparisons that gave it.

    The factor's logarithm has a normal prior: the errors of scale, rock model, depth and layer
    shape, which act at a well as they do elsewhere. Each shrinks as that prior does. The wells'
    own error and ``remote_sd_m`` stay, since no comparison at a well can reveal them.
    """
    table, wells = _stack(columns), _stack(comparisons)
    if wells.empty:
        if (table["hydrate_column_m"] > 0).any():
            text = f"No well that logs all its hydrate lies within {_REACH:g} m of a line"
            note("warning", f"{text}, so nothing checks the columns that the seismic gives.")
        return table, wells.assign(calibrated_column_m=[])
    own = wells["log_shared_sd_m"].sum() / wells["log_column_m"].sum()
    column, remote = table["hydrate_column_m"], table["remote_sd_m"]
    level = np.sqrt(np.maximum(table["error_background_m"] ** 2 - remote**2, 0))
    rock = np.sqrt(np.maximum(table["error_rock_model_m"] ** 2 - (own * column) ** 2, 0))
    parts = (level, rock, *(table[name] for name in _SCALED_ERRORS))
    prior = float(np.linalg.norm([part.sum() for part in parts]) / (column.sum() + 1e-9))
    factor, error = _posterior(wells, max(prior, 0.01))
    shrink = error / max(prior, 0.01)
    scaled = table.filter(regex="^error_|_sd_m$|^hydrate_column_m$|^concentrated_").columns
    table = table.assign(
        error_background_m=np.hypot(shrink * level, remote),
        error_rock_model_m=np.hypot(shrink * rock, own * column),
        **{name: shrink * table[name] for name in _SCALED_ERRORS},
    )
    table[scaled] *= factor
    text = (
        f"The lines' hydrate columns are multiplied by {factor:.2f}, within {error:.0%}, to match "
        f"the logs of {', '.join(wells['well'].unique())}."
    )
    note("warning" if abs(np.log(factor)) > 2 * prior else "choice", text)
    wells = wells.assign(calibrated_column_m=factor * wells["seismic_column_m"])
    _report_misfits(wells)
    return table, wells


def _report_misfits(wells: pd.DataFrame) -> None:
    logged, seismic = wells["log_column_m"], wells["calibrated_column_m"]
    odd = (logged - seismic).abs() > np.maximum(
        3 * wells["difference_sd_m"], np.maximum(logged, seismic) / 2
    )
    for well in wells[odd].to_dict("records"):
        text = (
            f"Well {well['well']} logs a column of {well['log_column_m']:.1f} m, but line "
            f"{well['line']} shows {well['calibrated_column_m']:.1f} m there, even after scaling. "
            "The line may be as wrong elsewhere, which the interval does not allow for: check its "
            "BSR picks and the well's position."
        )
        note("warning", text, f"lines.{well['line']}.horizons")


def _stack(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    filled = {name: table for name, table in tables.items() if len(table)} or tables
    return pd.concat(filled, names=["line"]).reset_index(level="line").reset_index(drop=True)


def _posterior(wells: pd.DataFrame, prior: float) -> tuple[float, float]:
    """The factor's median and the standard deviation of its logarithm.

    Prior and errors have Student's tails, so that neither a wrong prior nor one odd well rules.
    A well on two lines counts once in all.
    """
    logs = np.linspace(-2.5, 2.5, 2001)
    logged, seismic, sd = (
        wells[name].to_numpy(float)[:, None]
        for name in ("log_column_m", "seismic_column_m", "difference_sd_m")
    )
    misfit = (logged * np.exp(-logs / 2) - seismic * np.exp(logs / 2)) / sd
    shares = 1 / wells.groupby("well")["well"].transform("size").to_numpy()
    density = log_student((logs / prior) ** 2, _TAILS) + shares @ log_student(misfit**2, _TAILS)
    weights = np.exp(density - density.max())
    mean = np.average(logs, weights=weights)
    return float(np.exp(mean)), float(np.sqrt(np.average((logs - mean) ** 2, weights=weights)))
