"""The cells of a spreadsheet workbook, as text."""

import re
import zipfile
import zlib
from collections import Counter
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from clathra.errors import InputError
from clathra.formats import limits
from clathra.formats.sheet import Row, check_size
from clathra.formats.text import first_bytes

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]{1,9})(\d{1,12})["'][^<>]*(?<!/)>""")
_SHARED = re.compile(rb"""\bt=["']s["'][^<>]*>\s*<(?:\w+:)?v>0*(\d+)""")
_BLOCK_BYTES = 1_000_000


def is_workbook(path: Path) -> bool:
    """Whether a file is a workbook, whatever its name."""
    return first_bytes(path, 4) in (_ZIP, _OLD_EXCEL)


def split_workbook(path: Path) -> dict[str, list[Row]]:
    """For each visible sheet, the rows that hold anything."""
    try:
        if first_bytes(path, 4) == _ZIP:
            _check_expansion(path)
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        shown = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        grids = {n: book.get_sheet_by_name(n).to_python(skip_empty_area=False) for n in shown}
    except (
        CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        OSError,
        EOFError,
        RuntimeError,
        UnicodeError,
    ) as error:
        cause = f"This is not a workbook that can be read, or it is damaged or locked ({error})"
        raise InputError(cause, "Save it again as xlsx or CSV, with no password.", path) from None
    return {
        name: [
            (number, cells)
            for number, row in enumerate(grid, 1)
            if any(cells := [_as_text(value) for value in row])
        ]
        for name, grid in grids.items()
    }


def _check_expansion(path: Path) -> None:
    """A sheet is built in full, out to its farthest cell, however few cells the file holds."""
    with zipfile.ZipFile(path) as archive:
        parts = archive.infolist()
        size = sum(part.file_size for part in parts)
        if size > limits.WORKBOOK_UNPACKED_BYTES or len(parts) > limits.WORKBOOK_PARTS:
            raise InputError(
                f"The workbook unpacks to {size / 1e6:,.0f} MB in {len(parts):,} parts, past the "
                f"limit of {limits.WORKBOOK_UNPACKED_BYTES / 1e6:g} MB or "
                f"{limits.WORKBOOK_PARTS:,} parts",
                "Save the one table as CSV.",
                path,
            )
        if "xl/workbook.xml" not in archive.namelist():
            cause = "This is an archive or a kind of workbook that is not read"
            raise InputError(cause, "Unpack it, or save it as xlsx or CSV.", path)
        cells, uses = 0, Counter[bytes]()
        for part in parts:
            rows, columns = _extent(archive, part, uses)
            check_size(rows + cells // max(columns, 1), columns, path)
            cells += rows * columns
        for part in parts:
            if part.filename.lower().endswith("sharedstrings.xml"):
                _check_shared_text(archive.read(part), uses, path)


def _extent(
    archive: zipfile.ZipFile, part: zipfile.ZipInfo, uses: Counter[bytes]
) -> tuple[int, int]:
    """A sheet's rows and columns. ``uses`` counts the cells that show each shared text."""
    rows, letters, rest = 0, {b""}, b""
    with archive.open(part) as stream:
        while block := stream.read(_BLOCK_BYTES):
            whole, end, rest = (rest[-_BLOCK_BYTES:] + block).rpartition(b"c>")
            places = _CELL.findall(whole + end)
            rows = max(rows, max((int(row) for _, row in places), default=0))
            letters |= {column.upper() for column, _ in places}
            uses.update(_SHARED.findall(whole))
    last = max(letters, key=lambda column: (len(column), column))
    return rows, sum((letter - 64) * 26**power for power, letter in enumerate(last[::-1]))


def _check_shared_text(content: bytes, uses: Counter[bytes], path: Path) -> None:
    """A text is stored once, but is copied for each cell that shows it."""
    texts = re.split(rb"<(?:\w+:)?si\b", content)[1:]
    size = sum(len(text) * uses[b"%d" % index] for index, text in enumerate(texts))
    claimed = re.search(rb"uniqueCount=.(\d{1,30})", content[:2000])
    if size > limits.WORKBOOK_UNPACKED_BYTES or (claimed and int(claimed[1]) > limits.TABLE_CELLS):
        cause = f"Its text unfolds past the limit of {limits.WORKBOOK_UNPACKED_BYTES / 1e6:g} MB"
        raise InputError(cause, "Save the one table as CSV.", path)


def _as_text(value: Any) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # A true number's point must not be taken for a mark of thousands.
        return f"{text}0" if re.fullmatch(r"-?\d{1,3}\.\d{3}", text) else text
    return str(value).strip()
