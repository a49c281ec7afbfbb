"""The files of the cubes."""

import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pydantic_core import to_jsonable_python

from clathra.physics.constants import MEGA
from clathra.project.plans.inputs import Files
from clathra.project.project import Project, Wildcards

_RESULTS = ("horizons.nc", "columns.nc", "saturation.sgy")
_MOST_TILES = 1000
_SETTINGS = ("segy", "reading", "columns", "velocities", "picking", "angle_stacks")
_OF_HORIZONS = {"index": "index.nc", "horizons": "horizons.nc", "picking": "horizons.json"}
_OF_TIES = {"scale": "scale.nc", "rock": "rock.csv", "ties": "ties.json"}


def targets(project: Project) -> list[str]:
    """The results that the project's inputs allow."""
    return [f"results/cubes/{cube}/{file}" for cube in project.config.cubes for file in _RESULTS]


def chapters(project: Project) -> list[str]:
    """The folders that the report takes from this stage, in order."""
    return [f"results/report/cubes/{cube}" for cube in project.config.cubes]


def pattern(names: Any) -> str:
    """A wildcard's constraint that matches just these names."""
    return "|".join(map(re.escape, names)) or "(?!)"


def interpreted(project: Project, cube: str) -> str:
    """The id that holds a cube's horizons and ties: its name, unless a scenario changes them."""
    name = cube.partition("@")[0]
    return name if name in project.cubes({"cube": cube}) else cube


def entry(project: Project, cube: str, tied: bool = True) -> dict[str, Any]:
    """Where a cube's results are, and the settings by which its lines are read."""
    given, folder = project.cube(cube), f"results/cubes/{interpreted(project, cube)}"
    files = {
        key: f"{folder}/{file}" for key, file in (_OF_HORIZONS | (_OF_TIES if tied else {})).items()
    }
    settings = {key: getattr(given, key) for key in _SETTINGS}
    return {"name": cube.partition("@")[0], "files": files} | dict(to_jsonable_python(settings))


def own_entry(project: Project, tied: bool = True) -> Callable[[Wildcards], dict[str, Any]]:
    """A rule's param: the ``entry`` of the job's cube."""
    return lambda wildcards: entry(project, wildcards.cube, tied)


def own_files(project: Project, tied: bool = True) -> Files:
    """A rule's input: the files of ``own_entry``."""
    return lambda wildcards: _files(project, wildcards.cube, tied)


def entries(project: Project) -> Callable[[Wildcards], list[dict[str, Any]]]:
    """A rule's param: the ``entry`` of each cube in the job's scenario."""
    return lambda wildcards: [entry(project, cube) for cube in project.cubes(wildcards)]


def all_files(project: Project) -> Files:
    """A rule's input: the files of ``entries``."""
    return lambda wildcards: [f for cube in project.cubes(wildcards) for f in _files(project, cube)]


def _files(project: Project, cube: str, tied: bool = True) -> list[str]:
    """The user's files are not among them: these results are made anew when those change."""
    return list(entry(project, cube, tied)["files"].values())


def of_interpreted(project: Project, file: str) -> Callable[[Wildcards], str]:
    """A rule's input: one of the files of the job's cube that a scenario may leave alone."""
    return lambda wildcards: f"results/cubes/{interpreted(project, wildcards.cube)}/{file}"


def given_surfaces(project: Project, file: str = "results/cubes/{}/given.nc") -> Files:
    """A rule's input: a file that only a cube with the user's own horizons has."""
    return lambda wildcards: (
        [file.format(wildcards.cube)] if project.cube(wildcards.cube).horizons else []
    )


def fitted_survey(wildcards: Wildcards) -> str:
    """A rule's input: the fit of the survey, in the scenario of the job's cube."""
    return f"results/assessment{''.join(wildcards.cube.partition('@')[1:])}/fitted.pickle"


def names(project: Project) -> Callable[[Wildcards], list[str]]:
    """A rule's param: the names of the cubes in the job's scenario."""
    return lambda wildcards: list(project.config_of(wildcards).cubes)


def bins(project: Project) -> Files:
    """A rule's input: the bins of each cube. Every scenario has its own."""
    return lambda wildcards: [
        f"results/cubes/{name}{wildcards.scenario}/bins.nc" for name in names(project)(wildcards)
    ]


def tiles(project: Project, kind: str) -> Files:
    """A rule's input: the tiles of a cube, as many as the size of its files calls for."""

    def files(wildcards: Wildcards) -> list[str]:
        size = _size_mb(project, wildcards) / project.cube(wildcards.cube).tile_mb
        count, folder = min(max(math.ceil(size), 1), _MOST_TILES), f"results/cubes/{wildcards.cube}"
        return [f"{folder}/tiles/{kind}_{n}_of_{count}.nc" for n in range(1, count + 1)]

    return files


def sized(project: Project, base: float, per_cube_mb: float) -> Callable[[Wildcards, int], int]:
    """A rule's ``mem_mb`` or ``runtime``, which grows with the cube and doubles on each retry."""

    def request(wildcards: Wildcards, attempt: int) -> int:
        return math.ceil((base + per_cube_mb * _size_mb(project, wildcards)) * 2 ** (attempt - 1))

    return request


def tile_minutes(project: Project, per_mb: float) -> Callable[[Wildcards, int], int]:
    """The ``runtime`` of a job that takes one tile."""
    return lambda wildcards, attempt: sized(project, 10, per_mb / int(wildcards.tiles))(
        wildcards, attempt
    )


def _size_mb(project: Project, wildcards: Wildcards) -> float:
    files = map(Path, project.cube(wildcards.cube).segy)
    return sum(file.stat().st_size for file in files if file.exists()) / MEGA
