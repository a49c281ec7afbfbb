"""The files of the wells stage."""

from clathra.project.plans.inputs import Files
from clathra.project.project import Project

_INTERPRETED = ("saturation.csv", "saturation.las", "rock.csv", "summary.json")


def targets(project: Project) -> list[str]:
    """The results that the project's inputs allow."""
    return [
        *(f"results/wells/{well}/logs.csv" for well in project.config.wells),
        *(f"results/wells/{w}/{file}" for w in project.marine_wells() for file in _INTERPRETED),
    ]


def chapters(project: Project) -> list[str]:
    """The folders that the report takes from this stage, in order."""
    return [f"results/report/wells/{well}" for well in project.config.wells]


def if_marine(project: Project, path: str) -> Files:
    """A file, with ``{well}`` in its path, that only a well with a water depth has."""
    return lambda wildcards: (
        []
        if project.well(wildcards.well).water_depth_m is None
        else [path.format(well=wildcards.well)]
    )
