"""Which column of a sheet holds which quantity."""

import difflib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from clathra.errors import InputError, note
from clathra.formats.cells import is_missing
from clathra.formats.conversion import (
    ColumnSource,
    positive_down,
    settle_unit,
    stored_values,
    to_si,
    with_undetected_as_zero,
    without_cell_units,
)
from clathra.formats.headings import bare_names, heading_unit, match_heading
from clathra.formats.settings import Column
from clathra.formats.sheet import Sheet
from clathra.formats.vocabulary import KnownQuantity, Unit, is_unit, spelling

Given = dict[str, Column]


@dataclass(frozen=True)
class Found:
    """A quantity read from a sheet: numbers in SI, or text."""

    source: ColumnSource
    unit: Unit | None
    values: np.ndarray


def as_columns(given: Mapping[str, Any] | None) -> Given:
    """Settings for columns, be they models already or the plain values of a rule's params."""
    return {key: Column.model_validate(value) for key, value in (given or {}).items()}


def sources(
    sheet: Sheet, quantity: KnownQuantity, given: Given, section: str
) -> list[ColumnSource]:
    """The columns that could hold a quantity, the best first. ``section`` is the settings' key."""
    wanted, setting = given.get(quantity.key, Column()), f"{section}.{quantity.key}"
    if not wanted.use:
        return []
    found = []
    if wanted.column is None:
        claimed = {spelling(each.column) for each in given.values() if each.column}
        for index, column in enumerate(sheet.columns):
            match = match_heading(column.name, quantity)
            # One propagation curve can be the deep resistivity too; no other column serves twice.
            if match and (spelling(column.name) not in claimed or "resistivity" in quantity.names):
                found.append((match.rank, index, match.dimension, match.unit))
    elif (chosen := _named_column(sheet, wanted.column, quantity)) is not None:
        name = sheet.columns[chosen].name
        match = match_heading(name, quantity)
        unit = match.unit if match else heading_unit(name, quantity)
        found.append((-1, chosen, match.dimension if match else "", unit))
    return [
        ColumnSource(sheet, index, quantity, unit, dimension, rank, wanted, setting)
        for rank, index, dimension, in_heading in sorted(found)
        for unit in [_stated_unit(sheet.columns[index].unit, in_heading, quantity)]
    ]


def _stated_unit(apart: str, in_heading: str, quantity: KnownQuantity) -> str:
    fits_alone = quantity.unit(in_heading) and not quantity.unit(apart) and is_unit(apart)
    return in_heading if fits_alone else apart or in_heading


def _named_column(sheet: Sheet, name: str, quantity: KnownQuantity) -> int | None:
    headings = [sheet.heading(index) for index in range(min(len(sheet.columns), 2000))]
    for same in (
        lambda heading: heading == name,
        lambda heading: heading.casefold() == name.casefold().removesuffix(":1"),
        lambda heading: spelling(name) in bare_names(heading, quantity),
    ):
        if matches := [index for index, heading in enumerate(headings) if same(heading)]:
            return matches[0]
    return int(name) - 1 if name.isdecimal() and 0 < int(name) <= len(headings) else None


def absent_column(
    sheets: list[Sheet], quantity: KnownQuantity, given: Given, section: str
) -> InputError:
    """The message for a quantity that is needed or was named, and is in none of some sheets."""
    wanted = given.get(quantity.key, Column()).column
    setting, path = (
        f"{section}.{quantity.key}",
        ", ".join(dict.fromkeys(str(s.path) for s in sheets)),
    )
    listed = "; ".join(sheet.headings() for sheet in sheets)
    if wanted is None:
        if all(len(sheet.columns) == 1 for sheet in sheets):
            mend = "Give each quantity a column, parted by commas, semicolons, tabs or spaces."
            return InputError("The table has only one column", mend, path)
        if not any(column.name for sheet in sheets for column in sheet.columns):
            mend = f"Add a row of headings, or give column numbers, such as {setting}: 1."
            return InputError("The table has no headings", mend, path)
        cause = f"No column is recognised as {quantity.key} among: {listed}"
        return InputError(cause, f"Name it with {setting}: COLUMN.", path)
    names = [column.name for sheet in sheets for column in sheet.columns]
    near = difflib.get_close_matches(wanted, names, n=1)
    mend = f"Did you mean {near[0]}?" if near else "Name one of them."
    return InputError(f"{setting} names {wanted}, but the columns are: {listed}", mend, path)


def read_quantity(
    candidates: list[ColumnSource], followed: Unit | None = None, most_impossible: float = 1.0
) -> Found | None:
    """The best of some columns in SI, or None if none has values. The choice is noted."""
    if candidates and candidates[0].quantity.is_text:
        cells = candidates[0].sheet.columns[candidates[0].index].cells
        words = ["" if cell.strip("-") == "" else cell for cell in cells]
        return Found(candidates[0], None, np.array(words, object))
    usable = list(_with_values(candidates))
    fullest = max((np.isfinite(values).sum() for _, values in usable), default=0)
    for source, values in usable:
        if np.isfinite(values).sum() >= fullest / 2:
            try:
                unit = settle_unit(source, values, followed)
                found = Found(source, unit, to_si(source, values, unit, most_impossible))
            except InputError as error:
                _pass_over(source, error)
                continue
            _note_choice(source, [other for other, _ in usable if other is not source])
            return found
    return None


def _with_values(candidates: list[ColumnSource]) -> Iterator[tuple[ColumnSource, np.ndarray]]:
    yielded = False
    for source in map(without_cell_units, map(with_undetected_as_zero, candidates)):
        quantity, sheet = source.quantity, source.sheet
        by_name_only = source.rank >= 0 and not source.given.unit
        if by_name_only and is_unit(source.unit) and not quantity.unit(source.unit):
            text = f"{source.heading} is in {source.unit}, so it is not taken for {quantity.key}"
            note("warning", f"{sheet.label}: {text}.", source.setting)
        elif not all(map(is_missing, sheet.columns[source.index].cells)):
            try:
                values = positive_down(source, stored_values(source))
            except InputError as error:
                if not yielded:
                    _pass_over(source, error)
                continue
            if np.isfinite(values).any():
                yielded = True
                yield source, values


def _pass_over(source: ColumnSource, error: InputError) -> None:
    """A curve that a run can do without is left out, unless the user asked for it."""
    if not source.quantity.minor or source.given != Column():
        raise error
    text = f"{source.sheet.label}: {error.cause}, so it is left out. {error.mend}"
    note("warning", text, source.setting)


def _note_choice(source: ColumnSource, others: list[ColumnSource]) -> None:
    quantity = source.quantity
    text = f"{source.sheet.label}: {source.heading} is taken for {quantity.key}"
    if others:
        text += f", rather than {', '.join(other.heading for other in others)}"
    if source.rank >= sum(map(len, quantity.names.values())):
        note("warning", f"{text}, for want of a better column.", source.setting)
    elif others:
        twin = any(other.rank == source.rank for other in others)
        note("warning" if twin else "choice", f"{text}.", source.setting)


def note_reading(sheet: Sheet, found: Mapping[str, Found], section: str) -> None:
    """Record which columns gave which quantities."""
    parts = [
        f"{key} from {each.source.heading}"
        + (f" in {each.unit.name}" if each.unit and each.unit.dimension != "number" else "")
        for key, each in found.items()
    ]
    used = {each.source.index for each in found.values()}
    rest = [each.name for i, each in enumerate(sheet.columns) if each.name and i not in used]
    text = f"{sheet.label}, {len(sheet.lines):,} rows: {', '.join(parts)}."
    if rest:
        text += f" Not used: {', '.join(rest[:20])}{' and more' if len(rest) > 20 else ''}."
    if parts:
        note("input", text, section)
