"""A small 3-D stack over the known earth, around two of the demo's wells."""

import numpy as np
import xarray as xr

from clathra.demo.earth import Earth
from clathra.demo.seismic import Acquisition, stack_line
from clathra.demo.settings import ORIGIN_M

_INLINES, _SPACING_M, _LENGTH_M = 32, 50.0, 3000.0
_MIDDLE_M, _AZIMUTH_DEG = 100 + 200j, 100.0


def stack_cube(earth: Earth, rng: np.random.Generator) -> xr.DataArray:
    """On (inline, crossline, twt_s), with x_m and y_m in the demo's CRS."""
    along, lines = np.exp(1j * np.radians(90 - _AZIMUTH_DEG)), []
    for across in _SPACING_M * (np.arange(_INLINES) - (_INLINES - 1) / 2):
        ends = _MIDDLE_M + along * (1j * across + np.array([-0.5, 0.5]) * (_LENGTH_M - 1))
        start, end = ((each.real, each.imag) for each in ends)
        line = stack_line(earth, start, end, Acquisition(), rng).drop_vars("cdp")
        line = line.assign_coords(twt_s=line["twt_s"].round(6))
        lines.append(line / abs(line).max("twt_s").median())  # each comes in units of its own
    cube = xr.concat(lines, "inline", coords="all", join="outer", fill_value=0)
    cube = cube.rename(trace="crossline").assign_coords(inline=1001 + 2 * np.arange(_INLINES))
    return cube.assign_coords(x_m=cube["x_m"] + ORIGIN_M[0], y_m=cube["y_m"] + ORIGIN_M[1])
