"""Writing LAS 2.0, with what other software needs to set it beside a well's own logs."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from clathra.formats.results import in_field_units

_NULL = -999.25
_WRITTEN_UNITS = {
    "_g_cm3": "G/CM3", "_ohm_m": "OHMM", "_m_s": "M/S", "_api": "GAPI", "_cps": "CPS",
    "_mpa": "MPA", "_mbsf": "M", "_m": "M", "_c": "DEGC", "_psu": "PSU", "_deg": "DEG",
}  # fmt: skip
_Item = tuple[str, str, float | str, str]  # mnemonic, unit, value, description


@dataclass(frozen=True)
class WellHead:
    """Where a well meets the seafloor, and that point's depth on the scale of its own logs."""

    x_m: float | None = None
    y_m: float | None = None
    crs: str | None = None
    water_depth_m: float | None = None
    seafloor_log_depth_m: float = 0.0


def write_las(
    table: pd.DataFrame,
    path: str | Path,
    well_name: str,
    head: WellHead | None = None,
    log_depth_m: ArrayLike | None = None,
) -> None:
    """Write a table's numeric columns as LAS 2.0, in the units that it has as CSV.

    The first column whose name starts with ``depth`` is the index, DEPT. The others keep their
    names, in capitals. ``log_depth_m``, each row's depth in the input logs, is written as MD.
    """
    import lasio

    table = in_field_units(table).select_dtypes(["number", "bool"]).astype(float)
    table = table.where(np.isfinite(table))
    index = next(name for name in table if name.startswith("depth"))
    las = lasio.LASFile()
    las.well["WELL"].value = " ".join(well_name.replace(":", " ").split())
    las.well["NULL"].value = _NULL
    if head is not None:
        for section, items in ((las.well, _position(head)), (las.params, _datum(head))):
            for item in items:
                section[item[0]] = lasio.HeaderItem(*item)
    datum = "Depth below seafloor" if index.endswith("mbsf") else "Depth"
    las.append_curve("DEPT", table[index].to_numpy(), unit="M", descr=datum)
    for name in table.columns.drop(index):
        units = (unit for suffix, unit in _WRITTEN_UNITS.items() if name.endswith(suffix))
        fraction = "V/V" if re.search(r"^s[hg](_|$)|porosity|fraction$", name) else ""
        mnemonic = re.sub(r"[\s.:]", "_", name.upper())
        las.append_curve(mnemonic, table[name].to_numpy(), unit=next(units, fraction), descr=name)
    if log_depth_m is not None:
        text = "Measured depth, on the scale of the input logs"
        las.append_curve("MD", np.asarray(log_depth_m, float), unit="M", descr=text)
    steps = np.diff(table[index])
    step = steps.mean() if len(steps) and np.ptp(steps) < 2e-4 else 0
    with Path(path).open("w", encoding="utf-8", newline="\n") as file:
        las.write(file, version=2, wrap=False, fmt="%.5f", STEP=f"{step:.5f}")


def _position(head: WellHead) -> Iterator[_Item]:
    if head.x_m is None or head.y_m is None:
        return
    yield "X", "M", head.x_m, "Easting"
    yield "Y", "M", head.y_m, "Northing"
    if head.crs is not None:
        from clathra.formats.projection import unproject  # pyproj is slow to import

        longitude, latitude = unproject(head.x_m, head.y_m, head.crs)
        # Many readers end a value at its first colon.
        yield "HZCS", "", head.crs.replace(":", " "), "Coordinate system of X and Y"
        yield "LONG", "DEG", round(float(longitude), 7), "Longitude"
        yield "LATI", "DEG", round(float(latitude), 7), "Latitude"
        yield "GDAT", "", "WGS 84", "Geodetic datum of LONG and LATI"


def _datum(head: WellHead) -> Iterator[_Item]:
    if head.water_depth_m is None:
        return
    yield "PDAT", "", "MSL", "Permanent datum"
    yield "EPD", "M", 0.0, "Elevation of the permanent datum"
    yield "LMF", "", "SEAFLOOR", "DEPT is measured from"
    yield "APD", "M", -head.water_depth_m, "Height of the zero of DEPT above the permanent datum"
    yield "EGL", "M", -head.water_depth_m, "Elevation of the seafloor"
    yield "WDEP", "M", head.water_depth_m, "Water depth"
    yield "SFMD", "M", head.seafloor_log_depth_m, "The seafloor on the scale of the input logs"
