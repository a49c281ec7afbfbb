"""``clathra run``: progress by stage on the screen, and Snakemake's own account in a log."""

import os
import re
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from clathra.project.running import closing
from clathra.project.running.snakemake_internals import (
    JOB_COUNT,
    JOB_FINISHED,
    JOB_TABLE,
    NOTHING_TO_DO,
)

LOG = Path("results/logs/snakemake.log")
_DRAWING = ("draw_", "describe_")  # these rules may run last, long after their stage
_POLL_S = 0.2
_LINES_OF_A_FAULT = 30


class Progress:
    """Follows Snakemake's account, and prints a line as each stage ends."""

    def __init__(self, rules: Path, screen: TextIO) -> None:
        """``rules`` is the folder of rule files. Each file is a stage, but for its figures."""
        self.screen, self.started = screen, time.monotonic()
        self.stages = {
            rule: "figures" if rule.startswith(_DRAWING) else file.stem.partition("_")[0]
            for file in rules.glob("*.smk")
            for rule in re.findall(r'^rule (\w+):\n +"""', file.read_text("utf-8"), re.MULTILINE)
        }
        self.planned: Counter[str] = Counter()
        self.done: Counter[str] = Counter()
        self.finished_rules: set[str] = set()
        self.lines: list[str] = []
        self._in_table = False

    def read(self, line: str) -> None:
        """Take the next line of the account."""
        self.lines.append(line)
        if line.startswith(JOB_TABLE):
            self._in_table = not self.planned
        elif self._in_table and (row := JOB_COUNT.match(line.strip())):
            if row[1] == "total":
                self._in_table = False
                self._print(f"Jobs to run: {self.planned.total()}")
            elif row[1] in self.stages:
                self.planned[self.stages[row[1]]] += int(row[2])
        elif (job := JOB_FINISHED.search(line)) and (stage := self.stages.get(job[1])):
            self.finished_rules.add(job[1])
            self.done[stage] += 1
            self._print(self._stage_done(stage) if self.done[stage] == self.planned[stage] else "")

    def end(self) -> None:
        if self.screen.isatty():
            print("\r\x1b[K", end="", file=self.screen, flush=True)

    def _stage_done(self, stage: str) -> str:
        minutes, seconds = divmod(round(time.monotonic() - self.started), 60)
        count = f"{self.done.total()} of {self.planned.total()} jobs"
        return f"{minutes:3d}:{seconds:02d}  {stage:<12} done  ({count})"

    def _print(self, text: str) -> None:
        """Print a line, if there is one. On a terminal, keep a count of the jobs below it."""
        self.end()
        if text:
            print(text, file=self.screen, flush=True)
        if self.screen.isatty():
            count = f"{self.done.total()} of {self.planned.total()} jobs done"
            print(count, end="", file=self.screen, flush=True)


def run_with_progress(arguments: list[str], workflow: Path, folder: Path, whole: bool) -> int:
    """Run Snakemake in this process, so that it gets any signal, and return its exit status.

    ``whole`` says that the arguments name no target, so that the report is among the results.
    """
    from snakemake.cli import main

    folder, status = folder.resolve(), 0
    sys.argv = ["snakemake", *arguments]
    with _followed(workflow / "rules", folder / LOG) as progress:
        try:
            main(arguments)
        except SystemExit as end:
            status = int(bool(end.code))
    print(_ending(progress, folder, status, whole), end="", file=sys.stderr)
    return status


def _ending(progress: Progress, folder: Path, status: int, whole: bool) -> str:
    idle = any(line.startswith(NOTHING_TO_DO) for line in progress.lines)
    if not progress.planned and not idle:  # a mistake in the config, or an option such as --unlock
        return "".join(progress.lines)
    if status:
        fault = "" if closing.has_mistakes() else "".join(progress.lines[-_LINES_OF_A_FAULT:])
        log = f"Snakemake's account is in {folder / LOG}"
        return f"{fault}\nThe run stopped. Finished results are kept. {log}\n"
    text = f"{NOTHING_TO_DO}: the results are up to date.\n" if idle else ""
    if "write_report" in progress.finished_rules or (idle and whole):
        answer = (folder / "results/answer.txt").read_text("utf-8")
        text += f"\n{answer}\nReport: {folder / 'results/report.html'}\n"
    return text


@contextmanager
def _followed(rules: Path, log: Path) -> Iterator[Progress]:
    """Send the standard error of this process and its jobs to a file, and follow that file.

    The file is not in the project, whose disk may fill. A pipe would break a job that outlives a
    killed run.
    """
    screen = os.fdopen(os.dup(2), "w", encoding=sys.stderr.encoding, errors="replace")
    progress, ended = Progress(rules, screen), threading.Event()
    with tempfile.NamedTemporaryFile("ab") as written:
        os.dup2(written.fileno(), 2)
        account = Path(written.name).open(encoding="utf-8", errors="replace")  # noqa: SIM115
    follower = threading.Thread(target=_follow, args=(account, progress, log, ended))
    with screen, account:
        follower.start()
        try:
            yield progress
        finally:
            sys.stderr.flush()
            os.dup2(screen.fileno(), 2)
            ended.set()
            follower.join()
            progress.end()


def _follow(account: TextIO, progress: Progress, log: Path, ended: threading.Event) -> None:
    """Give each new line to ``progress``. Once jobs are planned, copy the lines to the log."""
    rest, logged, last = "", 0, False
    while not last:
        last = ended.wait(_POLL_S)
        *lines, rest = (rest + account.read()).split("\n")
        for line in lines + [rest] * (last and bool(rest)):
            progress.read(f"{line}\n")
        if progress.planned and logged < len(progress.lines):
            with suppress(OSError):  # a full disk is reported when the run ends
                log.parent.mkdir(parents=True, exist_ok=True)
                with log.open("a" if logged else "w", encoding="utf-8") as file:
                    file.writelines(progress.lines[logged:])
                logged = len(progress.lines)
