"""A line as the estimator sees it: hung from the seafloor, in bins of 50 m and cells of time."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy import fft
from scipy.ndimage import uniform_filter1d

from clathra.earth.line import Line
from clathra.earth.sections import traces_of
from clathra.earth.tiles import Traces, derive, evenly, tiles
from clathra.earth.wavelet import dominant_period, wavelet_spectrum
from clathra.physics.constants import Array
from clathra.physics.reflectivity import Complex
from clathra.physics.statistics import MAD_TO_SD
from clathra.physics.wavelets import rotate_phase

BIN_M = 50.0
WINDOW = 80  # bins that are judged together, and the length of a candidate earth
PERIOD = 5  # cells in the wavelet's dominant period
BELOW = 10 * PERIOD  # cells that are kept beneath the deepest base
_MOST_ZONE = 110  # cells; a thicker zone gives up its highest frequencies
_LEAST_FOLD = 0.5  # of the usual
_NEAR_FAR = 0.4  # the share of the usable angles that each of the two partial stacks takes


class Recording(NamedTuple):
    """How a line recorded the earth, as the ties and the processing found it."""

    wavelet: Array
    scale: Array  # stack units per reflection coefficient, by trace
    scale_error: float
    seafloor_share: float  # the seafloor's weight in that scale; ties have the rest
    true_amplitude: bool = True
    absorption: tuple[float, float] | None = None  # 1 / Q and its standard deviation, if measured
    angles: xr.Dataset | None = None


class Window(NamedTuple):
    """Some bins of a panel. Sections are on (bin, cell), and the rest by bin."""

    stack: Array
    partial: Array | None  # the near and the far stack, on (2, bin, cell)
    live: np.ndarray
    base: Array  # in cells below the seafloor
    base_sd: Array  # in cells; 0 where a BSR marks it
    bsr: Array  # the chance that one is picked there


@dataclass(frozen=True)
class Panel:
    """A whole line in bins. Cell n lies ``n * step`` s below the seafloor."""

    recording: Recording
    step: float
    bins: Window
    bin_of: np.ndarray  # by trace; -1 for one that is not examined
    distance: Array  # m along the line, by bin
    wavelet: Complex  # the spectrum, over ``padded`` cells
    noise: Array  # the amplitude spectrum of a bin's noise, likewise
    angles: tuple[float, float, float]  # of the stack, the near and the far stack, in radians

    @property
    def cells(self) -> int:
        return self.bins.stack.shape[1]

    @property
    def padded(self) -> int:
        return 2 * (self.wavelet.size - 1)

    @cached_property
    def bed_strength(self) -> float:
        """The line's usual amplitude, which bright events do not raise."""
        live = self.bins.stack[self.bins.live]
        return MAD_TO_SD * float(np.median(np.abs(live))) if live.size else 0.0

    @property
    def bsr_strength(self) -> Array:
        """The deepest trough at the base, by bin. NaN if the stack has had automatic gain."""
        near = np.abs(np.arange(self.cells) - self.bins.base[:, None]) <= PERIOD / 3
        trough = np.max(-self.bins.stack * near, axis=1)
        return np.asarray(trough if self.recording.true_amplitude else trough * np.nan, float)

    def mean(self, by_trace: Array) -> Array:
        """The mean of each bin."""
        return _bin_means(self.bin_of, by_trace)

    def window(self, start: int) -> Window:
        part = slice(start, start + WINDOW)
        stack, partial, live, *by_bin = self.bins
        partial = None if partial is None else partial[:, part]
        return Window(stack[part], partial, live[part], *(each[part] for each in by_bin))


def bin_line(line: Line, recording: Recording) -> Panel | None:
    """None if the record holds the base of stability nowhere."""
    zone = line.base - line.seafloor
    period = dominant_period(recording.wavelet, line.step)
    examined = line.live & (zone > period) & (line.base < line.twt[-1])
    if "seafloor_step" in line.horizons:  # beyond a step, every bed would seem to be pulled up
        examined &= ~(line.column("seafloor_step") > 0)
    if recording.angles is not None:  # at the ends of a line, a few traces make a poor stack
        fold = recording.angles["fold"].to_numpy()
        examined &= fold >= _LEAST_FOLD * np.median(fold)
    if not examined.any():
        return None
    step = max(period / PERIOD, float(np.percentile(zone[examined], 90)) / _MOST_ZONE)
    lags = step * np.arange(int(zone[examined].max() / step) + BELOW)
    distance = line.column("distance_m")
    width = max(BIN_M, float(np.median(np.diff(distance))) if distance.size > 1 else 0.0)
    _, index = np.unique(
        ((distance - distance[0]) / width + 1e-6)[examined] // 1, return_inverse=True
    )
    bin_of = np.full(distance.size, -1)
    bin_of[examined] = index
    hang = _Hanging(line, recording, lags, bin_of)

    stack, live = hang.binned(line.traces)
    live &= lags > 1.2 * PERIOD * step  # clear of the seafloor's own reflection
    live &= np.abs(lags - hang.mean(line.seafloor)[:, None]) > PERIOD * step  # and of its multiple
    base = hang.mean(zone) / step
    speed = 2 * line.column("stability_base_mbsf") / np.where(examined, zone, 1)
    base_sd: Array = (
        2 * np.nan_to_num(line.column("stability_base_sd_m")) / np.where(examined, speed, 1)
    )
    base_sd = hang.mean(base_sd * np.isnan(line.column("bsr_twt_s"))) / step
    bsr = hang.mean(np.nan_to_num(line.column("bsr_confidence")))
    padded = 2 * fft.next_fast_len((lags.size + 8 * PERIOD) // 2, real=True)
    frequency = fft.rfftfreq(padded, step)
    partial, angles = _partial_stacks(hang, recording.angles, base)
    panel = Panel(
        recording,
        step,
        Window(stack * live, None if partial is None else partial * live, live, base, base_sd, bsr),
        bin_of,
        hang.mean(distance),
        _resampled(recording.wavelet, line.step, frequency) * _passed(frequency, step) / step,
        hang.noise(padded),
        angles,
    )
    return panel if recording.true_amplitude else _balanced(panel)


def balance(window: Window, strength: float = 0.02) -> Window:
    """A window whose amplitudes mean nothing, brought to the strength of usual beds."""
    loudness = np.sqrt(np.sum(window.stack**2) / max(window.live.sum(), 1)) + 1e-30
    return window._replace(stack=window.stack * np.float32(strength / loudness), partial=None)


def _bin_means(bin_of: np.ndarray, by_trace: Array) -> Array:
    used = bin_of >= 0
    return np.bincount(bin_of[used], by_trace[used]) / np.bincount(bin_of[used])


def _balanced(panel: Panel) -> Panel:
    bins = balance(panel.bins)
    gain = np.abs(bins.stack).sum() / (np.abs(panel.bins.stack).sum() + 1e-30)
    return replace(panel, bins=bins, noise=panel.noise * gain)


def _passed(frequency: Array, step: float) -> Array:
    """A filter that keeps cells of ``step`` s free of aliases."""
    return np.sin(np.pi / 2 * np.clip((1 - 2 * step * frequency) / 0.25, 0, 1)) ** 2


def _resampled(wavelet: Array, step: float, frequency: Array) -> Complex:
    """A wavelet's Fourier integral at some frequencies."""
    samples = 8 * wavelet.size
    spectrum = wavelet_spectrum(wavelet, samples) * step
    return np.asarray(np.interp(frequency, fft.rfftfreq(samples, step), spectrum, right=0))


@dataclass(frozen=True)
class _Hanging:
    """Reads a line's sections at ``lags`` below the seafloor, in reflection coefficients."""

    line: Line
    recording: Recording
    lags: Array
    bin_of: np.ndarray

    def mean(self, by_trace: Array) -> Array:
        return _bin_means(self.bin_of, by_trace)

    def hung(self, traces: Array, index: np.ndarray) -> tuple[Array, np.ndarray]:
        """Some traces less the seafloor's reflection, and where they are not muted."""
        line, wavelet = self.line, self.recording.wavelet
        floor, traces = line.seafloor[index], np.nan_to_num(traces)
        samples = np.rint((floor[:, None] + self.lags - line.twt[0]) / line.step).astype(int)
        live = np.take_along_axis(traces, samples.clip(0, line.twt.size - 1), axis=1) != 0
        live &= (samples >= 0) & (samples < line.twt.size)
        if line.summary["wavelet_source"] == "seafloor":
            times = (np.arange(wavelet.size) - wavelet.size // 2) * line.step
            peak = line.along(traces, floor, np.zeros(1)) / wavelet[wavelet.size // 2]
            traces = traces - peak * np.interp(line.twt - floor[:, None], times, wavelet, 0, 0)
        length = fft.next_fast_len(line.twt.size + wavelet.size, real=True)
        passed = _passed(fft.rfftfreq(length, line.step), self.lags[1])
        traces = fft.irfft(fft.rfft(traces, length) * passed, length)[:, : line.twt.size]
        return line.along(traces, floor, self.lags) * live / self.recording.scale[index, None], live

    def binned(self, traces: Traces) -> tuple[Array, np.ndarray]:
        total, count = np.zeros((2, self.bin_of.max() + 1, self.lags.size), np.float32)
        for part in tiles(len(traces)):
            index = np.flatnonzero(self.bin_of[part] >= 0) + part.start
            if index.size:
                values, live = self.hung(traces[index], index)
                np.add.at(total, self.bin_of[index], values)
                np.add.at(count, self.bin_of[index], live)
        return total / np.maximum(count, 1), count > 0

    def noise(self, padded: int) -> Array:
        """What changes from one trace to the next is noise, and averages out within a bin."""
        used = np.flatnonzero(self.bin_of >= 0)
        if used.size < 3:
            return np.zeros(padded // 2 + 1)
        middle = evenly(np.arange(1, used.size - 1), 150)
        three = [
            self.hung(self.line.traces[used[middle + n]], used[middle + n]) for n in (-1, 0, 1)
        ]
        live = three[0][1] & three[1][1] & three[2][1] & (self.lags > 2 * PERIOD * self.lags[1])
        change = (three[0][0] - 2 * three[1][0] + three[2][0]) * live / np.sqrt(6)
        if not change.any():
            return np.zeros(padded // 2 + 1)
        shape = np.sqrt(uniform_filter1d(np.mean(np.abs(fft.rfft(change, padded)) ** 2, axis=0), 7))
        size = (
            MAD_TO_SD
            * np.median(np.abs(change[live]))
            / np.sqrt(used.size / (self.bin_of.max() + 1))
        )
        return np.asarray(size * shape / np.sqrt(np.mean(shape**2)))


def _partial_stacks(
    hang: _Hanging, angles: xr.Dataset | None, base: Array
) -> tuple[Array | None, tuple[float, float, float]]:
    """The nearest and the farthest angles that reach the base along most of the line."""
    if angles is None or "amplitude" not in angles:
        return None, (0.0, 0.0, 0.0)
    line = hang.line
    some = evenly(np.flatnonzero(hang.bin_of >= 0), 40)
    at_base = angles[["mean_angle_deg", "stack_angle_deg"]].isel(trace=some)
    samples = xr.DataArray(np.searchsorted(line.twt, line.base[some]), dims="trace")
    at_base = at_base.load().isel(twt_s=samples)
    whole = float(np.radians(at_base["stack_angle_deg"].fillna(0).median()))
    usable = np.flatnonzero(at_base["mean_angle_deg"].notnull().mean("trace") > 0.6)
    if usable.size < 2:
        return None, (whole, 0.0, 0.0)
    count = max(int(_NEAR_FAR * usable.size), 1)
    stacks, means = [], []

    def in_phase(some: Array) -> Array:
        """Picking turns the stack to zero phase, but leaves the angle stacks as processed."""
        turned = rotate_phase(np.nan_to_num(some), -np.nan_to_num(line.summary["phase_deg"] or 0))
        return np.asarray(turned * (np.nan_to_num(some) != 0))

    for chosen in (usable[:count], usable[-count:]):
        sections = (traces_of(angles["amplitude"].isel(angle_deg=n)) for n in chosen)
        parts = [hang.binned(derive(in_phase, section)) for section in sections]
        stacks.append(sum(part[0] for part in parts) / np.maximum(sum(p[1] * 1 for p in parts), 1))
        means.append(float(np.radians(at_base["mean_angle_deg"].isel(angle_deg=chosen).mean())))
    return np.array(stacks, np.float32), (whole, means[0], means[1])
