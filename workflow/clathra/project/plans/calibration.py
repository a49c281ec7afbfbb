"""The files of the calibration stage."""

from collections.abc import Callable

from clathra.project.plans.inputs import Files
from clathra.project.project import Project, Wildcards

# For each setting of a well that calls on this stage: the table that it gives, and its rule.
_WELL_RESULTS = {
    "density_tool": ("standoff.csv", "compensate_density"),
    "plugs": ("stress.csv", "compute_stress"),
}


def targets(project: Project) -> list[str]:
    """The results that the project's inputs allow."""
    return [
        *(
            f"results/density_tools/{name}/calibration.json"
            for name in project.config.density_tools
        ),
        *(f"results/plugs/{name}/summary.json" for name in project.config.plugs),
        *(
            f"results/wells/{well}/{file}"
            for well in _holes(project)
            for file in ("logs.csv", *(table for table, _ in _results_of(project, well)))
        ),
    ]


def chapters(project: Project) -> list[str]:
    """The folders that the report takes from this stage, in order."""
    return [
        *(f"results/report/density_tools/{name}" for name in project.config.density_tools),
        *(f"results/report/plugs/{name}" for name in project.config.plugs),
        *(f"results/report/boreholes/{name}" for name in _holes(project)),
    ]


def tool_of_well(project: Project) -> Callable[[Wildcards], str]:
    """The calibration of a well's density tool."""
    return lambda wildcards: (
        f"results/density_tools/{project.well(wildcards.well).density_tool}/calibration.json"
    )


def plugs_of_well(project: Project) -> Callable[[Wildcards], str]:
    """The summary of a well's plugs."""
    return lambda wildcards: f"results/plugs/{project.well(wildcards.well).plugs}/summary.json"


def well_table(project: Project, setting: str) -> Files:
    """The table that a setting gives a well, if the well has that setting."""
    return lambda wildcards: (
        [f"results/wells/{wildcards.well}/{_WELL_RESULTS[setting][0]}"]
        if getattr(project.well(wildcards.well), setting)
        else []
    )


def well_notes(project: Project) -> Files:
    """The notes that this stage's jobs leave on a well."""
    return lambda wildcards: [
        f"results/notes/wells/{wildcards.well}/{rule}.json"
        for _, rule in _results_of(project, wildcards.well)
    ]


def _holes(project: Project) -> list[str]:
    return [well for well in project.config.wells if _results_of(project, well)]


def _results_of(project: Project, well: str) -> list[tuple[str, str]]:
    return [result for key, result in _WELL_RESULTS.items() if getattr(project.well(well), key)]
