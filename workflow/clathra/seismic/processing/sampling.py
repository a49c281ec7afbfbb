"""Reading traces between their samples."""

import numpy as np
from scipy import fft

from clathra.physics.constants import Array


def analytic(traces: Array, oversampling: int = 1, response: Array | None = None) -> np.ndarray:
    """The complex traces ``s + i H[s]``, on a finer time axis if asked.

    ``response`` filters them; it is given at evenly spaced frequencies from 0 to Nyquist.
    """
    samples = traces.shape[-1]
    padded = fft.next_fast_len(samples + samples // 8 + 1)
    spectra = fft.rfft(traces, padded) * np.float32(2 * oversampling)
    spectra[..., 0] /= 2
    if response is not None:
        given_at = np.linspace(0, 0.5, response.size)
        spectra *= np.interp(fft.rfftfreq(padded), given_at, response).astype(np.float32)
    return fft.ifft(spectra, padded * oversampling)[..., : samples * oversampling]


def windows(traces: Array, twt: Array, centres: Array, half_width: int) -> Array:
    """From each trace, ``2 half_width + 1`` samples round a time, shifted there without stretch.

    What lies beyond the trace's ends is zero.
    """
    whole, part = np.divmod((centres - twt[0]) / (twt[1] - twt[0]), 1)
    margin = 8
    index = whole.astype(int)[:, None] + np.arange(-half_width - margin, half_width + margin + 1)
    inside = (index >= 0) & (index < twt.size)
    cut = np.take_along_axis(traces, index * inside, axis=1) * inside
    return shift(cut, -part)[:, margin:-margin]


def shift(traces: Array, samples: Array) -> Array:
    """Delay each row by a few samples, whole or not."""
    size = traces.shape[-1]
    padded = fft.next_fast_len(size + int(np.abs(samples).max(initial=0)) + 2, real=True)
    ramp = np.exp(-2j * np.pi * fft.rfftfreq(padded) * samples[:, None])
    return fft.irfft(fft.rfft(traces, padded) * ramp, padded)[:, :size]


def peak_position(values: Array) -> Array:
    """Where each row is largest, between samples: the vertex of a parabola through three."""
    rows = np.atleast_2d(values)
    top = np.clip(rows.argmax(axis=1), 1, rows.shape[1] - 2)
    before, at, after = (rows[np.arange(len(rows)), top + step] for step in (-1, 0, 1))
    curvature = before - 2 * at + after
    vertex = np.divide(before - after, 2 * curvature, out=np.zeros(len(rows)), where=curvature < 0)
    return top + np.clip(vertex, -1, 1)


def correlate(rows: Array, wavelet: Array) -> Array:
    """Each row's product with the wavelet laid at every place where it fits whole."""
    return np.lib.stride_tricks.sliding_window_view(rows, wavelet.size, axis=-1) @ wavelet


def flat_top(size: int, tapered: float) -> Array:
    """Tukey's window, with a share of its length tapered. SciPy's is slow to import."""
    from_end = np.minimum(np.arange(size), np.arange(size)[::-1]) / max(size - 1, 1)
    return np.sin(np.pi / 2 * np.minimum(2 * from_end / tapered, 1)) ** 2
