"""These names live in ``clathra.earth.wavelet``, and can be imported from here too."""

from clathra.earth.wavelet import (
    dominant_period,
    oversample,
    padded_length,
    response,
    synthetic,
    wavelet_spectrum,
)

__all__ = [
    "dominant_period",
    "oversample",
    "padded_length",
    "response",
    "synthetic",
    "wavelet_spectrum",
]
