"""What a run prints when it ends, below Snakemake's own account."""

import json
import sys
import time
from pathlib import Path

from clathra.errors import MISTAKE

_STARTED = time.time()


def repeat_mistakes() -> None:
    """After a failed run, print the user's mistakes again."""
    for log in sorted(Path("results/logs").rglob("*.log")):
        if log.stat().st_mtime >= _STARTED:
            _, found, message = log.read_text("utf-8", errors="replace").partition(MISTAKE)
            if found:
                print(f"\n{message.strip()}", file=sys.stderr)


def announce_report(assessed: bool) -> None:
    """If this run wrote the report, say what it found and where it is."""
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
