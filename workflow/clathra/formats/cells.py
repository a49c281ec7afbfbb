"""Numbers from cells as people type them: either decimal mark, grouped digits, words for none."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np

from clathra.errors import InputError, note
from clathra.formats.sheet import Sheet
from clathra.formats.vocabulary import is_unit

_NUMBER = re.compile(r"[-+]?(\d+([.,' ]\d+)*[.,]?|[.,]\d+)([eEdD][-+]?\d+)?")
_MISSING = re.compile(
    r"[-.*?/_ ]*|\(?(null|none|nil|nan|n\.?/?[adm]\.?|b\.?d\.?l?\.?|lod|err(or)?|missing|no ?data"
    r"|not (measured|determined|analy[sz]ed|available)|<na>|(해당 ?|자료 ?)?없음|결측"
    r"|[불미]검출|미(측정|분석)|(측정|분석) ?불가)\)?|[-+]?(inf(inity)?|nan)"
    r"|[-+]?1\.#\w+|#(n/a|nv|[a-z/]+0?[!?]|#+)|-9{3,}\.\d+\.0+",
    re.IGNORECASE,
)
_BOUND = re.compile(r"[<>≤≥]=? ?(\S+)")
_WITH_UNIT = re.compile(r"([-+]?[\d.,]*\d) ?([^\d\s.,+-]\D{0,12}3?)")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\d?{re.escape(mark)}\d\d)*({re.escape(mark)}\d{{3}})+")
    for mark in ".,"
}
_OTHER = {".": ",", ",": "."}
_DASHES = str.maketrans("−–—―\u1173’", "-----'")  # the fifth is the Hangul vowel ㅡ
_EVIDENCE_ROWS = 2000


class OpenMarkError(InputError):
    """No number in a table shows whether a column's one mark is of decimals or of thousands."""


def _plain(cell: str) -> str:
    """Without the dress of a spreadsheet: wide digits, odd minus signs, ="1.5" and '1.5."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).translate(_DASHES).replace("\u200b", "")
    cell = cell.lstrip("='").strip('" ')
    return f"-{cell[:-1]}" if cell[-1:] == "-" and cell[:1].isdigit() else cell


def is_number(cell: str) -> bool:
    """Whether a cell is a number under either decimal mark."""
    return bool(_NUMBER.fullmatch(cell) or _NUMBER.fullmatch(_plain(cell)))


def part_unit(cell: str) -> tuple[str, str]:
    """The number and the unit of a cell such as ``30 m`` or ``45%``; any other cell has no unit."""
    parts = _WITH_UNIT.fullmatch(cell)
    return (parts[1], parts[2]) if parts and is_unit(parts[2]) else (cell, "")


def is_measure(cell: str) -> bool:
    """Whether a cell is a number, with or without a unit."""
    return is_number(cell) or is_number(part_unit(cell)[0])


def is_missing(cell: str) -> bool:
    """Whether a cell is empty or says that there is no value."""
    return bool(_MISSING.fullmatch(_plain(cell)))


def read_numbers(sheet: Sheet, index: int, decimal: str | None, setting: str) -> np.ndarray:
    """A column as floats, NaN where there is no value. Text that is no number is refused."""
    cells = sheet.columns[index].cells
    joined = "".join(cells)
    if decimal != "," and "_" not in joined and not _dots_may_group(sheet, index, decimal):
        try:
            values = np.array([cell or "nan" for cell in cells], float)
            return np.where(np.isfinite(values), values, np.nan)
        except ValueError:
            pass
    plain = [_plain(cell) for cell in cells]
    decimal = decimal or _decimal_mark(sheet, index, plain, setting)
    values, bounds = np.full(len(cells), np.nan), []
    for row, cell in enumerate(plain):
        if (value := _number(cell, decimal)) is not None:
            values[row] = value
        elif _BOUND.fullmatch(cell) and not is_missing(cell):
            bounds.append(row)
        elif not is_missing(cell):
            raise InputError(
                f"{sheet.place(row)}: {sheet.heading(index)} holds {cells[row][:40]!r}, which is "
                "not a number" + (" as the column's others are written" if is_number(cell) else ""),
                f"Correct or empty that cell, or name another column as {setting}.",
                sheet.path,
            )
    if bounds:
        text = f"{len(bounds)} values of {sheet.heading(index)} are only bounds and are left out"
        note("warning", f"{sheet.label}: {text} ({cells[bounds[0]]}, {sheet.place(bounds[0])}).")
    return np.where(np.isfinite(values), values, np.nan)


def _number(cell: str, decimal: str) -> float | None:
    if not _NUMBER.fullmatch(cell):
        return None
    cell = cell.lower().replace("d", "e")
    if decimal == "either":
        cell, decimal = cell.replace(",", "."), "."
    whole, mark, fraction = cell.partition(decimal)
    grouped = re.sub("[' ]", _OTHER[decimal], whole)
    if _OTHER[decimal] in grouped and not _GROUPED[_OTHER[decimal]].fullmatch(grouped):
        return None
    try:
        return float(grouped.replace(_OTHER[decimal], "") + ("." if mark else "") + fraction)
    except ValueError:
        return None


def _evident_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell proves: 1,5 and 1.234.567 do, but 1,234 does not."""
    marks = set()
    for cell in cells:
        last = max(cell.rfind("."), cell.rfind(","))
        if last < 0:
            continue
        mark = cell[last]
        if not _GROUPED[mark].fullmatch(cell):
            marks |= set() if _number(cell, mark) is None else {mark}
        elif cell.count(mark) > 1:
            marks.add(_OTHER[mark])
    return marks


def _sheet_marks(sheet: Sheet) -> set[str]:
    return _evident_marks(cell for each in sheet.columns for cell in each.cells[:_EVIDENCE_ROWS])


def _dots_may_group(sheet: Sheet, index: int, decimal: str | None) -> bool:
    """Whether 1.515 could be 1515: only in a text table that may have decimal commas."""
    cells = sheet.columns[index].cells
    dotted = (cell for cell in cells if "." in cell)
    if decimal or sheet.format != "text" or not all(map(_GROUPED["."].fullmatch, dotted)):
        return False
    marks = _sheet_marks(sheet)
    return marks == {","} or (not marks and _looks_european(sheet, cells))


def _looks_european(sheet: Sheet, cells: Sequence[str]) -> bool:
    """Semicolons go with decimal commas, and so does a column that runs from 950 to 1.100."""
    if sheet.separator in (";", ","):
        return sheet.separator == ";"
    return bool(sheet.separator) and any(re.fullmatch(r"-?\d{3}", cell) for cell in cells)


def _decimal_mark(sheet: Sheet, index: int, plain: list[str], setting: str) -> str:
    if sheet.is_log_file:
        return "either"
    marks = _evident_marks(plain)
    open_rows = [
        row for row, cell in enumerate(plain) if any(g.fullmatch(cell) for g in _GROUPED.values())
    ]
    if not open_rows:
        return marks.pop() if len(marks) == 1 else "either"
    marks = marks or _sheet_marks(sheet)
    if len(marks) == 1:
        return marks.pop()
    with_comma = [row for row in open_rows if "," in plain[row]]
    if not with_comma and (marks or not _looks_european(sheet, plain)):
        return "either"
    row = (with_comma or open_rows)[0]
    name, mark = ("comma", ",") if with_comma else ("point", ".")
    one_kind = len(with_comma) in (0, len(open_rows))
    raise (OpenMarkError if one_kind and not marks else InputError)(
        f"{sheet.place(row)}: the {name} in {plain[row]} ({sheet.heading(index)}) could mark "
        "decimals or thousands",
        f'Set {setting}: {{decimal: "{mark}"}} for decimals, or {{decimal: "{_OTHER[mark]}"}} '
        "for thousands.",
        sheet.path,
    )
