"""The hydrate and free gas under a line, from bins back onto its samples."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from clathra.earth.gaps import between_rows
from clathra.earth.line import Tile
from clathra.physics.constants import Array

ZONE_CELLS = 120
# The middles of a profile's cells, in time below the seafloor over that of the base of stability.
LEVELS = (np.arange(round(1.6 * ZONE_CELLS)) + 0.5) / ZONE_CELLS


@dataclass(frozen=True)
class Contents:
    """One line's ``profiles`` on (bin, level), and its ``columns`` with a row for each trace."""

    profiles: xr.Dataset
    columns: pd.DataFrame

    def on(self, tile: Tile, name: str) -> Array:
        """A profile averaged over each sample, and zero under a trace that has no column."""
        section, line = np.zeros(tile.shape, np.float32), tile.line
        measured = self.columns["hydrate_column_m"].notna().to_numpy()[tile.part]
        traces = np.flatnonzero(measured & np.isfinite(tile.base))
        if not traces.size or not self.profiles.sizes["bin"]:
            return section
        along = self.profiles["distance_m"].to_numpy()
        places = np.interp(tile.column("distance_m")[traces], along, np.arange(along.size))
        rows = between_rows(self.profiles[name].to_numpy(), places)
        integrals = np.pad(np.cumsum(rows, axis=1, dtype=float), ((0, 0), (1, 0)))
        edges = np.append(tile.twt, tile.twt[-1] + line.step) - line.step / 2
        for trace, integral in zip(traces, integrals, strict=True):
            cells = ZONE_CELLS * (edges - tile.seafloor[trace]) / (tile.base - tile.seafloor)[trace]
            section[trace] = np.diff(np.interp(cells, np.arange(integral.size), integral))
            section[trace] /= cells[1] - cells[0]
        return section
