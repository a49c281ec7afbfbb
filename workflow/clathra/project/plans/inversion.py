"""The files of the inversion stage."""

from collections.abc import Callable
from typing import Any

from pydantic_core import to_jsonable_python

from clathra.project.plans.inputs import Files, of_wells
from clathra.project.project import Project, Wildcards

_RESULTS = ("impedance.sgy", "saturation.sgy", "columns.csv")
_OF_WELLS = ("logs.csv", "saturation.csv", "rock.csv", "summary.json")


def targets(project: Project) -> list[str]:
    """The results of each line, and of each line that a scenario changes."""
    scenarios = [None, *({"scenario": f"@{name}"} for name in project.config.scenarios)]
    lines = dict.fromkeys(line for scenario in scenarios for line in project.lines(scenario))
    return [f"results/lines/{line}/{file}" for line in lines for file in _RESULTS]


def chapters(project: Project) -> list[str]:
    """The folders that the report takes from this stage, in order."""
    return [f"results/report/lines/{line}/inversion" for line in project.config.lines]


def line_files() -> dict[str, str]:
    """A rule's inputs: what horizon picking leaves for the job's line."""
    files = {
        "stack": "stack.sgy",
        "velocity": "velocity.sgy",
        "wavelet": "wavelet.csv",
        "horizons": "horizons.csv",
        "picking": "horizons.json",
    }
    return {key: f"results/lines/{{line}}/{file}" for key, file in files.items()}


def well_files(project: Project) -> Files:
    """A rule's input: the results and checkshots of every marine well."""

    def files(wildcards: Wildcards) -> list[str]:
        checkshots = (project.well(well).checkshots for well in project.marine_wells(wildcards))
        return [*of_wells(project, *_OF_WELLS)(wildcards), *filter(None, checkshots)]

    return files


def well_entries(project: Project) -> Callable[[Wildcards], list[dict[str, Any]]]:
    """A rule's param: where each marine well's results are, and how to read its checkshots."""

    def describe(well: str) -> dict[str, Any]:
        entry = project.well(well)
        return {
            "name": well.partition("@")[0],
            "folder": f"results/wells/{well}",
            "checkshots": entry.checkshots and str(entry.checkshots),
            "columns": to_jsonable_python(entry.columns),
            "water_depth_m": entry.water_depth_m,
            "seafloor_log_depth_m": entry.seafloor_log_depth_m,
        }

    return lambda wildcards: [describe(well) for well in project.marine_wells(wildcards)]


def from_velocity(project: Project, pattern: str) -> Files:
    """A rule's input: a result of the job's line, if it has velocities to give saturation."""

    def files(wildcards: Wildcards) -> list[str]:
        entry = project.line(wildcards.line)
        measured = entry.kind != "stack" or entry.velocities is not None
        return [pattern.format(line=wildcards.line)] if measured else []

    return files
