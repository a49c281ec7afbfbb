"""Joining the stacked chunks of a line."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from clathra.earth.sections import lazy_section
from clathra.earth.tiles import Tiled
from clathra.formats.netcdf import open_dataset
from clathra.formats.netcdf_blocks import read_blocks, span_reader, write_blocks
from clathra.formats.results import read_json, read_result, write_json
from clathra.formats.segy_writing import write_section
from clathra.seismic.processing.fold import with_fold
from clathra.seismic.processing.settings import Migration


def join_chunks(
    chunks: Sequence[str | Path],
    angles_file: str | Path,
    planned: dict[str, Any],
    velocities: pd.DataFrame,
    migration: Migration,
) -> tuple[xr.DataArray, dict[str, Any]]:
    """Write the angle stacks. Return the stack, migrated if asked, and processing.json."""
    write_blocks(read_blocks(chunks, "trace", without=["stack"]), angles_file, "trace")
    with open_dataset(angles_file) as angles:
        fold, twt = angles["fold"].load(), angles["twt_s"].to_numpy()
    summary = with_fold(planned, fold.to_numpy())
    traces = Tiled(span_reader(chunks, "stack"), len(fold))
    stack = lazy_section(traces, {**fold.coords, "twt_s": twt})
    if migration.enabled:
        from clathra.seismic.migration.poststack import migrate  # SciPy is slow to import

        stack = migrate(stack, velocities, migration, summary["cdp_interval_m"])
    return stack, summary


def join_to_files(
    chunks: Sequence[str | Path],
    inputs: Mapping[str, Any],
    outputs: Mapping[str, Any],
    params: Mapping[str, Any],
) -> None:
    """From ``planned`` and ``velocities``, write the files ``stack``, ``angles``, ``summary``."""
    planned, velocities = read_json(inputs["planned"]), read_result(inputs["velocities"])
    migration = Migration(**params["processing"]["migration"])
    stack, summary = join_chunks(chunks, outputs["angles"], planned, velocities, migration)
    write_json(summary, outputs["summary"])
    description = "Time-migrated stack" if summary["migrated"] else "Stack"
    write_section(stack, outputs["stack"], description, params["crs"])
