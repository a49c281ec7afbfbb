"""A cube's results, a line at a time, for figures and for the viewer."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from clathra.earth.cube import AXES, Cube, Swath, on_grid
from clathra.physics.constants import Array
from clathra.physics.wavelets import rotate_phase

_TIMES = ("seafloor_twt_s", "bsr_twt_s", "stability_base_twt_s")


@dataclass(frozen=True)
class CubeResults:
    """``maps`` has the horizons and the columns, and ``wells`` their summaries by name."""

    name: str
    stack: Cube
    saturation: Cube
    maps: xr.Dataset
    summary: Mapping[str, Any]
    wells: Mapping[str, Mapping[str, Any]]

    @cached_property
    def well_places(self) -> dict[str, tuple[int, int]]:
        """The places among the inlines and the crosslines of the wells that stand in the cube."""
        places = {}
        for name, well in self.wells.items():
            at = np.rint(on_grid(self.maps, *np.array([[well["x_m"]], [well["y_m"]]], float))[0])
            if ((at >= 0) & (at < self.stack.shape)).all():
                places[name] = int(at[0]), int(at[1])
        return places

    def along(self, name: str, axis: int, line: int) -> Array:
        return Swath(axis, range(line, line + 1)).of(self.maps[name].to_numpy())[0]

    def horizons(self, axis: int, line: int) -> pd.DataFrame:
        """``trace`` is the number of the lines that cross this one."""
        times = {name: self.along(name, axis, line) for name in _TIMES}
        return pd.DataFrame({"trace": self.maps[AXES[1 - axis]].to_numpy(), **times})

    def sections(self, axis: int, line: int, every: int = 1) -> tuple[xr.DataArray, xr.DataArray]:
        """The stack at zero phase and without its footprint, and the saturation."""
        places, other = np.arange(0, self.stack.shape[1 - axis], every), AXES[1 - axis]
        traces = rotate_phase(
            self.stack.line(axis, line, places), -(self.summary["phase_deg"] or 0)
        )
        traces = traces / self.along("footprint", axis, line)[places, None]
        coords = {other: self.maps[other].to_numpy()[places], "twt_s": self.stack.twt}
        sh = self.saturation.line(axis, line, places)
        return xr.DataArray(traces, coords), xr.DataArray(sh, coords)

    def layers(self) -> dict[str, tuple[xr.DataArray, str]]:
        """By title, the maps that are shown, with their units."""
        maps = self.maps
        usual = maps["seafloor_amplitude"].median()
        return {
            "Hydrate column": (maps["hydrate_column_m"], "m"),
            "BSR amplitude": (-maps["bsr_amplitude"] / usual, "trough, over the seafloor's peak"),
            "BSR depth": (maps["bsr_mbsf"], "m below the seafloor"),
            "Water depth": (maps["water_depth_m"], "m"),
        }
