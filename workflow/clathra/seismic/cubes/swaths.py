"""A swath of a cube as an interpreted line."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy import fft

from clathra.earth.cube import (
    INDEPENDENT_M,
    Cube,
    Swath,
    block_means,
    block_sums,
    groups,
    middles,
    on_grid,
    spacings,
)
from clathra.earth.gaps import bridge
from clathra.earth.line import Line
from clathra.earth.sections import section_like
from clathra.earth.well import Well
from clathra.physics.constants import Array
from clathra.seismic.cubes.velocities import Depths

_TRACE_M = 25.0  # finer traces are averaged along a swath too
_ABOVE_S, _BELOW_S = 0.4, 0.5  # what is kept over the seafloor, and under twice the zone
_SAMPLED = 5  # lines, beside those through wells


class Cut(NamedTuple):
    """A swath's line, and where each of its traces stands along the swath, from 0."""

    line: Line
    places: Array


@dataclass(frozen=True)
class Interpreted:
    """A cube with the ``maps`` and the ``summary`` of its horizons."""

    cube: Cube
    maps: xr.Dataset
    summary: Mapping[str, Any]
    depths: Depths

    @cached_property
    def _values(self) -> dict[str, Array]:
        names = [*map(str, self.maps), "x_m", "y_m"]
        return {name: self.maps[name].to_numpy() for name in names}

    @cached_property
    def live(self) -> np.ndarray:
        return np.isfinite(self._values["live"])

    @cached_property
    def window(self) -> slice:
        """The samples that any stage looks at: deep water is most of a record."""
        floor, base = self._values["seafloor_twt_s"], self._values["stability_base_twt_s"]
        if not (base > floor).any():
            return slice(None)
        ends = np.nanmin(floor) - _ABOVE_S, np.nanmax(2 * base - floor) + _BELOW_S
        return slice(*np.searchsorted(self.cube.twt, ends))

    def cut(self, swath: Swath, scale: Array | None = None) -> Cut | None:
        """Make a line of a swath, from its first live trace to its last; None if too short.

        Traces are divided by the footprint, or by a ``scale`` that includes it.
        """
        along, kept = self._extent(swath)
        if kept.stop - kept.start < 2:
            return None
        across = [range(len(swath.lines))]
        table = pd.DataFrame(
            {
                name: block_means(swath.of(values).astype(float), across, along)[0, kept]
                for name, values in self._values.items()
            }
        )
        # Where a BSR ends inside a swath, the means of its time and of the seafloor's would part.
        lag = swath.of(self._values["bsr_twt_s"]) - swath.of(self._values["seafloor_twt_s"])
        table["bsr_twt_s"] = table["seafloor_twt_s"] + block_means(lag, across, along)[0, kept]
        picked = block_means(np.where(swath.of(self.live), np.isfinite(lag), np.nan), across, along)
        table.loc[picked[0, kept] < 0.5, ["bsr_twt_s", "bsr_mbsf", "bsr_amplitude"]] = np.nan
        table["bsr_confidence"] = table["bsr_confidence"].where(table["bsr_twt_s"].notna(), 0.0)
        for name in (name for name in table if not str(name).startswith(("bsr", "live"))):
            table[name] = bridge(table[name].to_numpy())
        places, size = middles(along)[kept], spacings(self.maps)
        number, steps = np.arange(1, len(table) + 1), (places - places[0]) * size[1 - swath.axis]
        table = table.assign(trace=number, cdp=number, distance_m=steps, seafloor_step=0)
        coords = {name: ("trace", table[name].to_numpy()) for name in ("cdp", "x_m", "y_m")}
        twt = self.cube.twt[self.window]
        axes = {"trace": number, "twt_s": twt}
        traces = self.traces(self.cube, swath, scale, np.nan_to_num(self.summary["phase_deg"] or 0))
        stack = xr.DataArray(traces, axes | coords, ("trace", "twt_s"))
        at = on_grid(self.maps, table["x_m"].to_numpy(), table["y_m"].to_numpy()) * size
        seafloor = table["seafloor_twt_s"].to_numpy()
        speeds = self.depths.under(at, seafloor).section(np.nan_to_num(seafloor), twt)
        wavelet = np.asarray(self.summary["wavelet"])
        return Cut(
            Line(stack, section_like(stack, speeds), table, dict(self.summary), wavelet), places
        )

    def _extent(self, swath: Swath) -> tuple[list[range], slice]:
        along = groups(self.maps, 1 - swath.axis, _TRACE_M)
        live = np.flatnonzero(block_sums(swath.of(self.live), [range(len(swath.lines))], along))
        return along, slice(live[0], live[-1] + 1) if len(live) else slice(0, 0)

    def traces(self, cube: Cube, swath: Swath, scale: Array | None, phase_deg: float) -> Array:
        """A swath of this cube or of an angle stack, with a phase removed.

        Traces are shifted to their mean seafloor before they are averaged, or dip would blur them.
        """
        (along, kept), across = self._extent(swath), [range(len(swath.lines))]
        traces = np.array([cube.line(swath.axis, line)[:, self.window] for line in swath.lines])
        scale = self._values["footprint"] if scale is None else scale
        traces *= np.nan_to_num(1 / swath.of(scale))[..., None] * swath.of(self.live)[..., None]
        floor = swath.of(self._values["seafloor_twt_s"]).astype(float)
        mean = np.repeat(block_means(floor, across, along)[0], list(map(len, along)))
        count = traces.shape[-1]
        padded = fft.next_fast_len(count + len(self.summary["wavelet"]), real=True)
        angle = np.nan_to_num(floor - mean)[..., None] * fft.rfftfreq(padded, self.cube.step)
        angle = (2 * np.pi * angle - np.radians(phase_deg)).astype(np.float32)
        turned = fft.irfft(fft.rfft(traces, padded) * (np.cos(angle) + 1j * np.sin(angle)), padded)
        recorded = np.logical_or.accumulate(traces != 0, axis=-1)
        total = block_sums(turned[..., :count] * recorded, across, along)[0, kept]
        return (total / np.maximum(block_sums(recorded, across, along)[0, kept], 1)).astype("f4")

    def under(self, wells: Sequence[Well]) -> dict[str, tuple[int, int]]:
        """The places on the grid of the wells that stand within it."""
        found = {}
        for well in wells:
            place = np.array([[well.summary.get("x_m")], [well.summary.get("y_m")]], float)
            at = np.rint(on_grid(self.maps, *place)[0])
            if ((at >= 0) & (at < self.live.shape)).all():
                found[well.name] = int(at[0]), int(at[1])
        return found

    def sampled(self, axis: int, wells: Sequence[Well], most: int = _SAMPLED) -> list[int]:
        """The lines through the wells, and some more that share out the live traces evenly."""
        counts, spacing = self.live.sum(axis=1 - axis), spacings(self.maps)[axis]
        used = np.flatnonzero(counts > 1)
        count = int(np.clip(round(len(used) * spacing / INDEPENDENT_M), 1, min(most, _SAMPLED)))
        even = np.searchsorted(counts.cumsum(), (np.arange(count) + 0.5) / count * counts.sum())
        drilled = {int(used[np.abs(used - at[axis]).argmin()]) for at in self.under(wells).values()}
        apart = np.abs(np.subtract.outer(even, list(drilled))).min(
            axis=1, initial=len(counts) * 1e3
        )
        return sorted(drilled | set(even[apart * spacing >= INDEPENDENT_M / 2].tolist()))
