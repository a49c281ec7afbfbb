"""The sea surface's ghosts at the source and at the streamer: their depths, and their removal."""

import numpy as np
from scipy import fft

from clathra.errors import note
from clathra.physics.constants import Array, Values
from clathra.seismic.processing.settings import Processing

_SURFACE = 0.97  # the size of the sea surface's coefficient
_STABILISER = 0.1  # added to a ghost's power, which peaks at 4; the gain stays under 1.6
_DEPTHS = np.arange(2.0, 20.0, 0.05)  # m, searched for notches
_DEEPEST = 50.0  # m; a header that says more holds something else
_BAND = 0.02  # of the peak's amplitude, at the ends of the band in which notches are sought
_NOTCH_FLOOR = 0.08  # of a ghost's power: a rough sea and a short window fill a notch
_EXPLAINED = 0.7  # share of the spectrum's ripple that a notch must explain
_SETTING = "@.processing.deghosting"


def ghost(frequency: Array, delay: Values) -> np.ndarray:
    """An arrival and its ghost, with time counted midway: as if towed at the surface."""
    half = np.exp(1j * np.pi * frequency * np.asarray(delay)[..., None])
    return half - _SURFACE * half.conj()


def deghosting(
    frequency: Array, cosine: Array, depths: tuple[float, ...], water: float
) -> np.ndarray:
    """The damped inverse of the ghosts, on (ray, frequency); ``cosine`` is from the vertical."""
    response = np.ones((cosine.size, frequency.size), np.complex64)
    for depth in depths:
        pair = ghost(frequency, 2 * depth * cosine / water)
        response *= pair.conj() / (np.abs(pair) ** 2 + _STABILISER)
    return response


def ghost_depths(
    in_headers: tuple[float, float],
    wavelet: Array,
    interval: float,
    cosine: float,
    settings: Processing,
) -> tuple[float, ...]:
    """The depths that are known, from the settings, the headers or the wavelet's notches."""
    given = settings.deghosting.source_depth_m, settings.deghosting.streamer_depth_m
    depths, texts = [], []
    for name, stated, header in zip(("source", "streamer"), given, in_headers, strict=True):
        if stated is not None or 0 < header < _DEEPEST:
            depths.append(header if stated is None else stated)
            origin = "the headers" if stated is None else "the settings"
            texts.append(f"the {name} at {depths[-1]:.3g} m, from {origin}")
    delay_per_m = 2 * cosine / settings.water_velocity_m_s
    while len(depths) < 2 and (found := _notch(wavelet, interval, depths, delay_per_m)):
        depths.append(found)
        texts.append(f"a depth of {found:.3g} m, from a notch in the seafloor's spectrum")
    if texts:
        note("choice", f"Ghosts are removed for {', and '.join(texts)}.", _SETTING)
    if len(depths) < 2:
        text = (
            f"{'One ghost is' if depths else 'Both ghosts are'} left in, since neither the "
            "headers nor a notch give the depth. A ghost weakens wide angles."
        )
        note("warning", text, f"{_SETTING}.source_depth_m")
    return tuple(depth for depth in depths if depth > 0)


def _notch(wavelet: Array, interval: float, known: list[float], delay_per_m: float) -> float | None:
    """The depth whose ghost, times a smooth spectrum, fits the wavelet's; None if none does."""
    size = 8 * wavelet.size
    amplitude, frequency = np.abs(fft.rfft(wavelet, size)), fft.rfftfreq(size, interval)
    strong = np.flatnonzero(amplitude > _BAND * amplitude.max())
    band = slice(max(strong[0], int(amplitude.argmax()) // 2, 1), strong[-1] + 1)
    frequency = frequency[band]
    if frequency.size < 16:
        return None

    def log_power(depth: Values) -> Array:
        return np.log(np.abs(ghost(frequency, depth * delay_per_m)) ** 2 + _NOTCH_FLOOR)

    smooth = np.linalg.qr(np.vander(frequency / frequency[-1], 4))[0]
    ripple = 2 * np.log(amplitude[band] + _BAND * amplitude.max() / 4)
    ripple -= sum(log_power(depth) for depth in known if depth > 0)
    # The notch of a depth must lie well inside the band. So may that of a second one.
    depths = _DEPTHS[_DEPTHS * delay_per_m * frequency[-1] > 1.1]
    if not depths.size:
        return None
    ripple, trials = (each - each @ smooth @ smooth.T for each in (ripple, log_power(depths)))
    partners = np.vstack([np.zeros(frequency.size), *([] if known else [trials])])
    left = ripple - partners
    misfit = np.sum(left**2, axis=1) - 2 * trials @ left.T + np.sum(trials**2, axis=1)[:, None]
    alone, paired = misfit[:, 0], misfit.min(axis=1)
    best = paired if paired.min() < (1 - _EXPLAINED) * alone.min() else alone
    if best.min() > (1 - _EXPLAINED) * (ripple @ ripple):
        return None
    return float(depths[best.argmin()])
