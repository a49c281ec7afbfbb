"""Curves against a depth axis that rises, but may be uneven and have gaps."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from clathra.physics.constants import Array
from clathra.physics.statistics import MAD_TO_SD

Mask = NDArray[np.bool_]

_TREND_BINS, _TREND_SMOOTHING = 80, 15  # bins in a trend's length; and in the mean that smooths it


def curve(table: pd.DataFrame, name: str) -> Array:
    """A column, or NaN throughout where the table has none."""
    return table[name].to_numpy(dtype=float) if name in table else np.full(len(table), np.nan)


def step_of(depth: Array) -> float:
    """The usual distance between samples."""
    return float(np.median(np.diff(depth)))


def thickness_of(depth: Array) -> Array:
    """The length of hole that each sample stands for. A gap counts for nothing."""
    step, apart = step_of(depth), np.diff(depth)
    apart = np.where(apart > max(5 * step, 1.0), step, apart)
    return (np.r_[step, apart] + np.r_[apart, step]) / 2


def within(depth: Array, intervals: Iterable[tuple[float, float]]) -> Mask:
    """Whether each depth lies in one of the intervals."""
    inside = np.zeros(depth.shape, dtype=bool)
    for top, base in intervals:
        inside |= (depth >= top) & (depth <= base)
    return inside


def intervals_of(depth: Array, mask: Mask, bridge: float = 0.0) -> list[tuple[float, float]]:
    """The runs of a mask as (top, base), joined across breaks of up to ``bridge`` m."""
    chosen = depth[mask]
    if not chosen.size:
        return []
    breaks = np.flatnonzero(np.diff(chosen) > bridge + 1.5 * step_of(depth))
    tops, bases = chosen[np.r_[0, breaks + 1]], chosen[np.r_[breaks, -1]]
    return list(zip(tops.tolist(), bases.tolist(), strict=True))


def robust_sd(values: Array) -> float:
    """The standard deviation that the median absolute deviation implies; 0 for no values."""
    values = values[np.isfinite(values)]
    return float(MAD_TO_SD * np.median(np.abs(values - np.median(values)))) if values.size else 0.0


def running_mean(depth: Array, values: Array, length: float) -> Array:
    """The mean of the finite values within half of ``length`` m; NaN where there are none."""
    known = np.isfinite(values)
    first = np.searchsorted(depth, depth - length / 2)
    last = np.searchsorted(depth, depth + length / 2, side="right")
    sums, counts = np.r_[0, np.cumsum(np.where(known, values, 0))], np.r_[0, np.cumsum(known)]
    count = counts[last] - counts[first]
    return (sums[last] - sums[first]) / np.where(count > 0, count, np.nan)


def trend(depth: Array, values: Array, length: float, quantile: float = 0.5) -> Array:
    """A running quantile over ``length`` m, joined across gaps and held beyond the ends."""
    known = np.isfinite(values)
    if not known.any():
        return np.full(depth.shape, np.nan)
    cell = np.floor(depth[known] / (length / _TREND_BINS)).astype(int)
    used, first, count = np.unique(cell - cell.min(), return_index=True, return_counts=True)

    def medians(samples: Array) -> Array:
        ordered = samples[np.lexsort((samples, cell))]
        return np.asarray(ordered[first + (count - 1) // 2] + ordered[first + count // 2]) / 2

    even = np.full(used[-1] + 1, np.nan)
    even[used] = medians(values[known])
    windows = pd.Series(even).rolling(_TREND_BINS + 1, center=True, min_periods=1)
    running = windows.quantile(quantile) + 0 * even  # empty bins stay empty
    running = running.rolling(_TREND_SMOOTHING, center=True, min_periods=1).mean()
    return np.interp(depth, medians(depth[known]), running.to_numpy()[used])


def flagged(table: pd.DataFrame, *names: str) -> Mask:
    """Whether each row's ``flags`` hold any of the names."""
    kind, texts = pd.factorize(table["flags"].fillna(""))
    return np.array([not set(names).isdisjoint(text.split(";")) for text in texts])[kind]
