"""A user's horizons and velocities for a cube: tables, exports with no headings, and grids."""

import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from clathra.errors import InputError, note
from clathra.formats.cells import is_measure, read_numbers
from clathra.formats.conversion import NULLS
from clathra.formats.recognition import as_columns, sources
from clathra.formats.sheet import Sheet
from clathra.formats.tables import choose_sheet, read_table
from clathra.formats.text import first_bytes
from clathra.formats.vocabulary import quantity, spelling

NAMES = ("seafloor", "bsr")
GRID_SUFFIXES = (".tif", ".tiff", ".nc", ".grd", ".asc", ".zmap", ".gxf")
_KIND, _SETTING = "surfaces", "@.horizons"
_WORDS = {"seafloor": r"sea.?(floor|bed)|water.?bottom|(?<![a-z])(sf|wb)(?![a-z])", "bsr": "bsr"}
_LONGEST_S = 15.0  # a larger time is in milliseconds
_LARGEST_MS = 30_000.0  # a larger one stands for none
_AXIS_NAMES = {"inline": "inline", "crossline": "crossline", "x": "x_m", "y": "y_m"}
_UNITS = {"s": 1.0, "ms": 1e-3}


def read_surfaces(
    files: Mapping[str, str] | Sequence[str] | None,
    columns: Mapping[str, Any] | None = None,
    crs: str | None = None,
) -> dict[str, pd.DataFrame]:
    """By horizon, its points: ``twt_s`` with inline and crossline, or x_m and y_m, or all four.

    A point with no time says that the horizon is absent there. ``files`` are paths, perhaps by the
    name of the one horizon in each. ``attrs["file"]`` is the file of each table.
    """
    listed = files.items() if isinstance(files, Mapping) else (("", path) for path in files or ())
    found: dict[str, pd.DataFrame] = {}
    for wanted, file in listed:
        path = Path(file)
        held = dict(_grids(path, crs) if is_grid(path) else _tables(path, columns or {}))
        if len(held) == 1 and not set(held) & set(NAMES):
            held = {wanted or horizon_named(path.stem) or "": next(iter(held.values()))}
        names = [name for name in NAMES if name in held and wanted in ("", name)]
        if not names:
            cause = f"It holds no horizon called {wanted or 'seafloor or bsr'}"
            mend = (
                f"Write {_SETTING}: {{bsr: FILE}}, or name its times seafloor_twt_s or bsr_twt_s."
            )
            raise InputError(cause, mend, path)
        for name in names:
            if name in found:
                raise InputError(f"Two files hold the {name}", f"Keep one in {_SETTING}.", path)
            found[name] = held[name]
            found[name].attrs["file"] = str(path)
    return found


def horizon_named(text: str) -> str | None:
    """The one horizon that the name of a file or of a variable speaks of."""
    names = [name for name, words in _WORDS.items() if re.search(words, text.casefold())]
    return names[0] if len(names) == 1 else None


def is_grid(path: Path) -> bool:
    """By its suffix; but text is a grid only if it starts as those of ESRI and Z-Map do."""
    if path.suffix.lower() in GRID_SUFFIXES and path.suffix.lower() != ".asc":
        return True
    return bool(re.search(rb"(?im)^\s*ncols\s|^@.*,\s*GRID\s*,", first_bytes(path, 4000)))


def _tables(path: Path, columns: Mapping[str, Any]) -> Iterator[tuple[str, pd.DataFrame]]:
    given = as_columns(columns.get(_KIND))
    sheet = choose_sheet(path, _KIND, given, f"@.columns.{_KIND}")
    if not given and not any(column.name for column in sheet.columns):
        yield "", _without_headings(sheet)
        return
    table = read_table(path, _KIND, columns)
    if "bsr_twt_s" not in table and sources(sheet, quantity("bsr"), given, ""):
        table["bsr_twt_s"] = np.nan
    places = table.filter(list(_AXIS_NAMES.values()))
    named = [name for name in NAMES if f"{name}_twt_s" in table]
    if not named and "twt_s" not in table:
        cause = f"No column of times is recognised among: {sheet.headings()}"
        raise InputError(cause, f"Head it twt_ms, or set @.columns.{_KIND}.time.", path)
    for name in named or [""]:
        times = table[f"{name}_twt_s" if name else "twt_s"]
        yield name, places.assign(twt_s=times.where(times != 0))


def _without_headings(sheet: Sheet) -> pd.DataFrame:
    """Three columns are taken for both kinds of place, since only the cube can tell which it is."""
    numeric = [n for n, each in enumerate(sheet.columns) if any(map(is_measure, each.cells))]
    values, path = [read_numbers(sheet, n, None, _SETTING) for n in numeric], sheet.path
    if len(values) not in (3, 5):
        cause = f"It has no headings, and {len(values)} columns of numbers"
        raise InputError(
            cause, "Head them inline, crossline and twt_ms; or x_m, y_m, twt_ms.", path
        )
    if len(values) == 5 and np.nanmax(np.abs(values[:2])) > np.nanmax(np.abs(values[2:4])):
        values = [*values[2:4], *values[:2], values[4]]
    table = pd.DataFrame(dict(zip(_AXIS_NAMES.values(), values[:2] + values[-3:-1], strict=True)))
    return table.assign(twt_s=_in_seconds(values[-1], "", path)).dropna(subset=list(table))


def _in_seconds(times: np.ndarray, unit: str, path: Path) -> np.ndarray:
    """Some programs count time upwards, and each has its own number for no pick."""
    times = np.asarray(times, float)
    times = np.abs(np.where(np.isin(times, (0, *NULLS)), np.nan, times))
    times[times > _LARGEST_MS] = np.nan
    if spelling(unit) in ("m", "ft", "metres", "meters", "feet"):
        raise InputError(f"The grid is in {unit}", "Give horizons in two-way time.", path)
    if unit not in _UNITS and np.isfinite(times).any():
        unit = "ms" if np.nanmedian(times) > _LONGEST_S else "s"
        note("input", f"{path.name}: its values are read as two-way times in {unit}.", _SETTING)
    return times * _UNITS.get(unit, 1.0)


def _grids(path: Path, crs: str | None) -> Iterator[tuple[str, pd.DataFrame]]:
    if not first_bytes(path, 4).startswith((b"CDF", b"\x89HDF")):
        yield from _rasters(path, crs)
        return
    engine = "scipy" if first_bytes(path, 3) == b"CDF" else "h5netcdf"
    try:
        dataset = xr.load_dataset(path, engine=engine, decode_timedelta=False)
    except (OSError, ValueError, TypeError, IndexError) as error:
        raise InputError("This NetCDF file cannot be read", "Export it again.", path) from error
    maps = {str(name): each for name, each in dataset.items() if each.ndim == 2}
    timed = {name: each for name, each in maps.items() if re.search("twt|time", name.casefold())}
    for name, values in (timed or maps).items():
        table = values.to_dataframe("values").reset_index()
        places = {
            column: table[own]
            for key, column in _AXIS_NAMES.items()
            for own in table
            if own == column or spelling(str(own)) in quantity(key).ranks
        }
        if not ({"inline", "crossline"} <= set(places) or {"x_m", "y_m"} <= set(places)):
            cause = f"{name} lies on {' and '.join(map(str, values.dims))}"
            raise InputError(cause, "Name them inline and crossline, or x and y.", path)
        times = _in_seconds(table["values"].to_numpy(), values.attrs.get("units", ""), path)
        yield horizon_named(name) or name, pd.DataFrame(places).assign(twt_s=times)


def _rasters(path: Path, crs: str | None) -> Iterator[tuple[str, pd.DataFrame]]:
    import rasterio  # slow to import
    from rasterio import warp

    # Only formats that hold their own values: others may name further files or addresses.
    drivers = ["GTiff", "AAIGrid", "ZMap", "GSAG", "GSBG", "GS7BG", "GXF"]
    try:
        with warnings.catch_warnings(action="ignore"), rasterio.Env():
            grid = rasterio.io.DatasetReader(str(path), driver=drivers)
            bands = grid.read(masked=True).astype(float).filled(np.nan)
    except rasterio.errors.RasterioError as error:
        mend = "Export it as GeoTIFF, NetCDF, or a grid of ESRI, Surfer or Z-Map."
        raise InputError("This grid cannot be read", mend, path) from error
    with grid:
        row, column = np.indices(grid.shape).reshape(2, -1) + 0.5
        x, y = np.reshape(grid.transform, (3, 3))[:2] @ [column, row, np.ones(row.size)]
        if crs and grid.crs and (grid.crs.is_projected or grid.crs.is_geographic):
            x, y = warp.transform(grid.crs, crs, x, y) if grid.crs != crs else (x, y)
        for number, (band, name) in enumerate(zip(bands, grid.descriptions, strict=True)):
            times = _in_seconds(band.ravel(), grid.units[number] or "", path)
            table = pd.DataFrame({"x_m": x, "y_m": y, "twt_s": times})
            yield horizon_named(name or "") or str(number), table
