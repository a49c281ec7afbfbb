"""Shots over planar reflectors, made with none of Clathra's code and unlike the demo's.

Flat layers are ray traced, so moveout is not a hyperbola and spreading is that of the ray tube.
A dip turns the whole earth, which is exact for parallel beds. The wavelet can be causal.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr
from scipy import fft

from clathra.seismic.processing.design import design_line
from clathra.seismic.processing.geometry import lay_out
from clathra.seismic.processing.settings import Geometry, Processing
from clathra.seismic.processing.stacking import stack_chunk

WATER = 1490.0
SEAFLOOR = 0.25
# Each bed's thickness (m) and velocity (m/s); the intercept and gradient of the reflector under it.
BEDS = (
    (70.0, 1580.0, 0.06, 0.0),
    (110.0, 1950.0, -0.15, -0.2),
    (90.0, 1650.0, 0.08, 0.0),
    (170.0, 1900.0, 0.07, 0.0),
)


@dataclass(frozen=True)
class Survey:
    """Noise, swell and the direct wave are relative to the seafloor's peak at zero offset."""

    water_depth: float = 800.0
    dip_deg: float = 0.0
    beds: tuple = BEDS
    shots: int = 20
    shot_interval: float = 25.0
    channels: int = 32
    group_interval: float = 25.0
    near_offset: float = 75.0
    interval: float = 0.004
    below_seafloor: float = 0.75
    frequency: float = 30.0
    causal: bool = False
    polarity: int = 1
    bubble: float = 0.0
    noise: float = 0.02
    swell: float = 0.0
    direct: bool = True
    multiples: bool = True
    seed: int = 0

    @cached_property
    def twt(self):
        deepest = self.depth(np.array([-500.0, self.shots * self.shot_interval])).max()
        return np.arange(0, 2 * deepest / WATER + self.below_seafloor, self.interval)

    @cached_property
    def headers(self):
        shot, channel = (index.ravel() for index in np.indices((self.shots, self.channels)))
        source, offset = shot * self.shot_interval, self.near_offset + channel * self.group_interval
        columns = {"shot": shot + 1, "channel": channel + 1, "offset_m": offset}
        places = {"source_x_m": 5e5 + source, "group_x_m": 5e5 + source - offset}
        return pd.DataFrame(columns | places | {"source_y_m": 4e6, "group_y_m": 4e6})

    def depth(self, x):
        """From the sea surface to the seafloor, square to it."""
        return self.water_depth + x * np.sin(np.radians(self.dip_deg))

    def times(self, x_m):
        """Zero-offset times of the seafloor and each reflector, at a map coordinate."""
        lags = np.cumsum([0] + [2 * thickness / speed for thickness, speed, *_ in self.beds])
        return 2 * self.depth(np.asarray(x_m)[..., None] - 5e5) / WATER + lags

    def spectrum(self, frequency):
        f = frequency / self.frequency
        wavelet = f**2 * np.exp(-(f**2)) + 0j
        if self.causal:
            wavelet = (2j * f) ** 2 / (1 + 0.9j * f - f**2) ** 3
        wavelet /= np.abs(fft.irfft(wavelet)).max()
        return self.polarity * wavelet / (1 - self.bubble * np.exp(-2j * np.pi * frequency * 0.08))

    def arrivals(self):
        """Each event's time and amplitude on every trace."""
        offset = self.headers["offset_m"].to_numpy()
        depth = self.depth(self.headers["source_x_m"].to_numpy() - 5e5 - offset / 2)
        dip = np.radians(self.dip_deg)
        layers = [(depth, WATER, SEAFLOOR, 0.0), *self.beds]
        for count in range(1, len(layers) + 1):
            yield _trace_ray(layers[:count], offset * np.cos(dip))
        for bounces in (2, 3) * self.multiples:
            down = 2 * depth * (np.sin(bounces * dip) / np.sin(dip) if dip else bounces)
            path = np.hypot(down, offset * np.cos(bounces * dip))
            yield path / WATER, -((-SEAFLOOR) ** bounces) / path
        if self.direct:
            yield offset / WATER, 1 / offset

    @cached_property
    def traces(self):
        rng = np.random.default_rng(self.seed)
        size = fft.next_fast_len(self.twt.size + round(0.6 / self.interval), real=True) // 2 * 2
        frequency = fft.rfftfreq(size, self.interval)
        spectra = np.zeros((len(self.headers), frequency.size), np.complex64)
        for time, amplitude in self.arrivals():
            phase = (-2 * np.pi * np.outer(time, frequency)).astype(np.float32)
            strength = (amplitude * (time < self.twt[-1] + 0.1)).astype(np.float32)
            spectra += strength[:, None] * (np.cos(phase) + 1j * np.sin(phase))
        traces = fft.irfft(spectra * self.spectrum(frequency), size)[:, : self.twt.size]
        traces /= SEAFLOOR / (2 * self.water_depth)
        traces += self.noise * rng.standard_normal(traces.shape)
        if self.swell:
            hit = rng.random(len(traces)) < 0.2
            band = fft.rfft(rng.standard_normal((hit.sum(), size))) * np.exp(
                -((frequency / 8) ** 4)
            )
            swell = fft.irfft(band, size)[:, : self.twt.size]
            traces[hit] += self.swell * swell / swell.std()
        return traces.astype(np.float32)

    @staticmethod
    def finely(section):
        """A section's values at eight times the rate, for reading peaks."""
        return 8 * fft.irfft(fft.rfft(section.to_numpy()), 8 * section.sizes["twt_s"])

    def but(self, **changes):
        return replace(self, **changes)

    def design(self, traces=None, velocities=None, **settings):
        """The design, the analysis and a reader, for these shots or for changed ones."""
        read = (self.traces if traces is None else traces).__getitem__
        layout = lay_out(self.headers, Geometry())
        return *design_line(layout, read, self.twt, Processing(**settings), velocities), read

    def process(self, traces=None, velocities=None, **settings):
        """The stacked line, with the design and the analysis behind it."""
        design, analysis, read = self.design(traces, velocities, **settings)
        return xr.concat(stack_chunk(design, read), "trace"), design, analysis


def _trace_ray(layers, offset):
    """Time and amplitude of the reflection from under the last layer, by Newton's method."""
    thickness = np.array([np.broadcast_to(layer[0], offset.shape) for layer in layers])
    speed = np.array([layer[1] for layer in layers])[:, None]
    p = np.minimum(offset / np.sum(2 * thickness * speed, axis=0), 0.9999 / speed.max())
    for _ in range(30):
        cosine = np.sqrt(1 - (p * speed) ** 2)
        growth = np.sum(2 * thickness * speed / cosine**3, axis=0)
        p -= (np.sum(2 * thickness * p * speed / cosine, axis=0) - offset) / growth
    spreading = cosine[0] / WATER * np.sqrt(offset / p * growth)
    coefficient = layers[-1][2] + layers[-1][3] * (p * speed[-1]) ** 2
    return np.sum(2 * thickness / (speed * cosine), axis=0), coefficient / spreading


def middle(line):
    """The CDPs of full fold."""
    return line.isel(trace=line["fold"].to_numpy() >= line["fold"].max().item() - 1)


def amplitudes(survey, section):
    """The mean along a section at the time of each reflector, for a zero-phase wavelet."""
    times = survey.times(section["x_m"].to_numpy())
    rows = zip(times, section.fillna(0).to_numpy(), strict=True)
    twt = section["twt_s"].to_numpy()
    return np.mean(
        [np.sinc((at[:, None] - twt) / survey.interval) @ row for at, row in rows], axis=0
    )
