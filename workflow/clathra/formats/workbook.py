"""The cells of a spreadsheet workbook, as text."""

import re
import zipfile
import zlib
from pathlib import Path
from typing import Any

from clathra.errors import InputError
from clathra.formats import limits
from clathra.formats.sheet import Row, check_size
from clathra.formats.text import first_bytes

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Z]{1,9})(\d{1,12})["'][^<>]*(?<!/)>""")


def is_workbook(path: Path) -> bool:
    """Whether a file is a workbook, whatever its name."""
    return first_bytes(path, 4) in (_ZIP, _OLD_EXCEL)


def split_workbook(path: Path) -> dict[str, list[Row]]:
    """For each visible sheet, the rows that hold anything."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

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
        cells = 0
        for part in parts:
            rows, columns = _extent(archive, part)
            check_size(rows + cells // max(columns, 1), columns, path)
            cells += rows * columns


def _extent(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> tuple[int, int]:
    rows, letters, tail = 0, {b""}, b""
    with archive.open(part) as stream:
        while block := stream.read(1_000_000):
            places = _CELL.findall(tail + block)
            rows = max(rows, max((int(row) for _, row in places), default=0))
            letters |= {column for column, _ in places}
            tail = block[-1000:]
    last = max(letters, key=lambda column: (len(column), column))
    return rows, sum((letter - 64) * 26**power for power, letter in enumerate(last[::-1]))


def _as_text(value: Any) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # A true number's point must not be taken for a mark of thousands.
        return f"{text}0" if re.fullmatch(r"-?\d{1,3}\.\d{3}", text) else text
    return str(value).strip()
