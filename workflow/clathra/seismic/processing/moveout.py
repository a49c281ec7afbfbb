"""Normal moveout, summed straight into the stack and the angle stacks."""

from typing import Any, NamedTuple

import numpy as np

from clathra.earth.compiled import compiled
from clathra.physics.constants import Array, Values
from clathra.seismic.processing.filters import MUTE_TAPER

_TAPS = 8
_KAISER = 4.5  # keeps amplitude within 1 % up to half the Nyquist frequency
_EDGE_TAPER = 0.008  # s, over which a trace leaves the stack


class Sums(NamedTuple):
    """Weighted sums over a gather, on (range of angle, time). ``s`` is the angle's sine squared.

    The last row is for whatever lies outside the ranges.
    """

    weight: Array
    amplitude: Array
    s: Array
    s_s: Array
    s_amplitude: Array


def _farrow_filters() -> Array:
    """Four filters, whose outputs are the coefficients of a cubic between two samples.

    The cubic is fitted to a windowed sinc. Filtering a whole trace vectorises, which looking up
    eight weights for every output sample does not. Its origin is midway between the samples, so
    that the filters of even powers are symmetric and the others antisymmetric.
    """
    fraction = np.linspace(0, 1, 33)
    distance = np.arange(_TAPS) - (_TAPS // 2 - 1) - fraction[:, None]
    weights = np.sinc(distance) * np.i0(_KAISER * np.sqrt(1 - (2 * distance / _TAPS) ** 2))
    weights /= weights.sum(axis=1, keepdims=True)
    return np.polynomial.polynomial.polyfit(fraction - 0.5, weights, 3).astype(np.float32)


_FARROW = _farrow_filters()


def sum_gather(
    traces: Array,
    rows: np.ndarray,
    offset: Array,
    mute: Array,
    twt: Array,
    velocity: Array,
    stretch_limit: Values,
    angles: tuple[Array, Array] | None = None,
    flat: bool = False,
    end: float | None = None,
) -> Sums:
    """Read some rows along ``t^2 = t0^2 + x^2 / V^2``, and add them up.

    A sample has weight 1 unless it is muted, beyond the record, or stretched by more than the
    limit: ``t / t0 - 1``. ``angles`` holds the ranges' edges in radians and the interval
    velocity, which give the incidence ``sin a = Vint x / (V^2 t)`` (Walden, 1991). Traces that are
    ``flat`` already are muted and sorted by angle in the same way, but are not moved; their
    record may have had another ``end``. A negative offset stands for a negative ``x^2``.
    """
    interval = twt[1] - twt[0]
    edges, speed = (np.zeros(0), velocity) if angles is None else angles
    sums = np.zeros((len(Sums._fields), max(edges.size, 1), twt.size), np.float32)
    in_samples = (
        twt / interval,
        1 / (velocity * interval) ** 2,
        np.minimum((1 + stretch_limit) * twt, (end or twt[-1]) + _EDGE_TAPER) / interval,
        (speed / velocity**2 / interval) ** 2 if edges.size else edges,
        np.sin(edges) ** 2,
        offset * np.abs(offset),
        np.maximum(mute + MUTE_TAPER, twt[0] - 1) / interval,
    )
    arrays: list[Any] = [values.astype(np.float32) for values in in_samples]
    arrays += [np.float32(interval / _EDGE_TAPER), flat, sums]
    work = np.zeros((11, twt.size + _TAPS), np.float32)  # a loop that allocates is slow to load
    arrays += [work, work[-2].view(np.uint32), work[-1].view(np.int32)]
    _add_traces(traces, rows, *arrays)
    return Sums(*sums)


@compiled
def _add_traces(
    traces: Array,
    rows: np.ndarray,
    vertical: Array,
    slowness2: Array,
    latest: Array,
    ray_factor: Array,
    edges: Array,
    offset2: Array,
    earliest: Array,
    taper: float,
    flat: bool,
    sums: Array,
    work: Array,
    below: np.ndarray,
    part: np.ndarray,
) -> None:
    """Times are in samples. Each step is a loop of its own, so that the compiler vectorises it."""
    size = vertical.size
    zero, one, start, last = np.float32(0), np.float32(1), vertical[0], np.float32(size - 1)
    time, weight, value, s = work[0][:size], work[1][:size], work[2][:size], work[3][:size]
    padded, cubic = work[4], work[5:9]
    body = padded[_TAPS // 2 - 1 :]
    for j in range(rows.size):
        trace, square, mute = traces[rows[j]], offset2[j], earliest[j]
        for i in range(size):
            time[i] = np.sqrt(max(vertical[i] * vertical[i] + square * slowness2[i], zero))
            weight[i] = min(max(min(time[i] - mute, latest[i] - time[i]) * taper, zero), one)
        if flat:
            for i in range(size):
                value[i] = trace[i]
                weight[i] = min(
                    max(min(vertical[i] - mute, latest[i] - time[i]) * taper, zero), one
                )
        else:
            for i in range(size):
                body[i] = trace[i]
            _cubics(padded, cubic[0], cubic[1], cubic[2], cubic[3])
            for i in range(size):
                position = min(max(time[i] - start, zero), last)
                below[i] = np.int32(position)
                value[i] = position - np.floor(position) - np.float32(0.5)
            for i in range(size):
                k, f = below[i], value[i]
                value[i] = cubic[0, k] + f * (cubic[1, k] + f * (cubic[2, k] + f * cubic[3, k]))
        if edges.size == 0:
            _add(sums[0, 0], sums[1, 0], weight, value)
            continue
        for i in range(size):
            s[i] = min(square * ray_factor[i] / max(time[i] * time[i], one), one)
            part[i] = -1
        for edge in edges:
            for i in range(size):
                part[i] += np.int32(s[i] >= edge)
        first = 0
        for i in range(1, size + 1):
            if i == size or part[i] != part[first]:
                run, row = slice(first, i), part[first]
                _add(sums[0, row, run], sums[1, row, run], weight[run], value[run])
                for k in range(np.uint32(first), np.uint32(i)):
                    weight[k] *= s[k]
                _add(sums[2, row, run], sums[4, row, run], weight[run], value[run])
                for k in range(np.uint32(first), np.uint32(i)):
                    sums[3, row, k] += weight[k] * s[k]
                first = i


@compiled
def _cubics(padded: Array, constant: Array, linear: Array, square: Array, cube: Array) -> None:
    for i in range(padded.size - _TAPS):
        a = b = c = d = np.float32(0)
        for tap in range(_TAPS // 2):
            early, late = padded[i + tap], padded[i + (_TAPS - 1 - tap)]
            a += _FARROW[0, tap] * (early + late)
            b += _FARROW[1, tap] * (early - late)
            c += _FARROW[2, tap] * (early + late)
            d += _FARROW[3, tap] * (early - late)
        constant[i], linear[i], square[i], cube[i] = a, b, c, d


@compiled
def _add(weights: Array, values: Array, weight: Array, value: Array) -> None:
    for i in range(weight.size):
        weights[i] += weight[i]
        values[i] += weight[i] * value[i]
