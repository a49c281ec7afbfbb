"""Opening a line's sections so that their traces stay on disk until a stage wants them."""

import xarray as xr

from clathra.earth.sections import lazy_section
from clathra.earth.tiles import Tiled
from clathra.formats.segy import scan_section
from clathra.formats.settings import SegyReading
from clathra.formats.text import Paths


def open_section(
    paths: Paths, reading: SegyReading | None = None, crs: str | None = None
) -> xr.DataArray:
    """What ``read_section`` returns, but lazy."""
    segy, coords = scan_section(paths, reading, crs)
    return lazy_section(Tiled(segy.read, len(segy.headers)), coords)
