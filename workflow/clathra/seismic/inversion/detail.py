"""One tile's impedance: the background with its hydrate and gas, and the stack's detail."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from clathra.earth.contents import Contents
from clathra.earth.line import Line, Tile
from clathra.earth.tiles import Traces
from clathra.earth.wavelet import dominant_period, synthetic
from clathra.physics.constants import Array
from clathra.seismic.inversion.background import Background
from clathra.seismic.inversion.impedance import invert
from clathra.seismic.inversion.settings import ImpedanceSettings

_MARGIN = 48  # traces that are inverted on either side of a tile, so that its edges do not show
# Times over that of a stretch mute, at which the nearest offset arrives at about 32 and 25 degrees.
_BELOW_MUTE = (1.35, 1.8)


class Impedance(NamedTuple):
    """Log impedance on (trace, time), and the sums of squares of the stack and of its misfit."""

    background: Array
    detail: Array
    energy: float
    misfit: float

    @property
    def inverted(self) -> Array:
        return self.background + self.detail


@dataclass(frozen=True)
class Inversion:
    """What all the tiles of a line share. ``traces`` are in reflection coefficients."""

    line: Line
    traces: Traces
    wavelet: Array
    water: float  # log impedance
    wet: Background
    contents: Contents | None
    settings: ImpedanceSettings

    def on(self, part: slice) -> Impedance:
        line, first = self.line, max(part.start - _MARGIN, 0)
        wide = Tile(line, slice(first, part.stop + _MARGIN))
        core = slice(part.start - first, part.stop - first)
        sediment, buried = self.wet(wide), wide.below(wide.seafloor)
        if self.contents is not None:
            sediment = sediment + self.contents.on(wide, "hydrate") - self.contents.on(wide, "gas")
        background = self.water + buried * (sediment - self.water)
        # A seafloor that the stack does not show must not be modelled, or its absence is inverted.
        modelled = background if line.summary["wavelet_source"] == "seafloor" else sediment
        stack = self.traces[wide.part][:, wide.top :]
        weight = _clear_of_mute(wide, stack, dominant_period(self.wavelet, line.step))
        stack = stack * (weight > 0)
        fitted = invert(stack, modelled, self.wavelet, line.step, self.settings)[core]
        stack, buried = stack[core], buried[core]
        detail = (fitted - modelled[core]) * (buried > 0) * weight[core]
        counted = buried * (stack != 0)
        return Impedance(
            background[core],
            detail.astype(np.float32),
            float(np.sum((stack * counted) ** 2)),
            float(np.sum(((stack - synthetic(fitted, self.wavelet)) * counted) ** 2)),
        )


def _clear_of_mute(tile: Tile, stack: Array, period: float) -> Array:
    """A weight for each sample, which is 0 on a dead trace and just under a deep mute.

    A trace whose seafloor is muted has only long offsets. Its first samples are stretched and of
    wide angle, and would invert to a false body.
    """
    mute = tile.twt[np.argmax(stack != 0, axis=1)][:, None]
    deep = mute > tile.seafloor[:, None] + period  # a mute of the water ends at the seafloor
    fading_in = np.interp(tile.twt / np.maximum(mute, tile.line.step), _BELOW_MUTE, (0, 1))
    return np.where(deep, fading_in, 1) * stack.any(axis=1, keepdims=True)
