"""Positions from trace headers, in metres. The units code is checked against the values."""

from dataclasses import replace

import numpy as np

from clathra.errors import InputError, note
from clathra.formats.segy_headers import Words, in_feet, scaled, scan_words
from clathra.formats.segy_layout import Layout, find_layout
from clathra.formats.settings import SegyReading
from clathra.formats.silence import silence
from clathra.formats.vocabulary import FOOT

POINTS = ("source", "group", "cdp")
_ANGLE_CODES = {2: "arcseconds", 3: "degrees", 4: "dms"}
_METRES_PER_DEGREE = 111_000
_TRACE_SPACING_M = (0.1, 150.0)
_FAR_FROM_ORIGIN_M = 100_000
_LONGEST_OFFSET_M = 30_000
_SETTING = "@.reading.coordinate_unit"


def coordinates(
    words: Words, layout: Layout, reading: SegyReading, crs: str | None
) -> tuple[Words, str | None]:
    """``source_x_m`` and its like, NaN where the headers hold none; and the CRS, once one is used.

    Longitudes and latitudes (WGS 84) are projected to ``crs``, or without one to their UTM zone.
    """
    points = _stored_points(words, layout, reading)
    given = {point: xy for point, xy in points.items() if xy.any()}
    unit = reading.coordinate_unit or _unit(given, words, layout, reading)
    columns = {}
    for point, xy in points.items():
        blank = ~xy.any(axis=0)
        if point in given and unit in _ANGLE_CODES.values():
            xy[:, blank] = np.nan
            xy, crs = _project(_degrees(xy, unit), crs, layout)
        elif point not in given or np.abs(xy[:, ~blank]).max(axis=0).min() > _FAR_FROM_ORIGIN_M:
            xy[:, blank] = np.nan
        columns[f"{point}_x_m"], columns[f"{point}_y_m"] = xy * (FOOT if unit == "ft" else 1)
    if crs and given and unit not in _ANGLE_CODES.values() and not layout.is_own:
        from clathra.formats.projection import check_map  # pyproj is slow to import

        point = next(iter(given))
        check_map(columns[f"{point}_x_m"], columns[f"{point}_y_m"], crs, layout.path)
    return columns, crs


def line_start(
    path: str, reading: SegyReading, crs: str | None
) -> tuple[tuple[float, float] | None, str | None]:
    """Where a file's first traces are, and the CRS as ``coordinates`` gives it.

    The file's faults are left for the job that reads it.
    """
    try:
        with silence():
            layout = find_layout(path, reading)
            start = replace(layout, end=min(layout.end, layout.start + 200 * layout.trace_bytes))
            columns, crs = coordinates(scan_words(start, reading), start, reading, crs)
    except InputError:
        return None, crs
    x, y = (np.concatenate([columns[f"{point}_{axis}_m"] for point in POINTS]) for axis in "xy")
    return (np.nanmedian(x), np.nanmedian(y)) if np.isfinite(x).any() else None, crs


def _stored_points(words: Words, layout: Layout, reading: SegyReading) -> Words:
    scalar = reading.coordinate_scalar
    scalars = words["coordinate_scalar"] if scalar is None else scalar
    points = {
        point: np.stack([scaled(words[f"{point}_{axis}"], scalars) for axis in "xy"])
        for point in POINTS
    }
    vouched_for = layout.revision or "cdp_x" in reading.header_bytes
    if points["cdp"].any() and not vouched_for and not _is_midpoint(points, words):
        text = "bytes 181-188 are free in revision 0, and do not seem to hold the CDP's position"
        note("warning", f"{layout.path.name}: {text}.", "@.reading.header_bytes.cdp_x")
        points["cdp"][:] = 0
    return points


def _is_midpoint(points: Words, words: Words) -> bool:
    """A midpoint is no count of traces, and lies with the sources where those make a line."""
    stored = np.abs([words["cdp_x"], words["cdp_y"]])
    steps = np.abs(np.diff(stored))
    counts = steps.size > 2 and (steps == steps[:, :1]).all() and steps.max() == 1
    if counts and stored.max() < _FAR_FROM_ORIGIN_M:
        return False
    source, cdp = (points[name][:, points[name].any(axis=0)] for name in ("source", "cdp"))
    if not is_survey_spacing(source):
        return True
    apart = np.hypot(*(np.median(source, axis=1) - np.median(cdp, axis=1)))
    return bool(apart < _LONGEST_OFFSET_M)


def _unit(given: Words, words: Words, layout: Layout, reading: SegyReading) -> str:
    length = "ft" if in_feet(layout, reading) else "m"
    if not given:
        return length
    stated = _ANGLE_CODES.get(int(np.median(words["coordinate_units"])), length)
    tracks = [each[:, each.any(axis=0)] for each in given.values()]
    units = (stated, length, "degrees")
    fitting = [unit for unit in units if any(_is_plausible(each, unit) for each in tracks)]
    xy = max(tracks, key=_trace_spacing)
    if not fitting:
        fitting = [stated if stated == length or _is_on_globe(_degrees(xy, stated)) else length]
        if fitting[0] == length and (spacing := _trace_spacing(xy)):
            text = f"coordinates put neighbouring traces {spacing:.3g} {length} apart"
            setting = "@.reading.coordinate_scalar"
            note("warning", f"{layout.path.name}: {text}. Check their scalar and unit.", setting)
    if fitting[0] != stated:
        text = f"the headers give coordinates in {stated}, but the values fit only {fitting[0]}"
        note("warning", f"{layout.path.name}: {text}, which is used.", _SETTING)
    return fitting[0]


def _is_plausible(xy: np.ndarray, unit: str) -> bool:
    if unit in _ANGLE_CODES.values():
        degrees = _degrees(xy, unit)
        if not _is_on_globe(degrees):
            return False
        xy = degrees * _METRES_PER_DEGREE
        xy[0] *= np.cos(np.radians(degrees[1].mean()))
    return is_survey_spacing(xy)


def _trace_spacing(xy: np.ndarray) -> float:
    """The usual distance between neighbours that differ, from rows of x and y; else zero."""
    steps = np.hypot(*np.diff(xy))
    return float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0


def is_survey_spacing(xy: np.ndarray) -> bool:
    """Whether neighbouring traces lie as many metres apart as in a seismic survey."""
    return _TRACE_SPACING_M[0] <= _trace_spacing(xy) <= _TRACE_SPACING_M[1]


def _is_on_globe(degrees: np.ndarray) -> bool:
    return bool((np.nanmax(np.abs(degrees), axis=1) <= (360, 90)).all())


def _degrees(xy: np.ndarray, unit: str) -> np.ndarray:
    if unit == "dms":
        size = np.abs(xy)
        return np.sign(xy) * (size // 10_000 + size // 100 % 100 / 60 + size % 100 / 3600)
    return xy / 3600 if unit == "arcseconds" else xy


def _project(degrees: np.ndarray, crs: str | None, layout: Layout) -> tuple[np.ndarray, str]:
    from clathra.formats.projection import project, utm_zone  # pyproj is slow to import

    if not _is_on_globe(degrees):
        cause = "The coordinates are too large to be longitudes and latitudes"
        raise InputError(cause, f"Correct {_SETTING} or @.reading.coordinate_scalar.", layout.path)
    if crs is None:
        crs = utm_zone(*degrees)
        text = f"Wells and outlines must be in {crs}, the UTM zone of {layout.path.name}."
        note("warning", text, "crs")
    text = f"{layout.path.name}: longitudes and latitudes are projected from WGS 84 to {crs}."
    note("input", text, _SETTING)
    return project(degrees[0], degrees[1], crs, layout.path), crs
