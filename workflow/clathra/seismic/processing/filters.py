"""The mute, the gain and the trapezoid filter, and the band that suits a line."""

import numpy as np
from scipy import fft, ndimage

from clathra.errors import InputError, note
from clathra.physics.constants import KILO, Array
from clathra.seismic.processing.sampling import flat_top
from clathra.seismic.processing.settings import Bandpass, Divergence, Processing

Corners = tuple[float, float, float, float]
MUTE_TAPER = 0.02  # s
_DIRECT_WAVE_LENGTH = 0.4  # s, with its bubbles
_SEAFLOOR_CLEARANCE = 0.1  # s left unmuted above the seafloor's peak
_HIGHEST_SWELL = 15.0  # Hz
_SWELL_EXCESS = 4.0  # power below the valley in the spectrum, over the power in it


def trapezoid(frequency: Array, corners: Corners) -> Array:
    """A zero-phase response: 0 outside the outer corners, 1 between the inner, sine² between."""
    low_stop, low_pass, high_pass, high_stop = corners
    rise = np.interp(frequency, [low_stop, low_pass], [0, 1])
    fall = np.interp(frequency, [high_pass, high_stop], [1, 0])
    return np.sin(np.pi / 2 * rise * fall) ** 2


def time_gain(twt: Array, divergence: Divergence) -> Array:
    """Spreading in water, which is proportional to time; or the power of time that is set.

    The rest of Newman's (1973) ``t Vrms^2`` depends on vertical time alone, and follows the stack.
    """
    if not divergence.enabled:
        return np.ones_like(twt)
    return np.maximum(twt, 0) ** (1 if divergence.time_power is None else divergence.time_power)


def mute_end(offset: Array, seafloor_twt: Array, settings: Processing) -> Array:
    """The time at which each trace starts to come back after the direct wave."""
    if not settings.mute.enabled:
        return np.full(offset.shape, -np.inf)
    direct = offset / settings.water_velocity_m_s
    if settings.mute.length_ms is not None:
        return direct + settings.mute.length_ms / KILO
    seafloor = np.hypot(seafloor_twt, direct)
    return np.minimum(direct + _DIRECT_WAVE_LENGTH, seafloor - _SEAFLOOR_CLEARANCE - MUTE_TAPER)


def apply_mute(traces: Array, twt: Array, ends: Array) -> None:
    """Zero each trace before its end of mute, in place, and taper it back in."""
    reach = np.searchsorted(twt, ends.max() + MUTE_TAPER)
    since = twt[:reach].astype(np.float32) - ends[:, None].astype(np.float32)
    ramp = np.clip(since / np.float32(MUTE_TAPER), 0, 1)
    traces[:, :reach] *= ramp * ramp * (3 - 2 * ramp)


def median_power(traces: Array, interval: float) -> tuple[Array, Array]:
    """Frequencies, and the power spectrum of a typical trace, smoothed over about 2 Hz."""
    samples = traces.shape[1]
    taper = flat_top(samples, 0.1)
    power = np.median(np.abs(fft.rfft(traces * taper)) ** 2, axis=0)
    smooth = ndimage.uniform_filter1d(power, max(round(2 * samples * interval), 1))
    return fft.rfftfreq(samples, interval), np.maximum(smooth, 0)


def mean_frequency(wavelet: Array, interval: float) -> float:
    """A wavelet's mean frequency, weighted by power squared so that noise counts little."""
    weight = np.abs(fft.rfft(wavelet, 4 * wavelet.size)) ** 4
    return float(np.average(fft.rfftfreq(4 * wavelet.size, interval), weights=weight))


def choose_band(
    traces: Array, interval: float, signal_hz: float, bandpass: Bandpass
) -> Corners | None:
    """The corners that are set; or else a fifth to three times the signal's mean frequency.

    The low corners rise to the valley between swell and signal, where the spectrum has one.
    """
    nyquist = 0.5 / interval
    if not bandpass.enabled:
        return None
    if bandpass.corners_hz is not None:
        if bandpass.corners_hz[1] >= nyquist:
            cause = f"The filter passes nothing below the Nyquist frequency, {nyquist:g} Hz"
            raise InputError(cause, "Lower @.processing.bandpass.corners_hz.")
        return bandpass.corners_hz
    low = signal_hz / 5
    frequency, power = median_power(traces, interval)
    below = power[frequency <= min(signal_hz / 3, _HIGHEST_SWELL)]
    valley = int(np.argmin(below / np.maximum.accumulate(below + np.finfo(float).tiny)))
    if below[: valley + 1].max() > _SWELL_EXCESS * below[valley]:
        low = max(low, 1.2 * frequency[valley])
    high = min(3 * signal_hz, 0.75 * nyquist)
    a, b, c, d = (float(f"{corner:.2g}") for corner in (low / 2, low, high, 1.25 * high))
    text = f"The filter is {a:g}-{b:g}-{c:g}-{d:g} Hz, round a signal of {signal_hz:.0f} Hz."
    note("choice", text, "@.processing.bandpass.corners_hz")
    return a, b, c, d
