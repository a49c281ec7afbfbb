"""What the report holds, and what the project lacks for a fuller one."""

from clathra.project.plans import assessment, stages
from clathra.project.project import Project

TARGETS = ["results/report.html", "results/provenance.json"]


def chapters(project: Project) -> list[str]:
    """Every stage's chapters, and for the demo the comparison with its truth."""
    validated = project.config.demo is not None and assessment.is_wanted(project)
    return stages.chapters(project) + ["results/report/validation"] * validated


def demo_cubes(project: Project) -> list[str]:
    """The columns of the cubes that the demo generates, whose truth is known."""
    cubes = project.config.cubes.items()
    names = [name for name, cube in cubes if cube.segy == ["results/demo/cube.sgy"]]
    return [f"results/cubes/{name}/columns.nc" for name in names]


def viewers(project: Project) -> list[str]:
    """Each line's and each cube's page for reviewing its picks."""
    return [
        f"results/review/{name}.html" for name in (*project.config.lines, *project.config.cubes)
    ]


def missing(project: Project) -> list[str]:
    """The inputs that the project does not have, each with what is lost for want of it."""
    config = project.config
    wells, lines = project.marine_wells(), config.lines or config.cubes
    lacks = {
        "There is no well with a water depth: saturation is not measured in any hole, and "
        "nothing calibrates the rock model or the seismic amplitudes.": not wells,
        "There is no seismic line: nothing shows how far the hydrate reaches, and there is no "
        "BSR pick, section or comparison with synthetics.": not lines,
        "There is no outline, so the ground that the totals stand for is nominal.": (
            (config.lines or (wells and not config.cubes)) and config.assessment.outline is None
        ),
        "No well has chlorinity or pressure cores, so the logs are not checked against core.": (
            wells and not any(w.chlorinity or w.pressure_cores for w in config.wells.values())
        ),
    }
    return [text for text, lacking in lacks.items() if lacking]
