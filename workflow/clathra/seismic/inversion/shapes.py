"""The shapes of a hydrate layer above the base of stability and a gas layer below it.

A shape is 1 where the layer is richest, and is read at two-way times away from the base. Its
``thickness`` is its integral, so that shapes of one thickness hold the same amount.
"""

from typing import NamedTuple

import numpy as np

from clathra.physics.constants import Array


class Style(NamedTuple):
    """The shares of a layer's extent over which it fades: on its far side, and at the base.

    ``left`` is what remains of it at the base, after a ``foot``.
    """

    taper: float
    foot: float = 0.0
    left: float = 0.0

    @property
    def fullness(self) -> float:
        """Thickness over extent."""
        return 1 - (self.taper + self.foot * (1 - self.left)) / 2


_SHARP = Style(0.0)
HYDRATE_STYLES = (
    *(_SHARP, Style(0.25), Style(0.6), Style(1.0)),
    *(Style(0.2, 0.2), Style(0.5, 0.5), Style(0.7, 0.25, 0.7), Style(0.6, 0.35, 0.4)),
)
GAS_STYLES = (_SHARP, Style(0.5), Style(1.0))


def shape(away: Array, thickness: Array, style: Style, step: float) -> Array:
    """Shapes on (thickness, time); ``step`` is the width of a sample, which blurs sharp edges."""
    extent = thickness[:, None] / style.fullness
    far = (extent * (1 - style.taper / 2) - away) / np.maximum(style.taper * extent, step)
    near = (away - extent * style.foot / 2) / np.maximum(style.foot * extent, step)
    foot = style.left * np.clip(away / step + 0.5, 0, 1)
    foot = foot + (1 - style.left) * np.clip(near + 0.5, 0, 1)
    return np.asarray(np.minimum(np.clip(far + 0.5, 0, 1), foot))


class Family(NamedTuple):
    """The shapes that a layer may take: thickness, style and its prior weight, one row each."""

    thickness: Array
    style: np.ndarray  # an index
    log_weight: Array
    shapes: Array


def family(
    away: Array, styles: dict[Style, float], thickest: float, thinnest: float, period: float
) -> Family:
    """Each style at thicknesses close enough for the wavelet to find no gap between them."""
    parts = []
    for index, (style, weight) in enumerate(styles.items()):
        values = [min(thinnest, thickest / 2)]
        growth = max(min(style.taper / 3, 0.15), 0.02)
        while values[-1] < thickest * style.fullness or len(values) < 2:
            values.append(values[-1] + max(period / 8, growth * values[-1]))
        thickness = np.array(values)
        log_weight = np.log(weight * np.gradient(thickness) / thickness)
        shapes = shape(away, thickness, style, abs(away[1] - away[0]))
        parts.append((thickness, np.full(thickness.size, index), log_weight, shapes))
    return Family(*map(np.concatenate, zip(*parts, strict=True)))
