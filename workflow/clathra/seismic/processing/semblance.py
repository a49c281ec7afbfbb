"""Semblance scans (Neidell and Taner, 1971), and their peaks with an error for each.

Scans add complex traces, so a peak does not depend on the wavelet's phase or polarity. Each
*panel*, a CDP or a few of them, is stacked on its own, so that dip does not blur the peaks.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numba import njit
from scipy import ndimage

from clathra.physics.constants import Array
from clathra.seismic.processing.sampling import analytic, peak_position

PICK_COLUMNS = ("twt_s", "vnmo_m_s", "sd_m_s", "semblance", "strength", "slope_s_m")
_SAMPLES_PER_PERIOD = 20  # at least, for linear interpolation
_SIGNIFICANCE = 7.0  # standard deviations of the semblance of noise
_FAINTEST = 0.02  # amplitude, relative to the strongest peak
_FINE = np.linspace(-1, 1, 9)
_STEEPEST = 2.5e-4  # s/m against the seafloor, about 12 degrees
# Beds within a wavelet of each other interfere. These shares of a period stand for the errors
# that this leaves in an event's time, and in its moveout across the spread.
_TIMING_ERROR, _MOVEOUT_ERROR = 1 / 10, 1 / 150


class Scan(NamedTuple):
    """On (time, velocity): the stack's power, and the semblance in excess of what noise gives."""

    power: Array
    semblance: Array


@dataclass(frozen=True)
class Supergather:
    """Neighbouring CDPs, in order of panel, ready to be scanned."""

    traces: np.ndarray  # complex
    start: float  # s
    interval: float  # s
    offset: Array
    distance: Array  # m from the middle CDP
    mute: Array  # s
    panel: np.ndarray
    slope: float  # of the seafloor, s/m
    period: float  # s

    def _stack(self, twt: Array, slowness2: Array, reach: Array) -> tuple[np.ndarray, Array, Array]:
        delay = self.slope * self.distance
        arrays = (self.offset, delay, self.mute, self.panel, twt, slowness2, reach)
        return _stack_panels(self.traces, self.start, self.interval, *arrays)

    def scan(self, twt: Array, slowness2: Array, reach: Array, smoothing: int = 1) -> Scan:
        """Try each ``1 / V^2`` at each time, on the offsets up to that time's ``reach``."""
        sums, energy, fold = self._stack(twt, slowness2, reach)
        share = (1 / np.maximum(fold, 1))[..., None]
        parts = (np.abs(sums) ** 2 * share, energy * share, energy)
        power, chance, total = (
            ndimage.uniform_filter1d(part.sum(axis=0), smoothing, axis=0) for part in parts
        )
        floor = max(1e-9 * total.max(), 1e-300)
        return Scan(power, np.clip((power - chance) / np.maximum(total - chance, floor), 0, 1))

    def peaks(self, twt: Array, slowness2: Array, reach: Array, least: float) -> pd.DataFrame:
        """Every peak of the stack's power with a semblance above ``least``, and above chance."""
        per_period = self.period / (twt[1] - twt[0])
        power, semblance = self.scan(twt, slowness2, reach, 2 * round(per_period / 4) + 1)
        fold = self._stack(twt, slowness2[:1], reach)[2]
        pairs = np.sum(fold * (fold - 1), axis=0)
        chance = _SIGNIFICANCE / np.sqrt(np.maximum(pairs, 1))
        strength = power * semblance
        tops = strength == ndimage.maximum_filter(strength, (2 * round(per_period / 2) + 1, 9))
        tops &= semblance > np.maximum(np.minimum(chance, 0.9), least)[:, None]
        tops &= (strength > _FAINTEST**2 * strength.max()) & (fold.max(axis=0) >= 4)[:, None]
        tops[[0, -1]] = tops[:, [0, -1]] = False
        picks = []
        for row, column in np.argwhere(tops):
            near_times = twt[row] + (twt[1] - twt[0]) * _FINE
            near_slownesses = slowness2[column] + (slowness2[1] - slowness2[0]) * 1.5 * _FINE
            found = self._refine(near_times, near_slownesses, reach[row], semblance[row, column])
            amplitude = np.sqrt(strength[row, column] / strength.max())
            picks.append((*found[:3], semblance[row, column], amplitude, found[3]))
        return pd.DataFrame(picks, columns=list(PICK_COLUMNS), dtype=float)

    def _refine(
        self, twt: Array, slowness2: Array, reach: float, semblance: float
    ) -> tuple[float, float, float, float]:
        """A peak's time, velocity, error of velocity and slope, from a fine grid round it."""
        fine = self.scan(twt, slowness2, np.full(twt.size, reach))
        # Semblance places the ridge, since it ignores the slight droop of linear interpolation.
        columns, steps = peak_position(fine.semblance), np.arange(slowness2.size)
        height = [np.interp(c, steps, row) for c, row in zip(columns, fine.power, strict=True)]
        curvature, rise, _ = np.polyfit(_FINE, height, 2)
        top = np.clip(-rise / (2 * curvature), -1, 1) if curvature < 0 else _FINE[np.argmax(height)]
        time = np.interp(top, _FINE, twt)
        best = np.interp(np.interp(top, _FINE, columns), steps, slowness2)
        # Arrival time changes with 1 / V^2 by x^2 / 2t; only its spread within a panel is seen.
        used = self.offset <= reach
        lever = self.offset[used] ** 2 / (2 * np.sqrt(time**2 + self.offset[used] ** 2 * best))
        panel = self.panel[used]
        lever -= (np.bincount(panel, lever) / np.maximum(np.bincount(panel), 1))[panel]
        phase_sd = np.sqrt((1 - semblance) / (2 * semblance))
        noise = phase_sd * self.period / (2 * np.pi) / max(np.linalg.norm(lever), 1e-9)
        interference = _MOVEOUT_ERROR * self.period / max(np.ptp(lever), 1e-9)
        timing = _TIMING_ERROR * self.period / time * best
        velocity = best**-0.5
        sd = np.linalg.norm([noise, interference, timing]) * velocity**3 / 2
        return time, velocity, float(sd), self._slope(time, best, reach)

    def _slope(self, twt: float, slowness2: float, reach: float) -> float:
        """An event's rise in time per metre, from a slant stack of the panels' own stacks."""
        places = np.bincount(self.panel, self.distance) / np.bincount(self.panel)
        if places.size < 3:
            return self.slope
        reached = _STEEPEST * np.abs(places).max()
        times = twt + np.arange(
            -reached - self.interval, reached + 2 * self.interval, self.interval
        )
        stacks = self._stack(times, np.array([slowness2]), np.full(times.size, reach))[0][..., 0]
        slopes = np.linspace(-_STEEPEST, _STEEPEST, 41)
        slanted = sum(
            np.interp(twt + slopes * x, times, s) for x, s in zip(places, stacks, strict=True)
        )
        best = peak_position(np.abs(slanted))[0]
        return self.slope + float(np.interp(best, np.arange(slopes.size), slopes))


def complex_traces(traces: Array, interval: float, period: float) -> tuple[np.ndarray, float]:
    """Traces for a ``Supergather``, and their sample interval."""
    oversampling = int(np.ceil(_SAMPLES_PER_PERIOD * interval / period))
    scaled = traces / max(np.abs(traces).max(), np.finfo(np.float32).tiny)
    return np.ascontiguousarray(analytic(scaled, oversampling)), interval / oversampling


@njit(cache=True, fastmath=True, error_model="numpy")
def _stack_panels(
    traces: np.ndarray,
    start: float,
    interval: float,
    offset: Array,
    delay: Array,
    mute: Array,
    panel: np.ndarray,
    twt: Array,
    slowness2: Array,
    reach: Array,
) -> tuple[np.ndarray, Array, Array]:
    """Sum and energy along hyperbolae on (panel, time, velocity), and the fold on (panel, time)."""
    shape = (panel[-1] + 1, twt.size, slowness2.size)
    sums, energy = np.zeros(shape, np.complex64), np.zeros(shape, np.float32)
    fold = np.zeros(shape[:2], np.float32)
    position = np.zeros(slowness2.size, np.float32)
    last = traces.shape[1] - 1
    for j in range(traces.shape[0]):
        trace, p, offset2 = traces[j], panel[j], offset[j] ** 2
        for i in range(twt.size):
            time2 = (twt[i] + delay[j]) ** 2
            if offset[j] > reach[i] or time2 + offset2 * slowness2[-1] < max(mute[j], 0.0) ** 2:
                continue
            fold[p, i] += 1
            for k in range(slowness2.size):
                position[k] = (np.sqrt(time2 + offset2 * slowness2[k]) - start) / interval
            for k in range(slowness2.size):
                if 0 <= position[k] < last:
                    below = np.uint32(position[k])
                    share = position[k] - np.float32(below)
                    value = trace[below] + share * (trace[below + np.uint32(1)] - trace[below])
                    sums[p, i, k] += value
                    energy[p, i, k] += value.real * value.real + value.imag * value.imag
    return sums, energy, fold
