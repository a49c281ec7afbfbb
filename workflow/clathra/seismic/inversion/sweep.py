"""Inverting and converting a line tile by tile: once for its tables, and again for its sections."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from clathra.earth.line import Tile
from clathra.earth.sections import sections_like
from clathra.earth.sediment import Sediment
from clathra.earth.tiles import evenly, tiles
from clathra.physics.constants import Array
from clathra.seismic.inversion.detail import Impedance, Inversion
from clathra.seismic.inversion.expectation import Expectation
from clathra.seismic.inversion.samples import Samples
from clathra.seismic.inversion.saturation import Conversion, judge_bright_beds


class Swept(NamedTuple):
    sections: xr.Dataset
    columns: pd.DataFrame
    explained: float  # the share of the stack's energy
    kept: dict[int, Array]  # log impedance, by trace


def sweep(
    inversion: Inversion,
    host: Sediment,
    expected: Expectation,
    scale_error: float,
    keep: Sequence[int],
) -> Swept:
    """The line's results. ``keep`` are the traces whose impedance is wanted at once."""
    line, found, water = inversion.line, inversion.found, inversion.water

    @lru_cache(2)  # a short line is thus solved only once
    def solve(start: int, stop: int) -> tuple[Tile, Impedance, Conversion]:
        tile, fit = Tile(line, slice(start, stop)), inversion.on(slice(start, stop))
        zone = Samples(tile, host, tile.zone() > 0)
        return tile, fit, Conversion(zone, found, fit.layers, fit.detail, expected, scale_error)

    sampled = evenly(np.flatnonzero(line.live))
    tables, beds, kept, energy, misfit = [], [], {}, 1e-30, 0.0
    for part in tiles(len(line.stack)):
        tile, fit, conversion = solve(part.start, part.stop)
        tables.append(conversion.columns)
        beds.append(conversion.beds(sampled))
        energy, misfit = energy + fit.energy, misfit + fit.misfit
        for trace in (trace for trace in keep if part.start <= trace < part.stop):
            kept[trace] = tile.whole(fit.inverted[[trace - part.start]], water)[0]
    columns = pd.concat(tables, ignore_index=True)
    bright = judge_bright_beds(pd.concat(beds), sampled.size, columns["hydrate_column_m"])

    def sections(part: slice) -> dict[str, Array]:
        tile, fit, conversion = solve(part.start, part.stop)
        logs = {"impedance": fit.inverted, "background": fit.background}
        made = {name: tile.whole(sh) for name, sh in conversion.sections(bright).items()}
        return made | {name: np.exp(tile.whole(values, water)) for name, values in logs.items()}

    return Swept(sections_like(line.stack, sections), columns, 1 - misfit / energy, kept)
