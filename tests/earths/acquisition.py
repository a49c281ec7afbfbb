"""How a survey is shot: its streamer, its wavelet and its noise."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from tests.earths.shapes import log_uniform

_WINDOW_S = 0.512
_PULSE_S = (-0.072, 0.152)
_PHASES = 32


@dataclass(frozen=True)
class Acquisition:
    """Noise is the RMS on one trace, over the peak of a reflection coefficient of 0.25."""

    frequency_hz: float = 40.0  # the mean of the amplitude spectrum
    roll_off: float = 2.0  # of the high cut; 2 gives about a Ricker wavelet
    notches: tuple[float, float] = (3.5, 3.0)  # of the two ghosts, over the frequency
    bubble: float = 0.0  # what is left of it
    bubble_s: float = 0.09
    phase_deg: float = 0.0
    polarity: int = 1
    causal: bool = False  # shots only: the source is of minimum phase, and is not rotated
    unit: float = 1.0
    stack_noise: float = 0.02
    stack_angle_deg: float = 25.0  # the largest at the seafloor
    stack_gain_per_s: float = 0.0  # the error of the processor's gain, in nepers
    stack_multiple: float = 0.3  # the share that stacking leaves
    shot_noise: float = 0.05
    swell: float = 0.3
    unevenness: float = 0.03  # of the strength of shots, of channels and of stacked traces
    bad_channels: bool = True
    channels: int = 48
    group_interval_m: float = 50.0  # shots are as far apart, and CDPs half as far
    near_offset_m: float = 100.0

    @property
    def cdp_interval_m(self):
        return self.group_interval_m / 2


def random_acquisition(rng):
    return Acquisition(
        frequency_hz=log_uniform(rng, 28, 65),
        roll_off=rng.uniform(2, 4),
        notches=tuple(rng.uniform(2.4, 4.5, 2)),
        bubble=rng.uniform(0, 0.08),
        bubble_s=rng.uniform(0.06, 0.11),
        phase_deg=rng.normal(0, 20) if rng.random() < 0.6 else rng.uniform(-90, 90),
        polarity=int(rng.choice([-1, 1])),
        causal=bool(rng.random() < 0.4),
        unit=log_uniform(rng, 1e-2, 1e5),
        stack_noise=log_uniform(rng, 0.008, 0.05),
        stack_angle_deg=rng.uniform(15, 35),
        stack_gain_per_s=rng.normal(0.2, 0.25),
        stack_multiple=rng.uniform(0.05, 0.5),
        shot_noise=log_uniform(rng, 0.025, 0.12),
        swell=rng.uniform(0, 0.6),
        unevenness=rng.uniform(0.01, 0.05),
        bad_channels=bool(rng.random() < 0.6),
        near_offset_m=float(rng.choice([100, 150])),
    )


class Pulses(NamedTuple):
    """The wavelet by angle in the water, absorption, fraction of a sample, and time."""

    table: np.ndarray
    first_s: float
    interval_s: float
    cosine_step: float
    loss_step_s: float


def spectrum(survey, frequency, cosine=1.0, causal=False):
    """The wavelet's spectrum on an even axis from 0. Times are corrected for the depth of tow."""

    def ghosts(cosine):
        first, second = (
            np.pi * frequency * cosine / survey.frequency_hz / n for n in survey.notches
        )
        return np.sin(first) * np.sin(second)

    corners = survey.frequency_hz * np.linspace(0.4, 2.5, 200)[:, None]
    sources = np.exp(-((frequency / corners) ** survey.roll_off))
    heard = sources * np.abs(ghosts(1.0))
    source = sources[np.argmin(np.abs(heard @ frequency / heard.sum(axis=1) - survey.frequency_hz))]
    if causal:
        cepstrum = fft.irfft(np.log(source + 1e-3))
        cepstrum[1 : frequency.size - 1] *= 2
        cepstrum[frequency.size :] = 0
        source = source * np.exp(1j * fft.rfft(cepstrum).imag)
    else:
        source = source * np.exp(1j * np.radians(survey.phase_deg))
    echo = np.exp(
        -2j * np.pi * frequency * survey.bubble_s - (frequency / survey.frequency_hz) ** 2
    )
    return survey.polarity * source * (1 + 2 * survey.bubble * echo) * ghosts(cosine)


@lru_cache(maxsize=2)
def pulses(survey, interval_s, raw):
    """Tabulate the wavelet, with an envelope of 1 before absorption. ``raw`` is for shots."""
    count = round(_WINDOW_S / interval_s)
    cosine_step, loss_step_s = 0.04, 0.0004
    wide = fft.rfftfreq(512, _WINDOW_S / 512)
    cosine = 1 - cosine_step * np.arange(14 if raw else 1)[:, None, None]
    source = spectrum(survey, wide, cosine, raw and survey.causal)[..., : count // 2]
    frequency = wide[: count // 2]
    source = source / np.sqrt(1 + (frequency * interval_s / 0.42) ** 24)  # against aliasing
    source /= 2 * np.abs(fft.ifft(source[0, 0], count * _PHASES)).max()
    # Constant Q, with the dispersion that makes it causal. Velocities hold at the mean frequency.
    dispersion = 2j * frequency * np.log(np.maximum(frequency, 1) / survey.frequency_hz)
    absorbed = np.exp(loss_step_s * np.arange(64)[:, None] * (dispersion - np.pi * frequency))
    delayed = source * absorbed * np.exp(2j * np.pi * frequency * _PULSE_S[0])
    length = round((_PULSE_S[1] - _PULSE_S[0]) / interval_s)
    fine = fft.irfft(delayed.astype(np.complex64), count * _PHASES)[..., : length * _PHASES]
    edge = np.minimum(np.arange(length * _PHASES), np.arange(length * _PHASES)[::-1])
    fine = fine * np.minimum(edge * interval_s / _PHASES / 0.016, 1).astype(np.float32)
    table = fine.reshape(*fine.shape[:2], length, _PHASES).swapaxes(2, 3)
    return Pulses(np.ascontiguousarray(table), _PULSE_S[0], interval_s, cosine_step, loss_step_s)


def noise(rng, shape, interval_s, low_hz, high_hz):
    """Band-limited noise of unit variance."""
    count = fft.next_fast_len(shape[1], real=True)
    frequency = fft.rfftfreq(count, interval_s)[1:]
    band = 1 / np.sqrt((1 + (low_hz / frequency) ** 8) * (1 + (frequency / high_hz) ** 8))
    band = np.append(0, band[: np.flatnonzero(band > 0.02)[-1]]).astype(np.float32)
    values = rng.standard_normal((shape[0], 2 * band.size), np.float32).view(np.complex64)
    return fft.irfft(values * band, count)[:, : shape[1]] * (count / 2 / np.linalg.norm(band))
