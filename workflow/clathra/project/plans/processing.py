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
    return _matching(project, lambda line: project.line(line).kind in kinds)


def lines_to_stack(project: Project, *, whole: bool) -> str:
    """Likewise for the lines of shots or gathers that have one chunk, or for the others.

    One job does all for the first, since starting a job takes as long as stacking 200 MB of shots.
    """

    def wanted(line: str) -> bool:
        return project.line(line).kind != "stack" and (_chunk_count(project, line) == 1) == whole

    return _matching(project, wanted)


def _matching(project: Project, wanted: Callable[[str], bool]) -> str:
    scenarios = ["", *(f"@{name}" for name in project.config.scenarios)]
    ids = {line for scenario in scenarios for line in project.lines({"scenario": scenario})}
    return "|".join(sorted(re.escape(line) for line in ids if wanted(line))) or "(?!)"


def chunks(project: Project) -> Files:
    """A rule's input: the chunks of a line."""

    def files(wildcards: Wildcards) -> list[str]:
        count = _chunk_count(project, wildcards.line)
        folder = f"results/lines/{wildcards.line}/processing"
        return [f"{folder}/chunk_{number}_of_{count}.nc" for number in range(1, count + 1)]

    return files


def threads(project: Project, cores: int | None) -> Callable[[Wildcards], int]:
    """A rule's threads: for a large line, its share of the ``cores`` beside the other chunks."""

    def count(wildcards: Wildcards) -> int:
        share = (cores or _MOST_THREADS) // int(wildcards.get("chunks") or 1)
        useful = math.ceil(_size_mb(project, wildcards.line) / _MB_PER_THREAD)
        return max(min(share, useful, _MOST_THREADS), 1)

    return count


def _size_mb(project: Project, line: str) -> float:
    files = [Path(file) for file in project.line(line).segy]
    return sum(file.stat().st_size for file in files if file.exists()) / MEGA


def _chunk_count(project: Project, line: str) -> int:
    count = math.ceil(_size_mb(project, line) / project.line(line).processing.chunk_mb)
    return min(max(count, 1), _MOST_CHUNKS)
