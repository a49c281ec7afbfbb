"""A user's tables of cores, picks, velocities, pits, plugs and outlines, in SI."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from clathra.errors import InputError, note
from clathra.formats.conversion import NULLS, ColumnSource
from clathra.formats.delimited import SPACES, split_text
from clathra.formats.dlis import is_dlis, read_frames
from clathra.formats.headings import heading_unit
from clathra.formats.las import is_las, parse_las
from clathra.formats.mixtures import check_one
from clathra.formats.recognition import (
    Found,
    Given,
    absent_column,
    as_columns,
    note_reading,
    read_quantity,
    sources,
)
from clathra.formats.settings import Column
from clathra.formats.sheet import Sheet, checked_text
from clathra.formats.table_layout import lay_out
from clathra.formats.text import read_text
from clathra.formats.vocabulary import SHEET, KnownQuantity, TableKind, spelling, table_kinds
from clathra.formats.workbook import is_workbook, split_workbook

_MOST_IMPOSSIBLE = 0.1  # more than this share of a column is a wrong unit, not a slip
_PROJECTED_M = 100_000
_FLUIDS = {
    "w": "water",
    "물": "water",
    "a": "air",
    "공기": "air",
    "dry": "air",
    "freshwater": "water",
}


def read_table(
    path: str | Path, kind: str, columns: Mapping[str, Any] | None = None
) -> pd.DataFrame:
    """Read a user's table in SI units and in file order. Its headings are recognised by name.

    An optional column that the file lacks is absent. A table with depths has ``attrs["datum"]``,
    as logs do.

    Parameters
    ----------
    path : path
        Delimited text or a workbook.
    kind : str
        Such as ``"chlorinity"``, ``"checkshots"`` or ``"velocities"``. docs/inputs.md lists them.
    columns : dict, optional
        The column or unit of what is not recognised, as ``columns`` in config.yaml.

    Examples
    --------
    >>> list(clathra.read_table("survey/block.csv", "outline"))
    ['x_m', 'y_m']
    """
    given, section = as_columns((columns or {}).get(kind)), f"@.columns.{kind}"
    sheet = choose_sheet(Path(path), kind, given, section)
    found = recognise_table(sheet, kind, given)
    frame = pd.DataFrame({each.source.quantity.column: each.values for each in found.values()})
    frame = _filled_rows(frame, sheet, _fitted(sheet, kind, given))
    if "fluid" in frame:
        frame["fluid"] = [_FLUIDS.get(spelling(word), spelling(word)) for word in frame["fluid"]]
    if kind == "plugs" and "sample" not in frame:
        frame.insert(0, "sample", [sheet.place(row) for row in frame.index])
    numbered = [each.source.quantity for each in found.values() if each.source.quantity.whole]
    whole = [each.column for each in numbered if frame[each.column].notna().all()]
    frame = frame.astype(dict.fromkeys(whole, int)).reset_index(drop=True)
    if "depth" in found:
        frame.attrs["datum"] = found["depth"].source.datum
    return frame


def read_sheets(path: Path, given: Given) -> list[Sheet]:
    """The tables in a LAS, DLIS or text file or a workbook, told apart by content."""
    named = [column.column for key, column in given.items() if column.column and key != SHEET]
    if is_dlis(path):
        sheets = read_frames(path)
    elif is_workbook(path):
        grids = split_workbook(path)
        sheets = [lay_out(rows, path, named, name) for name, rows in grids.items() if rows]
    elif is_las(text := checked_text(read_text(path), path)):
        return [parse_las(text, path)]
    elif path.suffix.lower() == ".las":
        cause = "This is not a LAS file: it has no ~Curve or ~ASCII section"
        raise InputError(cause, "Export the logs again, or name it .csv if it is a table.", path)
    else:
        rows, separator = split_text(text, path)
        sheet = lay_out(rows, path, named, spaced=separator == SPACES)
        sheets = [replace(sheet, separator=separator)]
    if not any(sheet.lines for sheet in sheets):
        raise InputError("The file holds no rows of numbers", "Fill it, or remove it.", path)
    return [sheet for sheet in sheets if sheet.lines]


def holds(sheet: Sheet, kind: str, given: Given) -> bool:
    """Whether a sheet has the columns of a kind of table."""
    table = _fitted(sheet, kind, given)
    has = {key for key, each in table.quantities.items() if sources(sheet, each, given, "")}
    return has >= {*table.filled, *table.needed} and bool(has & set(table.one_of or has))


def _fitted(sheet: Sheet, kind: str, given: Given) -> TableKind:
    """A kind of table, in the one of its two forms that a sheet has."""
    table = table_kinds()[kind]

    def has(keys: Iterable[str]) -> bool:
        return any(sources(sheet, table.quantities[key], given, "") for key in keys)

    if not table.instead:
        return table
    named = any(given.get(key, Column()).column for key in table.instead)
    other = named or (has(table.instead) and not has(table.filled))
    filled, unused = (table.instead, table.filled) if other else (table.filled, table.instead)
    quantities = {key: each for key, each in table.quantities.items() if key not in unused}
    return replace(table, filled=list(filled), quantities=quantities)


def choose_sheet(path: Path, kind: str, given: Given, section: str) -> Sheet:
    """A file's one table, or the sheet of a workbook that is named or that alone fits."""
    return among_sheets(read_sheets(path, given), kind, given, section)


def among_sheets(sheets: list[Sheet], kind: str, given: Given, section: str) -> Sheet:
    """The one of a file's sheets that is named, or that alone fits."""
    path = sheets[0].path
    mend = f"Set {section}.{SHEET} to one of: {', '.join(sheet.name for sheet in sheets)}."
    if (wanted := given.get(SHEET, Column()).column) and sheets[0].name:
        for sheet in sheets:
            if sheet.name.strip().casefold() == wanted.strip().casefold():
                return sheet
        raise InputError(f"There is no sheet {wanted} with a table in it", mend, path)
    fitting = sheets if len(sheets) == 1 else [s for s in sheets if holds(s, kind, given)]
    if len(fitting) != 1:
        cause = f"{'Several sheets have' if fitting else 'No sheet has'} the columns of {kind}"
        raise InputError(cause, mend, path)
    return fitting[0]


def recognise_table(sheet: Sheet, kind: str, given: Given) -> dict[str, Found]:
    """The quantities of a kind of table, row for row as the sheet has them."""
    table, section = _fitted(sheet, kind, given), f"@.columns.{kind}"
    quantities, given = _with_others(sheet, table, given)
    found: dict[str, Found] = {}
    for key, each in quantities.items():
        candidates = sources(sheet, each, given, section)
        needed = key in (*table.filled, *table.needed)
        if not candidates and (needed or given.get(key, Column()).column):
            raise absent_column([sheet], each, given, section)
        followed = found[each.follows].unit if each.follows in found else None
        if result := read_quantity(candidates, followed, _MOST_IMPOSSIBLE):
            found[key] = result
        elif candidates and (needed or table.others):
            found[key] = _empty(candidates[0], needed)
    if table.one_of and not set(table.one_of) & set(found):
        raise absent_column([sheet], quantities[table.one_of[0]], given, section)
    if table.others and set(found) <= set(table.one_of):
        raise absent_column([sheet], quantities["bsr"], given, section)
    if "x" in found:
        _check_not_angles(found["x"], found["y"])
    note_reading(sheet, found, section)
    if table.owner:
        check_one(sheet, table.owner, found, given, section)
    if table.strict:
        _check_filled(sheet, [found[key] for key in table.filled])
    return found


def _check_filled(sheet: Sheet, columns: list[Found]) -> None:
    for column in columns:
        values = column.values
        # Among projected coordinates, 0 and -999 can only stand for none.
        nulls = np.isin(values, (0, *NULLS))
        others = values[~nulls]
        nulls &= len(others) > len(values) / 2 and others.min() > _PROJECTED_M + np.ptp(others)
        if (lacking := np.isnan(values) | nulls).any():
            cause = f"{sheet.place(int(np.argmax(lacking)))}: {column.source.heading} has no value"
            raise InputError(cause, "Fill it in, or remove the row.", sheet.path)


def _check_not_angles(x: Found, y: Found) -> None:
    stated = x.source.unit or x.source.given.unit
    if not stated and np.nanmax(np.abs([x.values, y.values])) <= 360:
        cause = "The coordinates have no unit, and are small enough to be degrees or kilometres"
        mend = "Head them x_m and y_m, in the project's CRS; or longitude_deg and latitude_deg."
        raise InputError(cause, mend, x.source.sheet.path)


def _empty(source: ColumnSource, needed: bool) -> Found:
    """A horizon with no picks means that there is none; a needed column must have values."""
    if source.unit and not source.quantity.unit(source.unit):
        cause = f"{source.heading} is in {source.unit}, which is not a unit for this table"
        mend = (
            f"Give it in one of {', '.join(source.quantity.unit_names)}, or set {source.setting}."
        )
        raise InputError(cause, mend, source.sheet.path)
    if needed:
        mend = f"Fill it, or name another column as {source.setting}."
        raise InputError(f"{source.heading} holds no values", mend, source.sheet.path)
    return Found(source, None, np.full(len(source.sheet.lines), np.nan))


def _with_others(
    sheet: Sheet, table: TableKind, given: Given
) -> tuple[dict[str, KnownQuantity], Given]:
    """A table of horizons takes every further column of times as a horizon of that name."""
    if table.others is None:
        return table.quantities, given
    given, known = dict(given), list(table.quantities.values())
    taken = {source.index for each in known for source in sources(sheet, each, given, "")}
    named = {spelling(each.column) for each in given.values() if each.column}
    for index, column in enumerate(sheet.columns):
        unit = column.unit or heading_unit(column.name, table.others)
        is_time = (unit.isalpha() and table.others.unit(unit)) or "twt" in column.name.casefold()
        if is_time and index not in taken and spelling(column.name) not in named:
            words = re.findall(r"[^\W_]+", column.name.casefold())
            key = "_".join(w for w in words if w not in ("twt", "time", spelling(unit)))
            if key and key not in table.quantities:
                wanted = given.get(key, Column())
                given[key] = wanted.model_copy(update={"column": wanted.column or column.name})
    others = [key for key in given if key not in (*table.quantities, SHEET, "line")]
    extra = {key: replace(table.others, key=key, column=f"{key}_twt_s") for key in others}
    return table.quantities | extra, given


def _filled_rows(frame: pd.DataFrame, sheet: Sheet, table: TableKind) -> pd.DataFrame:
    filled = [table.quantities[key].column for key in table.filled]
    one_of = [name for key in table.one_of if (name := table.quantities[key].column) in frame]
    lacking = frame[filled].isna().any(axis=1)
    if one_of:
        lacking |= frame[one_of].isna().all(axis=1)
    what = " or ".join(table.filled or table.one_of)
    if lacking.all():
        raise InputError(f"Every row lacks its {what}", "Fill the table.", sheet.path)
    if lacking.any():
        first = sheet.place(int(np.argmax(lacking)))
        text = f"{lacking.sum()} rows lack their {what}, and are left out (first on {first})"
        note("warning", f"{sheet.label}: {text}.")
    return frame[~lacking].copy()
