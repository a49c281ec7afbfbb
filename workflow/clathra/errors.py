"""How the library speaks to a user: one error for bad input, and notes for the report.

A stage does not know which well or line it is working on, so a message names a setting
relative to it: ``@.archie.m`` is shown as ``wells.UB-1.archie.m`` in a run, and as ``archie.m``
in a notebook.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

NoteKind = Literal["warning", "choice", "input"]
Weight = Literal["high", "medium", "low", "none"]
MISTAKE = "Cannot go on: "  # starts a user's mistake in a job's log
logger = logging.getLogger("clathra")


def locate(text: str, section: str) -> str:
    """Spell out the ``@.`` in a message as the given section of the settings."""
    return text.replace("@.", f"{section}." if section else "")


class InputError(ValueError):
    """A mistake in a user's files or settings. It is a ``ValueError``.

    Attributes
    ----------
    cause, mend : str
        What is wrong, and what to do about it.
    file : path or None
        The file at fault, if it is known.

    Examples
    --------
    >>> try:
    ...     clathra.read_well("survey/A-1.las", site=site, water_depth=2047)
    ... except clathra.InputError as error:
    ...     print(error)
    read_well: wells.A-1.water_depth is not a setting. Did you mean water_depth_m?
    """

    def __init__(self, cause: str, mend: str, file: object = None) -> None:
        super().__init__(cause, mend, file)
        self.cause, self.mend, self.file = cause, mend, file

    def describe(self, section: str = "") -> str:
        """The whole message, with settings named in full."""
        place = self.file or section
        text = locate(f"{self.cause.rstrip('.')}. {self.mend}", section)
        return f"{place}: {text}" if place else text

    def __str__(self) -> str:
        return self.describe()


@contextmanager
def about(file: object) -> Iterator[None]:
    """Name a user's file in the mistakes that a stage finds in its content."""
    try:
        yield
    except InputError as error:
        error.file = error.file or file
        raise


def note(kind: NoteKind, text: str, setting: str = "", *, weight: Weight | None = None) -> None:
    """Record something that a reviewer must see; a run carries it into the report.

    ``warning`` is a reason to doubt a result, ``choice`` a decision made automatically, and
    ``input`` how a file was read. ``setting`` names what overrides it, such as ``@.archie.m``.

    ``weight`` is how far a warning could move the gas in place of its well or line: ``high`` by
    half or more, ``medium`` by a tenth or more, ``low`` by less, and ``none`` not at all. It orders
    the warnings under the report's answer. By default it is that of the step which warns.
    """
    level = logging.WARNING if kind == "warning" else logging.INFO
    record = {"kind": kind, "text": text, "setting": setting} | (
        {"weight": weight} if weight else {}
    )
    logger.log(level, "%s", locate(text, ""), extra={"note": record})
