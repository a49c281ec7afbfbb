"""The files of the horizons stage."""

from clathra.project.plans.inputs import Files
from clathra.project.project import Project, Wildcards

_RESULTS = (
    "stack.sgy",
    "wavelet.csv",
    "velocity.sgy",
    "horizons.csv",
    "bsr_candidates.csv",
    "horizons.json",
)


def targets(project: Project) -> list[str]:
    """The results that the project's inputs allow."""
    return [f"results/lines/{line}/{file}" for line in project.config.lines for file in _RESULTS]


def chapters(project: Project) -> list[str]:
    """The folders that the report takes from this stage, in order."""
    return [f"results/report/lines/{line}/horizons" for line in project.config.lines]


def other_bsrs(project: Project) -> Files:
    """A rule's input: a first look at the other lines, for a line with no stated gradient."""

    def files(wildcards: Wildcards) -> list[str]:
        if project.line(wildcards.line).site.geothermal_gradient_c_per_km is not None:
            return []
        return _of_others(project, wildcards, "first_look.json")

    return files


def other_picks(project: Project) -> Files:
    """A rule's input: the sure picks of the other lines, which may cross this one or lie near."""

    def files(wildcards: Wildcards) -> list[str]:
        picking = project.line(wildcards.line).picking
        guided = picking.bsr and picking.crossing_lines
        return _of_others(project, wildcards, "first_look.csv") if guided else []

    return files


def _of_others(project: Project, wildcards: Wildcards, file: str) -> list[str]:
    name = wildcards.line.partition("@")[0]
    others = (line for line in project.lines(wildcards) if line.partition("@")[0] != name)
    return [f"results/lines/{line}/{file}" for line in others]
