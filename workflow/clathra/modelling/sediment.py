"""A well's curves as cells of sediment."""

import numpy as np

from clathra.earth.sediment import GAS_MIXINGS
from clathra.earth.sediment import Cells as Sediment
from clathra.physics.constants import Array

__all__ = ["GAS_MIXINGS", "Sediment", "cell_means"]


def cell_means(at: Array, values: Array, edges: Array) -> Array:
    """The mean of a sampled curve between rising edges; its end values hold beyond it."""
    knots = np.concatenate([[min(at[0], edges[0]) - 1], at, [max(at[-1], edges[-1]) + 1]])
    values = np.concatenate([values[:1], values, values[-1:]])
    integral = np.append(0, np.cumsum((values[1:] + values[:-1]) / 2 * np.diff(knots)))
    return np.diff(np.interp(edges, knots, integral)) / np.diff(edges)
