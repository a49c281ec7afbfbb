"""Finding the table in rows of cells: its headings, units and data, among titles and footnotes."""

import re
from collections.abc import Collection
from itertools import islice
from pathlib import Path

from clathra.errors import InputError, note
from clathra.formats.cells import is_measure, is_missing, is_number
from clathra.formats.headings import is_known, stated_unit
from clathra.formats.sheet import RawColumn, Row, Sheet, check_size
from clathra.formats.vocabulary import is_unit, spelling

_MOST_TITLE_ROWS = 2000
_SUMMARY = re.compile(
    r"(grand|sub)?(total|sum|mean|average|avg|median|sd|std?(ev|dev)?|standarddeviation"
    r"|(min|max)(imum)?|count)(value)?s?|[합총소]?계|(평균|최[대소댓솟]|중앙|표준편차)[값치]?"
)


def lay_out(
    rows: list[Row], path: Path, named: Collection[str], name: str = "", spaced: bool = False
) -> Sheet:
    """The table in some rows. ``named`` are headings that the user expects there.

    ``name`` is that of a workbook's sheet. In ``spaced`` text an empty cell leaves no trace.
    """
    top = _heading_row(rows, {spelling(each) for each in named})
    headings = [] if top is None else [rows[top][1][0].lstrip("#% "), *rows[top][1][1:]]
    below = rows[0 if top is None else top + 1 :]
    below = _without_comments(below, path)
    first = next((i for i, (_, cells) in enumerate(below) if _is_data(cells)), len(below))
    units = next((cells for _, cells in below[:first] if _is_units(cells)), [])
    if not units and top and _is_units(rows[top - 1][1]) and not _is_data(rows[top - 1][1]):
        units = rows[top - 1][1] if len(rows[top - 1][1]) == len(headings) else []
    body, asides = _without_asides(below[first:], headings, units, path)
    width = len(headings) or max((len(cells) for _, cells in body), default=0)
    check_size(len(body), width, path)
    if not name:
        _check_widths(body, width, spaced, path)
    if spaced and units and len(units) != width:
        cause = f"There are {len(units)} units under {width} headings, so they cannot be paired"
        raise InputError(cause, "Write - under a heading that has no unit.", path)
    headings, units = _padded(headings, width), _padded(units, width)
    cells = list(zip(*(_padded(cells, width) for _, cells in body), strict=True)) or [()] * width
    columns = [
        RawColumn(" ".join(heading.split()), stated_unit(unit.lstrip("# ")), column)
        for heading, unit, column in zip(headings, units, cells, strict=True)
    ]
    lines = [line for line, _ in body]
    form = "workbook" if name else "text"
    return Sheet(path, form, columns, lines, name, rows[: top or 0], asides=asides)


def _without_comments(rows: list[Row], path: Path) -> list[Row]:
    """A # starts a comment, but not in #N/A, nor in sample #3 of a column of names."""
    of_names = not any(is_measure(cells[0]) for _, cells in rows)

    def is_comment(cells: list[str]) -> bool:
        if not cells[0].startswith("#") or _is_units(cells):
            return False
        return not (is_missing(cells[0]) or (of_names and re.match(r"#\d", cells[0])))

    if hidden := [line for line, cells in rows if is_comment(cells) and _is_data(cells)]:
        text = f"{len(hidden)} rows that start with # are skipped, first on line {hidden[0]}"
        note("input", f"{path.name}: {text}.")
    return [row for row in rows if not is_comment(row[1])]


def _padded(cells: list[str], width: int) -> list[str]:
    return cells if len(cells) == width else (cells + [""] * width)[:width]


def _count_numbers(cells: list[str], enough: int = 2) -> int:
    return len(list(islice(filter(is_measure, cells), enough)))


def _is_data(cells: list[str]) -> bool:
    return _count_numbers(cells, 1) > 0 and not _is_units(cells)


def _is_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if stated_unit(cell) and cell != "1"]
    return not any(map(is_measure, filled)) and sum(map(is_unit, filled)) >= max(len(filled) / 3, 1)


def _heading_row(rows: list[Row], named: set[str]) -> int | None:
    """The row with the most known names above the data, or else the last one of words."""
    rows = rows[:_MOST_TITLE_ROWS]
    numeric = [_count_numbers(cells) > 1 and not cells[0].startswith("#") for _, cells in rows]
    runs = (index for index in range(len(rows)) if sum(numeric[index : index + 8]) == 8)
    end = next(runs, len(rows) - 1) + 2

    def merit(index: int) -> tuple[float, int]:
        cells = [cell for cell in rows[index][1][:500] if cell]
        words = [cell for cell in cells if not is_number(cell) and not cell.endswith(":")]
        known = sum(is_known(cell) or spelling(cell) in named for cell in words)
        fits = any(len(after) >= len(cells) for _, after in rows[index + 1 : index + 4])
        return (known * (1 if fits else 0.4), len(words)) if len(cells) > 1 else (0, 0)

    best = max(range(min(end, len(rows))), key=merit, default=None)
    if best is not None and merit(best)[0]:
        return best
    first = numeric.index(True) if any(numeric) else len(rows)
    worded = [
        i for i in range(first) if sum(map(bool, rows[i][1])) > 1 and not _is_data(rows[i][1])
    ]
    if len(worded) > 1 and _is_units(rows[worded[-1]][1]):
        return worded[-2]
    return worded[-1] if worded else None


def _without_asides(
    rows: list[Row], headings: list[str], units: list[str], path: Path
) -> tuple[list[Row], list[Row]]:
    """Data rows, without repeated headings; and the footnotes and rows of totals."""
    body, asides = [], []
    for line, cells in rows:
        first = next(filter(None, cells))
        if is_number(first) and cells != headings:
            body.append((line, cells))
        elif cells in (headings, units) or all(map(is_missing, cells)):
            continue
        elif _SUMMARY.fullmatch(spelling(first)) or _is_prose(cells, len(headings)):
            asides.append((line, cells))
        else:
            body.append((line, cells))
    if asides:
        listed = ", ".join(str(line) for line, _ in asides[:5]) + " and more" * (len(asides) > 5)
        note("input", f"{path.name}: remarks or totals are skipped, on line {listed}.")
    _note_last_words(body, path)
    return body, asides


def _note_last_words(body: list[Row], path: Path) -> None:
    """Words that end a column of serial numbers may label statistics in any language."""
    last = next((i for i in reversed(range(len(body))) if re.search(r"\d", body[i][1][0])), -1)
    worded = [(line, cells[0]) for line, cells in body[last + 1 :] if not is_missing(cells[0])]
    if worded and last > 0 and is_number(body[last][1][0]):
        line, word = worded[0]
        text = f"line {line} starts with {word[:40]!r} under numbers, and is read as data"
        note("warning", f"{path.name}: {text}. Remove it if it sums up the others.")


def _is_prose(cells: list[str], width: int) -> bool:
    """A remark has no number, or is a label and one value. Other headings are not a remark."""
    filled = [cell for cell in cells if cell]
    if filled[0].endswith(":"):
        return True
    if _count_numbers(filled, 1):
        return False
    return sum(map(is_known, filled)) < min(2, width) or len(filled) > width


def _check_widths(body: list[Row], width: int, spaced: bool, path: Path) -> None:
    short = []
    for line, cells in body:
        if any(cells[width:]) or (spaced and len(cells) < width):
            mend = (
                "Give every row a value in every column, with -999.25 for none."
                if len(cells) < width
                else "Give every column a heading, and quote a cell that holds the separator."
            )
            raise InputError(f"line {line} has {len(cells)} values for {width} columns", mend, path)
        if len(cells) < width:
            short.append(line)
    if short and len(short) < len(body):
        text = f"{len(short)} rows end early, first on line {short[0]}, and are padded"
        note("warning", f"{path.name}: {text}.")
