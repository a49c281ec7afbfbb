"""From raw traces to clean ones: mute, gain, swell, deconvolution, filter and editing."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import fft

from clathra.physics.constants import KILO, Array
from clathra.seismic.processing.deconvolution import deconvolve_each, prediction_error_filters
from clathra.seismic.processing.filters import Corners, apply_mute, mute_end, time_gain, trapezoid
from clathra.seismic.processing.geometry import Layout
from clathra.seismic.processing.noise import find_bad_traces, remove_swell
from clathra.seismic.processing.settings import Processing

Reader = Callable[[np.ndarray], Array]  # from rising rows of the headers to a new array of traces
_PADDING = 0.25  # s, so that filters do not wrap round
_LAST = 0.04  # s at the end of a trace, whose mean is taken as swell
_ROWS_AT_ONCE = 32  # their transforms stay in the processor's cache


class Gather(NamedTuple):
    """Clean traces, and for each its row of the layout, with ``mute_s`` added."""

    traces: Array
    headers: pd.DataFrame


@dataclass(frozen=True)
class Conditioner:
    """The steps before moveout, with all that was chosen for them on one line."""

    layout: Layout
    twt: Array
    settings: Processing
    seafloor_twt: Array  # per bin
    corners: Corners | None = None
    operator: Array | None = None  # of deconvolution, where one serves the whole line
    left_out_channels: tuple[int, ...] = ()

    @property
    def interval(self) -> float:
        return float(self.twt[1] - self.twt[0])

    @property
    def _padded(self) -> int:
        deconvolution = self.settings.deconvolution
        padding = max(_PADDING, deconvolution.enabled * deconvolution.length_ms / KILO)
        return 2 * fft.next_fast_len(
            (self.twt.size + round(padding / self.interval)) // 2 + 1, True
        )

    def clean(self, read: Reader, numbers: np.ndarray) -> Gather:
        """Read and clean some traces that lie near each other. Dead and bad ones are dropped."""
        spectra, headers = self._spectra(read, numbers)
        traces = np.empty((len(headers), self.twt.size), np.float32)
        response = np.ones(spectra.shape[1], np.complex64)
        if self.corners is not None:
            response *= trapezoid(fft.rfftfreq(self._padded, self.interval), self.corners)
        if self.operator is not None:
            response *= fft.rfft(self.operator, self._padded)
        deconvolution, band = self.settings.deconvolution, len(np.trim_zeros(response, "b"))
        for start in range(0, len(headers), _ROWS_AT_ONCE):
            part = spectra[start : start + _ROWS_AT_ONCE]
            if deconvolution.enabled and deconvolution.design == "trace":
                deconvolve_each(part, band, self.interval, deconvolution)
            part *= response
            traces[start : start + _ROWS_AT_ONCE] = fft.irfft(part)[:, : self.twt.size]
        if self.settings.editing.enabled and len(headers):
            bad = find_bad_traces(traces, self._stations(headers), self.settings.editing.threshold)
            if bad.any():
                return Gather(traces[~bad], headers[~bad])
        return Gather(traces, headers)

    def design_operator(self, read: Reader, groups: list[np.ndarray]) -> Array:
        """One deconvolution operator for the line, in which every sampled trace counts alike."""
        total = np.zeros(self._padded // 2 + 1)
        for numbers in groups:
            sound = self.clean(read, numbers).headers.index.to_numpy()
            power = np.abs(self._spectra(read, sound)[0]).astype(float) ** 2
            total += np.sum(power / np.maximum(power.sum(axis=1, keepdims=True), 1e-300), axis=0)
        return prediction_error_filters(total[None], self.interval, self.settings.deconvolution)[0]

    def _stations(self, headers: pd.DataFrame) -> np.ndarray:
        beyond_nearest = headers["offset_m"].to_numpy() - headers["offset_m"].min()
        return np.round(beyond_nearest / (self.layout.group_interval_m or np.inf)).astype(int)

    def _spectra(self, read: Reader, numbers: np.ndarray) -> tuple[np.ndarray, pd.DataFrame]:
        headers, editing = self.layout.traces.iloc[np.sort(numbers)], self.settings.editing
        if editing.enabled:
            unwanted = headers["channel"].isin([*editing.channels, *self.left_out_channels])
            headers = headers[~(unwanted | headers["shot"].isin(editing.shots))]
        traces, headers = read_live(read, headers, self.twt.size)
        offset, seafloor = headers["offset_m"].to_numpy(), self.seafloor_twt[headers["bin"]]
        ends = mute_end(offset, seafloor, self.settings)
        gain = time_gain(self.twt, self.settings.divergence).astype(np.float32)
        # A trace that stops in mid-swing would ring. So its last value dies away: slowly the
        # part that is swell, and quickly the rest.
        beyond = np.arange(1, self._padded - gain.size + 1, dtype=np.float32)
        last = slice(-min(max(round(_LAST / self.interval), 1), gain.size), None)
        slowly = np.cos(np.pi / 2 * beyond / beyond.size) ** 2
        quickly = np.exp(-((4 * beyond * self.interval / _LAST) ** 2))
        spectra = np.empty((len(headers), self._padded // 2 + 1), np.complex64)
        padded = np.empty((_ROWS_AT_ONCE, self._padded), np.float32)
        for start in range(0, len(headers), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            part = padded[: len(traces[rows])]
            np.multiply(traces[rows], gain, out=part[:, : gain.size])
            apply_mute(part, self.twt, ends[rows])
            level = part[:, : gain.size][:, last].mean(axis=1, keepdims=True)
            part[:, gain.size :] = level * slowly + (part[:, [gain.size - 1]] - level) * quickly
            spectra[rows] = fft.rfft(part)
        if self.settings.swell.enabled and len(headers):
            step_hz = 1 / (self._padded * self.interval)
            remove_swell(spectra, step_hz, self._stations(headers), self.settings.swell)
        return spectra, headers.assign(mute_s=ends)


def read_live(read: Reader, headers: pd.DataFrame, samples: int) -> Gather:
    """The raw traces of some rows of the layout, without those that are constant or not finite."""
    headers = headers[~headers["dead"]]
    if headers.empty:
        return Gather(np.empty((0, samples), np.float32), headers)
    traces = read(headers["row"].to_numpy())
    highest, lowest = traces.max(axis=1), traces.min(axis=1)
    live = (highest > lowest) & np.isfinite(highest) & np.isfinite(lowest)
    return Gather(traces, headers) if live.all() else Gather(traces[live], headers[live])
