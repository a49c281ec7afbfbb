"""The files of the columns stage."""

from collections.abc import Callable
from typing import Any

from pydantic_core import to_jsonable_python

from clathra.project.plans.inputs import Files
from clathra.project.plans.inversion import line_files
from clathra.project.project import Project, Wildcards

TABLES = ("line_columns", "well_columns", "cross_validation", "play_factors", "cube_lines")


def targets(project: Project) -> list[str]:
    """The results that the project's inputs allow."""
    return ["results/assessment/line_columns.csv"] if project.lines() or project.cubes() else []


def chapters(project: Project) -> list[str]:
    """The folders that the report takes from this stage, in order."""
    return ["results/report/columns"] if project.lines() or project.cubes() else []


def line_entries(project: Project) -> Callable[[Wildcards], list[dict[str, Any]]]:
    """A rule's param: where each line's results are, and the settings of its ties."""

    def describe(line: str) -> dict[str, Any]:
        entry, folder = project.line(line), f"results/lines/{project.processed_line(line)}"
        files = {key: path.format(line=line) for key, path in line_files().items()}
        files["stacking"] = f"{folder}/stacking_velocities.csv"
        if entry.kind != "stack":
            files |= {"processing": f"{folder}/processing.json", "angles": f"{folder}/angles.nc"}
        return {
            "name": line.partition("@")[0],
            "files": files,
            "settings": {"tie": to_jsonable_python(entry.tie)},
            "site": to_jsonable_python(entry.site),
            "true_amplitude": true_amplitude(project, line),
        }

    return lambda wildcards: [describe(line) for line in project.lines(wildcards)]


def line_inputs(project: Project) -> Files:
    """A rule's input: the files of ``line_entries``."""
    entries = line_entries(project)
    return lambda wildcards: [f for line in entries(wildcards) for f in line["files"].values()]


def true_amplitude(project: Project, line: str) -> bool | None:
    """As declared. Shots that Clathra stacks itself have had no gain."""
    entry = project.line(line)
    return True if entry.true_amplitude is None and entry.kind == "shots" else entry.true_amplitude


def of_scenario(file: str) -> Callable[[Wildcards], str]:
    """A rule's input: a result of this stage, in the scenario of the job's line."""
    return lambda wildcards: (
        f"results/assessment{''.join(wildcards.line.partition('@')[1:])}/{file}"
    )
