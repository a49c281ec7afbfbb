"""Passing results through the same files as a run does, so that both give the same number.

A file rounds what it holds. The samplers would turn even that small difference into another
sequence of random draws. The files also keep long lines out of memory.
"""

import tempfile
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from clathra.formats.results import read_json, read_result, write_json, write_table
from clathra.formats.segy_writing import write_sections
from clathra.project.steps.sections import open_section

# Columns that are names, even where they look like numbers.
TEXT_COLUMNS = ("well", "line", "crossing_line", "play", "zone")


@cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    """A folder that is removed when Python ends."""
    return tempfile.TemporaryDirectory(prefix="clathra-", ignore_cleanup_errors=True)


def new_folder() -> Path:
    """An empty folder that lasts until Python ends."""
    return Path(tempfile.mkdtemp(dir=_scratch().name))


def stored_table(table: pd.DataFrame) -> pd.DataFrame:
    with tempfile.NamedTemporaryFile(suffix=".csv") as file:
        write_table(table, file.name)
        return read_result(file.name, text=TEXT_COLUMNS)


def stored_summary(summary: Mapping[str, Any]) -> dict[str, Any]:
    with tempfile.NamedTemporaryFile(suffix=".json") as file:
        write_json(summary, file.name)
        return read_json(file.name)


def stored_sections(sections: Mapping[Any, xr.DataArray]) -> dict[str, xr.DataArray]:
    """Sections of one line, whose traces stay on disk until they are used."""
    folder = new_folder()
    write_sections({folder / f"{name}.sgy": (each, name) for name, each in sections.items()})
    return {name: open_section(folder / f"{name}.sgy") for name in sections}
