"""A 3-D stack on disk: an index of its traces, made once, and reading any of them by it."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from clathra.errors import InputError, note
from clathra.formats.segy import Segy, open_segy
from clathra.formats.segy_grid import AXES, is_sparse, lattice_of, numbered_traces, with_numbering
from clathra.formats.segy_layout import find_layout
from clathra.formats.segy_samples import Traces
from clathra.formats.segy_sorting import is_volume
from clathra.formats.settings import SegyReading
from clathra.formats.silence import silence
from clathra.formats.text import Paths, listed_paths

_BYTES = "@.reading.header_bytes"
_LEAST_FILLED = 0.02
_MOST_REPEATED = 0.05  # of a file's traces


def index_cube(
    paths: Paths,
    reading: SegyReading | None = None,
    crs: str | None = None,
    like: xr.Dataset | None = None,
) -> xr.Dataset:
    """Where each trace is, on (inline, crossline), with the coordinates x_m, y_m and twt_s.

    ``file`` and ``file_trace`` count from 0, and are -1 where there is no trace. ``like`` is the
    index of another cube of the survey, whose grid this one is put on.
    """
    reading = reading or SegyReading()
    segy, found = with_numbering(open_segy(paths, reading, crs), reading, crs)
    path = segy.layouts[0].path
    if found:
        text = "bytes 189 and 193 number no cube. Inlines are read from byte {inline} and "
        text += "crosslines from byte {crossline}, which fit the positions; they may be swapped"
        note("warning", f"{path.name}: {text.format(**found)}.", _BYTES, weight="none")
    headers = _one_for_each_cell(numbered_traces(segy.headers), path)
    coords = _grid(headers, path) if like is None else like.drop_dims("twt_s").coords
    at = np.array([pd.Index(coords[name]).get_indexer(headers[name]) for name in AXES])
    inside = (at >= 0).all(axis=0)
    if not inside.any():
        cause = "None of its inlines and crosslines is one of the stack's"
        raise InputError(cause, "Give cubes that are numbered alike.", path)
    rows = headers.index.to_numpy()[inside]
    index = xr.Dataset(coords=coords).assign_coords(twt_s=segy.twt_s)
    for name, values in segy.locations().items():
        laid = np.full([index.sizes[axis] for axis in AXES], -1, values.dtype)
        laid[tuple(at[:, inside])] = values[rows]
        index[name] = AXES, laid
    return index


def _one_for_each_cell(headers: pd.DataFrame, path: Path) -> pd.DataFrame:
    if not is_volume(headers):
        raise InputError(
            "Its inline and crossline numbers do not fill an area",
            f"Set {_BYTES}: {{inline: BYTE, crossline: BYTE}}; or, for a 2-D line, list it "
            "under lines. `clathra inspect` shows its headers.",
            path,
        )
    if (twice := headers.duplicated(["file", *AXES])).mean() > _MOST_REPEATED:
        inline, crossline = headers.loc[twice, list(AXES)].iloc[0]
        raise InputError(
            f"{twice.sum():,} traces repeat the place of another, as at inline {inline} and "
            f"crossline {crossline}",
            f"Give a stack and not gathers, or correct {_BYTES}.",
            path,
        )
    if (twice := headers.duplicated(list(AXES))).mean() >= 0.5:
        cause = "The files cover the same inlines and crosslines, so they are not parts of one cube"
        raise InputError(cause, "Keep the full stack in @.segy; see @.angle_stacks.", path)
    if twice.any():
        text = f"{twice.sum():,} traces repeat an inline and crossline: the first of each is read."
        note("warning", text, "@.segy", weight="low")
    return headers[~twice] if twice.any() else headers


def _grid(headers: pd.DataFrame, path: Path) -> xr.Coordinates:
    numbers = headers[list(AXES)].to_numpy()
    if is_sparse(numbers, len(headers), _LEAST_FILLED):
        low, high = numbers.min(axis=0), numbers.max(axis=0)
        raise InputError(
            f"{len(headers):,} traces are too few for inlines {low[0]} to {high[0]} and "
            f"crosslines {low[1]} to {high[1]}",
            f"Remove traces with stray numbers, or correct {_BYTES}.",
            path,
        )
    inlines, crosslines, to_map = lattice_of(headers)
    if to_map is None:
        raise InputError(
            "The traces have no positions on a grid of 2 to 500 m, so the cube has no area",
            f"Set {_BYTES}: {{cdp_x: BYTE, cdp_y: BYTE}}, or @.reading.coordinate_scalar. "
            "Files of different grids are separate cubes.",
            path,
        )
    i, j = np.indices((len(inlines), len(crosslines)))
    x, y = (origin + i * across + j * along for origin, across, along in to_map.T)
    return xr.Coordinates(
        {"inline": inlines, "crossline": crosslines, "x_m": (AXES, x), "y_m": (AXES, y)}
    )


def cube_reader(
    paths: Paths, reading: SegyReading | None, index: xr.Dataset
) -> Callable[[np.ndarray, np.ndarray], Traces]:
    """Reads the traces at some places on a cube's grid, from 0. Absent ones are zeros."""
    with silence():
        layouts = [find_layout(path, reading or SegyReading()) for path in listed_paths(paths)]
    twt, where = index["twt_s"].to_numpy(), {str(name): index[name].to_numpy() for name in index}

    def read(inlines: np.ndarray, crosslines: np.ndarray) -> Traces:
        at = {name: values[inlines, crosslines] for name, values in where.items()}
        order = np.lexsort((at["file_trace"], at["file"]))  # neighbours on disk are read together
        order = order[at["file"][order] >= 0]
        traces = np.zeros((len(inlines), len(twt)), np.float32)
        some = {name: values[order] for name, values in at.items()}
        traces[order] = Segy.at(some, twt, layouts).read(slice(None))
        return traces

    return read
