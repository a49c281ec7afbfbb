"""From a stack in reflection coefficients to log impedance, on (trace, time).

Every method adds to a background what the stack holds beyond the background's own synthetic.
"""

from collections.abc import Callable

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter

from clathra.earth.wavelet import (
    padded_length,
    response,
    synthetic,
    wavelet_spectrum,
)
from clathra.physics.constants import KILO, Array
from clathra.physics.reflectivity import reflectivity_series
from clathra.seismic.inversion.settings import ImpedanceSettings

BED_TIME = 0.012  # s; log impedance is taken to be correlated over this two-way time
_LARGEST_COEFFICIENT = 0.95  # the discrete recursion diverges at 1
_LEAST_TRACES = 16  # to tell noise from signal by its wavenumber
_LEAST_SIGNAL = 0.01  # of the noise's power, at any wavenumber
_SPECTRAL_SMOOTHING = 9  # cells of frequency and of wavenumber

Recursion = Callable[[Array, Array, int], Array]
Method = Callable[[Array, Array, Array, float, ImpedanceSettings], Array]


def bed_spectrum(frequency_hz: Array) -> Array:
    """The relative power of log impedance whose correlation falls as ``exp(-t / BED_TIME)``."""
    return 1 / (1 + (2 * np.pi * frequency_hz * BED_TIME) ** 2)


def discrete_recursion(coefficients: Array, background: Array, sync: int) -> Array:
    """``I[n] = I[n-1] (1 + c[n]) / (1 - c[n])``, with ``c[n]`` at the top of sample n and |c| < 1.

    Each value starts from the background impedance ``sync`` samples earlier; 0 starts once.
    """
    return _integrate(2 * np.arctanh(coefficients), background, sync)


def exponential_recursion(coefficients: Array, background: Array, sync: int) -> Array:
    """``I[n] = I[0] exp(2 sum c)``: within 5 % of the discrete step for |c| < 0.4."""
    return _integrate(2 * coefficients, background, sync)


def _integrate(steps: Array, background: Array, sync: int) -> Array:
    total = np.cumsum(steps, axis=-1, dtype=float)
    samples = np.arange(steps.shape[-1])
    start = np.maximum(samples - sync, 0) if sync else np.zeros_like(samples)
    return np.asarray(background[..., start] * np.exp(total - total[..., start]))


def _recursive(recursion: Recursion) -> Method:
    def method(
        residual: Array, background: Array, wavelet: Array, step: float, settings: ImpedanceSettings
    ) -> Array:
        samples = residual.shape[-1]
        padded = padded_length(samples, wavelet)
        spectrum = wavelet_spectrum(wavelet, padded)
        # Zero phase, unit gain in the wavelet's best band, and read at the top of each sample.
        turn = np.exp(-1j * (np.angle(spectrum) + np.pi * fft.rfftfreq(padded)))
        detail = fft.irfft(fft.rfft(residual, padded) * turn / np.abs(spectrum).max(), padded)
        impedance = np.exp(background, dtype=float)
        coefficients = reflectivity_series(impedance) + detail[..., :samples]
        coefficients = np.clip(coefficients, -_LARGEST_COEFFICIENT, _LARGEST_COEFFICIENT)
        sync = max(round(settings.sync_ms / KILO / step), 1) if settings.sync_ms else 0
        return np.log(recursion(coefficients, impedance, sync))

    return method


def _model_based(
    residual: Array, background: Array, wavelet: Array, step: float, settings: ImpedanceSettings
) -> Array:
    """The Gaussian posterior mean, solved by frequency and wavenumber.

    ``m = G* S d / (|G|^2 S + N)``. The prior S is an exponential correlation in time, spread over
    the wavenumbers that the stack shows. The noise N is the median power at the high wavenumbers,
    plus a water level for errors of the wavelet.
    """
    samples = residual.shape[-1]
    padded = padded_length(samples, wavelet)
    data = fft.dct(fft.rfft(residual, padded), axis=0, norm="ortho")
    forward = response(wavelet, padded)
    beds = bed_spectrum(fft.rfftfreq(padded, step))
    power = uniform_filter(np.abs(data) ** 2, _SPECTRAL_SMOOTHING)
    noise, spread = np.zeros(power.shape[1]), np.ones(power.shape)
    if len(power) >= _LEAST_TRACES:
        noise = np.median(power[len(power) // 2 :], axis=0)
        spread = np.maximum(power - noise, 0) + _LEAST_SIGNAL * noise + 1e-30
        spread /= spread.mean(axis=0)
    expected = np.abs(forward) ** 2 * beds
    variance = max(np.sum(power.mean(axis=0) - noise), 0) / expected.sum()
    doubt = settings.damping * np.abs(wavelet_spectrum(wavelet, padded)).max()
    level = (doubt * np.sin(np.pi * fft.rfftfreq(padded))) ** 2 * beds
    prior = variance * spread
    data *= forward.conj() * beds * prior / (prior * (expected + level) + noise + 1e-30)
    return background + fft.irfft(fft.idct(data, axis=0, norm="ortho"), padded)[:, :samples]


METHODS: dict[str, Method] = {
    "model_based": _model_based,
    "discrete": _recursive(discrete_recursion),
    "exponential": _recursive(exponential_recursion),
}


def invert(
    traces: Array, background: Array, wavelet: Array, step: float, settings: ImpedanceSettings
) -> Array:
    """Log impedance from traces in reflection coefficients and a background in log impedance.

    ``step`` is the sample interval in s. A sample of exactly zero is muted, and says nothing.
    """
    residual = np.where(traces != 0, traces - synthetic(background, wavelet), 0)
    return METHODS[settings.method](residual, background, wavelet, step, settings)
