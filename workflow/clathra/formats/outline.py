"""The outline of an area, from a table of vertices or from GeoJSON."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely

from clathra.errors import InputError, note
from clathra.formats.projection import WGS84, check_map, project, utm_zone
from clathra.formats.recognition import Found, Given, as_columns
from clathra.formats.rings import join_rings, split_rings
from clathra.formats.sheet import Sheet
from clathra.formats.silence import silence
from clathra.formats.tables import choose_sheet, recognise_table
from clathra.formats.text import first_bytes, read_text

_EDGE_STEP_DEG = 0.01  # a straight edge in degrees bends when it is projected
_LEAST_AREA_M2 = 100.0
_Outline = tuple[shapely.Geometry, pyproj.CRS | None]  # in its own CRS; none for the project's


def read_outline(
    path: str | Path, crs: str | None = None, columns: Mapping[str, Any] | None = None
) -> shapely.Geometry:
    """One or more polygons, holes included, in the project's CRS."""
    path = Path(path)
    shape, source = _as_given(path, columns)
    if source is not None:
        if crs is None:
            cause = f"The outline is in {source.name}, and the project has no CRS to bring it to"
            raise InputError(cause, "Set crs to that of the lines and wells.", path)
        text = f"{path.name}: the outline is read in {source.name}, and used in {crs}."
        note("input", text, "crs")
        project(
            *_in_degrees(shape, source), crs, path
        )  # refuses a CRS that does not suit the place
        to_map = pyproj.Transformer.from_crs(source, crs, always_xy=True)
        shape = shapely.segmentize(shape, _EDGE_STEP_DEG) if source.is_geographic else shape
        shape = shapely.transform(shape, lambda xy: np.column_stack(to_map.transform(*xy.T)))
    if not shape.area >= _LEAST_AREA_M2:
        cause = f"The outline encloses {shape.area:.2g} m2, so it is hardly in metres"
        mend = "Give it in the project's CRS, or head degrees longitude_deg and latitude_deg."
        raise InputError(cause, mend, path)
    check_map(shape.centroid.x, shape.centroid.y, crs, path)
    return shape


def outline_zone(path: str | Path, columns: Mapping[str, Any] | None = None) -> str | None:
    """The UTM zone of an outline that says where on the globe it is. Its faults are left unsaid."""
    try:
        with silence():
            shape, source = _as_given(Path(path), columns)
    except InputError:
        return None
    return None if source is None else utm_zone(*_in_degrees(shape, source))


def _in_degrees(shape: shapely.Geometry, source: pyproj.CRS) -> tuple[np.ndarray, np.ndarray]:
    to_globe = pyproj.Transformer.from_crs(source, WGS84, always_xy=True)
    return to_globe.transform(*shapely.get_coordinates(shape).T)


def _as_given(path: Path, columns: Mapping[str, Any] | None) -> _Outline:
    if first_bytes(path, 200).lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"{"):
        return _read_geojson(path)
    given = as_columns((columns or {}).get("outline"))
    sheet = choose_sheet(path, "outline", given, "@.columns.outline")
    found = recognise_table(sheet, "outline", given)
    return table_shape(sheet, found, given), None if "x" in found else pyproj.CRS(WGS84)


def table_shape(sheet: Sheet, found: Mapping[str, Found], given: Given) -> shapely.Geometry:
    """The area within a table's rings, in the table's own coordinates."""
    axes = [found[key] for key in (("x", "y") if "x" in found else ("longitude", "latitude"))]
    vertices = np.column_stack([axis.values for axis in axes])
    if "longitude" in found:
        vertices[:, 0] = np.unwrap(vertices[:, 0], period=360)
    polygons, row = [], 0
    for ring in split_rings(vertices, sheet, [axis.source.index for axis in axes], given):
        if len(np.unique(ring, axis=0)) < 3:
            cause = f"An outline needs three vertices or more in the ring from {sheet.place(row)}"
            raise InputError(cause, "Add the rest.", sheet.path)
        polygons.append(_checked(shapely.Polygon(ring), sheet.path))
        row += len(ring)
    return join_rings(polygons, sheet.label)


def _read_geojson(path: Path) -> _Outline:
    try:
        content = json.loads(read_text(path))
        parts = [shapely.force_2d(shapely.geometry.shape(each)) for each in _polygons(content)]
        stated = (content.get("crs") or {}).get("properties", {}).get("name")
        source = stated and pyproj.CRS.from_user_input(stated)
    except (ValueError, TypeError, KeyError, AttributeError, RuntimeError, IndexError) as error:
        raise InputError(f"This is not valid GeoJSON ({error})", "Export it again.", path) from None
    if not parts:
        raise InputError("The file holds no Polygon", "Export the area as a polygon.", path)
    shape = shapely.union_all([_checked(part, path) for part in parts])
    if not source and np.any(np.abs(shape.bounds) > [180, 90, 180, 90]):
        note("input", f"{path.name}: the outline is not in degrees, so it is in the project's CRS.")
        return shape, None
    return shape, source or pyproj.CRS(WGS84)


def _polygons(item: Mapping[str, Any]) -> Iterator[Mapping[str, Any]]:
    if item["type"] in ("Polygon", "MultiPolygon"):
        yield item
    for inner in (item.get("geometry"), *item.get("features", ()), *item.get("geometries", ())):
        yield from _polygons(inner) if inner else ()


def _checked(shape: shapely.Geometry, path: Path) -> shapely.Geometry:
    if not shape.is_valid:
        cause = f"The outline is no simple polygon: {shapely.is_valid_reason(shape)}"
        raise InputError(cause, "List its vertices in order round the edge.", path)
    return shape
