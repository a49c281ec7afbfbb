"""The inputs and params that the rules of several stages take from wells and lines."""

from collections.abc import Callable

from clathra.project.project import Project, Wildcards

Files = Callable[[Wildcards], list[str]]


def of_wells(project: Project, *files: str) -> Files:
    """A rule's input: some results of each marine well."""
    return lambda wildcards: [
        f"results/wells/{well}/{file}" for well in project.marine_wells(wildcards) for file in files
    ]


def well_names(project: Project) -> Callable[[Wildcards], list[str]]:
    """A rule's param: the names of the wells, in the order of ``of_wells``."""
    return lambda wildcards: [well.partition("@")[0] for well in project.marine_wells(wildcards)]


def of_lines(project: Project, file: str) -> Files:
    """A rule's input: one result of each line of the job's scenario."""
    return lambda wildcards: [f"results/lines/{line}/{file}" for line in project.lines(wildcards)]


def line_names(project: Project) -> Callable[[Wildcards], list[str]]:
    """A rule's param: the names of the lines, in the order of ``of_lines``."""
    return lambda wildcards: [line.partition("@")[0] for line in project.lines(wildcards)]


def processed(project: Project, file: str) -> Callable[[Wildcards], str]:
    """A rule's input: one of the files that processing leaves for the job's line."""
    return lambda wildcards: f"results/lines/{project.processed_line(wildcards.line)}/{file}"


def of_shots(project: Project, file: str) -> Files:
    """A rule's input: a file that processing leaves only if the job's line is one of shots."""
    path = processed(project, file)
    return lambda wildcards: [path(wildcards)] * (project.line(wildcards.line).kind != "stack")
