"""What the wells say of each bright bed: that it holds hydrate, or that it is barren.

A well decides the beds that pass it, by its saturation at their depth. Each such bed then speaks
for the beds on other lines that come near it at the same depth.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.spatial.distance import cdist

from clathra.columns.logged import Logged
from clathra.columns.near_wells import distances
from clathra.columns.plays import LAYER
from clathra.columns.regression import PRESENT, Sands
from clathra.columns.settings import Assumptions
from clathra.earth.tiles import tiles
from clathra.earth.well import DEPTH_STEP
from clathra.physics.constants import Array

_CHARGED, _BARREN = 0.3, 0.15  # the highest saturation over 1 m, from which and up to which
_DEPTH_SD_M, _DEPTH_SD_SHARE = 5.0, 0.03  # of a bed's depth on a line, against that in a well
_DIP_SD = 0.015  # of a bed, against the seafloor
_LAYER_GAP_M = 15.0  # of barren mud, which ends a layer
_LEAST_LAYER = 0.045  # its saturation, over that of the lean hydrate
_LAYER_BOTTOM = 0.8  # the share of the zone under which no gap ends it
_LEAST_LOGGED = 0.9  # of a bed's possible depths, for a well to call it barren
_SUREST = 0.95
_EVERY = 4  # of a bed's pieces speak for it
_ROUNDS = 2


class Marks(NamedTuple):
    """Places on decided beds. A verdict is from -1, for surely barren, to 1."""

    places: Array
    depth: Array
    verdict: Array


def verdicts_at(sands: Sands, places: Array, well: Logged, assumed: Assumptions) -> Array:
    """A well's verdict on each bed of a line whose bins lie at ``places``."""
    apart, verdicts = distances(places, well)[sands.bin], np.zeros(sands.chance.size)
    if well.play == "chimney":  # it has hydrate at every depth
        return verdicts
    order = np.lexsort((apart, sands.bed))
    nearest = order[np.searchsorted(sands.bed[order], np.arange(verdicts.size))]
    by_metre = np.minimum(well.saturation[1:], well.saturation[:-1])
    layer_top = _layer_top(well)
    reach, barren_reach = assumed.charged_bed_reach_m, assumed.barren_bed_reach_m
    # A well that is dry in a bed's dim edge says little of its bright core.
    typical = np.minimum(sands.column[nearest] / sands.mean(sands.column), 1)
    for bed, piece in enumerate(nearest):
        if apart[piece] < 3 * reach and sands.bottom[piece] < layer_top:
            slack = _depth_sd(sands.top[piece], apart[piece])
            ends = np.array([sands.top[piece] - slack, sands.bottom[piece] + slack]) / DEPTH_STEP
            logged = by_metre[max(int(ends[0]), 0) : int(ends[1]) + 1]
            if np.nanmax(logged, initial=0) >= _CHARGED:
                verdicts[bed] = np.exp(-((apart[piece] / reach) ** 2))
            elif np.nanmax(logged, initial=0) <= _BARREN and _mostly_known(logged):
                verdicts[bed] = -typical[bed] * np.exp(-((apart[piece] / barren_reach) ** 2))
    return _SUREST * verdicts


def mark_beds(
    lines: Sequence[tuple[Sands, Array]], wells: Sequence[Logged], assumed: Assumptions
) -> Marks:
    """The beds that the wells decide, at first or second hand. Each line comes with its places."""
    marks = Marks(np.zeros((0, 2)), np.zeros(0), np.zeros(0))
    for _ in range(_ROUNDS if wells else 0):
        parts = []
        for sands, places in lines:
            verdict = verdicts(sands, places, wells, marks, assumed)[sands.bed]
            kept = (np.abs(verdict) > 0.2) & (sands.bin % _EVERY == 0)
            depth = (sands.top + sands.bottom) / 2
            parts.append((places[sands.bin[kept]], depth[kept], verdict[kept]))
        marks = Marks(*map(np.concatenate, zip(*parts, strict=True)))
    return marks


def verdicts(
    sands: Sands, places: Array, wells: Sequence[Logged], marks: Marks, assumed: Assumptions
) -> Array:
    """The verdict on each bed. A well's own comes before those of other beds."""
    own = np.reshape(
        [verdicts_at(sands, places, w, assumed) for w in wells], (len(wells), sands.chance.size)
    )
    own = own.max(axis=0, initial=0) + own.min(axis=0, initial=0)
    depth = (sands.top + sands.bottom) / 2
    most, least = np.zeros((2, own.size))
    for some in tiles(depth.size):
        apart = np.nan_to_num(cdist(places[sands.bin[some]], marks.places), nan=1e7)
        misfit = (depth[some, None] - marks.depth) / _depth_sd(marks.depth, apart / 2)
        said = marks.verdict * np.exp(-((apart / assumed.bed_to_bed_reach_m) ** 2) - misfit**2 / 2)
        np.maximum.at(most, sands.bed[some], said.max(axis=1, initial=0))
        np.minimum.at(least, sands.bed[some], said.min(axis=1, initial=0))
    others = _SUREST * (most + least)
    return np.asarray(np.where(np.abs(own) >= np.abs(others), own, others))


def _layer_top(well: Logged) -> float:
    """The depth in m of the top of a well's layer. Beds within it are rich whatever they are."""
    if well.parts[LAYER] < PRESENT:
        return np.inf
    ground = np.nan_to_num(np.where(well.in_beds, 0, well.saturation), nan=1)
    floor = well.parts[-1] / well.lean_pores + _LEAST_LAYER
    rich = uniform_filter1d(ground, round(_LAYER_GAP_M / DEPTH_STEP)) > floor
    rich[int(_LAYER_BOTTOM * rich.size) :] = True
    return DEPTH_STEP * float(np.flatnonzero(np.append(True, ~rich))[-1])


def _mostly_known(values: Array) -> bool:
    return bool(np.isfinite(values).sum() > _LEAST_LOGGED * values.size)


def _depth_sd(depth: Array, apart: Array) -> Array:
    return np.asarray(_DEPTH_SD_M + _DEPTH_SD_SHARE * depth + _DIP_SD * apart)
