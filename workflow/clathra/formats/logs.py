"""A well's logs, from LAS or DLIS files or tables, in SI and on one depth axis."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from clathra.errors import InputError, note
from clathra.formats.cells import is_number
from clathra.formats.conversion import ColumnSource, stored_values
from clathra.formats.headings import heading_unit, is_known, match_heading
from clathra.formats.held_values import without_held
from clathra.formats.log_merging import LogRun, merge_runs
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
from clathra.formats.sheet import RawColumn, Sheet
from clathra.formats.silence import silence
from clathra.formats.tables import among_sheets, holds, read_sheets
from clathra.formats.text import Paths, listed_paths
from clathra.formats.vocabulary import SHEET, quantity, spelling, table_kinds

_SECTION = "@.curves"


def read_logs(paths: Paths, curves: Mapping[str, Any] | None = None) -> pd.DataFrame:
    """Read logs as they are: ``depth_m``, rising, and each recognised curve in SI units.

    ``names/quantities.toml`` gives the columns. ``attrs["datum"]`` is "the seafloor", "the rig
    floor" or "sea level" where the heading says, and ``attrs["vertical"]`` whether the depth is
    vertical already. Empty rows at the ends are cut.

    Parameters
    ----------
    paths : path, or list of paths
        LAS, DLIS or tables. Several files are put on one depth axis.
    curves : dict, optional
        The column or unit of a curve that is not recognised, as ``curves`` in config.yaml.

    Examples
    --------
    >>> {"depth_m", "density_kg_m3", "vp_m_s"} <= set(clathra.read_logs("survey/A-1.las"))
    True
    """
    given = as_columns(curves)
    sheets = [sheet for path in listed_paths(paths) for sheet in log_sheets(path, given)]
    quantities = table_kinds()["logs"].quantities
    for key, wanted in given.items():
        named = key in quantities and wanted.column and wanted.use
        if named and not any(sources(each, quantities[key], given, _SECTION) for each in sheets):
            raise absent_column(sheets, quantities[key], given, _SECTION)
    read = [recognise_logs(sheet, given) for sheet in sheets]
    runs = [as_run(found) for found in read if len(found) > 1]
    if not runs:
        listed = "; ".join(sheet.headings() for sheet in sheets)
        mend = f"Name them under {_SECTION}, such as {{resistivity: COLUMN, density: COLUMN}}."
        cause = f"No curve with values is recognised among: {listed}"
        raise InputError(cause, mend, ", ".join(str(sheet.path) for sheet in sheets))
    for sheet, found in zip(sheets, read, strict=True):
        if len(found) == 1:
            text = f"{sheet.label} is not used: no curve is recognised among {sheet.headings()}."
            note("warning", text, _SECTION)
    if len({spelling(sheet.well) for sheet in sheets if sheet.well}) > 1:
        names = ", ".join(dict.fromkeys(sheet.well for sheet in sheets if sheet.well))
        note("warning", f"The log files name different wells: {names}.", "@.logs")
    datum = _common_datum([found["depth"].source for found in read])
    logs = merge_runs(runs)
    filled = np.flatnonzero(logs.drop(columns="depth_m").notna().any(axis=1))
    logs = logs.iloc[filled[0] : filled[-1] + 1].reset_index(drop=True) if filled.size else logs
    logs.attrs = {"datum": datum, "vertical": all(_is_vertical(found["depth"]) for found in read)}
    return logs


def log_sheets(path: Path, given: Given) -> list[Sheet]:
    """A file's table of logs. Of a DLIS file, every frame of logs, the longest first."""
    sheets = read_sheets(path, given)
    if sheets[0].format != "dlis" or SHEET in given:
        return [among_sheets(sheets, "logs", given, _SECTION)]
    frames = [each for each in sheets if not each.doubt and holds(each, "logs", given)]
    if len({spelling(frame.well) for frame in frames if frame.well}) > 1:
        wells = ", ".join(f"{frame.well} in {frame.name}" for frame in frames)
        mend = f"Name this well's frame as {_SECTION}.{SHEET}."
        raise InputError(f"It mixes several wells: {wells}", mend, path)
    if frames and (unused := [each.name for each in sheets if each not in frames]):
        note("input", f"{path.name}: no logs against depth are found in {', '.join(unused)}.")
    with silence():
        frames.sort(key=lambda frame: -np.nanstd(_read_depth(frame, given).values))
    return frames or [next((each for each in sheets if not each.doubt), sheets[0])]


def recognise_logs(
    sheet: Sheet, given: Given, refusals: list[InputError] | None = None
) -> dict[str, Found]:
    """The depth and the curves of one sheet, by quantity, row for row as the file has them.

    With a list of ``refusals``, a curve that cannot be read is added to it and stops no other.
    """
    found: dict[str, Found] = {}
    for key, each in table_kinds()["logs"].quantities.items():
        followed = found[each.follows].unit if each.follows in found else None
        try:
            if key == "depth":
                found[key] = _read_depth(sheet, given)
            elif result := read_quantity(sources(sheet, each, given, _SECTION), followed):
                found[key] = result
        except InputError as error:
            if refusals is None:
                raise
            refusals.append(error)
    _settle_vertical_depth(found)
    note_reading(sheet, found, _SECTION)
    _note_near_misses(sheet, found, given)
    try:
        check_one(sheet, quantity("hole"), found, given, _SECTION)
    except InputError as error:
        if refusals is None:
            raise
        refusals.append(error)
    return found


def _is_vertical(depth: Found) -> bool:
    source = depth.source
    indexed = source.sheet.index_type == "VERTICAL-DEPTH" and source.index == 0
    in_unit = "tvd" in spelling(source.given.unit or source.unit)
    return indexed or in_unit or match_heading(source.heading, quantity("tvd")) is not None


def _settle_vertical_depth(found: dict[str, Found]) -> None:
    """Logs already against vertical depth need no correction, and a height becomes a depth."""
    if "depth" in found and _is_vertical(found["depth"]):
        for key in ("tvd", "inclination"):
            found.pop(key, None)
    elif "depth" in found and "tvd" in found:
        along, vertical = found["depth"].values, found["tvd"].values
        both = np.isfinite(along + vertical)
        if both.sum() > 1 and np.cov(along[both], vertical[both])[0, 1] < 0:
            found["tvd"] = replace(found["tvd"], values=-vertical)


def _note_near_misses(sheet: Sheet, found: dict[str, Found], given: Given) -> None:
    """A curve is never taken on its unit alone, but a user should hear of one that may be meant."""
    for each in map(quantity, ("density", "vp", "resistivity")):
        if each.key not in {*found, *given}:
            unknown = [column for column in sheet.columns if not is_known(column.name)]
            units = ((c.name, c.unit or heading_unit(c.name, each)) for c in unknown)
            if names := [name for name, unit in units if each.unit(unit)]:
                text = f"no curve is recognised as {each.key}; its unit fits {', '.join(names[:9])}"
                note("warning", f"{sheet.label}: {text}.", f"{_SECTION}.{each.key}")


def _read_depth(sheet: Sheet, given: Given) -> Found:
    depth, wanted = quantity("depth"), given.get("depth", Column())
    if sheet.doubt:
        raise sheet.doubt
    if not sheet.lines:
        cause = "The file has no rows of log data"
        raise InputError(cause, "Export the logs again, with their ~ASCII section.", sheet.path)
    # Of several files, one may have the named column and another a usual one.
    candidates = sources(sheet, depth, given, _SECTION) or sources(sheet, depth, {}, _SECTION)
    if (sheet.format == "las" or sheet.index_type) and not wanted.column:
        first = sheet.columns[0]
        if depth.unit(first.unit) and all(source.index for source in candidates):
            setting = f"{_SECTION}.depth"
            candidates = [ColumnSource(sheet, 0, depth, first.unit, "length", 0, wanted, setting)]
    if sheet.format == "las":
        candidates = [_with_range_unit(source) for source in candidates]
    found = read_quantity(candidates, most_impossible=0.01)
    if found is None:
        raise absent_column([sheet], depth, given, _SECTION)
    return found


def _with_range_unit(source: ColumnSource) -> ColumnSource:
    """A LAS file states its index's unit twice: with the curve, and with STRT."""
    stated = source.sheet.range_unit
    of_curve, of_range = source.quantity.unit(source.unit), source.quantity.unit(stated)
    if source.index or source.given.unit or of_range is None:
        return source
    if of_curve and of_curve.factor != of_range.factor:
        raise InputError(
            f"{source.heading} is in {source.unit}, but STRT and STOP are in {stated}",
            f"Set {source.setting}: {{unit: {of_curve.name}}}, or {of_range.name}.",
            source.sheet.path,
        )
    return replace(source, unit=source.unit or stated)


def _common_datum(depths: list[ColumnSource]) -> str | None:
    stated = {source.datum: source for source in depths if source.datum}
    if len(stated) > 1:
        (one, first), (other, second) = stated.items()
        cause = f"Its depths are below {other}, and those of {first.sheet.label} below {one}"
        raise InputError(cause, "Give all of a well's logs one datum.", second.sheet.path)
    return next(iter(stated), None)


def as_run(found: dict[str, Found]) -> LogRun:
    """One sheet's curves on rising depths, each of which stands once."""
    sheet = found["depth"].source.sheet
    table = pd.DataFrame({each.source.quantity.column: each.values for each in found.values()})
    if lacking := table["depth_m"].isna().sum():
        note("warning", f"{sheet.label}: {lacking} rows have no depth, and are left out.")
    table = table.dropna(subset="depth_m")
    if repeated := table["depth_m"].duplicated().sum():
        if table["depth_m"].nunique() == 1:
            cause = f"Every row has the same {found['depth'].source.heading}"
            raise InputError(cause, f"Name the depth with {_SECTION}.depth: COLUMN.", sheet.path)
        note("warning", f"{sheet.label}: {repeated} rows repeat a depth, and are averaged.")
    table = table.groupby("depth_m").mean()
    table.index += 0.0  # no negative zero
    origins = {each.source.quantity.column: each.source for each in found.values()}
    table = table.assign(**{name: without_held(table[name], origins[name]) for name in table})
    return LogRun(sheet.label, table, origins)


def read_t2_bins(path: str | Path, unit: str | None = None) -> pd.DataFrame:
    """An NMR T2 distribution: ``depth_m``, and ``nmr_porosity``, the sum over its bins.

    The bins are the columns headed by numbers, or numbered like ``T2_DIST[3]``.
    ``unit`` is theirs, ``%`` or ``v/v``.
    """
    sheet = max(read_sheets(Path(path), {}), key=lambda each: len(each.columns))
    depth = _read_depth(sheet, {})
    bins = bin_columns(sheet)
    if len(bins) < 3:
        cause = f"There is no series of T2 bins among: {sheet.headings()}"
        mend = "Head each bin with its number or its T2, or list a total porosity under `logs`."
        raise InputError(cause, mend, path)
    porosity, setting = quantity("nmr_porosity"), "@.nmr_t2_bins"
    source = ColumnSource(sheet, 0, porosity, "", "fraction", -1, Column(unit=unit), setting)
    total = np.sum([stored_values(replace(source, index=index)) for index in bins], axis=0)
    summed = RawColumn("The sum of the bins", "", [str(value) for value in total])
    source = replace(source, sheet=replace(sheet, format="las", columns=[summed]))
    try:
        found = read_quantity([replace(source, unit=sheet.columns[bins[0]].unit)])
    except InputError as error:
        raise InputError(error.cause, f'Set {setting}.unit to "%" or v/v.', path) from None
    if found is None:
        raise InputError("No depth has a value in every T2 bin", "Fill the table.", path)
    names = f"{sheet.heading(bins[0])} to {sheet.heading(bins[-1])}"
    note("input", f"{sheet.label}: NMR porosity is the sum of {len(bins)} bins, {names}.", setting)
    return as_run({"depth": depth, "nmr_porosity": found}).table.reset_index()


def bin_columns(sheet: Sheet) -> list[int]:
    """The largest family of columns whose headings differ only in a number."""
    families: dict[str, list[int]] = {}
    for index, column in enumerate(sheet.columns):
        family = "#" if is_number(column.name) else re.sub(r"\d+([.,]\d+)?", "#", column.name)
        if "#" in family:
            families.setdefault(family, []).append(index)
    return max(families.values(), key=len, default=[])
