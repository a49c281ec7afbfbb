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
    """Open a stack as an xarray on ``trace`` and ``twt_s``. Its traces stay on disk until used.

    Parameters
    ----------
    paths : path, or list of paths
        SEG-Y or SU files, in order along the line.
    reading : SegyReading, optional
        Overrides for the headers, from ``clathra.formats.settings``.
    crs : str, optional
        The CRS to bring positions in degrees to.

    Examples
    --------
    >>> clathra.open_section("survey/L1.sgy").sel(twt_s=slice(2.7, 3.0)).dims
    ('trace', 'twt_s')
    """
    segy, coords = scan_section(paths, reading, crs)
    return lazy_section(Tiled(segy.read, len(segy.headers)), coords)
