"""LAS 1.2, 2.0 and the log data of 3.0. lasio parses header lines.

The data section is split here, because lasio reads it as one stream of values: a short row then
moves every later value into another curve.
"""

import csv
import re
from pathlib import Path

from clathra.errors import InputError, note
from clathra.formats.cells import is_number
from clathra.formats.headings import is_known, stated_unit
from clathra.formats.las_writing import write_las as write_las
from clathra.formats.sheet import RawColumn, Row, Sheet, check_size
from clathra.formats.vocabulary import is_unit

_Lines = list[tuple[int, str]]
_TITLES = {
    "V": r"V($|ERS)",
    "W": r"W($|ELL)",
    "C": r"C($|URVE)|LOG_DEFINITION",
    "A": r"A($|SC|DEP)|LOG(_DATA)?$",
}
_QUOTED = re.compile(r""""([^"]*)"|'([^']*)'|(\S+)""")
_NUMERIC = re.compile(r"""(?:^|[\s,;"'])[-+.]*\d""")


def is_las(text: str) -> bool:
    """Whether some text has the sections of a LAS file."""
    return any(map(_section_letter, re.findall(r"(?m)^[ \t]*(~.*)", text)))


def parse_las(text: str, path: Path) -> Sheet:
    """The curves of a LAS file as they stand, with no unit converted and no null removed."""
    sections = _sections(text, path)
    header = {
        item["name"].upper(): _with_spaced_unit(item)
        for item in reversed(_items(sections.get("V", []) + sections.get("W", []), "Well"))
    }

    def stated(mnemonic: str, part: str = "value") -> str:
        return header.get(mnemonic, {}).get(part, "")

    curves = [_curve(line) for line in sections.get("C", [])]
    captions, data = _part_captions(sections.get("A", []), path)
    rows = _split_rows(data, stated("DLM").upper(), len(curves), path)
    titles = (sections["title"][0][1].split()[1:] or captions) if rows else []
    if not curves and rows:
        titles = titles if len(titles) == len(rows[0][1]) else [""] * len(rows[0][1])
        curves = [{"name": title, "unit": ""} for title in titles]
    wrap = stated("WRAP").upper()
    if wrap.startswith("Y") or (rows and len(rows[0][1]) == 1 < len(curves) and not wrap):
        rows = _unwrap(rows, len(curves), path)
    width = _check_rows(rows, len(curves), path)
    cells = list(zip(*(cells for _, cells in rows), strict=True))
    cells += [("",) * len(rows)] * (len(curves) - width)
    columns = [
        RawColumn(curve["name"].strip(". "), stated_unit(curve["unit"]), column)
        for curve, column in zip(curves, cells, strict=False)
    ]
    _check_end(rows, stated("STRT"), stated("STOP"), stated("STEP"), path)
    old_style = stated("VERS").startswith("1") and stated("WELL").upper() in ("", "WELL")
    return Sheet(
        path,
        "las",
        columns,
        [line for line, _ in rows],
        null=_float(stated("NULL")),
        well=stated("WELL", "descr" if old_style else "value"),
        range_unit=stated_unit(stated("STRT", "unit")),
        doubt=_unpaired(columns, width, titles, path)
        if 0 < width < len(curves)
        else _reordered(columns, titles, path),
    )


def _with_unit(curve: dict[str, str]) -> dict[str, str]:
    """In ``DT. US/F``, a space has moved the unit to where a numeric API code belongs."""
    moved = not curve["unit"] and is_unit(curve["value"]) and not curve["value"][0].isdigit()
    return curve | {"unit": curve["value"]} if moved else _with_spaced_unit(curve)


def _with_spaced_unit(item: dict[str, str]) -> dict[str, str]:
    """A unit ends at the first space, but ``0.1 in`` and ``us / ft`` are written all the same."""
    words = item["value"].split()
    for count in (2, 1):
        unit = " ".join([item["unit"], *words[:count]])
        if item["unit"] and len(words) >= count and is_unit(unit) and words[count - 1][0].isalpha():
            return item | {"unit": unit, "value": " ".join(words[count:])}
    return item


def _curve(line: tuple[int, str]) -> dict[str, str]:
    """A name ends at the first dot, but ``RHOB.1.G/C3`` is a curve RHOB.1 in G/C3."""
    if dotted := re.match(r"(\w+\.(\w+)) *\.(?!\d)([^\s:]*)", line[1]):
        name, ending, unit = dotted.groups()
        worded = is_known(name) and is_unit(unit) and not is_unit(f"{ending}.{unit}")
        if ending.isdecimal() or worded:
            (item,) = _items([(line[0], "X" + line[1][len(name) :])], "Curves")
            return _with_unit(item | {"name": name})
    return _with_unit(_items([line], "Curves")[0])


def _part_captions(data: _Lines, path: Path) -> tuple[list[str], _Lines]:
    """The titles among some lines of names, units or dashes over the data; and the data."""
    numeric = (index for index, (_, line) in enumerate(data[:4]) if _NUMERIC.search(line))
    if not (count := next(numeric, 0)):
        return [], data
    note("input", f"{path.name}: the data start on line {data[count][0]}, below their captions.")
    named = (re.split(r"[\s,;]+", line) for _, line in data[:count] if re.search(r"[^\W_]", line))
    return next(named, []), data[count:]


def _reordered(columns: list[RawColumn], titles: list[str], path: Path) -> InputError | None:
    names, titles = [each.name.upper() for each in columns], [title.upper() for title in titles]
    if names == titles or sorted(names) != sorted(titles):
        return None
    name, title = next(pair for pair in zip(names, titles, strict=True) if pair[0] != pair[1])
    cause = f"The column that the ~Curve section calls {name} is titled {title} over the data"
    return InputError(cause, "Put both in the order that the data have.", path)


def _unpaired(
    columns: list[RawColumn], width: int, titles: list[str], path: Path
) -> InputError | None:
    """With fewer columns than curves, only the titles after ~A can tell which are absent."""
    cause = f"The data have {width} columns for {len(columns)} curves"
    if [title.upper() for title in titles] != [each.name.upper() for each in columns[:width]]:
        mend = "Remove the curves that have no data from the ~Curve section."
        return InputError(f"{cause}, so they cannot be paired", mend, path)
    absent = ", ".join(each.name for each in columns[width:])
    note("warning", f"{path.name}: {cause}; {absent} have none.")
    return None


def _float(text: str) -> float | None:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return None


def _sections(text: str, path: Path) -> dict[str, _Lines]:
    """The lines of the version, well, curve and data sections, and the data section's title."""
    sections: dict[str, _Lines] = {}
    others: dict[str, _Lines] = {}
    lines: _Lines = []
    for number, whole in enumerate(text.split("\n"), 1):
        line = whole.strip()
        if line.startswith("~"):
            letter, lines = _section_letter(line), []
            if letter == "A" and sections.get("A"):
                cause = f"line {number} starts a second section of log data"
                raise InputError(cause, "Save each run as its own file, and list them all.", path)
            if letter == "A":
                sections["title"] = [(number, line)]
            if not letter:
                others[line[1:].strip()] = lines
            elif not sections.get(letter):
                sections[letter] = lines
        elif line and not line.startswith("#"):
            lines.append((number, whole.lstrip().rstrip(" ")))  # a last tab is an empty cell
    return sections if sections.get("A") else sections | _named_data(others, path)


def _named_data(others: dict[str, _Lines], path: Path) -> dict[str, _Lines]:
    """The one table of a LAS 3.0 file that has no log data, such as ``~Drilling_Data``."""
    by_name = {title.upper(): lines for title, lines in others.items()}
    tables = {}
    for title, lines in others.items():
        name, _, stated = (part.strip() for part in title.partition("|"))
        definition = stated.upper() or name.upper().replace("_DATA", "_DEFINITION")
        if lines and definition != name.upper() and by_name.get(definition):
            tables[f"~{name}"] = {"C": by_name[definition], "A": lines, "title": [(0, "")]}
    if len(tables) > 1:
        cause = f"The file has no ~Log_Data, but tables under {' and '.join(tables)}"
        raise InputError(cause, "Rename the one that is meant to ~Log_Data, with its curves.", path)
    for name in tables:
        note("warning", f"{path.name} has no ~Log_Data, so its data are taken from {name}.")
    return next(iter(tables.values()), {})


def _section_letter(title: str) -> str:
    """Other sections, such as the cores and tops of LAS 3.0, have no letter."""
    word = re.split(r"[^A-Z_]", title[1:].strip().upper())[0]
    return next((letter for letter, pattern in _TITLES.items() if re.match(pattern, word)), "")


def _items(lines: _Lines, section: str) -> list[dict[str, str]]:
    from lasio.reader import read_header_line

    items = []
    for _, line in lines:
        try:
            items.append(read_header_line(line[:500].rstrip(), section_name=section))
        except (AttributeError, TypeError):  # lasio's way of saying that no pattern fits
            items.append({"name": line.split()[0], "unit": "", "value": "", "descr": ""})
    return items


def _split_rows(data: _Lines, delimiter: str, width: int, path: Path) -> list[Row]:
    if not data:
        return []
    first = data[0][1]
    check_size(len(data), min(len(first.split()), width or len(first)), path)
    mark = {"COMMA": ",", "TAB": "\t"}.get(delimiter, "")
    if mark not in first or not mark:
        fitting = (m for m in ";,\t" if width - 1 in (first.rstrip(m).count(m), first.count(m)))
        spaced = width < 2 or (len(first.split()) == width and ", " not in first)
        mark = "" if spaced else next(fitting, "")
    rows = []
    for number, line in data:
        cells = _split_line(line, mark)
        if mark == "\t" and (len(cells) < width or any(cells[width:])):
            cells = _split_line(line, "")
        if mark and not any(cells[width:]):
            cells = cells[:width]
        rows.append((number, cells))
    return rows if mark else _part_run_ons(rows, width)


def _split_line(line: str, mark: str) -> list[str]:
    if mark:
        cells = next(csv.reader([line[:100_000]], delimiter=mark, skipinitialspace=True))
        return [cell.strip() for cell in cells]
    if '"' in line or "'" in line:
        return ["".join(parts) for parts in _QUOTED.findall(line)]
    return line.split()


def _part_run_ons(rows: list[Row], width: int) -> list[Row]:
    """Part numbers that fill their fixed-width fields and touch, as in ``7.330-19508.961``."""
    whole = next((cells for _, cells in rows if len(cells) == width), None)
    places = {len(cell.partition(".")[2]) for cell in whole or []}
    decimals = rf"\d{{{places.pop()}}}" if len(places) == 1 else r"\d+(?=-|$)"
    number = re.compile(rf"-?\d+\.{decimals}")
    for _, cells in rows:
        if len(cells) != width and any(cell.count(".") > 1 for cell in cells):
            parts = [number.findall(cell) for cell in cells]
            cells[:] = [
                piece
                for cell, pieces in zip(cells, parts, strict=True)
                for piece in (pieces if "".join(pieces) == cell else [cell])
            ]
    return rows


def _unwrap(rows: list[Row], width: int, path: Path) -> list[Row]:
    """Join wrapped lines. Every step must end at a line's end, and start as the first one does."""
    steps: list[Row] = []
    for line, cells in rows:
        starts = not steps or len(steps[-1][1]) >= width
        if starts and len(rows[0][1]) == 1 < len(cells):
            raise _uneven(steps[-1][0], "another number of", width, path)
        if starts:
            steps.append((line, list(cells)))
        else:
            steps[-1][1].extend(cells)
    for line, cells in steps:
        if len(cells) != width:
            raise _uneven(line, "another number of", width, path)
    return steps


def _uneven(line: int, count: object, width: int, path: Path) -> InputError:
    return InputError(
        f"line {line}: this depth has {count} values than the {width} curves of the ~Curve section",
        "Give every depth one value for each curve, with the NULL value for none.",
        path,
    )


def _check_rows(rows: list[Row], curves: int, path: Path) -> int:
    widths = {len(cells) for _, cells in rows}
    if len(widths) == 1 and 1 < min(widths) < curves:
        return min(widths)
    for line, cells in rows:
        if len(cells) != curves:
            raise _uneven(line, "fewer" if len(cells) < curves else "more", curves, path)
    return curves if rows else 0


def _check_end(rows: list[Row], start: str, stop: str, step: str, path: Path) -> None:
    if len(rows) > 1 and all(is_number(rows[end][1][0]) for end in (0, -1)):
        last, stated, interval = _float(rows[-1][1][0]), _float(stop), _float(step) or 0.5
        if last is not None and stated and abs(last - stated) > 2 * abs(interval):
            text = f"the header runs from {start} to {stop}, but the data end at {last:g}"
            note("warning", f"{path.name}: {text}. Check that the file is whole.")
