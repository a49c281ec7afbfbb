"""What a run prints when it ends, below Snakemake's own account."""

import atexit
import json
import sys
import time
from pathlib import Path

from clathra.errors import MISTAKE
from clathra.project.running.full_disk import FULL_DISK, disk_is_full

_STARTED = time.time()
_mistakes: list[str] = []


def have_last_word() -> None:
    """Snakemake prints more after ``onerror``, and calls no hook if its own files fill the disk."""
    atexit.register(_print_mistakes, Path.cwd())


def _print_mistakes(folder: Path) -> None:
    for message in dict.fromkeys(_mistakes + [FULL_DISK] * disk_is_full(folder)):
        print(f"\n{message}", file=sys.stderr)


def repeat_mistakes() -> None:
    """After a failed run, have the user's mistakes printed again, each once, as the last lines."""
    for log in sorted(Path("results/logs").rglob("*.log")):
        if log.stat().st_mtime >= _STARTED:
            _, found, message = log.read_text("utf-8", errors="replace").partition(MISTAKE)
            if found:
                _mistakes.append(message.strip())


def has_mistakes() -> bool:
    """Whether the run failed on a user's mistake, which will be printed last."""
    return bool(_mistakes)


def announce_report(assessed: bool) -> None:
    """If this run wrote the report, say what it found and where it is."""
    atexit.unregister(_print_mistakes)
    report = Path("results/report.html")
    if not report.exists() or report.stat().st_mtime < _STARTED:
        return
    lines = ["No gas in place: the project has no line, and no well with a water_depth_m."]
    if assessed:
        summary = json.loads(Path("results/assessment/summary.json").read_text("utf-8"))
        lines = [summary["reason"]] if summary["reason"] else []
        if gas := summary["gas_in_place_m3"]:
            cases = ", ".join(f"{case.upper()} {gas[case]:.3g}" for case in ("p90", "p50", "p10"))
            lines.insert(0, f"Gas in place in hydrate, in m3 at 0 C and 1 atm: {cases}.")
    print("", *lines, f"Read the warnings in {report.resolve()}", "", sep="\n", file=sys.stderr)
