"""Reading the results that the inversion's jobs take from earlier stages."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from clathra.earth.contents import Contents
from clathra.earth.line import Line
from clathra.earth.well import Well
from clathra.errors import InputError, locate, logger
from clathra.formats.netcdf import open_dataset
from clathra.formats.results import read_json, read_result
from clathra.formats.tables import read_table
from clathra.project.steps.sections import open_section
from clathra.wells.deviation import along_hole_to_vertical


def read_line(inputs: Any) -> Line:
    """The line of a job whose inputs are named as the files of horizon picking."""
    return Line(
        open_section(inputs.stack),
        open_section(inputs.velocity),
        read_result(inputs.horizons),
        read_json(inputs.picking),
        np.asarray(read_result(inputs.wavelet)["amplitude"], float),
    )


def measured(summary: dict[str, Any], name: str) -> tuple[float, float] | None:
    """A value of processing.json with its standard deviation, if it has both."""
    value, sd = summary.get(name), summary.get(f"{name}_sd")
    return (value, sd) if value and sd else None


def read_contents(inputs: Any, name: str) -> Contents:
    """One line's part of what the columns stage found."""
    table = read_result(inputs.columns, text=("line", "play"))
    with open_dataset(inputs.profiles) as profiles:
        return contents_of(table, profiles, name)


def contents_of(table: pd.DataFrame, profiles: xr.Dataset, name: str) -> Contents:
    """One line's rows of line_columns.csv, and its bins of profiles.nc."""
    number = list(table["line"].unique()).index(name)
    own = profiles.isel(bin=profiles["line"].to_numpy() == number).load()
    return Contents(own, rows_of(table, name))


def rows_of(table: pd.DataFrame, line: str) -> pd.DataFrame:
    return table[table["line"] == line].drop(columns="line").reset_index(drop=True)


def read_wells(entries: list[dict[str, Any]]) -> list[Well]:
    """The wells that ``plans.inversion.well_entries`` describes."""
    return [_read_well(entry) for entry in entries]


def _read_well(entry: dict[str, Any]) -> Well:
    folder = Path(entry["folder"])
    logs = read_result(
        folder / "logs.csv", only=("depth_mbsf", "measured_depth_mbsf", "vp_m_s", "density_g_cm3")
    )
    return Well(
        entry["name"],
        logs,
        read_result(
            folder / "saturation.csv",
            only=("depth_mbsf", "porosity", "sh", "sg", "fracture_probability"),
        ),
        read_result(folder / "rock.csv"),
        read_json(folder / "summary.json"),
        read_checkshots(entry, logs) if entry["checkshots"] else None,
    )


@contextmanager
def in_section(section: str) -> Iterator[None]:
    """Make notes and mistakes name another section's settings than those of the job's line."""

    def relocate(record: logging.LogRecord) -> bool:
        if hasattr(record, "note"):
            record.note = {key: locate(text, section) for key, text in record.note.items()}
        return True

    logger.addFilter(relocate)
    try:
        yield
    except InputError as error:
        cause, mend = locate(error.cause, section), locate(error.mend, section)
        raise InputError(cause, mend, error.file) from None
    finally:
        logger.removeFilter(relocate)


def read_checkshots(entry: dict[str, Any], logs: pd.DataFrame) -> pd.DataFrame:
    """A well's checkshots, on vertical depth below the seafloor."""
    with in_section(f"wells.{entry['name']}"):
        table = read_table(entry["checkshots"], "checkshots", entry["columns"])
    datums = {"the seafloor": 0.0, "sea level": entry["water_depth_m"]}
    seafloor = datums.get(table.attrs["datum"], entry["seafloor_log_depth_m"])
    table = table.assign(depth_mbsf=table["depth_m"] - seafloor)
    return table if table.attrs["datum"] == "sea level" else along_hole_to_vertical(table, logs)
