"""The files of the processing stage."""

import math
import re
from pathlib import Path

from clathra.physics.constants import MEGA
from clathra.project.plans.inputs import Files
from clathra.project.project import Project, Wildcards
from clathra.seismic.processing.settings import Processing

# Settings that shape a stack, and those of them that act before it is joined.
FLOW = [name for name in Processing.model_fields if name != "chunk_mb"]
PRESTACK = [name for name in FLOW if name != "migration"]
_MOST_CHUNKS = 1000
_RESULTS = {
    "stack": ("processed.sgy", "stacking_velocities.csv"),
    "shots": ("processed.sgy", "stacking_velocities.csv", "angles.nc", "processing.json"),
}


def targets(project: Project) -> list[str]:
    """The results that the project's inputs allow."""
    lines = project.config.lines
    return [f"results/lines/{line}/{file}" for line in lines for file in _RESULTS[lines[line].kind]]


def chapters(project: Project) -> list[str]:
    """The folders that the report takes from this stage, in order."""
    return [f"results/report/lines/{line}/processing" for line in project.config.lines]


def lines_of_kind(project: Project, kind: str) -> str:
    """A pattern that matches the ids of the lines of one kind, in any scenario."""
    scenarios = ["", *(f"@{name}" for name in project.config.scenarios)]
    ids = {line for scenario in scenarios for line in project.lines({"scenario": scenario})}
    matching = sorted(re.escape(line) for line in ids if project.line(line).kind == kind)
    return "|".join(matching) or "(?!)"


def chunks(project: Project) -> Files:
    """A rule's input: the chunks of a line, as many as the size of its files calls for."""

    def files(wildcards: Wildcards) -> list[str]:
        entry = project.line(wildcards.line)
        size = sum(Path(file).stat().st_size for file in entry.segy if Path(file).exists())
        count = min(max(math.ceil(size / MEGA / entry.processing.chunk_mb), 1), _MOST_CHUNKS)
        folder = f"results/lines/{wildcards.line}/processing"
        return [f"{folder}/chunk_{number}_of_{count}.nc" for number in range(1, count + 1)]

    return files
