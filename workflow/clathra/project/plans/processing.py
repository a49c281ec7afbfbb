"""The files of the processing stage."""

import math
import re
from collections.abc import Callable
from pathlib import Path

from clathra.physics.constants import MEGA
from clathra.project.plans.inputs import Files
from clathra.project.project import Project, Wildcards
from clathra.seismic.processing.settings import Processing

# Settings that shape a stack.
FLOW = [name for name in Processing.model_fields if name != "chunk_mb"]
_MOST_CHUNKS = 1000
_MOST_THREADS = 4  # more would wait for Python's lock, and take a job over 1 GB
_MB_PER_THREAD = 50.0  # of SEG-Y; a smaller line is done before a second core helps
_OF_STACKS = ("processed.sgy", "stacking_velocities.csv")
_OF_GATHERS = (*_OF_STACKS, "angles.nc", "processing.json")
_RESULTS = {"stack": _OF_STACKS, "shots": _OF_GATHERS, "gathers": _OF_GATHERS}


def targets(project: Project) -> list[str]:
    """The results that the project's inputs allow."""
    lines = project.config.lines
    return [f"results/lines/{line}/{file}" for line in lines for file in _RESULTS[lines[line].kind]]


def chapters(project: Project) -> list[str]:
    """The folders that the report takes from this stage, in order."""
    return [f"results/report/lines/{line}/processing" for line in project.config.lines]


def lines_of_kind(project: Project, *kinds: str) -> str:
    """A pattern that matches the ids of the lines of some kinds, in any scenario."""
    scenarios = ["", *(f"@{name}" for name in project.config.scenarios)]
    ids = {line for scenario in scenarios for line in project.lines({"scenario": scenario})}
    matching = sorted(re.escape(line) for line in ids if project.line(line).kind in kinds)
    return "|".join(matching) or "(?!)"


def chunks(project: Project) -> Files:
    """A rule's input: the chunks of a line; none if one job can stack it whole."""

    def files(wildcards: Wildcards) -> list[str]:
        count = _chunk_count(project, wildcards.line)
        folder = f"results/lines/{wildcards.line}/processing"
        if count == 1:
            return []
        return [f"{folder}/chunk_{number}_of_{count}.nc" for number in range(1, count + 1)]

    return files


def threads(project: Project, cores: int | None) -> Callable[[Wildcards], int]:
    """A rule's threads: for a large line, its share of the ``cores`` beside the other chunks."""

    def count(wildcards: Wildcards) -> int:
        share = (cores or _MOST_THREADS) // int(wildcards.get("chunks") or 1)
        useful = math.ceil(_size_mb(project, wildcards.line) / _MB_PER_THREAD)
        return max(min(share, useful, _MOST_THREADS), 1)

    return count


def if_whole(project: Project, files: Files) -> Files:
    """A rule's input: some files, for a line that the job which joins chunks stacks itself.

    That saves the start of a job, which takes as long as stacking 100 MB of shots.
    """
    return lambda wildcards: files(wildcards) if _chunk_count(project, wildcards.line) == 1 else []


def joining_threads(project: Project, cores: int | None) -> Callable[[Wildcards], int]:
    """A rule's threads: those of stacking for a whole line, and one to join chunks."""
    whole = threads(project, cores)
    return lambda wildcards: whole(wildcards) if _chunk_count(project, wildcards.line) == 1 else 1


def _size_mb(project: Project, line: str) -> float:
    files = [Path(file) for file in project.line(line).segy]
    return sum(file.stat().st_size for file in files if file.exists()) / MEGA


def _chunk_count(project: Project, line: str) -> int:
    count = math.ceil(_size_mb(project, line) / project.line(line).processing.chunk_mb)
    return min(max(count, 1), _MOST_CHUNKS)
