"""Shots as an air gun makes them: a bubble, two ghosts, absorption, and beds a few metres thick.

The earth is a stack of flat layers, ray traced, with none of Clathra's code.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from tests.processing.survey import WATER, Survey

STEP = 4.0  # m, the thickness of a layer
GAS = 32.0  # m under the BSR
REFERENCE_HZ = 40.0  # at which the layers have their velocities


@dataclass(frozen=True)
class AirGun(Survey):
    """``hydrate`` is the share by which velocity is raised just above the BSR."""

    water_depth: float = 1500.0
    shots: int = 40
    shot_interval: float = 50.0
    channels: int = 48
    group_interval: float = 50.0
    near_offset: float = 100.0
    interval: float = 0.002
    below_seafloor: float = 1.0
    frequency: float = 40.0
    causal: bool = True
    bubble_period: float = 0.11
    depths: tuple = (0.0, 0.0)  # of the source and the streamer; 0 for no ghost
    quality: float = np.inf
    bsr_depth: float = 200.0
    hydrate: float = 0.15
    contrast: float = 0.03  # of density between beds

    def layers(self):
        """Velocity and density from the seafloor down."""
        rng = np.random.default_rng(self.seed)
        depth = np.arange(STEP / 2, 480, STEP)
        beds = rng.standard_normal(depth.size)[np.cumsum(rng.random(depth.size) < 0.5)]
        beds *= self.contrast * np.minimum(depth / 40, 1)
        above = self.bsr_depth - depth
        speed = (1520 + 0.8 * depth) * (1 + beds / 3)
        speed *= 1 + self.hydrate * np.clip(2 - above / 45, 0, 1) * (above > 0)
        speed *= 1 - 0.15 * np.clip(1.5 + 1.5 * above / GAS, 0, 1) * (above < 0)
        return speed, (1500 + 0.8 * depth) * (1 + beds)

    def to_bsr(self):
        """Two-way time from the seafloor to the BSR, and the RMS velocity over it."""
        speed = self.layers()[0][: round(self.bsr_depth / STEP)]
        lag = np.sum(2 * STEP / speed)
        return lag, np.sqrt(2 * STEP * speed.sum() / lag)

    def source(self, frequency):
        """The gun's own spectrum. Each bubble pulse is a duller copy of the one before it."""
        f = frequency / self.frequency
        pulse = 2j * f / (1 + 1.2j * f - f**2) ** 2 if self.causal else f**2 * np.exp(-(f**2)) + 0j
        pulse = pulse / (1 + 0.35j * f) ** (3 * self.causal)
        echo = np.exp(-2j * np.pi * frequency * self.bubble_period) / (1 + 0.7j * f)
        return self.polarity * pulse / (1 - self.bubble * echo)

    def ghosts(self, frequency, cosine):
        """Both ghosts, with time counted at the sea surface."""
        phase = 2 * np.pi * frequency * np.asarray(cosine)[..., None] / WATER
        return np.prod([2j * np.sin(phase * z) if z else 1 + 0 * phase for z in self.depths], 0)

    def _gather(self, frequency):
        """Spectra at every offset."""
        speed, density = (
            np.append(*pair) for pair in zip((WATER, 1030), self.layers(), strict=True)
        )
        thickness = np.append(self.water_depth, np.full(speed.size - 2, STEP))[:, None]
        offset = self.near_offset + self.group_interval * np.arange(self.channels)
        p = np.linspace(1e-7, 0.97 / speed.max(), 400)
        cosine = np.sqrt(1 - (p * speed[:, None]) ** 2)
        reach = np.cumsum(2 * thickness * p * speed[:-1, None] / cosine[:-1], axis=0)
        time = np.cumsum(2 * thickness / (speed[:-1, None] * cosine[:-1]), axis=0)
        impedance = (speed * density)[:, None] / cosine**0.5
        strength = np.diff(impedance, axis=0) / (impedance[1:] + impedance[:-1])
        strength /= cosine[0] / WATER * np.sqrt(reach / p * np.gradient(reach, p, axis=1))
        f = np.maximum(frequency, 0.1)
        loss = (-np.pi * f + 2j * f * np.log(f / REFERENCE_HZ)) / self.quality
        spectra = np.zeros((offset.size, frequency.size), complex)
        for far, t, r in zip(reach, time, strength, strict=True):
            buried, t, r, up = (np.interp(offset, far, v) for v in (t - time[0], t, r, cosine[0]))
            wave = np.exp(np.outer(buried, loss) - 2j * np.pi * np.outer(t, frequency))
            r *= (offset < far[-1]) & (t < self.twt[-1] + 0.1)
            spectra += r[:, None] * wave * self.ghosts(frequency, up)
        if self.direct:
            for z, sign in ((np.diff(self.depths), 1), (sum(self.depths), -any(self.depths))):
                path = np.hypot(offset, z)[:, None]
                spectra += sign * np.exp(-2j * np.pi * frequency * path / WATER) / path
        return spectra

    @cached_property
    def traces(self):
        size = 2 * fft.next_fast_len(self.twt.size // 2 + round(0.5 / self.interval), real=True)
        frequency = fft.rfftfreq(size, self.interval)
        frequency = frequency[frequency < 4.5 * self.frequency]
        gather = fft.irfft(self._gather(frequency) * self.source(frequency), size)[
            :, : self.twt.size
        ]
        gather /= np.abs(gather[0, self.twt > 1.8 * self.water_depth / WATER]).max()
        traces = gather[self.headers["channel"] - 1]
        traces += self.noise * np.random.default_rng(self.seed).standard_normal(traces.shape)
        return traces.astype(np.float32)
