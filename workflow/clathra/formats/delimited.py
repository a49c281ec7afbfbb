"""Splitting the text of a table into cells, by whichever separator it uses."""

import csv
import re
from collections import Counter
from pathlib import Path
from typing import Any

from clathra.errors import InputError
from clathra.formats.cells import is_measure, is_missing, is_number
from clathra.formats.sheet import Row, check_size

SPACES = " "
_SEPARATORS = ("\t", ";", "|", ",", SPACES)
# Between spaces, a quoted text is one cell, and so is a heading with its unit in brackets.
_WORD = re.compile(r'"([^"]*)"|([^\W\d]\S*\s+[(\[][^()\[\]]{0,40}[)\]]|\S+)')
_CUT_AT_COMMAS = r"^\d+ +(?:[^\s\d]*\d\S* +){0,9}-?\d+$"  # the middle of "0,5 2H-3 100,2"
_SAMPLE_LINES = 200


def split_text(text: str, path: Path) -> tuple[list[Row], str]:
    """The rows that hold anything, and the separator."""
    lines = text.split("\n")
    if declared := re.fullmatch(r'"?sep=([,;|\t])"?[,;\t]*', lines[0], re.IGNORECASE):
        lines[0] = ""
    try:
        separator = declared[1] if declared else _separator(lines)
        if separator != SPACES:
            check_size(len(lines), text.count(separator) // len(lines), path)
        rows = _split(lines, separator, path)
    except csv.Error as error:
        raise InputError(f"This is not a table: {error}", "Save it as CSV.", path) from None
    return [(line, cells) for line, cells in rows if any(cells)], separator


def _separator(lines: list[str]) -> str:
    """The separator that leaves the most numbers whole, in rows of the most even width."""
    filled = [line[:5000] for line in lines if re.match(r"(?!#\D).*?\d", line)]
    sample = filled[:: len(filled) // _SAMPLE_LINES + 1]

    def merit(separator: str) -> float:
        rows = [_cells(line, separator) for line in sample]
        rows = [cells for cells in rows if len(cells) > 1]
        widths = Counter(len(cells) for cells in rows if any(map(is_measure, cells)))
        if not widths:
            return 0
        width = max(widths, key=lambda each: (widths[each], each))
        even = [cells for cells in rows if len(cells) == width]
        numbers = sum(is_number(cell) and " " not in cell for cells in even for cell in cells)
        # A number cut in two, or two left joined, shows as digits beside another separator.
        joined = r"\d[;|\t]|[;|\t]\d|\d,\d" + (rf"|{_CUT_AT_COMMAS}" if separator == "," else "")
        broken = sum(
            bool(re.search(joined, cell)) and not (is_number(cell) and " " not in cell)
            for cells in even
            for cell in cells
        )
        evenness = len(even) / len(sample)
        return evenness * (1 if separator != SPACES else 0.6) / (1 + 4 * broken / max(numbers, 1))

    return max(_SEPARATORS, key=merit)


def _cells(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        if not re.search(r'["(\[]', line):
            return line.split()
        return [quoted or bare for quoted, bare in _WORD.findall(line)]
    if '"' in line:
        return [cell.strip() for cell in next(_reader([line], separator, strict=False))]
    return [cell.strip() for cell in line.split(separator)]


def _reader(lines: list[str], separator: str, strict: bool) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _split(lines: list[str], separator: str, path: Path) -> list[Row]:
    if separator == SPACES:
        return _split_at_spaces(lines, path)
    if any(line.count('"') % 2 for line in lines) and (rows := _split_quoted(lines, separator)):
        return rows
    return [(number, _cells(line, separator)) for number, line in enumerate(lines, 1)]


def _split_quoted(lines: list[str], separator: str) -> list[Row] | None:
    """Rows whose quoted cells run over several lines; None if a stray quote would swallow rows."""
    reader = _reader([f"{line}\n" for line in lines], separator, strict=True)
    try:
        rows = [(reader.line_num, cells) for cells in reader]
    except csv.Error:
        return None
    inner = (part for _, cells in rows for cell in cells for part in cell.split("\n")[1:])
    swallowed = any(
        separator in part and any(map(is_number, part.split(separator))) for part in inner
    )
    return None if swallowed else [(line, [c.strip() for c in cells]) for line, cells in rows]


def _split_at_spaces(lines: list[str], path: Path) -> list[Row]:
    rows, count = [], 0
    for number, line in enumerate(lines, 1):
        rows.append((number, _cells(line.lstrip("# ") if _is_heading(line) else line, SPACES)))
        count += len(rows[-1][1])
        check_size(number, count // number, path)
    widths = Counter(len(cells) for _, cells in rows if cells and is_number(cells[-1]))
    width = widths.most_common(1)[0][0] if widths else 0
    for (_, cells), line in zip(rows, lines, strict=True):
        if len(cells) > width:
            # Headings and names may hold single spaces, where wider gaps part the columns.
            wide = re.split(r"\s{2,}|\t", line.strip().lstrip("# "))
            if len(wide) == width and not all(is_number(c) or is_missing(c) for c in cells):
                cells[:] = wide
    return rows


def _is_heading(line: str) -> bool:
    return line.startswith("#") and not re.search(r"\s[-+.]?\d", line)
