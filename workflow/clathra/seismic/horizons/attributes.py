"""Complex-trace attributes, along the last axis."""

import numpy as np
import xarray as xr
from scipy import fft, ndimage

from clathra.earth.tiles import Traces
from clathra.physics.constants import Array
from clathra.physics.wavelets import rotate_phase

_FREQUENCY_STEPS = 4  # between samples, over which the instantaneous frequency is averaged
_SPECTRUM_TRACES, _SHORTEST_FFT = 200, 256  # enough for a mean spectrum
_SPECTRUM_BANDS = 100  # the spectrum is smoothed over one of so many bands
# Power counts above this share of its peak, and above this percentile, which is taken as noise.
_LEAST_POWER, _NOISE_PERCENTILE = 0.1, 25


def analytic(traces: Array) -> np.ndarray:
    """The complex trace ``s + i H[s]``, with H the Hilbert transform."""
    signal = traces.astype(np.result_type(traces, np.complex64))
    signal.imag = rotate_phase(traces, -90.0)
    return signal


def envelope(traces: Array) -> Array:
    """Reflection strength, ``|s + i H[s]|``, which no phase rotation changes."""
    return np.abs(analytic(traces))


def trace_attributes(section: xr.DataArray) -> xr.Dataset:
    """The ``envelope``, ``phase_deg`` and ``frequency_hz`` of a section on (trace, twt_s).

    Frequency is the rate of change of phase, averaged over five samples with the squared envelope
    as weight, since it swings wildly wherever the envelope nears zero.
    """
    signal = analytic(section.to_numpy())
    turn = np.pad(signal[:, 1:] * signal[:, :-1].conj(), ((0, 0), (1, 0)), "edge")
    turn = ndimage.uniform_filter1d(turn, _FREQUENCY_STEPS, axis=1, origin=-1)
    interval = float(section["twt_s"][1] - section["twt_s"][0])
    values = {
        "envelope": np.abs(signal),
        "phase_deg": np.angle(signal, deg=True),
        "frequency_hz": np.angle(turn) / (2 * np.pi * interval),
    }
    return xr.Dataset({name: section.copy(data=data) for name, data in values.items()})


def dominant_period(traces: Traces) -> float:
    """The period, in samples, at the mean frequency of the power spectrum. Traces count equally.

    Power is summed only where it is over a tenth of its peak, so white noise does not bias it.
    """
    some = traces[:: max(len(traces) // _SPECTRUM_TRACES, 1)].astype(np.float64)
    some = some - some.mean(axis=1, keepdims=True)
    power = np.abs(fft.rfft(some, max(some.shape[1], _SHORTEST_FFT))) ** 2
    power = (power / np.maximum(power.sum(axis=1, keepdims=True), 1e-300)).mean(axis=0)
    power = ndimage.uniform_filter1d(power, len(power) // _SPECTRUM_BANDS + 1)
    noise = max(_LEAST_POWER * power.max(), np.percentile(power, _NOISE_PERCENTILE))
    weight = np.maximum(power - noise, 0) + 1e-300
    return float(1 / np.average(np.linspace(0, 0.5, len(power)), weights=weight))
