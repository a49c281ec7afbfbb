"""A table as a file has it, before anything in it is recognised: LAS, DLIS, text or workbook."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from clathra.errors import InputError
from clathra.formats import limits

Row = tuple[int, list[str]]  # a line's number in the file, and its cells


@dataclass(frozen=True)
class RawColumn:
    """A column's heading, the unit stated apart from the heading, and its cells as text."""

    name: str
    unit: str
    cells: Sequence[str]


@dataclass(frozen=True)
class Sheet:
    """Columns of equal length. ``lines`` gives each row's line in the file."""

    path: Path
    format: str
    columns: list[RawColumn]
    lines: list[int]
    name: str = ""  # of a workbook's sheet, or of a DLIS frame
    above: Sequence[Row] = ()  # the rows over the headings
    null: float | None = None
    well: str = ""
    range_unit: str = ""  # the unit of a LAS file's STRT and STOP
    doubt: InputError | None = None  # why its columns, though sound, cannot be used
    separator: str = ""  # between the cells of a text table
    asides: Sequence[Row] = ()  # the remarks and totals among its rows
    index_type: str = ""  # of a DLIS frame
    arrays: Sequence[str] = ()  # a DLIS frame's channels that have several values a row

    @property
    def is_log_file(self) -> bool:
        """Whether it is LAS or DLIS, whose first column is the index and whose units are apart."""
        return self.format in ("las", "dlis")

    @property
    def part(self) -> str:
        """How messages name it within its file."""
        return f"{'frame' if self.format == 'dlis' else 'sheet'} {self.name}"

    @property
    def label(self) -> str:
        """How notes name it."""
        return f"{self.path.name}, {self.part}" if self.name else self.path.name

    def place(self, row: int) -> str:
        """How messages name one of its rows."""
        line = self.lines[row]
        return f"row {line} of {self.part}" if self.name else f"line {line}"

    def heading(self, index: int) -> str:
        """How settings name one of its columns: ``NAME:2`` for the second of a name."""
        name = self.columns[index].name
        earlier = sum(other.name.casefold() == name.casefold() for other in self.columns[:index])
        return str(index + 1) if not name else f"{name}:{earlier + 1}" if earlier else name

    def headings(self, most: int = 40) -> str:
        """Its columns, listed for a message."""
        shown = [self.heading(index)[:40] for index in range(min(len(self.columns), most))]
        return ", ".join(shown) + (", ..." if len(self.columns) > most else "")


def checked_text(text: str, path: Path) -> str:
    """Some text, unless it has more lines or a longer line than any table."""
    check_size(text.count("\n"), 1, path)
    if max(map(len, text.split("\n"))) > limits.LINE_CHARACTERS:
        cause = f"A line is longer than the limit of {limits.LINE_CHARACTERS:,} characters"
        raise InputError(cause, "Save the table with a line for each row.", path)
    return text


def check_size(rows: int, columns: int, path: Path) -> None:
    """Refuse a table beyond the limits, before it is built."""
    if columns > limits.TABLE_COLUMNS or rows * columns > limits.TABLE_CELLS:
        raise InputError(
            f"{rows:,} rows of {columns:,} columns pass the limit of {limits.TABLE_CELLS:,} cells "
            f"or {limits.TABLE_COLUMNS:,} columns",
            "Export only the columns that are needed, and clear any stray cell far from the rest.",
            path,
        )
