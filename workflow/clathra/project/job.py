"""What every script runs inside: a log, the job's notes, and one message for a user's mistake."""

import errno
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from clathra.errors import InputError, locate, logger
from clathra.formats.results import write_json

MISTAKE = "Cannot go on: "
_SECTIONS = {
    "line": "lines",
    "well": "wells",
    "tool": "density_tools",
    "plugs": "plugs",
    "model": "models",
}


class _NoteKeeper(logging.Handler):
    def __init__(self, section: str) -> None:
        super().__init__()
        self.section = section
        self.notes: list[dict[str, str]] = []

    def emit(self, record: logging.LogRecord) -> None:
        if hasattr(record, "note"):
            note = {key: locate(text, self.section) for key, text in record.note.items()}
            if note not in self.notes:
                self.notes.append(note)


@contextmanager
def job(snakemake: Any, section: str | None = None) -> Iterator[None]:
    """Run a script's body. Its notes go to the rule's ``notes`` output, and all else to its log.

    ``section`` is what ``@.`` stands for in messages; by default, the job's well or line.
    """
    section = _section(snakemake.wildcards) if section is None else section
    keeper = _NoteKeeper(section)
    log = logging.FileHandler(snakemake.log[0], mode="w", encoding="utf-8")
    log.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    logging.getLogger().addHandler(log)
    logging.captureWarnings(True)
    logger.setLevel(logging.INFO)
    logger.addHandler(keeper)
    try:
        yield
        if notes := snakemake.output.get("notes"):
            write_json({"notes": keeper.notes}, notes)
    except InputError as error:
        _stop(error.describe(section))
    except Exception as error:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            _stop("The disk under results/ is full. Free some space and run again to resume.")
        logger.exception("A fault in Clathra itself")
        raise


def _section(wildcards: Any) -> str:
    for wildcard, section in _SECTIONS.items():
        if name := wildcards.get(wildcard):
            return f"{section}.{name.partition('@')[0]}"
    return ""


def _stop(message: str) -> None:
    logger.error("%s%s", MISTAKE, message)
    sys.exit(f"\n{message}\n")
