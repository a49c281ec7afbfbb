"""Following an event from trace to trace. Images are (trace, sample), and positions in samples."""

from functools import partial

import numpy as np
from scipy import ndimage

from clathra.earth.tiles import Traces, gather, in_reverse, tiles
from clathra.physics.constants import Array

_SPLINE_MARGIN = 8  # samples, beyond which an edge no longer moves a cubic spline


def best_path(score: Traces, step_cost: float, jump_cost: float = np.inf) -> np.ndarray:
    """The sample on each trace that maximises the summed score (Viterbi's algorithm).

    Moving between neighbouring traces costs ``step_cost`` a sample, and never more than
    ``jump_cost``, so that a path can cross a fault or a splice.
    """
    ramp = step_cost * np.arange(score.shape[1])

    def add_up(part: slice, before: Array) -> tuple[Array, Array]:
        totals = np.array(score[part], dtype=np.float64)
        for total in totals:
            from_above = np.maximum.accumulate(before + ramp) - ramp
            from_below = np.maximum.accumulate((before - ramp)[::-1])[::-1] + ramp
            total += np.maximum(np.maximum(from_above, from_below), before.max() - jump_cost)
            before = total
        return totals, before.copy()

    path, cost = [], np.zeros(ramp.size)
    start: Array = np.zeros(ramp.size)
    for _, totals in in_reverse(tiles(len(score)), add_up, start):
        for total in totals[::-1]:
            path.append((total - cost).argmax())
            cost = np.minimum(np.abs(ramp - ramp[path[-1]]), jump_cost)
    return np.array(path[::-1])


def read_at(image: Traces, positions: Array) -> Array:
    """Each trace at its own row of positions, by cubic splines; zero outside the record."""
    return np.asarray(gather(_read_at, image, positions))


def _read_at(image: Array, positions: Array) -> Array:
    first = int(np.clip(np.min(positions) - _SPLINE_MARGIN, 0, image.shape[1] - 1))
    part = image[:, first : int(np.clip(np.max(positions) + _SPLINE_MARGIN + 1, first + 1, None))]
    spline = np.pad(
        ndimage.spline_filter1d(part, axis=1, output=np.float32), ((0, 0), (1, 2)), "edge"
    )
    inside = (positions >= 0) & (positions <= image.shape[1] - 1)
    whole, f = np.divmod(np.where(inside, positions - first, 0.0), 1)
    index, g = whole.astype(int), 1 - f
    weights = (g**3, 4 - 3 * f**2 * (1 + g), 4 - 3 * g**2 * (1 + f), f**3)
    values = sum(w * np.take_along_axis(spline, index + k, 1) for k, w in enumerate(weights))
    return np.where(inside, values / 6, 0.0)


def around(image: Traces, centres: Array, half_width: int) -> Array:
    """The image flattened on an event: ``half_width`` samples to each side of it."""
    return read_at(image, centres[:, None] + np.arange(-half_width, half_width + 1))


def nearest_peak(image: Traces, guess: Array, reach: float) -> Array:
    """The position of each trace's largest value within ``reach`` of a guess, between samples."""
    return np.asarray(gather(partial(_nearest_peak, reach=reach), image, guess))


def _nearest_peak(image: Array, guess: Array, reach: float) -> Array:
    half = int(np.ceil(reach)) + 1
    index = np.round(guess).astype(int)[:, None] + np.arange(-half, half + 1)
    values = np.take_along_axis(image, np.clip(index, 0, image.shape[1] - 1), 1)
    distance = np.abs(index - guess[:, None])[:, 1:-1]
    # The small cost of distance keeps the guess on a dead trace.
    allowed = np.where(distance <= max(reach, 0.5), values[:, 1:-1], -np.inf)
    best = np.argmax(allowed - 1e-30 * distance, axis=1) + 1
    traces = np.arange(len(image))
    before, at, after = (values[traces, best + step].astype(float) for step in (-1, 0, 1))
    bend = before - 2 * at + after
    shift = np.divide(before - after, 2 * bend, out=np.zeros_like(at), where=bend < 0)
    return index[traces, best] + np.clip(shift, -0.5, 0.5)


def running_mean(values: Array, width: float, axis: int = 0) -> Array:
    """The mean over about ``width`` neighbours, centred."""
    return ndimage.uniform_filter1d(values, odd(width), axis=axis, mode="reflect")


def running_median(values: Array, width: float) -> Array:
    """The median of a series over about ``width`` neighbours, which leaves a slope as it is."""
    return ndimage.median_filter(values, min(odd(width), odd(len(values))), mode="nearest")


def smooth(values: Array, width: float) -> Array:
    """A series smoothed over about ``width`` neighbours, keeping its slope at the ends."""
    pad = min(odd(width), len(values) - 1)
    reach = max(min(pad // 2, len(values)), 2)
    if pad < 2:
        return values
    steps = np.arange(1, pad + 1)
    head, tail = (np.polyfit(np.arange(reach), end[:reach], 1) for end in (values, values[::-1]))
    padded = np.concatenate([np.polyval(head, -steps[::-1]), values, np.polyval(tail, -steps)])
    # A running mean of this width has a standard deviation of width / sqrt(12).
    return ndimage.gaussian_filter1d(padded, width / np.sqrt(12))[pad:-pad]


def odd(width: float) -> int:
    """The nearest odd count, at least 1."""
    return 2 * int(max(width, 0) / 2) + 1
