"""The outline of an area, from a table of vertices or from GeoJSON."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely

from clathra.errors import InputError, note
from clathra.formats.tables import read_table
from clathra.formats.text import first_bytes, read_text

_LONGITUDE_LATITUDE = "OGC:CRS84"
_EDGE_STEP_DEG = 0.01  # a straight edge in degrees bends when it is projected
_LEAST_AREA_M2 = 100.0


def read_outline(
    path: str | Path, crs: str | None = None, columns: Mapping[str, Any] | None = None
) -> shapely.Geometry:
    """One or more polygons, holes included, in the project's CRS."""
    path = Path(path)
    if first_bytes(path, 200).lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"{"):
        shape = _read_geojson(path, crs)
    else:
        vertices = read_table(path, "outline", columns)[["x_m", "y_m"]].to_numpy()
        if len(np.unique(vertices, axis=0)) < 3:
            raise InputError("An outline needs three vertices or more", "Add the rest.", path)
        shape = _checked(shapely.Polygon(vertices), path)
    if not shape.area >= _LEAST_AREA_M2:
        cause = f"The outline encloses {shape.area:.2g} m2, so it is hardly in metres"
        raise InputError(cause, "Give it in the project's CRS, or in degrees as GeoJSON.", path)
    return shape


def _read_geojson(path: Path, crs: str | None) -> shapely.Geometry:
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
        return shape
    source = source or pyproj.CRS(_LONGITUDE_LATITUDE)
    if crs is None:
        cause = f"The outline is in {source.name}, and the project has no CRS to bring it to"
        raise InputError(cause, "Set crs to that of the lines and wells.", path)
    note("input", f"{path.name}: the outline is read in {source.name}, and used in {crs}.", "crs")
    transformer = pyproj.Transformer.from_crs(source, crs, always_xy=True)
    dense = shapely.segmentize(shape, _EDGE_STEP_DEG) if source.is_geographic else shape
    return shapely.transform(dense, lambda xy: np.column_stack(transformer.transform(*xy.T)))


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
