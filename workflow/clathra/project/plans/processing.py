"""The files of the processing stage."""

import re

from clathra.project.project import Project


def targets(project: Project) -> list[str]:
    """The results that the project's inputs allow."""
    return [
        f"results/lines/{line}/{file}"
        for line in project.config.lines
        if project.line(line).kind == "stack"
        for file in ("processed.sgy", "stacking_velocities.csv")
    ]


def chapters(project: Project) -> list[str]:
    """The folders that the report takes from this stage, in order."""
    return []


def lines_of_kind(project: Project, kind: str) -> str:
    """A pattern that matches the ids of the lines of one kind, in any scenario."""
    scenarios = ["", *(f"@{name}" for name in project.config.scenarios)]
    ids = {line for scenario in scenarios for line in project.lines({"scenario": scenario})}
    matching = sorted(re.escape(line) for line in ids if project.line(line).kind == kind)
    return "|".join(matching) or "(?!)"
