"""A chapter of the report: one item's text, tables and figures, saved as a folder.

Each stage draws its own chapters in its own jobs, so a changed well redraws only that well.
"""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Literal

import pandas as pd
from matplotlib.figure import Figure
from pydantic import BaseModel

from clathra.formats.results import in_field_units, read_json, write_json, write_table
from clathra.report.style import PNG_COMPRESSION, as_image
from clathra.report.tables import worded_rows

Part = Literal["assessment", "wells", "lines", "modelling", "calibration", "validation"]
_ROWS_SHOWN = 40
_BUSY_BYTES = 250_000
# Without loss, quality stands for effort. Method 2 would save a quarter, in ten times as long.
_LOSSLESS: dict[str, Any] = {"lossless": True, "method": 0, "quality": 30}
_LOSSY: dict[str, Any] = {"method": 2, "quality": 85}


class Chapter:
    """Blocks in reading order. Chapters of one part and title are shown as one.

    ``summary`` is a sentence that stands beside the title, for a reader who skims thirty wells.
    All text is plain, and is escaped when the page is made.
    """

    def __init__(self, part: Part, title: str, summary: str = "") -> None:
        self.part, self.title, self.summary = part, title, summary
        self._blocks: list[dict[str, Any]] = []
        self._figures: dict[str, Figure] = {}
        self._tables: dict[str, pd.DataFrame] = {}

    @property
    def figures(self) -> dict[str, Figure]:
        return dict(self._figures)

    @property
    def captions(self) -> dict[str, str]:
        """Of the figures, by name."""
        figures = (block for block in self._blocks if block["kind"] == "figure")
        return {block["file"].removesuffix(".png"): block["caption"] for block in figures}

    @property
    def all_facts(self) -> dict[str, str]:
        return {k: v for block in self._blocks for k, v in block.get("facts", {}).items()}

    def text(self, text: str) -> None:
        self._blocks.append({"kind": "text", "text": text})

    def facts(self, facts: Mapping[str, str]) -> None:
        """Labelled values, already formatted with their units."""
        self._blocks.append({"kind": "facts", "facts": dict(facts)})

    def table(self, name: str, table: pd.DataFrame, caption: str) -> None:
        """A table, also saved whole as ``name.csv``.

        The page words its headings and rounds its numbers: see ``report/tables.py``.
        """
        self._tables[name] = table
        shown = in_field_units(table).head(_ROWS_SHOWN)
        self._blocks.append(
            {
                "kind": "table",
                "file": f"{name}.csv",
                "caption": caption,
                "columns": [str(column) for column in shown.columns],
                "rows": worded_rows(shown),
                "more_rows": len(table) - len(shown),
            }
        )

    def assumptions(
        self, values: Mapping[str, float], settings: type[BaseModel], caption: str
    ) -> None:
        """A table of assumptions, each with the description that its settings give it."""
        rows = [
            (name, f"{value:g}", str(settings.model_fields[name].description).replace("`", ""))
            for name, value in values.items()
        ]
        table = pd.DataFrame(rows, columns=["Setting", "Value", "Meaning"])
        self.table("assumptions", table, caption)

    def figure(self, name: str, figure: Figure, caption: str) -> None:
        """A figure, saved as ``name.png``. The caption says what to look for in it."""
        self._figures[name] = figure
        self._blocks.append({"kind": "figure", "file": f"{name}.png", "caption": caption})

    def save(self, folder: str | Path, notes: Iterable[str | Path] = ()) -> None:
        """Write the chapter, with the notes that its stage's jobs left in the given files."""
        folder = Path(folder)
        folder.mkdir(parents=True, exist_ok=True)
        for name, figure in self._figures.items():
            _save_figure(figure, folder / f"{name}.png")
        for name, table in self._tables.items():
            write_table(table, folder / f"{name}.csv")
        files = [notes] if isinstance(notes, str) else notes
        content = {
            "part": self.part,
            "title": self.title,
            "summary": self.summary,
            "blocks": self._blocks,
            "notes": [
                note | {"step": Path(file).stem}
                for file in files
                for note in read_json(file)["notes"]
            ],
        }
        write_json(content, folder / "chapter.json")


def _save_figure(figure: Figure, path: Path) -> None:
    """Save a PNG, and beside it a smaller WebP for the page: lossless, unless it is a busy one."""
    image = as_image(figure)
    image.save(path, compress_level=PNG_COMPRESSION, dpi=(figure.dpi, figure.dpi))
    image.save(
        path.with_suffix(".webp"), **(_LOSSLESS if path.stat().st_size < _BUSY_BYTES else _LOSSY)
    )
