"""The rock of the hydrate sands that the wells logged.

A sand is bright because it is denser than the mud, and because its hydrate makes it fast. Only the
second part is hydrate, and a stack cannot tell the parts apart. Logs can.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from clathra.columns.logged import logged_evidence
from clathra.columns.plays import SandRock
from clathra.earth.well import DEPTH_STEP, Well, resample

_RICH = 0.3  # the saturation from which a depth speaks for the sands
_MUD_M = 20.0  # above and below a bed, where the mud is read
_FAIR_COLUMN_M = 0.5  # a sample of this size is as likely as not to stand for all the sands


class _Sample(NamedTuple):
    column: float
    rock: tuple[float, ...]


def logged_sand(wells: Sequence[Well]) -> SandRock | None:
    """The mean over the wells' rich beds, weighted by their hydrate. None if there is none."""
    samples = [each for well in wells for each in _samples(well)]
    if not samples:
        return None
    columns, rocks = map(np.array, zip(*samples, strict=True))
    weights = columns[:, None] * np.isfinite(rocks)
    with np.errstate(invalid="ignore"):
        mean = np.sum(weights * np.nan_to_num(rocks), axis=0) / weights.sum(axis=0)
    return SandRock(columns.sum() / (columns.sum() + _FAIR_COLUMN_M), *mean.tolist())


def _samples(well: Well) -> list[_Sample]:
    """One for each rich bed that has mud beside it. A chimney's veins are no beds."""
    logged = logged_evidence(well)
    if logged is None or logged.play == "chimney":
        return []
    depth = DEPTH_STEP * (np.arange(logged.saturation.size) + 0.5)
    saturation, porosity = logged.saturation, resample(well.saturation, "porosity", depth)
    slowness = 1 / resample(well.logs, "vp_m_s", depth)
    beds, count = ndimage.label(logged.in_beds)
    samples = []
    for bed in (beds == number for number in range(1, count + 1)):
        rich = bed & (saturation > _RICH)
        mud = ndimage.binary_dilation(bed, None, round(_MUD_M / DEPTH_STEP)) & ~logged.in_beds
        mud &= np.isfinite(saturation)
        if rich.any() and mud.any():
            bulk = (saturation * porosity)[rich]
            in_sand = [depth[rich], saturation[rich], porosity[rich], slowness[rich]]
            in_mud = [saturation[mud], porosity[mud], slowness[mud]]
            rock = [*(bulk @ np.transpose(in_sand) / bulk.sum()), *np.median(in_mud, axis=1)]
            samples.append(_Sample(bulk.sum() * DEPTH_STEP, tuple(rock)))
    return samples
