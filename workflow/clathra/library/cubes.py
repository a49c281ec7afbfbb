"""A 3-D stack that a run has interpreted."""

from dataclasses import dataclass
from typing import Any

import xarray as xr

from clathra.library.result import Result
from clathra.report.chapter import Chapter
from clathra.report.cubes.chapter import cube_chapter
from clathra.report.cubes.sections import CubeResults


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class InterpretedCube(Result):
    """A cube's horizons and hydrate column, from ``run_project`` or ``open_results``.

    Attributes
    ----------
    maps : xarray.Dataset
        On ``inline`` and ``crossline``: the horizons, and the columns of columns.nc.
    bins : xarray.Dataset
        The columns in the bins that ``assess`` totals.
    summary, ties : dict
        What picking measured; and the well ties, with the amplitude scale.
    volume : CubeResults
        Its ``sections(axis, line)`` gives the stack and the saturation along one line.
    crs : str or None
        Of its positions.

    Examples
    --------
    >>> {name: cube.maps["hydrate_column_m"].mean() for name, cube in results.cubes.items()}
    {}
    """

    maps: xr.Dataset
    bins: xr.Dataset
    summary: dict[str, Any]
    ties: dict[str, Any]
    volume: CubeResults
    crs: str | None

    def _draw(self) -> Chapter:
        return cube_chapter(self.volume, self.ties)
