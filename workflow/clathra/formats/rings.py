"""Parting a table of vertices into rings, and making one area of them."""

import re
from collections.abc import Collection

import numpy as np
import shapely

from clathra.errors import InputError, note
from clathra.formats.recognition import Given, sources
from clathra.formats.settings import Column
from clathra.formats.sheet import Sheet
from clathra.formats.vocabulary import quantity

_SETTING = "@.columns.outline.ring"
_VERTEX_LABEL = re.compile(r"[A-Za-z]{0,6}[ _-]?\d+|[A-Z]")


def split_rings(
    vertices: np.ndarray, sheet: Sheet, coordinates: Collection[int], given: Given
) -> list[np.ndarray]:
    """The rings, as a column numbers them, or as each returns to its first vertex.

    ``coordinates`` are the places of the two columns that hold ``vertices``.
    """
    _check_none_skipped(sheet, coordinates)
    wanted = given.get("ring", Column())
    if not wanted.use:
        return [vertices]
    starts: set[int] = set()
    for source in sources(sheet, quantity("ring"), given, ""):
        changes = _changes(sheet, source.index)
        if len(changes) < len(vertices) - 2:  # else it names the vertices
            starts |= changes
    rings = [ring for part in np.split(vertices, sorted(starts)) for ring in _at_closures(part)]
    if len(rings) == 1:
        _check_no_hint(vertices, sheet, coordinates)
    return rings


def _changes(sheet: Sheet, index: int) -> set[int]:
    """The rows at which a label changes. It may stand on a ring's first row alone."""
    filled = [(row, cell) for row, cell in enumerate(sheet.columns[index].cells) if cell]
    pairs = zip(filled, filled[1:], strict=False)
    return {row for (_, before), (row, cell) in pairs if cell != before}


def _at_closures(vertices: np.ndarray) -> list[np.ndarray]:
    rings, start = [], 0
    for row in range(len(vertices) - 3):
        if row >= start + 3 and (vertices[row] == vertices[start]).all():
            rings.append(vertices[start : row + 1])
            start = row + 1
    return [*rings, vertices[start:]]


def _check_no_hint(vertices: np.ndarray, sheet: Sheet, coordinates: Collection[int]) -> None:
    """Blank rows, or a column under another heading, may part rings or may mean nothing."""
    gaps = {int(row) + 1 for row in np.flatnonzero(np.diff(sheet.lines) > 1)}
    numbering = "Number the rings in a column headed ring"
    hints = {"Rows between the vertices": (gaps, numbering)}
    for index in set(range(len(sheet.columns))) - set(coordinates):
        heading = sheet.heading(index)
        hints[f"The values of {heading}"] = (_changes(sheet, index), f"Set {_SETTING}: {heading}")
        first, *rest = sheet.columns[index].cells
        again = {row for row, cell in enumerate(rest, 1) if cell == first}
        hints[f"The numbers in {heading}"] = (again, numbering)
    for what, (starts, mend) in hints.items():
        parts = np.split(vertices, sorted(starts))
        if starts and all(len(part) >= 3 and shapely.Polygon(part).is_valid for part in parts):
            raise InputError(
                f"{what} seem to part the outline into {len(parts)} rings",
                f"{mend}; or, if it is one ring, set {_SETTING}: false.",
                sheet.path,
            )


def _check_none_skipped(sheet: Sheet, coordinates: Collection[int]) -> None:
    """A vertex with a name and no coordinates looks like a remark."""
    for line, cells in sheet.asides if 0 not in coordinates else ():
        if _VERTEX_LABEL.fullmatch(cells[0]) and len(cells) == len(sheet.columns):
            cause = f"line {line}: vertex {cells[0]} has no coordinates"
            raise InputError(cause, "Fill them in, or remove the row.", sheet.path)


def join_rings(polygons: list[shapely.Geometry], label: str) -> shapely.Geometry:
    """The area within some rings. A ring inside the area is a hole in it."""
    shape, *rest = sorted(polygons, key=lambda polygon: -polygon.area)
    holes = 0
    for polygon in rest:
        is_hole = shape.contains(polygon) and not any(map(polygon.equals, shapely.get_parts(shape)))
        shape = shape.difference(polygon) if is_hole else shape.union(polygon)
        holes += is_hole
    if rest:
        text = f"{label}: the outline has {len(polygons)} rings, and {holes} of them are holes."
        note("input", text, _SETTING)
    return shape
