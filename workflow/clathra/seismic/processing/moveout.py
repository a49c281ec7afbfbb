"""Normal moveout, summed straight into the stack and the angle stacks."""

from typing import NamedTuple

import numpy as np
from numba import njit

from clathra.physics.constants import Array
from clathra.seismic.processing.filters import MUTE_TAPER

_TAPS, _FRACTIONS = 8, 256
_KAISER = 4.5  # keeps amplitude within 1 % up to 0.6 of the Nyquist frequency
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


def _sinc_table() -> Array:
    distance = np.arange(_TAPS) - (_TAPS // 2 - 1) - np.linspace(0, 1, _FRACTIONS + 1)[:, None]
    table = np.sinc(distance) * np.i0(_KAISER * np.sqrt(1 - (2 * distance / _TAPS) ** 2))
    return (table / table.sum(axis=1, keepdims=True)).astype(np.float32)


_SINC = _sinc_table()


def sum_gather(
    traces: Array,
    rows: np.ndarray,
    offset: Array,
    mute: Array,
    twt: Array,
    velocity: Array,
    stretch_limit: float,
    angles: tuple[Array, Array] | None = None,
) -> Sums:
    """Read some rows along ``t^2 = t0^2 + x^2 / V^2``, and add them up.

    A sample has weight 1 unless it is muted, beyond the record, or stretched by more than the
    limit: ``t / t0 - 1``. ``angles`` holds the ranges' edges in radians and the interval
    velocity, which give the incidence ``sin a = Vint x / (V^2 t)`` (Walden, 1991).
    """
    interval = twt[1] - twt[0]
    edges, speed = (np.zeros(0), velocity) if angles is None else angles
    sums = np.zeros((len(Sums._fields), max(edges.size, 1), twt.size), np.float32)
    in_samples = (
        twt / interval,
        (velocity * interval) ** -2,
        np.minimum((1 + stretch_limit) * twt, twt[-1] + _EDGE_TAPER) / interval,
        (speed / velocity**2 / interval) ** 2,
        np.sin(edges) ** 2,
        offset**2,
        np.maximum(mute + MUTE_TAPER, twt[0] - 1) / interval,
    )
    arrays = (values.astype(np.float32) for values in in_samples)
    _add_traces(traces, rows, *arrays, np.float32(interval / _EDGE_TAPER), _SINC, sums)
    return Sums(*sums)


@njit(cache=True, fastmath=True, error_model="numpy")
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
    sinc: Array,
    sums: Array,
) -> None:
    size = vertical.size
    zero, one, last = np.float32(0), np.float32(1), np.float32(size - 1)
    time, weight, value = np.zeros((3, size), np.float32)
    padded = np.zeros(size + _TAPS, np.float32)
    body = padded[_TAPS // 2 - 1 :]
    for j in range(rows.size):
        trace, square, mute = traces[rows[j]], offset2[j], earliest[j]
        for i in range(size):
            body[i] = trace[i]
        for i in range(size):
            time[i] = np.sqrt(vertical[i] * vertical[i] + square * slowness2[i])
            weight[i] = min(max(min(time[i] - mute, latest[i] - time[i]) * taper, zero), one)
        for i in range(size):
            position = min(max(time[i] - vertical[0], zero), last)
            below = np.uint32(position)
            fraction = np.uint32(
                (position - np.float32(below)) * np.float32(_FRACTIONS) + np.float32(0.5)
            )
            total = zero
            for tap in range(np.uint32(_TAPS)):
                total += sinc[fraction, tap] * padded[below + tap]
            value[i] = total * weight[i]
        if edges.size == 0:
            for i in range(size):
                sums[0, 0, i] += weight[i]
                sums[1, 0, i] += value[i]
            continue
        for i in range(size):
            if weight[i] > 0:
                s = min(square * ray_factor[i] / max(time[i] * time[i], one), one)
                part = edges.size - 1
                for edge in range(edges.size - 1):
                    if edges[edge] <= s < edges[edge + 1]:
                        part = edge
                sums[0, part, i] += weight[i]
                sums[1, part, i] += value[i]
                sums[2, part, i] += weight[i] * s
                sums[3, part, i] += weight[i] * s * s
                sums[4, part, i] += value[i] * s
