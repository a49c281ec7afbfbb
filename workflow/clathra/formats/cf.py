"""The CF conventions for NetCDF, met from what the names of variables say."""

import re
from typing import Any

import numpy as np
import xarray as xr

# A name's ending, and that unit as UDUNITS spells it. The longest ending that fits is taken.
_UNITS = {
    "m": "m", "mbsf": "m", "km2": "km2", "m2": "m2", "m3": "m3", "m3_per_km2": "m3 km-2",
    "s": "s", "ms": "ms", "hz": "Hz", "m_s": "m s-1", "m_s_per_s": "m s-2", "deg": "degree",
    "kg_m3": "kg m-3", "g_cm3": "g cm-3", "kg_m2_s": "kg m-2 s-1", "pa": "Pa", "mpa": "MPa",
    "c": "degC", "c_per_km": "K km-1", "ohm_m": "ohm m", "psu": "1e-3", "percent": "percent",
}  # fmt: skip
_ABOUT = {"Conventions": "CF-1.8", "title": "A result of Clathra", "history": "Made by Clathra"}
_AXES = {"projection_x_coordinate": "X", "projection_y_coordinate": "Y"}
_DOT = "__"  # a name may hold letters, digits and underscores only


def conform(dataset: xr.Dataset) -> xr.Dataset:
    """A dataset as CF 1.8 wants it on disk. What it states itself is kept.

    A number whose name has no unit is a count, a fraction or a relative amplitude.
    """
    dataset = dataset.drop_encoding().copy(deep=False)
    for name, variable in dataset.variables.items():
        variable.attrs = _attributes(str(name), variable) | variable.attrs
        if name in dataset.dims:
            variable.encoding["_FillValue"] = None
        if variable.dtype.kind == "u" or variable.dtype == np.int64:
            fits = not variable.size or np.abs(variable.values).max() < 2**31
            variable.encoding["dtype"] = "int32" if fits else "float64"
    dataset.attrs = _ABOUT | dataset.attrs
    return _renamed(dataset, ".", _DOT)


def restore(dataset: xr.Dataset) -> xr.Dataset:
    """A dataset read from disk, without what ``conform`` added.

    Arithmetic carries attributes along, and would hand a unit on to another quantity.
    """
    dataset.attrs = _without(dataset.attrs, _ABOUT)
    for name, variable in dataset.variables.items():
        variable.attrs = _without(variable.attrs, _attributes(str(name), variable))
    restored = _renamed(dataset, _DOT, ".")
    if restored is not dataset:
        restored.set_close(dataset.close)
    return restored


def _without(attributes: dict[str, Any], added: dict[str, Any]) -> dict[str, Any]:
    if any(attributes.get(key) != value for key, value in added.items()):
        return attributes
    return {key: value for key, value in attributes.items() if key not in added}


def _attributes(name: str, variable: xr.Variable) -> dict[str, Any]:
    if "grid_mapping_name" in variable.attrs or "crs_wkt" in variable.attrs:
        return {"long_name": "Coordinate reference system"}
    ending = max((each for each in _UNITS if name.endswith(f"_{each}")), key=len, default="")
    words = re.sub(r"[._]+", " ", name.removesuffix(f"_{ending}"))
    attributes = {"long_name": words.replace("twt", "two-way time")}
    if variable.dtype.kind in "iufb":
        attributes["units"] = _UNITS.get(ending, "1")
    if axis := _AXES.get(variable.attrs.get("standard_name", "")):
        attributes["axis"] = axis
    return attributes


def _renamed(dataset: xr.Dataset, old: str, new: str) -> xr.Dataset:
    names = map(str, (*dataset.variables, *dataset.dims))
    changed = {name: name.replace(old, new) for name in names if old in name}
    return dataset.rename(changed) if changed else dataset
