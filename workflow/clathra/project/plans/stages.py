"""The stages' plans, gathered for the targets and the report."""

from clathra.project.plans import (
    assessment,
    calibration,
    columns,
    cubes,
    horizons,
    inversion,
    modelling,
    processing,
    wells,
)
from clathra.project.project import Project

_PLANS = {
    "assessment": (assessment, columns),
    "wells": (wells,),
    "seismic": (processing, horizons, inversion, cubes),
    "modelling": (modelling,),
    "calibration": (calibration,),
}


def targets(project: Project, stage: str) -> list[str]:
    """One stage's results and figures."""
    return [f for plan in _PLANS[stage] for f in (*plan.targets(project), *plan.chapters(project))]


def chapters(project: Project) -> list[str]:
    """Every chapter of the report."""
    return [f for plans in _PLANS.values() for plan in plans for f in plan.chapters(project)]


def everything(project: Project) -> list[str]:
    """All that the project's inputs allow."""
    return [file for stage in _PLANS for file in targets(project, stage)]
