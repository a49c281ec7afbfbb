"""The files of the assessment stage."""

from clathra.assessment.settings import AssessmentSettings
from clathra.project.plans.inputs import Files
from clathra.project.project import Project

TABLES = (
    "wells",
    "fractured_intervals",
    "misties",
    "boundary",
    "factors",
    "exceedance",
    "sensitivity",
    "accumulations",
)


def targets(project: Project) -> list[str]:
    """The results that the project's inputs allow."""
    scenarios = ["results/assessment/scenarios.csv"] if project.config.scenarios else []
    return ["results/assessment/summary.json", *scenarios] if is_wanted(project) else []


def chapters(project: Project) -> list[str]:
    """The folders that the report takes from this stage, in order."""
    return ["results/report/assessment"] if is_wanted(project) else []


def is_wanted(project: Project) -> bool:
    """Whether there is anything to assess: marine data, or factors in the settings."""
    given, usual = project.config.assessment, AssessmentSettings()
    factors = (given.simple, given.fujii) != (usual.simple, usual.fujii)
    seismic = project.lines() or project.cubes()
    return bool(factors or project.marine_wells() or seismic or project.config.scenarios)


def if_lines(project: Project, *paths: str) -> Files:
    """Files, with ``{scenario}`` in their paths, that only a project with lines or cubes has."""
    return lambda wildcards: (
        [
            path.format(scenario=wildcards.get("scenario", ""))
            for path in paths
            if project.lines(wildcards) or project.cubes(wildcards)
        ]
    )


def scenario_summaries(project: Project) -> list[str]:
    """The summary of the project as it is, and then of each scenario."""
    suffixes = ["", *(f"@{name}" for name in project.config.scenarios)]
    return [f"results/assessment{suffix}/summary.json" for suffix in suffixes]
