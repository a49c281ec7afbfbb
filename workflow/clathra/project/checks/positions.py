"""One map for a whole project: its CRS, chosen where none is given, and the wells on it."""

import itertools
import math
from collections.abc import Iterator
from pathlib import Path

from clathra.errors import InputError
from clathra.formats.projection import check_map, project, utm_zone
from clathra.project.config import Config
from clathra.project.entries.wells import WellEntry

_LOCAL_GRID_M = 100_000  # no projected survey lies this near its map's origin
_ONE_SURVEY_M = 300_000  # less than the width of a UTM zone, up to 60 degrees of latitude
_SAME_PLACE_M = 500  # more than an old datum's shift from WGS 84


def place(config: Config) -> Config:
    """The settings with a CRS wherever degrees imply one, and with every well's metres."""
    crs = config.crs or _implied_crs(config)
    wells = {name: _on_map(name, well, crs) for name, well in config.wells.items()}
    placed = config.model_copy(update={"crs": crs, "wells": wells})
    if crs and not config.crs:
        _check_together(placed)
    return placed


def degrees_as_metres(config: Config) -> Iterator[tuple[str, str]]:
    """The cause and the mend, for each position in metres that reads as degrees."""
    points = {
        f"wells.{name}: x_m and y_m": (well.x_m, well.y_m)
        for name, well in config.wells.items()
        if well.x_m is not None and well.y_m is not None
    }
    points |= {
        f"lines.{name}: geometry.start_m": (line.geometry.start_m[0], line.geometry.start_m[1])
        for name, line in config.lines.items()
        if line.geometry.start_m is not None
    }
    if any(360 < math.hypot(*xy) < _LOCAL_GRID_M and not _on_globe(*xy) for xy in points.values()):
        return  # a local grid, in which small numbers are to be expected
    for key, (x, y) in points.items():
        if _on_globe(x, y) and x and y and (config.crs or x % 1 or y % 1):
            mend = "Give eastings and northings in the project's CRS."
            if key.startswith("wells"):
                mend = "Name them longitude_deg and latitude_deg, or give eastings and northings."
            yield f"{key} ({x:g}, {y:g}) look like degrees, not metres", mend


def _on_globe(x: float, y: float) -> bool:
    return max(abs(x), abs(y)) <= 360 and min(abs(x), abs(y)) <= 90


def _implied_crs(config: Config) -> str | None:
    """The UTM zone of the wells in degrees, or else of the first line or the outline in degrees."""
    wells = config.wells.values()
    pairs = [(w.longitude_deg, w.latitude_deg) for w in wells if w.longitude_deg is not None]
    if pairs:
        return utm_zone(*zip(*pairs, strict=True))
    if zone := next((crs for _, _, crs in _line_starts(config) if crs), None):
        return zone
    # Positions in metres may be in any CRS, which an outline cannot settle.
    outline, in_metres = config.assessment.outline, any(well.x_m is not None for well in wells)
    if outline and Path(outline).is_file() and not (in_metres or config.lines or config.cubes):
        from clathra.formats.outline import outline_zone

        return outline_zone(outline, config.assessment.columns)
    return None


def _line_starts(config: Config) -> Iterator[tuple[str, tuple[float, float] | None, str | None]]:
    for name, line in (config.lines | config.cubes).items():
        # The reader is slow to import, and every cluster job opens the project anew.
        from clathra.formats.segy_coordinates import line_start

        start, crs = line_start(line.segy[0], line.reading, config.crs)
        section = "lines" if name in config.lines else "cubes"
        given = config.lines[name].geometry.start_m if section == "lines" else None
        yield f"{section}.{name}", start if given is None else (given[0], given[1]), crs


def _check_together(config: Config) -> None:
    """Positions in metres bear out a chosen zone by lying near those in degrees."""
    points = {name: start for name, start, _ in _line_starts(config) if start}
    for name, well in config.wells.items():
        if well.x_m is not None and well.y_m is not None:
            points[f"wells.{name}"] = well.x_m, well.y_m
    for name, other in itertools.combinations(points, 2):
        if (apart := math.dist(points[name], points[other])) > _ONE_SURVEY_M:
            raise InputError(
                f"crs is not set, and in {config.crs}, the zone of the positions in degrees, "
                f"{name} lies {apart / 1000:,.0f} km from {other}",
                f"Set crs to that of the positions in metres, even if it is {config.crs}.",
            )


def _on_map(name: str, well: WellEntry, crs: str | None) -> WellEntry:
    try:
        if crs is None or well.longitude_deg is None or well.latitude_deg is None:
            if well.x_m is not None and well.y_m is not None:
                check_map(well.x_m, well.y_m, crs)
            return well
        x, y = map(float, project(well.longitude_deg, well.latitude_deg, crs))
    except InputError as error:
        raise InputError(f"wells.{name}: {error.cause}", error.mend) from None
    if well.x_m is None or well.y_m is None:
        return well.model_copy(update={"x_m": round(x, 2), "y_m": round(y, 2)})
    if (apart := math.hypot(x - well.x_m, y - well.y_m)) > _SAME_PLACE_M:
        cause = f"wells.{name}: in {crs}, its degrees lie {apart / 1000:,.1f} km from x_m and y_m"
        raise InputError(cause, "Correct crs, or keep one of the two positions.")
    return well
