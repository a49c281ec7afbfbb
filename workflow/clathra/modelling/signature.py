"""The source's wavelet that gives a wanted one at the streamer."""

import numpy as np
from scipy import fft

from clathra.earth.wavelet import Wavelet
from clathra.physics.constants import Array

_NOISE = 0.05  # of a spectrum's peak
_GHOST_FLOOR = 0.03
_SIGNATURE_PERIODS = 3.0


def behind_ghosts(wanted: Wavelet, ghost_delays_s: Array) -> Wavelet:
    """The source wavelet that, with both ghosts, gives the wanted wavelet at the streamer.

    On the way they gain ``2 i sin(w delay / 2)`` from each ghost, and ``exp(i pi / 4) / sqrt(w)``
    from cylindrical spreading. What the ghosts all but cancel is left out, as is the noise above
    the wavelet's band. The frequency stays that of the wanted wavelet.
    """
    half = _SIGNATURE_PERIODS / wanted.frequency_hz + np.abs(wanted.time_s).max()
    time_s = np.arange(-half, half, wanted.interval_s / 2)
    count = 4 * len(time_s)
    omega = 2 * np.pi * fft.rfftfreq(count, wanted.interval_s / 2)
    ghosts = -np.prod(np.sin(np.outer(ghost_delays_s / 2, omega)), axis=0)
    undone = ghosts / (ghosts**2 + _GHOST_FLOOR**2) * np.sqrt(omega) * np.exp(-1j * np.pi / 4)
    top = 2 * np.pi * min(wanted.highest_hz(_NOISE), 0.8 / ghost_delays_s.max())
    spectrum = wanted.spectrum(omega) * undone * np.exp(-((omega / top) ** 12))
    amplitude = fft.irfft((spectrum * np.exp(-1j * omega * time_s[0])).conj(), count)
    amplitude = amplitude[: len(time_s)] * np.cos(np.pi / 2 * (time_s / half) ** 4) ** 2
    return Wavelet(time_s, amplitude / np.abs(amplitude).max(), wanted.frequency_hz)


Signature = Wavelet  # its name in release 0.1.0
