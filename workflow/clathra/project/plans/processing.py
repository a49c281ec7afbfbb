"""The files of the processing stage."""

from clathra.project.project import Project


def targets(project: Project) -> list[str]:
    """The results that the project's inputs allow."""
    return []


def chapters(project: Project) -> list[str]:
    """The folders that the report takes from this stage, in order."""
    return []
