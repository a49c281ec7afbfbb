"""From picks along a net of lines to surfaces that agree across them. Times are in s."""

from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from clathra.earth.cube import block_means, groups, middles, spacings
from clathra.earth.surfaces import between_lines, blurred, nearest, resampled
from clathra.earth.tiles import tiles
from clathra.physics.constants import Array

_NEIGHBOURS = 5  # lines, against whose median a seafloor is checked
_POOL_M = 125.0  # the standard deviation of the ground over which picks of a BSR are pooled
_SAME_EVENT = 0.4  # periods
_NARROWEST_M = 200.0  # of a BSR, as the picker's shortest stretch
_SURENESS_M = 400.0
_BINS_AT_ONCE = 10_000


class Pooled(NamedTuple):
    """On (inline, crossline): the BSR's time below a datum, NaN if absent, and its probability."""

    lag: Array
    confidence: Array


def on_map(picks: xr.Dataset, name: str, shape: tuple[int, int]) -> Array:
    """A value of the picked lines on (direction, inline, crossline); NaN off the lines."""
    maps = np.full((2, *shape), np.nan)
    axes, lines = (picks[key].to_numpy().astype(int) for key in ("axis", "line"))
    for axis, line, values in zip(axes, lines, picks[name].to_numpy(), strict=True):
        (maps[1].T if axis else maps[0])[line] = values[: shape[1 - axis]]
    return maps


def pool_seafloor(picks: Array, size: Array, period: float) -> tuple[Array, float]:
    """The surface through the picks, and the share of them that is left out.

    A pick stands if the lines beside it or the lines across it have the same event.
    """
    surfaces, kept = [between_lines(each, size) for each in picks], picks.copy()
    for axis in (0, 1):
        own = np.moveaxis(picks[axis], axis, 0)
        lines = np.flatnonzero(np.isfinite(own).any(axis=1))
        beside = np.full(own.shape, np.nan)
        if len(lines):
            near = np.moveaxis(surfaces[axis], axis, 0)[lines]
            near = np.pad(near, ((_NEIGHBOURS // 2,) * 2, (0, 0)), "reflect")
            beside[lines] = np.median(sliding_window_view(near, _NEIGHBOURS, axis=0), axis=-1)
        others = np.array([np.moveaxis(beside, 0, axis), surfaces[1 - axis]])
        kept[axis][~(np.abs(others - picks[axis]) < 2 * _SAME_EVENT * period).any(axis=0)] = np.nan
    kept = kept if np.isfinite(kept).any() else picks
    left_out = 1 - np.isfinite(kept).sum() / max(np.isfinite(picks).sum(), 1)
    return between_lines(np.where(np.isnan(kept[0]), kept[1], kept[0]), size), float(left_out)


def pool_bsr(lags: Array, chances: Array, grid: xr.Dataset, period: float, least: float) -> Pooled:
    """The weighted median of the picks around each bin, and the chance of those that agree.

    Both are on (direction, inline, crossline). A BSR that cuts the beds in one direction may run
    with them in the other, so the surer direction counts for more.
    """
    rows, columns = groups(grid, 0), groups(grid, 1)
    size = spacings(grid) * [len(rows[0]), len(columns[0])]
    reach = np.ceil(2 * _POOL_M / size).astype(int)
    away = np.hypot(*np.meshgrid(*map(np.multiply, size, map(_both_ways, reach)), indexing="ij"))
    weights = np.exp(-0.5 * (away[away <= 2 * _POOL_M] / _POOL_M) ** 2)

    def windows(values: Array) -> Array:
        binned = np.array([block_means(each, rows, columns) for each in values], np.float32)
        padded = np.pad(binned, [(0, 0), *zip(reach, reach, strict=True)], constant_values=np.nan)
        return np.moveaxis(sliding_window_view(padded, away.shape, axis=(1, 2)), 0, 2)

    all_lags, all_chances = windows(lags), windows(chances)
    lag, confidence = np.zeros((2, len(rows), len(columns)))
    for part in tiles(len(rows), max(_BINS_AT_ONCE // len(columns), 1)):
        near = (each[part][..., away <= 2 * _POOL_M] for each in (all_lags, all_chances))
        lag[part], confidence[part] = _vote(next(near), next(near), weights, _SAME_EVENT * period)
    at, shape = (middles(rows), middles(columns)), (lags.shape[1], lags.shape[2])
    both = [resampled(nearest(each, size), *at, shape) for each in (lag, confidence)]
    lag, confidence = np.array(both, float)
    narrowest = np.rint(_NARROWEST_M / spacings(grid)).clip(1, np.array(shape) - 1).astype(int) | 1
    picked = ndimage.grey_opening(confidence >= least, tuple(narrowest), mode="constant")
    # How sure the picker is of a whole line varies from one to the next, and says nothing local.
    sureness = blurred(np.where(picked, confidence, np.nan), _SURENESS_M, spacings(grid))
    return Pooled(np.where(picked, lag, np.nan), np.where(picked, sureness, 0.0))


def _both_ways(reach: int) -> np.ndarray:
    return np.arange(-reach, reach + 1)


def _vote(lags: Array, chances: Array, weights: Array, tolerance: float) -> tuple[Array, Array]:
    """The consensus time of nearby picks on (..., direction, neighbour), and its probability."""
    heard = np.sum(np.isfinite(chances) * weights, axis=-1)
    votes = np.nan_to_num(chances) * np.isfinite(lags) * weights
    flat_lags, flat_votes = (each.reshape(*each.shape[:-2], -1) for each in (lags, votes))
    order = np.argsort(flat_lags, axis=-1)
    passed = np.cumsum(np.take_along_axis(flat_votes, order, -1), axis=-1)
    middle = np.take_along_axis(order, (passed >= passed[..., -1:] / 2).argmax(-1)[..., None], -1)
    votes = votes * (
        np.abs(lags - np.take_along_axis(flat_lags, middle, -1)[..., None]) < tolerance
    )
    total = votes.sum(axis=(-2, -1))
    lag = np.nansum(votes * lags, axis=(-2, -1)) / np.where(total > 0, total, np.nan)
    by_direction = votes.sum(axis=-1) / np.maximum(heard, 1e-9)
    say = by_direction * heard
    confidence = np.sum(by_direction * say, axis=-1) / np.maximum(say.sum(axis=-1), 1e-9)
    return lag, np.where(heard.any(axis=-1), confidence, np.nan)
