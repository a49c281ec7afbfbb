"""A recognised column in SI: its unit settled, and its values checked against what can be."""

import re
from dataclasses import dataclass, replace

import numpy as np

from clathra.errors import InputError, note
from clathra.formats.cells import OpenMarkError, is_number, part_unit, read_numbers
from clathra.formats.headings import heading_unit
from clathra.formats.settings import Column
from clathra.formats.sheet import Sheet
from clathra.formats.vocabulary import KnownQuantity, Unit, spelling

NULLS = (-999.25, -999.0, -999.9, -999.99, -999.2, -9999.0, -9999.25, -9999.99, -99999.0)
_NULLS_IF_REPEATED = (999.25, 9999.0, 9999.25, 99999.0, -99.0, -99.9, -99.99)
_UNDETECTED = re.compile(r"(?i)[<≤]=? ?[\w.,]+|b\.?d\.?l?\.?|lod|not detected|[불미]검출")
_HUGE = 1e29
_DATUMS = {
    "the seafloor": r"bsf|[wlcd]m?sf|bml|belowsea(floor|bed)",
    "the rig floor": r"[bdlw]rf|brt|kb",
    "sea level": r"bsl|tvdss|sstvd|tvdmsl|subsea|belowsealevel|(m|ft)ss$",
}


@dataclass(frozen=True)
class ColumnSource:
    """A column taken for a quantity."""

    sheet: Sheet
    index: int
    quantity: KnownQuantity
    unit: str  # as the file spells it
    dimension: str  # that its name implies, if it was recognised by name
    rank: float
    given: Column
    setting: str

    @property
    def heading(self) -> str:
        """The column's name."""
        return self.sheet.heading(self.index)

    @property
    def datum(self) -> str | None:
        """What a depth is measured from, if its heading or unit says."""
        said = spelling(self.heading + (self.given.unit or self.unit))
        return next((name for name, signs in _DATUMS.items() if re.search(signs, said)), None)


def without_cell_units(source: ColumnSource) -> ColumnSource:
    """A source whose cells, if they read like ``30 m``, have handed their unit to the column."""
    column, quantity = source.sheet.columns[source.index], source.quantity
    if not re.search(r"[^-+\d.,eE]", "".join(column.cells)):
        return source
    numbers, texts = zip(*map(part_unit, column.cells), strict=True)
    spelt = list(dict.fromkeys(filter(None, texts)))
    units = {quantity.unit(text, source.dimension) for text in spelt}
    stated = quantity.unit(source.unit, source.dimension)
    bare = any(is_number(cell) for cell in column.cells)
    # Cells that disagree with each other or with the heading are refused as not being numbers.
    if len(units) != 1 or None in units or (stated not in units and (bare or stated)):
        return source
    columns = list(source.sheet.columns)
    columns[source.index] = replace(column, cells=numbers)
    return replace(source, sheet=replace(source.sheet, columns=columns), unit=spelt[0])


def with_undetected_as_zero(source: ColumnSource) -> ColumnSource:
    """A source whose cells such as ``<0.1`` and ``bdl`` read 0, if its quantity can run out."""
    column = source.sheet.columns[source.index]
    if not source.quantity.runs_out or not any(map(_UNDETECTED.fullmatch, column.cells)):
        return source
    note("choice", f"{source.sheet.label}: {source.heading} is zero where it is below detection.")
    columns = list(source.sheet.columns)
    cells = ["0" if _UNDETECTED.fullmatch(cell) else cell for cell in column.cells]
    columns[source.index] = replace(column, cells=cells)
    return replace(source, sheet=replace(source.sheet, columns=columns))


def stored_values(source: ColumnSource) -> np.ndarray:
    """The column's numbers, with NaN for its nulls, be they declared or only customary."""
    sheet = source.sheet
    try:
        values = read_numbers(sheet, source.index, source.given.decimal, source.setting)
    except OpenMarkError as doubt:
        values = _only_physical_reading(source, doubt)
    values[(values == sheet.null) | (np.abs(values) > _HUGE)] = np.nan
    if source.quantity.limits[0] < -1e6:
        return values  # a coordinate or a serial number may be anything
    nulls = [null for null in NULLS if (values == null).any()]
    if source.quantity.key != "depth":
        nulls += [null for null in _NULLS_IF_REPEATED if (values == null).sum() > 2]
    for null in nulls:
        values[values == null] = np.nan
        if sheet.format == "las":
            note("warning", f"{sheet.label}: {null:g} is not its NULL, but is read as missing.")
        else:
            note("input", f"{sheet.label}: {null:g} is read as missing.")
    return values


def positive_down(source: ColumnSource, values: np.ndarray) -> np.ndarray:
    """Depths and times, of which some programs export all with a minus sign."""
    if not source.quantity.downward or (values > 0).any() or not (values < 0).any():
        return values
    text = f"{source.heading} is negative throughout, and is read as negative downward"
    note("choice", f"{source.sheet.label}: {text}.")
    return np.abs(values)


def _only_physical_reading(source: ColumnSource, doubt: OpenMarkError) -> np.ndarray:
    """A time of 2,700 ms cannot be 2.7 ms, but a depth of 1,024 m may be either, and is refused."""
    sheet, quantity, stated = source.sheet, source.quantity, source.given.unit or source.unit
    units = [
        quantity.unit(name, source.dimension) for name in ([stated] if stated else quantity.guesses)
    ]
    readings: dict[float, tuple[str, np.ndarray]] = {}  # by their mean in SI
    for mark in ".,":
        values = read_numbers(sheet, source.index, mark, source.setting)
        filled = values[np.isfinite(values) & (values != 0) & ~np.isin(values, NULLS)]
        filled = np.abs(filled) if quantity.downward else filled
        if filled.size and not (quantity.whole and (filled % 1).any()):
            for unit in filter(None, units):
                if _is_physical(float(np.median(filled)), unit, quantity):
                    readings.setdefault(float(f"{unit.to_si(filled).mean():.9g}"), (mark, values))
    if len({mark for mark, _ in readings.values()}) != 1:
        raise doubt
    mark, values = next(iter(readings.values()))
    text = f'{source.heading} is read with "{mark}" for decimals; no other reading is physical'
    note("choice", f"{sheet.label}: {text}.", f"{source.setting}.decimal")
    return values


def settle_unit(source: ColumnSource, values: np.ndarray, followed: Unit | None) -> Unit:
    """The unit that is set or stated, or else the only one that makes the values physical."""
    quantity = source.quantity
    dimension = source.dimension or next(iter(quantity.names))
    usual = [unit for name in quantity.guesses if (unit := quantity.unit(name))]
    guesses = [unit for unit in usual if unit.dimension == dimension]
    filled = values[np.isfinite(values)]
    # Zero is a common stand-in for no value, and says nothing of the unit.
    median = float(np.median(filled[filled != 0])) if filled.any() else 0.0
    fitting = [unit for unit in guesses if _is_physical(median, unit, quantity)]
    if not fitting and not source.dimension:
        slownesses = [unit for unit in usual if unit.dimension == "slowness"]
        fitting = [unit for unit in slownesses if _is_physical(median, unit, quantity)]
    _check_agreement(source)
    if text := source.given.unit or source.unit:
        unit = quantity.unit(text, source.dimension)
        if unit is None:
            cause = f"{source.heading} is in {text}, which is not a known unit of {quantity.key}"
            raise _unit_error(source, cause, fitting)
        if median and not _is_physical(median, unit, quantity):
            cause = f"{source.heading} is said to be in {text}, but its median of {median:.4g}"
            low, high = quantity.limits
            if not (source.given.unit and low <= unit.to_si(median) <= high):
                raise _unit_error(source, f"{cause} is not physical in that unit", fitting)
            note("warning", f"{source.sheet.label}: {cause} is unlikely.", source.setting)
        return unit
    if not median:
        return guesses[0]
    if followed and quantity.follows == "depth":
        fitting = [followed]  # two depths of one table, of which only the first has a unit
    if followed in fitting:
        fitting = [unit for unit in fitting if unit == followed]
    if len(fitting) != 1:
        could = " or ".join(unit.name for unit in fitting)
        verdict = f"could be {could}" if fitting else f"fits no usual unit of {quantity.key}"
        cause = f"{source.heading} has no unit, and its median of {median:.4g} {verdict}"
        raise _unit_error(source, cause, fitting)
    if dimension != "number":
        text = f"{source.heading} has no unit, and is taken to be in {fitting[0].name}"
        note("choice", f"{source.sheet.label}: {text}.", f"{source.setting}.unit")
    return fitting[0]


def _check_agreement(source: ColumnSource) -> None:
    """A table may state a unit twice: in the heading, and in a row of units."""
    column, quantity = source.sheet.columns[source.index], source.quantity
    texts = (heading_unit(column.name, quantity), column.unit)
    first, second = (quantity.unit(text, source.dimension) for text in texts)
    in_table = not source.sheet.is_log_file and not source.given.unit
    if in_table and first and second and first.factor != second.factor:
        cause = f"{source.heading} has another unit under it, {column.unit}"
        raise _unit_error(source, cause, [second])


def _is_physical(median: float, unit: Unit, quantity: KnownQuantity) -> bool:
    return bool(median) and quantity.median[0] <= unit.to_si(median) <= quantity.median[1]


def _unit_error(source: ColumnSource, cause: str, fitting: list[Unit]) -> InputError:
    unit = fitting[0].name if fitting else source.quantity.unit_names[0]
    heading = source.heading if source.heading.isidentifier() else f'"{source.heading}"'
    unit = f'"{unit}"' if unit == "%" else unit
    mend = f"Set {source.setting}: {{column: {heading}, unit: {unit}}}"
    if not fitting:
        mend += f", with the right column and one of {', '.join(source.quantity.unit_names)}"
        if source.setting.startswith("@.curves") and source.quantity.key != "depth":
            mend += "; or set it to false, to do without"
    return InputError(cause, mend, source.sheet.path)


def to_si(
    source: ColumnSource, values: np.ndarray, unit: Unit, most_impossible: float
) -> np.ndarray:
    """Values in SI. Impossible ones are left out, or refused above a share of all."""
    quantity, sheet = source.quantity, source.sheet
    with np.errstate(divide="ignore", over="ignore"):
        converted = unit.to_si(values)
    impossible = (converted < quantity.limits[0]) | (converted > quantity.limits[1])
    if quantity.whole:
        impossible |= converted % 1 > 0
    if impossible.any():
        row = int(np.argmax(impossible))
        value = f"{sheet.columns[source.index].cells[row]} {unit.name}".removesuffix(" number")
        if quantity.whole or impossible.sum() > most_impossible * np.isfinite(values).sum():
            raise InputError(
                f"{sheet.place(row)}: {source.heading} cannot be {value}",
                f"Correct or empty such cells, or set {source.setting}.unit.",
                sheet.path,
            )
        text = f"{impossible.sum()} impossible values of {source.heading} are left out"
        note("warning", f"{sheet.label}: {text} (first {value}, {sheet.place(row)}).")
    return np.where(impossible, np.nan, converted)


Source = ColumnSource  # its name in release 0.1.0
