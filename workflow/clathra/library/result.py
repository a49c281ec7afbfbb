"""What all results share: their notes, their figures, and how they show themselves."""

import base64
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields
from functools import cached_property
from html import escape

from matplotlib.figure import Figure
from threadpoolctl import threadpool_limits

from clathra.errors import logger
from clathra.project.running.notes import NoteKeeper
from clathra.report.chapter import Chapter
from clathra.report.style import as_png

Notes = list[dict[str, str]]
_WARNINGS_SHOWN = 8


@contextmanager
def step(name: str, notes: Notes) -> Iterator[None]:
    """Run as the rule of this name does, on one thread, and add what is noted to ``notes``."""
    keeper, level = NoteKeeper(""), logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(keeper)
    try:
        with threadpool_limits(1):
            yield
    finally:
        logger.removeHandler(keeper)
        logger.setLevel(level)
    notes += [note | {"step": name} for note in keeper.notes]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """What every step returns. It prints its findings, and in a notebook also its first figure.

    Attributes
    ----------
    name : str
        Of the well or the line.
    notes : list of dict
        All that a reviewer must see. Each has a ``text``, the ``setting`` that overrides it, and a
        ``kind``: ``warning``, automatic ``choice``, or how an ``input`` was read.

    Examples
    --------
    >>> "logs" in well.figures
    True
    >>> well.figures["logs"].savefig("logs.png")
    """

    name: str
    notes: Notes

    @property
    def warnings(self) -> list[str]:
        """The reasons to doubt this result, each with the setting that bears on it."""
        return list(dict.fromkeys(worded(n) for n in self.notes if n["kind"] == "warning"))

    @property
    def figures(self) -> dict[str, Figure]:
        """The report's Matplotlib figures of this result, by name."""
        return self._chapter.figures

    @property
    def captions(self) -> dict[str, str]:
        """What to look for in each figure."""
        return self._chapter.captions

    def _draw(self) -> Chapter:
        raise NotImplementedError

    @cached_property
    def _chapter(self) -> Chapter:
        return self._draw()

    def _findings(self) -> list[str]:
        facts = [f"{label}: {value}" for label, value in self._chapter.all_facts.items()]
        return [*filter(None, [self._chapter.summary]), *facts]

    def _lines(self) -> list[str]:
        warnings = self.warnings
        shown = [f"Warning: {text}" for text in warnings[:_WARNINGS_SHOWN]]
        if more := len(warnings) - len(shown):
            shown.append(f"And {more} more in .warnings")
        held = [field.name for field in fields(self) if field.name != "name"]
        return [
            *self._findings(),
            *shown,
            f"Attributes: {', '.join(held)}",
            f"Figures: {', '.join(self.figures) or 'none'}",
        ]

    def __repr__(self) -> str:
        return "\n  ".join([f"{type(self).__name__} {self.name}".strip(), *self._lines()])

    def _repr_html_(self) -> str:
        items = "".join(f"<li>{escape(line)}</li>" for line in self._lines())
        html = f"<b>{type(self).__name__} {escape(self.name)}</b><ul>{items}</ul>"
        for name, figure in list(self.figures.items())[:1]:
            data, caption = base64.b64encode(as_png(figure)).decode(), escape(self.captions[name])
            html += f'<img alt="{name}" src="data:image/png;base64,{data}"><p>{caption}</p>'
        return html


def worded(note: dict[str, str]) -> str:
    """A note's text, and the setting that overrides it."""
    return note["text"] + (f" [{note['setting']}]" if note["setting"] else "")
