"""Longitudes and latitudes brought to a map, and whether that map keeps distances."""

import numpy as np
import pyproj
from numpy.typing import ArrayLike

from clathra.errors import InputError

WGS84 = "OGC:CRS84"
# Areas are corrected for a map's scale, but offsets, buffers and ranges are taken as it has them.
_MOST_STRETCH = 0.05


def utm_zone(longitude: ArrayLike, latitude: ArrayLike) -> str:
    """The code of the UTM zone in the middle of some points, which may straddle 180 degrees."""
    middle = np.angle(np.nanmean(np.exp(1j * np.radians(longitude))), deg=True)
    first = 32601 if np.nanmean(np.asarray(latitude)) >= 0 else 32701
    return f"EPSG:{first + int((middle + 180) % 360 // 6)}"


def project(longitude: ArrayLike, latitude: ArrayLike, crs: str, file: object = None) -> np.ndarray:
    """Rows of eastings and northings, from WGS 84. A CRS that does not suit them is refused."""
    _check_stretch(np.asarray(longitude), np.asarray(latitude), crs, file)
    to_map = pyproj.Transformer.from_crs(WGS84, crs, always_xy=True)
    return np.array(to_map.transform(longitude, latitude))


def unproject(x: ArrayLike, y: ArrayLike, crs: str) -> np.ndarray:
    """Rows of longitudes and latitudes in WGS 84."""
    return np.array(pyproj.Transformer.from_crs(crs, WGS84, always_xy=True).transform(x, y))


def check_map(x: ArrayLike, y: ArrayLike, crs: str | None, file: object = None) -> None:
    """Refuse a CRS whose metres, in the middle of some positions, are not those of the ground."""
    x, y = np.asarray(x, float), np.asarray(y, float)
    if crs is None or not np.isfinite(x).any():
        return
    longitude, latitude = unproject(np.nanmedian(x), np.nanmedian(y), crs)
    if not np.isfinite(longitude):
        cause = f"Positions near {np.nanmedian(x):.0f}, {np.nanmedian(y):.0f} lie outside {crs}"
        raise InputError(cause, "Correct them, or crs.", file)
    _check_stretch(longitude, latitude, crs, file)


def _check_stretch(longitude: np.ndarray, latitude: np.ndarray, crs: str, file: object) -> None:
    zone, system = utm_zone(longitude, latitude), pyproj.CRS(crs)
    east = np.angle(np.nanmean(np.exp(1j * np.radians(longitude))), deg=True)
    north = float(np.nanmean(latitude))
    # Where steps of 100 m on the ground, northward and eastward, end on the map.
    ends = pyproj.Geod(ellps="WGS84").fwd([east] * 3, [north] * 3, [0, 0, 90], [0, 100, 100])
    x, y = pyproj.Transformer.from_crs(WGS84, system, always_xy=True).transform(*ends[:2])
    with np.errstate(invalid="ignore"):
        steps = np.subtract(x[1:], x[0]), np.subtract(y[1:], y[0])
    stretch = np.abs(np.hypot(*steps) / 100 - 1).max()
    # The far side of the globe has a zone's scale again, but upside down.
    area = system.area_of_use
    opposite = area and system.utm_zone and np.cos(np.radians(east - area.west - 3)) < 0
    if opposite or not stretch <= _MOST_STRETCH:
        fault = f"makes distances wrong by {stretch:.0%}" if _MOST_STRETCH < stretch < 10 else ""
        raise InputError(
            f"{system.name} {fault or 'does not hold'} at longitude {east:.2f}, "
            f"latitude {north:.2f}",
            f"If the survey lies there, set crs: {zone}, and give eastings and northings in it.",
            file,
        )
