"""The one sediment, wavelet and amplitude scale that all of a cube's lines share."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy import ndimage

from clathra.earth.cube import AXES, Swath, directions, on_grid, spacings
from clathra.earth.line import Line
from clathra.earth.sediment import Sediment
from clathra.earth.surfaces import blurred, nearest
from clathra.earth.well import Well
from clathra.physics.constants import KILO
from clathra.physics.settings import Site
from clathra.seismic.cubes.swaths import Interpreted
from clathra.seismic.inversion.interpret import tie_line
from clathra.seismic.inversion.settings import InversionSettings

_GAIN_M = 40.0


class Calibration(NamedTuple):
    """``scale`` is the map of stack units per reflection coefficient."""

    host: Sediment
    scale: xr.DataArray
    summary: dict[str, Any]


def tie_cube(
    given: Interpreted,
    wells: Sequence[Well],
    settings: InversionSettings,
    site: Site,
    true_amplitude: bool | None = None,
) -> Calibration:
    """Tie and scale the sampled lines as one, laid end to end.

    Over the cube, the scale follows the seafloor's strength as far as it does along those lines.
    """
    maps, axis = given.maps, directions(given.maps)[0]
    cuts = [given.cut(Swath(axis, range(n, n + 1))) for n in given.sampled(axis, wells)]
    line = _end_to_end([cut.line for cut in cuts if cut is not None])
    tied = tie_line(line, wells, settings, site, None, true_amplitude)
    size, strength = spacings(maps), maps["seafloor_amplitude"].to_numpy()
    level = nearest(np.log(np.where(strength > 0, strength, np.nan)), size)
    level = np.nan_to_num(blurred(ndimage.median_filter(level, 3), _GAIN_M, size))
    at = np.rint(on_grid(maps, line.column("x_m"), line.column("y_m"))).astype(int)
    known, wanted = level[tuple(at.T)][line.live], np.log(tied.scaling.by_trace)[line.live]
    share = np.clip(np.cov(known, wanted)[0, 1] / (known.var() + 1e-12), 0, 1)
    scale = np.exp(wanted.mean() + share * (level - known.mean())) * maps["footprint"].to_numpy()
    ties = [
        {"well": tie.profile.well.name}
        | {name: int(maps[name][index]) for name, index in zip(AXES, at[tie.trace], strict=True)}
        | {"distance_m": tie.distance, "in_cube": tie.on_line, "shift_ms": tie.shift * KILO}
        | {"correlation": tie.correlation}
        for tie in tied.ties
    ]
    summary = {
        "true_amplitude": tied.true_amplitude,
        "amplitude_scale": np.nanmedian(scale),
        "amplitude_error": tied.scaling.error,
        "seafloor_share": tied.scaling.seafloor_share,
        "ties": ties,
        "wavelet": tied.wavelet,
        "assumptions": settings.tie.assumptions,
    }
    return Calibration(tied.host, xr.DataArray(scale.astype("f4"), dims=AXES), summary)


def _end_to_end(lines: list[Line]) -> Line:
    """Every second line is reversed, so that each starts near the end of the last."""
    turns = [slice(None, None, -1 if number % 2 else 1) for number in range(len(lines))]
    pairs = list(zip(lines, turns, strict=True))
    table = pd.concat([line.horizons[turn] for line, turn in pairs], ignore_index=True)
    number, step = np.arange(1, len(table) + 1), lines[0].column("distance_m")[1]
    table = table.assign(trace=number, cdp=number, distance_m=step * (number - 1))
    stack, velocity = (
        xr.concat([getattr(line, name)[turn] for line, turn in pairs], "trace").assign_coords(
            trace=number, cdp=("trace", number)
        )
        for name in ("stack", "velocity")
    )
    return Line(stack, velocity, table, lines[0].summary, lines[0].wavelet)
