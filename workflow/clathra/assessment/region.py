"""The ground to assess, and the grid that covers it."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import pyproj
import shapely

from clathra.assessment.settings import AssessmentSettings
from clathra.errors import InputError, NoteKind, note
from clathra.physics.constants import KILO, MEGA, Array

_USUAL_CELLS = 3000
_MOST_CELLS = 40_000
_MOST_CELLS_AROUND = 4_000_000
_LEAST_REACH_M = 2000.0
# A UTM zone keeps areas this well within its bounds, and blocks are quoted by their grid area.
_TRUE_ENOUGH = 0.0025


class Region(NamedTuple):
    """An area in m2, its shape if it has one, and how it was set. The area may be unknown.

    ``area`` is the true area on the ground. The shape's own area is that on the map projection.
    """

    area: float | None
    shape: shapely.Geometry | None
    basis: str

    def grid(self, cell_m: float | None) -> "Grid":
        """A grid whose cells' areas add up to the region's."""
        assert self.area is not None and self.shape is not None
        grid = cover(self.shape, cell_m)
        return grid._replace(area=grid.area * (self.area / self.shape.area))

    def reaches(self, table: pd.DataFrame) -> np.ndarray:
        """Which rows lie near enough to inform the maps: within half the region's width."""
        assert self.area is not None and self.shape is not None
        around = self.shape.buffer(max(np.sqrt(self.area) / 2, _LEAST_REACH_M))
        return shapely.contains_xy(around, table["x_m"].to_numpy(), table["y_m"].to_numpy())

    def boundary(self) -> pd.DataFrame:
        """The vertices of each ring of the shape."""
        rings = shapely.get_rings(shapely.get_parts(self.shape))
        points, ring = shapely.get_coordinates(rings, return_index=True)
        return pd.DataFrame({"ring": ring + 1, "x_m": points[:, 0], "y_m": points[:, 1]})


class Grid(NamedTuple):
    """Square cells, north row first. ``area`` is each cell's share of the region, in m2."""

    x: Array
    y: Array
    size: float
    area: Array

    @property
    def points(self) -> Array:
        """The centres of the cells that the region touches, in rows of (x, y)."""
        row, column = np.nonzero(self.area)
        return np.column_stack([self.x[column], self.y[row]])

    def spread(self, values: Array) -> Array:
        """Values at ``points`` as a map, empty outside the region."""
        filled = np.full(self.area.shape, np.nan)
        filled[self.area > 0] = values
        return filled


def choose_region(
    outline: shapely.Geometry | None,
    lines: pd.DataFrame,
    wells: pd.DataFrame,
    settings: AssessmentSettings,
    crs: str | None = None,
    cubes: shapely.Geometry | None = None,
) -> Region:
    """The outline; or else ``area_km2``; or else the cubes' ground and a buffer round the data."""
    if outline is not None:
        return Region(true_area(outline, crs), outline, "the outline")
    if settings.area_km2 is not None:
        return Region(settings.area_km2 * MEGA, None, "an area with no outline")
    if cubes is not None:
        buffers = shapely.buffer(list(line_tracks(lines).values()), settings.buffer_m)
        shape, basis = shapely.union_all([cubes, *buffers]), "the ground under the 3-D data"
        basis += f", and {settings.buffer_m / KILO:g} km round the lines" if len(buffers) else ""
        kind: NoteKind = "warning" if len(buffers) else "choice"
        note(kind, f"No outline or area is given, so the totals are for {basis}.", "@.outline")
        return Region(true_area(shape, crs), shape, basis)
    shapes = [*line_tracks(lines).values(), *shapely.points(_positions(wells))]
    # A rock volume that the user gives has no known position, so no buffer is drawn for it.
    if not shapes or (settings.fujii.rock_volume_m3 and lines.empty):
        return Region(None, None, "one square kilometre")
    shape = shapely.union_all(shapely.buffer(shapes, settings.buffer_m))
    basis = f"a buffer of {settings.buffer_m / KILO:g} km round the data"
    note("warning", f"No outline or area is given, so the totals are for {basis}.", "@.outline")
    return Region(true_area(shape, crs), shape, basis)


def true_area(shape: shapely.Geometry, crs: str | None) -> float:
    """The area in m2 that a shape on the map has on the ellipsoid."""
    if crs is None:
        return shape.area
    system = pyproj.CRS(crs)
    ellipsoid = pyproj.Geod(ellps="WGS84")
    to_globe = pyproj.Transformer.from_crs(system, "OGC:CRS84", always_xy=True)
    dense = shapely.segmentize(shape, shape.length / 100)
    on_globe = shapely.transform(dense, lambda xy: np.column_stack(to_globe.transform(*xy.T)))
    area = 0.0
    for part in shapely.get_parts(on_globe):
        rings = (shapely.get_coordinates(ring).T for ring in shapely.get_rings(part))
        outer, *holes = (abs(ellipsoid.polygon_area_perimeter(*r)[0]) for r in rings)
        area += outer - sum(holes)
    if not abs(shape.area / area - 1) > _TRUE_ENOUGH:
        return shape.area
    text = f"Areas in {system.name} are {shape.area / area:.3f} times the true ones here"
    text += ", and are corrected. Check that it is the survey's CRS."
    note("warning", text, "crs", weight="low")
    return area


def line_tracks(lines: pd.DataFrame) -> dict[str, shapely.LineString]:
    """The lines that have positions."""
    placed = {str(name): _positions(line) for name, line in lines.groupby("line", sort=False)}
    return {name: shapely.LineString(xy) for name, xy in placed.items() if len(xy) > 1}


def cover(shape: shapely.Geometry, cell_m: float | None) -> Grid:
    """A grid whose cells' areas add up to the shape's exactly."""
    size = cell_m or float(f"{np.sqrt(shape.area / _USUAL_CELLS):.2g}")
    west, south, east, north = np.array(shape.bounds) / size
    if shape.area / size**2 > _MOST_CELLS:
        cause = f"Cells of {size:g} m give more than {_MOST_CELLS:,} of them"
        raise InputError(cause, "Raise @.cell_m, or leave it out.")
    if (east - west) * (north - south) > _MOST_CELLS_AROUND:
        apart = np.hypot(east - west, north - south) * size / KILO
        cause = f"The parts of the area lie {apart:,.0f} km apart"
        raise InputError(cause, "Check that all positions are in one CRS, or set @.outline.")
    x = size * (np.arange(np.floor(west), np.ceil(east)) + 0.5)
    y = size * (np.arange(np.floor(south), np.ceil(north)) + 0.5)[::-1]
    eastings, northings = np.meshgrid(x, y)
    near = shapely.contains_xy(shape.buffer(size), eastings, northings)
    corners = (
        axis[near] + half for half in (-size / 2, size / 2) for axis in (eastings, northings)
    )
    area = np.zeros(near.shape)
    area[near] = shapely.area(shapely.intersection(shapely.box(*corners), shape))
    return Grid(x, y, size, area)


def _positions(table: pd.DataFrame) -> Array:
    return table[["x_m", "y_m"]].dropna().to_numpy(float)
