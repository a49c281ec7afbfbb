"""What every script runs inside: a log, the job's notes, and one message for a user's mistake."""

import logging
import re
import resource
import shutil
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from clathra.collection import resume_collection
from clathra.errors import MISTAKE, InputError, logger
from clathra.formats.results import write_json
from clathra.project.running.full_disk import FULL_DISK, lost_writes_raised, tells_of_full_disk
from clathra.project.running.notes import NoteKeeper
from clathra.project.running.snakemake_internals import rename_outputs

_SECTIONS = {
    "line": "lines",
    "cube": "cubes",
    "well": "wells",
    "tool": "density_tools",
    "plugs": "plugs",
    "model": "models",
}


class _Log(logging.FileHandler):
    def handleError(self, record: logging.LogRecord) -> None:  # noqa: N802 (logging's name)
        if not tells_of_full_disk(sys.exception()):
            super().handleError(record)


@contextmanager
def job(snakemake: Any, section: str | None = None) -> Iterator[None]:
    """Run a script's body. Its notes go to the rule's ``notes`` output, and all else to its log.

    ``section`` is what ``@.`` stands for in messages; by default, the job's well or line.
    """
    section = _section(snakemake.wildcards) if section is None else section
    keeper = NoteKeeper(section)
    try:
        log = _Log(snakemake.log[0], mode="w", encoding="utf-8")
    except OSError as error:
        cause = f"{snakemake.log[0]} cannot be written: {error.strerror}. Mend that, and run again."
        sys.exit(f"\n{FULL_DISK if tells_of_full_disk(error) else cause}\n")
    log.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    logging.getLogger().addHandler(log)
    logging.captureWarnings(True)
    logger.setLevel(logging.INFO)
    logger.addHandler(keeper)
    resume_collection()
    try:
        with _whole_outputs(snakemake), lost_writes_raised():
            yield
            if notes := snakemake.output.get("notes"):
                write_json({"notes": keeper.notes}, notes)
        logger.info("Done in %.1f s of CPU time and %.0f MB.", time.process_time(), _peak_mb())
    except InputError as error:
        _stop(error.describe(section))
    except Exception as error:
        if tells_of_full_disk(error):
            _stop(FULL_DISK)
        logger.exception("A fault in Clathra itself")
        raise


@contextmanager
def _whole_outputs(snakemake: Any) -> Iterator[None]:
    """Let the script write under hidden names, so that a killed job leaves no half of a result."""
    outputs = snakemake.output
    drafts = {path: Path(path).with_name(f".unfinished.{Path(path).name}") for path in outputs}
    snakemake.output = rename_outputs(outputs, lambda path: str(drafts[path]))
    _remove(drafts.values())
    try:
        yield
        for path, draft in drafts.items():
            draft.replace(path)
    finally:
        _remove(drafts.values())


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)


def _peak_mb() -> float:
    """Linux's own figure where there is one, since ``ru_maxrss`` starts from Snakemake's size."""
    status = Path("/proc/self/status")
    if status.exists() and (found := re.search(rb"VmHWM:\s*(\d+) kB", status.read_bytes())):
        return int(found[1]) * 1024 / 1e6
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def _section(wildcards: Any) -> str:
    for wildcard, section in _SECTIONS.items():
        if name := wildcards.get(wildcard):
            return f"{section}.{name.partition('@')[0]}"
    return ""


def _stop(message: str) -> None:
    logger.error("%s%s", MISTAKE, message)
    sys.exit(f"\n{message}\n")
