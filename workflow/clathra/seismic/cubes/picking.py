"""The picker of lines, run along a net of a cube's inlines and crosslines."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from clathra.earth.cube import AXES, Cube, Swath, directions, groups, spacings
from clathra.errors import logger
from clathra.physics.constants import Array
from clathra.physics.settings import Site
from clathra.seismic.cubes.given import Surface
from clathra.seismic.cubes.quiet import quietly
from clathra.seismic.horizons.depth import WellTie
from clathra.seismic.horizons.interpretation import Interpretation, interpret
from clathra.seismic.horizons.settings import Picking

NET_M = 100.0  # between picked lines; the picker smooths over more than this along them
SOURCES = ("given", "picked", "well", "first_arrival", "none")  # of a seafloor, the best first
_TRACE_M, _COARSEST_M = 25.0, 150.0
_FEWEST_TRACES = 8
_WAVELET_S = 0.25  # the longest half of one
_PICKS = ("seafloor_twt_s", "bsr_twt_s", "bsr_confidence")
_OF_LINES = ("axis", "line", "traces", "source", "seafloor_seen", "phase_deg")


def net(grid: xr.Dataset) -> list[Swath]:
    """The lines that are picked, with the first and the last of each direction."""
    return [
        Swath(axis, range(line, line + 1))
        for axis in directions(grid, _COARSEST_M)
        for line in _every(grid, axis, NET_M)
    ]


def _every(grid: xr.Dataset, axis: int, distance_m: float) -> list[int]:
    runs = groups(grid, axis, distance_m)
    return sorted({run.start for run in runs} | {runs[-1][-1]})


def pick_lines(
    cube: Cube,
    lines: Sequence[Swath],
    site: Site,
    settings: Picking,
    given: Mapping[str, Surface],
    wells: Sequence[WellTie] = (),
) -> xr.Dataset:
    """Each line's seafloor and likeliest BSR on (pick, place), its phase and its wavelet.

    A BSR is kept however doubtful it is, since the lines beside it have still to be heard.
    """
    half = round(_WAVELET_S / cube.step)
    picks = np.full((len(_PICKS), len(lines), max(cube.shape)), np.nan)
    wavelets, rows = np.zeros((len(lines), 2 * half + 1)), []
    for number, swath in enumerate(lines):
        axis, line = swath.axis, swath.lines[0]
        logger.info("Picking %s %d, %d of %d.", AXES[axis], line + 1, number + 1, len(lines))
        places = np.array([run.start for run in groups(cube.grid, 1 - axis, _TRACE_M)])
        traces = cube.line(axis, line, places)
        live = np.flatnonzero(traces.any(axis=1))
        if len(live) < min(_FEWEST_TRACES, len(places)):
            rows.append((axis, line, 0, SOURCES.index("none"), 0, np.nan))
            continue
        kept = slice(live[0], live[-1] + 1)
        with quietly():
            found = interpret(
                _section(cube, swath, places[kept], traces[kept]),
                site,
                settings,
                picks=_stated(given, swath, places[kept]),
                wells=wells,
                trace_spacing_m=float(spacings(cube.grid)[1 - axis] * (places[1] - places[0])),
            )
        picks[:, number, places[live]] = _likeliest(found)[:, live - live[0]]
        wavelet = np.pad(found.wavelet["amplitude"].to_numpy(), half)
        wavelets[number] = wavelet[len(wavelet) // 2 - half :][: 2 * half + 1]
        source, seen = (found.summary[f"{name}_source"] for name in ("seafloor", "wavelet"))
        phase = found.summary["phase_deg"]
        rows.append((axis, line, len(live), SOURCES.index(source), seen == "seafloor", phase))
    of_lines = np.array(rows, float).reshape(-1, len(_OF_LINES)).T
    return xr.Dataset(
        {name: (("pick", "place"), values) for name, values in zip(_PICKS, picks, strict=True)}
        | {name: ("pick", values) for name, values in zip(_OF_LINES, of_lines, strict=True)}
        | {"wavelet": (("pick", "lag"), wavelets)}
    )


def _section(cube: Cube, swath: Swath, places: np.ndarray, traces: Array) -> xr.DataArray:
    along = {name: swath.of(cube.grid[name].to_numpy())[0, places] for name in ("x_m", "y_m")}
    coords = {name: ("trace", values) for name, values in (along | {"cdp": places + 1}).items()}
    axes = {"trace": np.arange(1, len(places) + 1), "twt_s": cube.twt}
    return xr.DataArray(traces, axes | coords, ("trace", "twt_s"))


def _stated(given: Mapping[str, Surface], swath: Swath, places: np.ndarray) -> pd.DataFrame | None:
    """The user's picks on a line, as the table that the viewer of lines saves."""
    table: dict[str, np.ndarray] = {}
    for name, surface in given.items():
        twt, stated = (swath.of(each)[0, places] for each in surface)
        if stated.any():
            status = np.where(stated, np.where(np.isnan(twt), "rejected", "drawn"), "automatic")
            table |= {f"{name}_twt_s": twt, f"{name}_status": status}
    return pd.DataFrame({"trace": np.arange(1, len(places) + 1), **table}) if table else None


def _likeliest(found: Interpretation) -> Array:
    picks = found.horizons.set_index("trace")[list(_PICKS)]
    rivals = found.candidates.sort_values("probability", kind="stable").groupby("trace").last()
    rivals = rivals[["twt_s", "probability"]].reindex(picks.index).to_numpy(float).T
    values = picks.to_numpy(float, copy=True).T
    values[1:] = np.where(np.isnan(values[1]), rivals, values[1:])
    values[2] = np.nan_to_num(values[2])
    return values
