"""Clathra's own tables and summaries, as jobs hand them to each other and to users.

In memory everything is SI. On disk, columns take the units that the field reads: one that ends
in ``_kg_m3`` is written as ``_g_cm3`` and one that ends in ``_pa`` as ``_mpa``.
"""

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from clathra.errors import InputError

FORMAT_VERSION = 1
_ON_DISK = (("_kg_m3", "_g_cm3", 1e-3), ("_pa", "_mpa", 1e-6))
# A spreadsheet runs a cell that starts with one of these as a formula; a quote keeps it text.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def in_field_units(table: pd.DataFrame) -> pd.DataFrame:
    """A table in SI units, with the names and units that it has on disk."""
    for si, field, factor in _ON_DISK:
        table = _rescale(table, si, field, factor)
    return table


def write_table(table: pd.DataFrame, path: str | Path) -> None:
    """Write a CSV file in UTF-8, with missing values left empty and text kept as text."""
    table = _map_text(in_field_units(table), _as_text).rename(columns=_as_text)
    table.to_csv(path, index=False, float_format="%.10g", lineterminator="\n")


def read_result(
    path: str | Path, text: tuple[str, ...] = (), only: tuple[str, ...] = ()
) -> pd.DataFrame:
    """Read one of Clathra's own tables, and bring its columns back to SI units.

    Parameters
    ----------
    path : path
        A CSV file under results/.
    text : tuple of str
        Columns to read as text, such as names that look like numbers. ``flags`` always is.
    only : tuple of str
        The columns to read if they are there, named as on disk. By default, all.

    Examples
    --------
    >>> "density_kg_m3" in clathra.read_result("my-project/results/wells/A/logs.csv")
    True
    """
    as_text = dict.fromkeys(("flags", *text), str)
    table = pd.read_csv(
        path,
        usecols=lambda name: not only or name in only,
        converters=as_text,
        keep_default_na=False,
        na_values=[""],
    )
    for name in as_text.keys() & set(table):  # pandas reads a wholly empty column as numbers
        table[name] = table[name].astype(object).fillna("")
    table = _map_text(table, lambda cell: cell[1:] if str(cell).startswith("'") else cell)
    for si, field, factor in _ON_DISK:
        table = _rescale(table, field, si, 1 / factor)
    return table


def write_json(summary: Mapping[str, Any], path: str | Path) -> None:
    """Write strict JSON with a ``format_version``; a number that is not finite becomes null."""
    content = _plain({"format_version": FORMAT_VERSION, **summary})
    Path(path).write_text(json.dumps(content, indent=1, ensure_ascii=False) + "\n", "utf-8")


def read_json(path: str | Path) -> dict[str, Any]:
    """Read what ``write_json`` wrote."""
    content = json.loads(Path(path).read_text("utf-8"))
    if content.pop("format_version") > FORMAT_VERSION:
        raise InputError("A newer Clathra wrote this file", "Upgrade Clathra, or delete it.", path)
    return content


def _rescale(table: pd.DataFrame, old: str, new: str, factor: float) -> pd.DataFrame:
    names = {name: name.removesuffix(old) + new for name in table if str(name).endswith(old)}
    return table.assign(**{name: table[name] * factor for name in names}).rename(columns=names)


def _map_text(table: pd.DataFrame, change: Any) -> pd.DataFrame:
    table = table.copy(deep=False)
    for name in table:
        if not pd.api.types.is_numeric_dtype(table[name]):
            table[name] = table[name].map(change)
    return table


def _as_text(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
