"""The files of the wells stage."""

import math

from clathra.project.entries.wells import WellEntry
from clathra.project.plans.inputs import Files
from clathra.project.project import Project, Wildcards

_FARTHEST_REFERENCE = 100e3  # m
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


def references(project: Project) -> Files:
    """The summaries of the barren holes near a well. A barren hole takes none itself."""

    def of_well(wildcards: Wildcards) -> list[str]:
        well = project.well(wildcards.well)
        return [
            f"results/wells/{other}/summary.json"
            for other in project.marine_wells(wildcards)
            if project.well(other).barren and not well.barren and _near(well, project.well(other))
        ]

    return of_well


def _near(well: WellEntry, other: WellEntry) -> bool:
    """Wells with no position are taken to share the project's site."""
    if well.x_m is None or well.y_m is None or other.x_m is None or other.y_m is None:
        return True
    return math.hypot(well.x_m - other.x_m, well.y_m - other.y_m) <= _FARTHEST_REFERENCE
