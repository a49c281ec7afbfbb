"""Handing a cube's swaths to the estimator of lines. ``entry`` is that of ``plans.cubes``."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
import xarray as xr

from clathra.columns.cubes import on_bins
from clathra.columns.estimate import Columns, Fitted, SurveyLine, estimate_line
from clathra.columns.panels import Recording
from clathra.earth.cube import AXES, Cube, Swath, directions, groups
from clathra.earth.line import Line
from clathra.earth.sediment import Sediment
from clathra.earth.well import Well
from clathra.errors import logger
from clathra.formats.netcdf import open_dataset, read_dataset
from clathra.formats.results import read_json, read_result
from clathra.formats.silence import silence
from clathra.project.steps.cubes import Entry, given_velocities, join_along, open_cube
from clathra.seismic.cubes.swaths import Interpreted
from clathra.seismic.cubes.velocities import Depths, hang_velocities
from clathra.seismic.horizons.depth import WellTie
from clathra.seismic.horizons.settings import Picking

_MOST_FITTED_BINS, _FEWEST_FITTED = 1500, 2  # in all; and lines of each direction


def read_interpreted(entry: Entry, wells: Sequence[Well]) -> Interpreted:
    """The cube with its horizons."""
    files = entry["files"]
    cube, maps = open_cube(entry, read_dataset(files["index"])), read_dataset(files["horizons"])
    with silence():  # the job that made the horizons has reported on them
        table = given_velocities(entry, cube.grid)
        hung = hang_velocities(table, cube.grid, maps["seafloor_twt_s"].to_numpy())
    ties = [WellTie.of(well.name, well.summary, well.logs) for well in wells]
    depths = Depths(hung, ties, Picking(**entry["picking"]), float(cube.twt[-1]))
    return Interpreted(cube, maps, read_json(files["picking"]), depths)


@dataclass(frozen=True)
class TiedCube:
    """An interpreted cube with the one calibration of all its lines, and its angle stacks."""

    name: str
    given: Interpreted
    scale: np.ndarray
    sediment: Sediment
    ties: Mapping[str, Any]
    angles: Mapping[float, Cube]

    @classmethod
    def read(cls, entry: Entry, wells: Sequence[Well]) -> Self:
        files, stacks = entry["files"], list(enumerate(entry["angle_stacks"], 1))
        with open_dataset(files["index"]) as index:
            angles = {each["angle_deg"]: open_cube(entry, index, n) for n, each in stacks}
        return cls(
            entry["name"],
            read_interpreted(entry, wells),
            read_dataset(files["scale"])["scale"].to_numpy(),
            Sediment(read_result(files["rock"])),
            read_json(files["ties"]),
            dict(sorted(angles.items())),
        )

    def line(self, swath: Swath) -> tuple[SurveyLine, np.ndarray] | None:
        """A swath in reflection coefficients, and the places of its traces."""
        if (cut := self.given.cut(swath, self.scale)) is None:
            return None
        recording = Recording(
            np.asarray(self.ties["wavelet"]),
            np.ones(len(cut.places)),
            self.ties["amplitude_error"],
            self.ties["seafloor_share"],
            self.ties["true_amplitude"],
            angles=self._angle_stacks(swath, cut.line) if self.angles else None,
        )
        return SurveyLine(cut.line, recording, self.sediment), cut.places

    def _angle_stacks(self, swath: Swath, line: Line) -> xr.Dataset:
        """As processing leaves them for a line, in the phase of the files."""
        stacks = [self.given.traces(each, swath, self.scale, 0.0) for each in self.angles.values()]
        axes = {"angle_deg": list(self.angles), "twt_s": line.twt}
        amplitude = xr.DataArray(np.stack(stacks, 1), axes, ("trace", "angle_deg", "twt_s"))
        angles = (0 * amplitude + amplitude["angle_deg"]).where(amplitude != 0)
        whole = 0 * amplitude[:, 0].drop_vars("angle_deg") + np.mean(list(self.angles))
        fold = "trace", np.ones(len(amplitude))
        names = ("amplitude", "mean_angle_deg", "stack_angle_deg", "fold")
        return xr.Dataset(dict(zip(names, (amplitude, angles, whole, fold), strict=True)))

    def sample(self, wells: Sequence[Well]) -> dict[str, SurveyLine]:
        """The swaths on which the survey is fitted, by name."""
        maps, lines = self.given.maps, {}
        for order, axis in enumerate(axes := directions(maps)):
            runs, length = groups(maps, axis), len(groups(maps, 1 - axis))
            count = max(_MOST_FITTED_BINS // len(axes) // length, _FEWEST_FITTED)
            for number in self.given.sampled(axis, () if order else wells, count):
                run = runs[number // len(runs[0])]
                if found := self.line(Swath(axis, run)):
                    lines[f"{self.name} {AXES[axis]} {int(maps[AXES[axis]][run.start])}"] = found[0]
        return lines

    def estimate(self, fitted: Fitted | None, swaths: Sequence[Swath]) -> xr.Dataset:
        """The columns and the profiles of some swaths."""
        found = []
        for count, swath in enumerate(swaths, 1):
            logger.info("Estimating swath %d of %d.", count, len(swaths))
            if cut := self.line(swath):
                found.append(on_bins(estimate_line(fitted, cut[0]), swath, cut[1], self.given.maps))
        return join_along(found, "swath") if found else xr.Dataset()


def only_lines(result: Columns, names: Sequence[str]) -> tuple[Columns, pd.DataFrame]:
    """The results of the named lines; and the rows of the cubes' swaths, which came after them."""
    traces, profiles = result.line_columns, result.profiles
    own = traces["line"].isin(names)
    profiles = profiles.isel(bin=profiles["line"].to_numpy() < len(names))
    return result._replace(line_columns=traces[own], profiles=profiles), traces[~own]
