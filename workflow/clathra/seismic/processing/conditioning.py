"""From raw traces to clean ones: mute, gain, swell, designature, deconvolution, filter, editing."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import fft

from clathra.physics.constants import KILO, Array
from clathra.seismic.processing.deconvolution import deconvolve_each, prediction_error_filters
from clathra.seismic.processing.filters import (
    MUTE_TAPER,
    Corners,
    apply_mute,
    mute_end,
    time_gain,
    trapezoid,
)
from clathra.seismic.processing.geometry import LineLayout
from clathra.seismic.processing.ghosts import deghosting
from clathra.seismic.processing.noise import find_bad_traces, remove_swell
from clathra.seismic.processing.settings import Processing

Reader = Callable[[np.ndarray], Array]  # from rising rows of the headers to a new array of traces
_PADDING = 0.25  # s, so that filters do not wrap round
_LAST = 0.04  # s at the end of a trace, whose mean is taken as swell
_COSINES = np.linspace(0.3, 1, 141)  # of the rays at the surface, for which ghosts are worked out
_DEEPER = 0.4  # s below the seafloor, down to which deghosting follows the steepening rays
_PROBES = 8  # samples
_ROWS_AT_ONCE = 32  # their transforms stay in the processor's cache


class Gather(NamedTuple):
    """Clean traces, and for each its row of the layout, with ``mute_s`` added."""

    traces: Array
    headers: pd.DataFrame


@dataclass(frozen=True)
class Conditioner:
    """The steps before moveout, with all that was chosen for them on one line."""

    layout: LineLayout
    twt: Array
    settings: Processing
    seafloor_twt: Array  # per bin
    corners: Corners | None = None
    operator: Array | None = None  # of deconvolution, where one serves the whole line
    left_out_channels: tuple[int, ...] = ()
    debubble: Array | None = None  # a causal filter
    shaping: Array | None = None  # a filter with lag 0 in its middle
    ghost_depths: tuple[float, ...] = ()
    echo_s: float | None = None  # the lag of a bubble that is left in, which is not to be picked

    @property
    def interval(self) -> float:
        return float(self.twt[1] - self.twt[0])

    @property
    def _padded(self) -> int:
        deconvolution = self.settings.deconvolution
        padding = max(_PADDING, deconvolution.enabled * deconvolution.length_ms / KILO)
        padding += 0 if self.debubble is None else self.debubble.size * self.interval
        return 2 * fft.next_fast_len(
            (self.twt.size + round(padding / self.interval)) // 2 + 1, True
        )

    @cached_property
    def _response(self) -> np.ndarray:
        """All the filters that are the same for every trace."""
        frequency = fft.rfftfreq(self._padded, self.interval)
        response = np.ones(frequency.size, np.complex64)
        if self.corners is not None:
            response *= trapezoid(frequency, self.corners)
        for operator in (self.operator, self.debubble, self.shaping):
            if operator is not None:
                response *= fft.rfft(operator, self._padded)
        if self.shaping is not None:
            response *= np.exp(2j * np.pi * frequency * self.interval * (self.shaping.size // 2))
        return response

    @cached_property
    def _deghosting(self) -> np.ndarray:
        frequency = fft.rfftfreq(self._padded, self.interval)
        return deghosting(frequency, _COSINES, self.ghost_depths, self.settings.water_velocity_m_s)

    def clean(self, read: Reader, numbers: np.ndarray) -> Gather:
        """Read and clean some traces that lie near each other. Dead and bad ones are dropped."""
        traces, headers = self._live(read, numbers)
        offset, seafloor = headers["offset_m"].to_numpy(), self.seafloor_twt[headers["bin"]]
        deconvolution, band = self.settings.deconvolution, len(np.trim_zeros(self._response, "b"))
        for rows, part in self._spectra(traces, headers):
            if deconvolution.enabled and deconvolution.design == "trace":
                deconvolve_each(part, band, self.interval, deconvolution)
            part[:, :band] *= self._response[:band]
            part[:, band:] = 0
            if self.ghost_depths:
                traces[rows] = self._without_ghosts(part, offset[rows], seafloor[rows])
            else:
                traces[rows] = fft.irfft(part)[:, : self.twt.size]
        if self.settings.editing.enabled and len(headers):
            bad = find_bad_traces(traces, self._stations(headers), self.settings.editing.threshold)
            if bad.any():
                return Gather(traces[~bad], headers[~bad])
        return Gather(traces, headers)

    def _without_ghosts(self, spectra: np.ndarray, offset: Array, seafloor: Array) -> Array:
        """Traces deghosted for the seafloor's ray and for a deeper one, and blended in time."""
        water, trend = self.settings.water_velocity_m_s, self.settings.velocity_analysis
        sediment = trend.seafloor_velocity_m_s + trend.gradient_m_s_per_s * _DEEPER / 2
        versions, arrivals = [], []
        for lag in (0.0, _DEEPER):
            square = (water**2 * seafloor + sediment**2 * lag) / (seafloor + lag)
            arrival = np.sqrt((seafloor + lag) ** 2 + offset**2 / square)
            cosine = np.sqrt(np.maximum(1 - (water * offset / (square * arrival)) ** 2, 0))
            nearest = np.abs(cosine[:, None] - _COSINES).argmin(axis=1)
            versions.append(fft.irfft(spectra * self._deghosting[nearest])[:, : self.twt.size])
            arrivals.append(arrival[:, None].astype(np.float32))
        between = np.maximum(arrivals[1] - arrivals[0], np.float32(_DEEPER / 4))
        share = np.clip((self.twt.astype(np.float32) - arrivals[0]) / between, 0, 1)
        return versions[0] + share * (versions[1] - versions[0])

    def design_operator(self, read: Reader, groups: list[np.ndarray]) -> Array:
        """One deconvolution operator for the line, in which every sampled trace counts alike."""
        total = np.zeros(self._padded // 2 + 1)
        for numbers in groups:
            sound = self.clean(read, numbers).headers.index.to_numpy()
            for _, spectra in self._spectra(*self._live(read, sound)):
                power = np.abs(spectra).astype(float) ** 2
                total += np.sum(power / np.maximum(power.sum(axis=1, keepdims=True), 1e-300), 0)
        return prediction_error_filters(total[None], self.interval, self.settings.deconvolution)[0]

    def _stations(self, headers: pd.DataFrame) -> np.ndarray:
        beyond_nearest = headers["offset_m"].to_numpy() - headers["offset_m"].min()
        return np.round(beyond_nearest / (self.layout.group_interval_m or np.inf)).astype(int)

    def _live(self, read: Reader, numbers: np.ndarray) -> Gather:
        """The raw traces that are to be cleaned."""
        headers, editing = self.layout.traces.iloc[np.sort(numbers)], self.settings.editing
        if editing.enabled:
            unwanted = headers["channel"].isin([*editing.channels, *self.left_out_channels])
            headers = headers[~(unwanted | headers["shot"].isin(editing.shots))]
        traces, headers = read_live(read, headers, self.twt.size)
        live = self._mute_ends(headers)
        if self.settings.gathers.conditioned:  # what a contractor has muted must not be stacked
            first = (traces != 0).argmax(axis=1)
            live = np.maximum(live, np.where(first > 0, self.twt[first] - MUTE_TAPER, -np.inf))
        return Gather(np.ascontiguousarray(traces, np.float32), headers.assign(mute_s=live))

    def _mute_ends(self, headers: pd.DataFrame) -> Array:
        seafloor = self.seafloor_twt[headers["bin"].to_numpy()]
        return mute_end(headers["offset_m"].to_numpy(), seafloor, self.settings)

    def _spectra(self, traces: Array, headers: pd.DataFrame) -> Iterator[tuple[slice, np.ndarray]]:
        """A few rows at a time, with swell removed. Rows that have been given may be changed."""
        parts = self._transforms(traces, self._mute_ends(headers))
        if not (self.settings.swell.enabled and len(headers)):
            return parts
        batches, step_hz = list(parts), 1 / (self._padded * self.interval)
        width = int(self.settings.swell.below_hz / step_hz) + 1
        low = np.concatenate([part[:, :width] for _, part in batches])
        remove_swell(low, step_hz, self._stations(headers), self.settings.swell)
        for rows, part in batches:
            part[:, :width] = low[rows]
        return iter(batches)

    def _transforms(self, traces: Array, ends: Array) -> Iterator[tuple[slice, np.ndarray]]:
        gain = time_gain(self.twt, self.settings.divergence).astype(np.float32)
        # A trace that stops in mid-swing would ring. So its last value dies away: slowly the
        # part that is swell, and quickly the rest.
        beyond = np.arange(1, self._padded - gain.size + 1, dtype=np.float32)
        last = slice(-min(max(round(_LAST / self.interval), 1), gain.size), None)
        slowly = np.cos(np.pi / 2 * beyond / beyond.size) ** 2
        quickly = np.exp(-((4 * beyond * self.interval / _LAST) ** 2))
        padded = np.empty((_ROWS_AT_ONCE, self._padded), np.float32)
        for start in range(0, len(traces), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            part = padded[: len(traces[rows])]
            np.multiply(traces[rows], gain, out=part[:, : gain.size])
            apply_mute(part, self.twt, ends[rows])
            level = part[:, : gain.size][:, last].mean(axis=1, keepdims=True)
            part[:, gain.size :] = level * slowly + (part[:, [gain.size - 1]] - level) * quickly
            yield rows, fft.rfft(part)


def read_live(read: Reader, headers: pd.DataFrame, samples: int) -> Gather:
    """The raw traces of some rows of the layout, without those that are constant or not finite."""
    headers = headers[~headers["dead"]]
    if headers.empty:
        return Gather(np.empty((0, samples), np.float32), headers)
    traces = read(headers["row"].to_numpy())
    with np.errstate(over="ignore", invalid="ignore"):
        doubtful = ~np.isfinite(traces @ np.ones(samples, traces.dtype))
        # Nearly every trace shows by a few samples that it is not constant.
        doubtful |= np.ptp(traces[:, :: samples // _PROBES + 1], axis=1) == 0
    highest, lowest = traces[doubtful].max(axis=1), traces[doubtful].min(axis=1)
    live = ~doubtful
    live[doubtful] = (highest > lowest) & np.isfinite(highest) & np.isfinite(lowest)
    return Gather(traces, headers) if live.all() else Gather(traces[live], headers[live])
