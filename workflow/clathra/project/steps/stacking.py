"""Stacking one chunk of a line from its files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from clathra.formats.netcdf import read_dataset, write_dataset
from clathra.formats.netcdf_blocks import write_blocks
from clathra.formats.segy import Segy
from clathra.formats.segy_layout import find_layout
from clathra.formats.settings import SegyReading
from clathra.formats.text import listed_paths
from clathra.seismic.processing.design import Design
from clathra.seismic.processing.design_dataset import design_from_dataset, design_to_dataset
from clathra.seismic.processing.settings import Processing
from clathra.seismic.processing.stacking import stack_chunk

_PLACES = "segy."


def write_design(design: Design, shots: Segy, path: str | Path) -> None:
    """Store a design, and where each trace lies, so that no chunk scans the headers again."""
    places = {_PLACES + name: ("row", values) for name, values in shots.locations().items()}
    write_dataset(design_to_dataset(design).assign(places), path)


def stack_to_file(
    files: Mapping[str, Any],
    params: Mapping[str, Any],
    path: str | Path,
    threads: int,
    chunk: int = 0,
    chunks: int = 1,
) -> None:
    """Stack one of ``chunks`` parts, counted from 0, of the files ``segy`` by their ``design``.

    ``params`` holds the settings ``processing`` and ``reading``.
    """
    stored, reading = read_dataset(files["design"]), SegyReading(**params["reading"])
    design = design_from_dataset(stored, Processing(**params["processing"]))
    places = {
        str(name).removeprefix(_PLACES): values.to_numpy()
        for name, values in stored.items()
        if str(name).startswith(_PLACES)
    }
    layouts = [find_layout(file, reading) for file in listed_paths(list(files["segy"]))]
    shots = Segy.at(places, design.conditioner.twt, layouts)
    write_blocks(stack_chunk(design, shots.read, chunk, chunks, threads), path, "trace")
