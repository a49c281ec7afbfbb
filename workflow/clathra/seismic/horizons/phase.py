"""The wavelet and its phase, measured on the seafloor. Positions and periods are in samples."""

from typing import NamedTuple

import numpy as np
from scipy import fft

from clathra.earth.tiles import Traces
from clathra.physics.constants import Array
from clathra.physics.wavelets import finish_wavelet, wavelet_taper
from clathra.seismic.horizons.attributes import analytic, dominant_period
from clathra.seismic.horizons.onsets import PEAK_REACHES
from clathra.seismic.horizons.tracking import around, nearest_peak, read_at

_HALF_LENGTH_PERIODS = 2.5  # of the wavelet; a longer one takes in beds
_STRETCHES = 8  # parts of the line whose phases are compared
_WINDOW_PERIODS = 6.0  # to each side of the seafloor, which keeps edges out of its phase
_ALIGN_PERIODS = 0.4  # how far a trace may be moved; half a period could skip a cycle
_SPECTRUM_TRACES = 400  # enough for a mean spectrum


class WaveletPhase(NamedTuple):
    """A wavelet's constant phase, and its spread along the line, in degrees."""

    angle_deg: float
    spread_deg: float


def seafloor_period(traces: Array, seafloor: Array) -> float:
    """The dominant period of the seafloor reflection."""
    period = dominant_period(traces)
    for _ in range(2):  # the window is cut again for the better period
        half = round(_HALF_LENGTH_PERIODS * period)
        period = dominant_period(around(traces, seafloor, half) * wavelet_taper(half))
    return period


def seafloor_phase(traces: Array, seafloor: Array, period: float) -> WaveletPhase:
    """The phase of the complex trace where the seafloor's envelope peaks.

    The seafloor is a rise in impedance, so this is the wavelet's phase: 0 for a zero-phase
    wavelet of normal polarity, and 180 for a reversed one. A bed within a period of the seafloor
    biases it, which shows as a spread along the line unless the bed is a drape.
    """
    half = round(_WINDOW_PERIODS * period)
    flat = around(traces, seafloor, half)
    flat /= (
        np.abs(flat[:, half - round(period) : half + round(period)]).max(axis=1)[:, None] + 1e-30
    )
    rough = _phase_at_peak(flat.mean(axis=0), period)
    # The envelope's broad peak aligns traces poorly, and the waveform's own peak well.
    turned = (analytic(flat) * rough.conjugate()).real
    peaks = nearest_peak(turned, np.full(len(flat), float(half)), _ALIGN_PERIODS * period)
    flat = around(flat, peaks, half)
    whole = _phase_at_peak(flat.mean(axis=0), period)
    parts = np.array_split(flat, min(_STRETCHES, len(flat)))
    turns = np.array([_phase_at_peak(part.mean(axis=0), period) for part in parts]) / whole
    spread = np.sqrt(np.mean(np.angle(turns, deg=True) ** 2))
    return WaveletPhase(float(np.angle(whole, deg=True)), float(spread))


def _phase_at_peak(waveform: Array, period: float) -> complex:
    """The phase, as a unit complex number, where the envelope peaks near a waveform's middle.

    If the envelope rises on to a later event, the phase is read at the middle itself.
    """
    signal, middle = analytic(waveform[None]), np.array([len(waveform) // 2])
    peak, further = (nearest_peak(np.abs(signal), middle, r * period) for r in PEAK_REACHES)
    at = (peak if abs(further - peak) < 0.5 else middle)[:, None]
    value = complex(read_at(signal.real, at).item(), read_at(signal.imag, at).item())
    return value / abs(value) if value else 1.0


def seafloor_wavelet(stack: Array, seafloor: Array, period: float) -> Array:
    """The even part of the mean seafloor reflection of a zero-phase stack, with a peak of 1."""
    half = round(_HALF_LENGTH_PERIODS * period)
    flat = around(stack, seafloor, half)
    mean = (flat / (np.abs(flat).max(axis=1, keepdims=True) + 1e-30)).mean(axis=0)
    return finish_wavelet(mean + mean[::-1])


def spectral_wavelet(traces: Traces) -> Array:
    """The zero-phase wavelet with the traces' mean spectrum, as if reflectivity were white."""
    half = round(_HALF_LENGTH_PERIODS * dominant_period(traces))
    some = traces[:: max(len(traces) // _SPECTRUM_TRACES, 1)].astype(np.float64)
    power = np.mean(np.abs(fft.rfft(some, max(some.shape[1], 4 * half))) ** 2, axis=0)
    return finish_wavelet(np.take(fft.irfft(np.sqrt(power)), np.arange(-half, half + 1)))


Phase = WaveletPhase  # its name in release 0.1.0
