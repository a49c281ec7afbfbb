"""The files of the horizons stage."""

from collections.abc import Callable

from clathra.project.project import Project, Wildcards

_RESULTS = ("stack.sgy", "wavelet.csv", "velocity.sgy", "horizons.csv", "horizons.json")


def targets(project: Project) -> list[str]:
    """The results that the project's inputs allow."""
    return [f"results/lines/{line}/{file}" for line in project.config.lines for file in _RESULTS]


def chapters(project: Project) -> list[str]:
    """The folders that the report takes from this stage, in order."""
    return [f"results/report/lines/{line}/horizons" for line in project.config.lines]


def processed(project: Project, file: str) -> Callable[[Wildcards], str]:
    """A rule's input: one of the files that processing leaves for the job's line."""
    return lambda wildcards: f"results/lines/{project.processed_line(wildcards.line)}/{file}"


def of_wells(project: Project, file: str) -> Callable[[Wildcards], list[str]]:
    """A rule's input: one result of each marine well."""
    return lambda wildcards: [
        f"results/wells/{well}/{file}" for well in project.marine_wells(wildcards)
    ]


def well_names(project: Project) -> Callable[[Wildcards], list[str]]:
    """A rule's param: the names of the wells, in the order of ``of_wells``."""
    return lambda wildcards: [well.partition("@")[0] for well in project.marine_wells(wildcards)]


def processing_summary(project: Project) -> Callable[[Wildcards], list[str]]:
    """A rule's input: processing.json, which only a line of shots has."""
    summary = processed(project, "processing.json")
    return lambda wildcards: [summary(wildcards)] * (project.line(wildcards.line).kind == "shots")


def other_bsrs(project: Project) -> Callable[[Wildcards], list[str]]:
    """A rule's input: a first look at the other lines, for a line with no stated gradient."""

    def files(wildcards: Wildcards) -> list[str]:
        if project.line(wildcards.line).site.geothermal_gradient_c_per_km is not None:
            return []
        name = wildcards.line.partition("@")[0]
        others = (line for line in project.lines(wildcards) if line.partition("@")[0] != name)
        return [f"results/lines/{line}/first_look.json" for line in others]

    return files
