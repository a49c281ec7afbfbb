"""The files of the wells stage."""

from collections.abc import Callable

from clathra.project.project import Project, Wildcards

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


def standoff(project: Project) -> Callable[[Wildcards], list[str]]:
    """The compensated density of a well with a density tool."""
    return lambda wildcards: (
        [f"results/wells/{wildcards.well}/standoff.csv"]
        if project.well(wildcards.well).density_tool
        else []
    )


def if_marine(project: Project, path: str) -> Callable[[Wildcards], list[str]]:
    """A file, with ``{well}`` in its path, that only a well with a water depth has."""
    return lambda wildcards: (
        []
        if project.well(wildcards.well).water_depth_m is None
        else [path.format(well=wildcards.well)]
    )
