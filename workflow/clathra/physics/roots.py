"""Root finding for whole arrays at once."""

from collections.abc import Callable

import numpy as np

from clathra.physics.constants import Array, Values


def bisect(
    below_root: Callable[[Values], np.ndarray], low: Values, high: Values, steps: int = 40
) -> Array:
    """Where a condition turns false between two bounds; the nearer bound if it never does."""
    for _ in range(steps):
        middle = (low + high) / 2
        below = below_root(middle)
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return np.asarray((low + high) / 2)
