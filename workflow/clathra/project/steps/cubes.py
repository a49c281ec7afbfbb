"""Opening a cube and a user's files for it. ``entry`` holds its settings, as in the config."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from clathra.earth.cube import AXES, Cube, groups
from clathra.errors import InputError
from clathra.formats.description import is_seismic
from clathra.formats.netcdf import open_dataset, read_dataset
from clathra.formats.results import read_json, read_result
from clathra.formats.segy_cube import cube_reader, index_cube
from clathra.formats.settings import SegyReading
from clathra.formats.surfaces import read_surfaces
from clathra.formats.tables import read_table
from clathra.seismic.cubes.given import Surface, lay_out_surfaces
from clathra.seismic.cubes.velocities import APART_M
from clathra.seismic.horizons.depth import WellTie

Entry = Mapping[str, Any]
_VELOCITIES_M_S = (1300.0, 7000.0)
_KNOT_S = 0.1  # between the times at which a cube of velocities is read
_MOST_ANALYSES = 20  # along each side


def index_stacks(entry: Entry, crs: str | None) -> xr.Dataset:
    """The index of the full stack, and that of each angle stack under names with its number."""
    reading = SegyReading(**entry["reading"])
    whole = index = index_cube(entry["segy"], reading, crs)
    for number, stack in enumerate(entry["angle_stacks"], 1):
        own = index_cube(stack["segy"], reading, crs, like=index)
        if not own["twt_s"].equals(index["twt_s"]):
            cause = "Its samples are at other times than those of the full stack"
            raise InputError(cause, "Export all stacks with one time axis.", stack["segy"][0])
        whole = whole.assign({f"{name}_{number}": values for name, values in own.items()})
    return whole


def open_cube(entry: Entry, index: xr.Dataset, angle: int = 0) -> Cube:
    """The full stack, or an angle stack by its number from 1."""
    files, ending = (entry["angle_stacks"][angle - 1], f"_{angle}") if angle else (entry, "")
    names = {f"{name}{ending}": name for name in ("file", "file_trace", "shift", "gain")}
    own = index.drop_vars(set(index) - set(names)).rename(names)
    read = cube_reader(files["segy"], SegyReading(**entry["reading"]), own)
    return Cube(xr.Dataset(coords=index.coords), read)


def given_horizons(entry: Entry, grid: xr.Dataset, crs: str | None) -> xr.Dataset:
    """The user's horizons on the grid, as ``NAME_twt_s`` and ``NAME_stated``."""
    surfaces = lay_out_surfaces(read_surfaces(entry["horizons"], entry["columns"], crs), grid)
    laid = xr.Dataset()
    for name, (twt, stated) in surfaces.items():
        laid[f"{name}_twt_s"], laid[f"{name}_stated"] = (AXES, twt), (AXES, stated.astype("i1"))
    return laid


def stored_surfaces(paths: Sequence[str]) -> dict[str, Surface]:
    """What ``given_horizons`` left in a file, if there is one."""
    laid = read_dataset(paths[0]) if paths else xr.Dataset()
    names = [str(name).removesuffix("_stated") for name in laid if str(name).endswith("_stated")]
    return {n: Surface(laid[f"{n}_twt_s"].values, laid[f"{n}_stated"].values > 0) for n in names}


def given_velocities(entry: Entry, grid: xr.Dataset) -> pd.DataFrame | None:
    """The user's stacking velocities as a table."""
    if (path := entry["velocities"]) is None:
        return None
    if not is_seismic(Path(path)):
        return read_table(path, "cube_velocities", entry["columns"])
    moved = SegyReading(**entry["reading"]).header_bytes
    moved = {name: word for name, word in moved.items() if name in AXES}
    reading = SegyReading(header_bytes=moved, coordinate_unit="m")  # its positions are not used
    index = index_cube(path, reading, like=grid)
    at, twt = np.argwhere(index["file"].to_numpy() >= 0), index["twt_s"].to_numpy()
    runs = [groups(grid, axis, APART_M) for axis in (0, 1)]
    widths = [len(each[0]) * -(-len(each) // _MOST_ANALYSES) for each in runs]
    at = at[np.unique(at // widths, axis=0, return_index=True)[1]]
    knots = slice(None, None, max(round(_KNOT_S / (twt[1] - twt[0])), 1))
    speeds = cube_reader(path, reading, index)(*at.T)[:, knots]
    table = pd.DataFrame({"twt_s": np.tile(twt[knots], len(at)), "vrms_m_s": speeds.ravel()})
    for name, places in zip(AXES, at.T, strict=True):
        table[name] = np.repeat(grid[name].to_numpy()[places], speeds.shape[1])
    table = table[table["vrms_m_s"] != 0]
    if not _VELOCITIES_M_S[0] < table["vrms_m_s"].quantile(0.1) < _VELOCITIES_M_S[1] / 2:
        cause = f"Its median value is {table['vrms_m_s'].median():g}, which is no velocity at sea"
        raise InputError(cause, "Give stacking (RMS) velocities in m/s.", path)
    return table


def well_ties(names: Sequence[str], summaries: Sequence[str], logs: Sequence[str]) -> list[WellTie]:
    """What picking takes from the wells' results."""
    return [
        WellTie.of(name, read_json(summary), read_result(csv, only=("depth_mbsf", "vp_m_s")))
        for name, summary, csv in zip(names, summaries, logs, strict=True)
    ]


def read_tiles(paths: Sequence[str], dimension: str, without: Sequence[str] = ()) -> xr.Dataset:
    """The tiles that hold anything, joined."""
    tiles = []
    for path in paths:
        with open_dataset(path) as tile:
            if tile.sizes.get(dimension):
                tiles.append(tile.drop_vars(without).load())
    return join_along(tiles, dimension)


def join_along(parts: Sequence[xr.Dataset], dimension: str) -> xr.Dataset:
    """Datasets joined, with zeros for the draws that some of them lack."""
    most = max(part.sizes.get("draw", 0) for part in parts)
    parts = [
        part.pad(draw=(0, most), constant_values=0) if most and not part.sizes["draw"] else part
        for part in parts
    ]
    return xr.concat(parts, dimension)


def stored_swaths(tiles: Sequence[str], axis: int) -> Iterator[xr.Dataset]:
    """The estimated swaths of one direction in order, read a tile at a time."""
    for tile in (tile for tile in map(read_dataset, tiles) if "swath" in tile.dims):
        yield from (tile.isel(swath=number) for number in np.flatnonzero(tile["axis"] == axis))
