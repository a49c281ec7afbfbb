"""Semblance scans (Neidell and Taner, 1971), and their peaks with an error for each.

Scans add complex traces, so a peak does not depend on the wavelet's phase or polarity. Each
*panel*, a CDP or a few of them, is stacked on its own, so that dip does not blur the peaks.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage

from clathra.earth.compiled import compiled
from clathra.physics.constants import Array
from clathra.seismic.processing.sampling import analytic, peak_position

# Picks are a structured array, which is far quicker than a small DataFrame.
Picks = np.ndarray
PICK = np.dtype(
    [
        ("twt_s", float),
        ("vnmo_m_s", float),
        ("sd_m_s", float),
        ("beds_sd_m_s", float),  # the part of the error that neighbouring picks of a bed share
        ("semblance", float),
        ("strength", float),  # amplitude, relative to the strongest peak
        ("slope_s_m", float),
        ("bending_s2_m2", float),  # how much 1 / V^2 falls for each unit of heterogeneity
        ("far_m", float),  # the longest offset used
        ("vrms_m_s", float),
        ("vrms_sd_m_s", float),
        ("kept", bool),
    ]
)
_SAMPLES_PER_PERIOD = 20  # at least, for linear interpolation
_SIGNIFICANCE = 7.0  # standard deviations of the semblance of noise
_FAINTEST = 0.02  # amplitude, relative to the strongest peak
_FINE, _NEAR = np.linspace(-1, 1, 7), 1 / 6  # a grid round a peak, and its reach in periods
_STEEPEST = 2.5e-4  # s/m against the seafloor, about 12 degrees
# Beds within a wavelet of each other interfere. These shares of a period stand for the errors
# that this leaves in an event's time, and in its moveout across the spread.
_TIMING_ERROR, _MOVEOUT_ERROR = 1 / 16, 1 / 150


class Scan(NamedTuple):
    """On (time, velocity): the stack's power, and the semblance in excess of what noise gives."""

    power: Array
    semblance: Array
    fold: Array  # on (panel, time)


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
        """``slowness2`` is one row for all the times, or a row for each."""
        trials = np.broadcast_to(slowness2, (twt.size, slowness2.shape[-1]))
        values = (self.offset, self.slope * self.distance, self.mute, twt, trials, reach)
        arrays: list[Any] = [np.array(each, np.float32, order="C") for each in values]
        return _stack_panels(self.traces, self.start, self.interval, self.panel, *arrays)

    def scan(self, twt: Array, slowness2: Array, reach: Array, smoothing: int = 1) -> Scan:
        """Try each ``1 / V^2`` at each time, on the offsets up to that time's ``reach``."""
        sums, energy, fold = self._stack(twt, slowness2, reach)
        share = 1 / np.maximum(fold, 1)
        parts = [np.einsum("ptv,pt->tv", part, share) for part in (np.abs(sums) ** 2, energy)]
        power, chance, total = ndimage.uniform_filter1d([*parts, energy.sum(0)], smoothing, axis=1)
        floor = max(1e-9 * total.max(), 1e-30)
        semblance = np.clip((power - chance) / np.maximum(total - chance, floor), 0, 1)
        return Scan(power.astype(float), semblance.astype(float), fold)

    def peaks(self, twt: Array, slowness2: Array, reach: Array, least: float) -> Picks:
        """Every peak of the stack's power with a semblance above ``least``, and above chance."""
        per_period = self.period / (twt[1] - twt[0])
        power, semblance, fold = self.scan(twt, slowness2, reach, 2 * round(per_period / 4) + 1)
        pairs = np.sum(fold * (fold - 1), axis=0)
        chance = _SIGNIFICANCE / np.sqrt(np.maximum(pairs, 1))
        strength = power * semblance
        tops = strength == ndimage.maximum_filter(strength, (2 * round(per_period / 2) + 1, 7))
        tops &= semblance > np.maximum(np.minimum(chance, 0.9), least)[:, None]
        tops &= (strength > _FAINTEST**2 * strength.max()) & (fold.max(axis=0) >= 4)[:, None]
        tops[[0, -1]] = tops[:, [0, -1]] = False
        row, column = np.nonzero(tops)
        picks = np.zeros(row.size, PICK)
        if row.size:
            near = slowness2[column, None] + (slowness2[1] - slowness2[0]) * _FINE
            picks["twt_s"], best = self._refine(twt[row], near, reach[row])
            picks["vnmo_m_s"], picks["semblance"] = best**-0.5, semblance[tops]
            picks["strength"] = np.sqrt(strength[tops] / strength.max())
            picks["slope_s_m"] = self._slopes(picks["twt_s"], best, reach[row])
            self._add_errors(picks, reach[row])
        return picks

    def _refine(self, twt: Array, slowness2: Array, reach: Array) -> tuple[Array, Array]:
        """The peaks' times and ``1 / V^2``, from a fine grid round each."""
        size, steps = _FINE.size, np.arange(_FINE.size)
        times = twt[:, None] + _NEAR * self.period * _FINE
        fine = self.scan(times.ravel(), np.repeat(slowness2, size, 0), np.repeat(reach, size))
        # Semblance places the ridge, since it ignores the slight droop of linear interpolation.
        columns = peak_position(fine.semblance)
        height = _between(fine.power, columns).reshape(-1, size)
        curvature, rise, _ = np.polyfit(_FINE, height.T, 2)
        top = _FINE[height.argmax(axis=1)]
        np.divide(-rise, 2 * curvature, out=top, where=curvature < 0)
        top = np.interp(top, _FINE, steps)
        return _between(times, top), _between(slowness2, _between(columns.reshape(-1, size), top))

    def _add_errors(self, picks: Picks, reach: Array) -> None:
        """Add each pick's error from noise, thin beds and ray bending, given its offsets."""
        twt, velocity, semblance = picks["twt_s"], picks["vnmo_m_s"], picks["semblance"]
        used = self.offset <= reach[:, None]
        arrival = np.hypot(twt[:, None], self.offset / velocity[:, None])
        # Arrival time changes with 1 / V^2 by x^2 / 2t; only its spread within a panel is seen.
        lever, member = (
            used * self.offset**2 / (2 * arrival),
            np.eye(self.panel[-1] + 1)[self.panel],
        )
        lever -= used * (lever @ member / np.maximum(used @ member, 1))[:, self.panel]
        spread = np.maximum(np.sum(lever**2, axis=1), 1e-18)
        phase_sd = np.sqrt((1 - semblance) / (2 * semblance))
        noise = phase_sd * self.period / (2 * np.pi) / np.sqrt(spread)
        moveout = _MOVEOUT_ERROR * self.period / np.maximum(np.ptp(lever, axis=1), 1e-9)
        timing = _TIMING_ERROR * self.period / twt / velocity**2
        picks["beds_sd_m_s"] = np.hypot(moveout, timing) * velocity**3 / 2
        picks["sd_m_s"] = np.hypot(picks["beds_sd_m_s"], noise * velocity**3 / 2)
        picks["far_m"] = np.max(used * self.offset, axis=1)
        early = (arrival - twt[:, None]) ** 2 / (2 * arrival)
        picks["bending_s2_m2"] = np.sum(early * lever, axis=1) / spread

    def _slopes(self, twt: Array, slowness2: Array, reach: Array) -> Array:
        """Each event's rise in time per metre, from a slant stack of the panels' own stacks."""
        places = np.bincount(self.panel, self.distance) / np.bincount(self.panel)
        if places.size < 3:
            return np.full(twt.size, self.slope)
        half = int(_STEEPEST * np.abs(places).max() / self.interval) + 2
        times = twt[:, None] + self.interval * np.arange(-half, half + 1)
        trials, reach = (np.repeat(values, 2 * half + 1) for values in (slowness2, reach))
        stacks = self._stack(times.ravel(), trials[:, None], reach)[0].reshape(-1, *times.shape)
        slopes = np.linspace(-_STEEPEST, _STEEPEST, 41)
        sample = half + np.outer(places, slopes) / self.interval
        weights = np.maximum(1 - np.abs(np.arange(2 * half + 1)[:, None] - sample[:, None]), 0)
        best = peak_position(np.abs(np.sum(stacks @ weights, axis=0)))
        return self.slope + np.interp(best, np.arange(slopes.size), slopes)


def _between(rows: Array, position: Array) -> Array:
    """Each row, read at its own position between two columns."""
    weights = np.maximum(1 - np.abs(np.arange(rows.shape[1]) - position[:, None]), 0)
    return np.sum(rows * weights, axis=1)


def complex_traces(traces: Array, interval: float, period: float) -> tuple[np.ndarray, float]:
    """Traces for a ``Supergather``, and their sample interval."""
    oversampling = int(np.ceil(_SAMPLES_PER_PERIOD * interval / period))
    scaled = traces / max(np.abs(traces).max(), np.finfo(np.float32).tiny)
    return np.ascontiguousarray(analytic(scaled, oversampling)), interval / oversampling


@compiled
def _stack_panels(
    traces: np.ndarray,
    start: float,
    interval: float,
    panel: np.ndarray,
    offset: Array,
    delay: Array,
    mute: Array,
    twt: Array,
    slowness2: Array,
    reach: Array,
) -> tuple[np.ndarray, Array, Array]:
    """Sum and energy along hyperbolae on (panel, time, velocity), and the fold on (panel, time)."""
    shape = (panel[-1] + 1, twt.size, slowness2.shape[1])
    sums, energy = np.zeros(shape, np.complex64), np.zeros(shape, np.float32)
    fold = np.zeros(shape[:2], np.float32)
    position = np.zeros(shape[2], np.float32)
    first, rate, last = np.float32(start), np.float32(1 / interval), traces.shape[1] - 1
    for j in range(traces.shape[0]):
        p, offset2 = panel[j], offset[j] * offset[j]
        for i in range(twt.size):
            time2 = (twt[i] + delay[j]) * (twt[i] + delay[j])
            if offset[j] > reach[i] or time2 + offset2 * slowness2[i, -1] < max(mute[j], 0.0) ** 2:
                continue
            fold[p, i] += 1
            for k in range(shape[2]):
                position[k] = (np.sqrt(time2 + offset2 * slowness2[i, k]) - first) * rate
            for k in range(shape[2]):
                if 0 <= position[k] < last:
                    below = np.uint32(position[k])
                    share = position[k] - np.float32(below)
                    before, after = traces[j, below], traces[j, below + np.uint32(1)]
                    real = before.real + share * (after.real - before.real)
                    imaginary = before.imag + share * (after.imag - before.imag)
                    sums[p, i, k] += complex(real, imaginary)
                    energy[p, i, k] += real * real + imaginary * imaginary
    return sums, energy, fold
