"""Stacking one chunk of a line from its files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from clathra.formats.netcdf import read_dataset
from clathra.formats.netcdf_blocks import write_blocks
from clathra.formats.segy import open_segy
from clathra.formats.settings import SegyReading
from clathra.seismic.processing.design_dataset import design_from_dataset
from clathra.seismic.processing.settings import Processing
from clathra.seismic.processing.stacking import stack_chunk


def stack_to_file(
    files: Mapping[str, Any],
    params: Mapping[str, Any],
    path: str | Path,
    threads: int,
    chunk: int = 0,
    chunks: int = 1,
) -> None:
    """Stack one of ``chunks`` parts, counted from 0, of the files ``segy`` by their ``design``.

    ``params`` holds the settings ``processing``, ``reading`` and ``crs``.
    """
    design = design_from_dataset(read_dataset(files["design"]), Processing(**params["processing"]))
    shots = open_segy(list(files["segy"]), SegyReading(**params["reading"]), params["crs"])
    write_blocks(stack_chunk(design, shots.read, chunk, chunks, threads), path, "trace")
