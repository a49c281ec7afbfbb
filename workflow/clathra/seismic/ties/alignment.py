"""The shift and the smooth stretch that bring a synthetic onto a trace. Times are in steps."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import fft

from clathra.physics.constants import Array
from clathra.seismic.ties.settings import TieSettings

_PART_PERIODS = 10  # the stretch is even over at least this many periods
_UNRELATED = 100  # random traces, from which the chance correlation is measured


class Freedom(NamedTuple):
    """The limits of a tie: the shift at the top of the window, any shift, and the stretch.

    ``drift`` is the standard deviation of the stretch.
    """

    top: int
    anywhere: int
    stretch: float
    drift: float = TieSettings().sonic_drift


def align(synthetics: Array, trace: Array, at: np.ndarray, free: Freedom, period: float) -> Array:
    """For each synthetic, the shift of each of its samples, which lie at ``at`` on the trace.

    The shift is linear over each of a few parts. Dynamic programming finds the shifts that
    maximise the parts' summed correlation, less a Gaussian cost of stretching. Each part counts
    alike, so a loud bed does not outweigh the rest.
    """
    count = max(int(np.ptp(at) / period / _PART_PERIODS), 1)
    knots = np.linspace(0, len(at) - 1, count + 1).round().astype(int)
    reach = free.anywhere if free.stretch else free.top
    shifts = np.arange(-reach, reach + 1)
    totals = np.tile(np.where(np.abs(shifts) <= free.top, 0.0, -np.inf), (len(synthetics), 1))
    choices = []
    for first, last in pairwise(knots):
        part = at[first : last + 1]
        length = part[-1] - part[0]
        own = _unit(synthetics[:, first : last + 1])
        best, choice = np.full(totals.shape, -np.inf), np.zeros(totals.shape, int)
        most = min(int(free.stretch * length), 2 * reach)
        for change in range(-most, most + 1):
            ends = slice(max(change, 0), len(shifts) + min(change, 0))
            starts = slice(ends.start - change, ends.stop - change)
            places = part + np.round(change * (part - part[0]) / length).astype(int)
            # A part has two independent samples a period, each worth about its correlation.
            cost = (change / length / free.drift) ** 2 / 2 / (2 * length / period)
            total = totals[:, starts] + own @ _unit(trace[places + shifts[starts, None]]).T - cost
            choice[:, ends] = np.where(total > best[:, ends], change, choice[:, ends])
            best[:, ends] = np.maximum(total, best[:, ends])
        totals = best
        choices.append(choice)
    path = [totals.argmax(axis=1)]
    for choice in reversed(choices):
        path.append(path[-1] - choice[np.arange(len(choice)), path[-1]])
    return np.array([np.interp(at, at[knots], each) for each in shifts[np.transpose(path[::-1])]])


def _unit(rows: Array) -> Array:
    return np.asarray(rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-300), np.float32)


def unrelated(signal: np.ndarray) -> np.ndarray:
    """Complex traces with a trace's spectrum and random phases, to measure chance correlation."""
    phases = np.random.default_rng(0).uniform(0, 2 * np.pi, (_UNRELATED, len(signal)))
    return np.asarray(fft.ifft(fft.fft(signal) * np.exp(1j * phases)))
