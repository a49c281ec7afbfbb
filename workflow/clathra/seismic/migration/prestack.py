"""Prestack time migration of a line, one tile of CDPs at a time.

Traces are merged into ranges of offset, so that each range has a trace in every CDP. A tile reads
all the blocks that its aperture reaches, so tiles need nothing of each other.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from clathra.physics.constants import Array
from clathra.seismic.migration.dips import lit_bins, migrate_analysis, migrated_seafloor
from clathra.seismic.migration.kirchhoff import Operator, coarse, spread
from clathra.seismic.processing.conditioning import Conditioner, Gather
from clathra.seismic.processing.moveout import sum_gather
from clathra.seismic.velocities.velocity_analysis import Analysis
from clathra.seismic.velocities.velocity_field import VelocityField

_TILE = 400  # CDPs, about
_MOST_RANGES = 12
_ABOVE_SEAFLOOR = 0.3  # s that are imaged
_NO_LIMIT = 100.0  # of stretch


class Migrator:
    """A line's tiles, its ranges of offset, and its velocities where migration puts them."""

    def __init__(
        self, conditioner: Conditioner, velocities: pd.DataFrame, water: float, edges: np.ndarray
    ) -> None:
        """``edges`` are the first bins of the blocks in which the line is read, then its end."""
        layout, twt = conditioner.layout, conditioner.twt
        cdps, traces = layout.bins["cdp"].to_numpy(), layout.traces
        self.seafloor = migrated_seafloor(conditioner, water)
        self._lit = lit_bins(conditioner, water)
        moved = migrate_analysis(Analysis(velocities, velocities[:0], None), conditioner, water)
        self.field = VelocityField(moved.velocities, cdps, self.seafloor)
        self._recorded = VelocityField(velocities, cdps, conditioner.seafloor_twt)
        cuts = np.linspace(0, cdps.size, max(round(cdps.size / _TILE), 1) + 1).round().astype(int)
        self.tiles = [range(first, end) for first, end in zip(cuts, cuts[1:], strict=False)]
        nyquist, dip = 0.5 / conditioner.interval, conditioner.settings.prestack_migration.dip_deg
        highest = min(conditioner.corners[2] if conditioner.corners else nyquist, nyquist)
        self._operator, self._edges = Operator(twt, layout.bin_width_m, highest, dip), edges
        count = int(np.clip(np.quantile(np.bincount(traces["bin"]), 0.9), 1, _MOST_RANGES))
        offset = traces["offset_m"].to_numpy()
        self._limits = np.linspace(offset.min(), offset.max(), count + 1)[1:-1]
        ranges = traces.groupby(np.searchsorted(self._limits, offset))
        self._ranges = ranges.agg(
            offset=("offset_m", "mean"), first=("bin", "min"), last=("bin", "max")
        )

    def image(
        self, number: int, block_of: Callable[[int], tuple[Gather, range]]
    ) -> tuple[Gather, range, np.ndarray]:
        """A tile's flat gathers, a trace for each range of offset; its bins; and their fold."""
        tile, operator = self.tiles[number], self._operator
        times = coarse(operator.twt)
        velocity = np.array([self.field.at(index, times, "vrms_m_s") for index in tile])
        velocity *= times > self.seafloor[tile, None] - _ABOVE_SEAFLOOR
        reach = operator.reach(np.max(velocity * times) / 2, self._ranges["offset"].max())
        reach = int(reach / operator.spacing_m) + 1
        image = np.zeros((len(self._ranges), len(tile), operator.twt.size), np.float32)
        fold = np.zeros(self._edges[-1], int)
        near = (self._edges[1:] > tile.start - reach) & (self._edges[:-1] < tile.stop + reach)
        for gather, bins in map(block_of, np.flatnonzero(near).tolist()):
            fold += np.bincount(gather.headers["bin"], minlength=fold.size)
            for plane, (part, offset, first, last) in zip(
                image, self._ranges.itertuples(), strict=True
            ):
                traces, own = self._merged(gather, part, offset)
                # A gap takes the nearest trace, and so does all beyond the ends: an edge diffracts.
                start = tile.start - reach if first in bins else max(bins.start, first)
                stop = tile.stop + reach if last in bins else min(bins.stop, last + 1)
                if own.size and start < stop:
                    places = np.arange(start, stop)
                    rows = np.abs(places[:, None] - own).argmin(axis=1)
                    spread(operator, traces, rows, places - tile.start, offset, velocity, plane)
        first, last = (self._ranges[name].to_numpy()[:, None] for name in ("first", "last"))
        part, index = np.nonzero(
            (first <= np.array(tile)) & (np.array(tile) <= last) & self._lit[tile]
        )
        offsets = self._ranges["offset"].to_numpy()[part]
        headers = pd.DataFrame({"bin": tile.start + index, "offset_m": offsets, "mute_s": -np.inf})
        return Gather(image[part, index], headers), tile, fold[tile]

    def _merged(self, gather: Gather, part: int, centre: float) -> tuple[Array, np.ndarray]:
        """The mean trace of one range in each bin that has any, moved to the range's own offset."""
        bins, offset, mute = (gather.headers[n].to_numpy() for n in ("bin", "offset_m", "mute_s"))
        inside, twt = np.searchsorted(self._limits, offset) == part, self._operator.twt
        beyond = np.sign(offset - centre) * np.sqrt(np.abs(offset**2 - centre**2))
        own = np.unique(bins[inside])
        traces = np.zeros((own.size, twt.size), np.float32)
        for trace, index in zip(traces, own, strict=True):
            rows, velocity = (
                np.flatnonzero(inside & (bins == index)),
                self._recorded.at(index, twt, "vnmo_m_s"),
            )
            arrival = np.maximum.accumulate(np.hypot(twt, centre / velocity))
            velocity = np.interp(twt, arrival, velocity)
            sums = sum_gather(
                gather.traces, rows, beyond[rows], mute[rows], twt, velocity, _NO_LIMIT
            )
            trace[:] = sums.amplitude[0] / np.maximum(sums.weight[0], 1)
        return traces, own
