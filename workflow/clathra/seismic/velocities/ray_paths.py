"""The effect on moveout of velocities to the side of a midpoint.

The rays of a far offset cross the layers above a reflector some way to each side. Under a fast
chimney they miss what the near rays meet, so moveout there reads slow, and fast on its flanks.
"""

from functools import cache

import numpy as np

from clathra.physics.constants import Array
from clathra.seismic.velocities.semblance import Picks

REACH = 8  # nodes on each side of a pick; a node is half the distance between analyses
OWN = np.pad([0.25, 0.5, 0.25], REACH - 1)  # the midpoints of one analysis, on those nodes
_STEPS = 16  # of the table, to a node


def sideways(picks: Picks, spent: Array, squares: Array, node_m: float) -> Array:
    """The change of each pick's ``V^2`` with ``Vint^2`` beside it, on (pick, node, layer).

    ``spent`` is each pick's time in each layer, and ``squares`` the layers' usual ``Vint^2``. The
    weights sum to zero over the nodes, so velocity that is even along the line has no effect.
    """
    square, far = picks["vnmo_m_s"][:, None] ** 2, picks["far_m"][:, None]
    twt, travelled = picks["twt_s"][:, None], spent * squares
    below = np.cumsum(travelled[:, ::-1], axis=1)[:, ::-1] - travelled / 2
    aside = far / 2 * below / (square * twt) / node_m
    table = _slopes()
    slopes = table[np.minimum(np.rint(aside * _STEPS).astype(int), len(table) - 1)]
    # A layer's time changes by -dVint^2 / 2 Vint^2 of itself, and moveout with 1 / V^2 by x^2 / 2t.
    scale = square**2 * twt / np.maximum(far, 1) ** 2 * spent / squares
    return (scale[..., None] * slopes).transpose(0, 2, 1)


@cache
def _slopes() -> Array:
    """Each node's share of a ray, differentiated by squared offset, for each ray width."""
    offset = np.linspace(0, 1, 41)
    lever = offset**2 - np.mean(offset**2)
    aside = np.outer(np.arange(4 * REACH * _STEPS) / _STEPS, offset)
    nodes, shares = np.arange(-REACH, REACH + 1), np.zeros((*aside.shape, 2 * REACH + 1))
    for midpoint in np.linspace(-0.9, 0.9, 10):
        for side in (-1, 1):
            place = np.clip(midpoint + side * aside, -REACH, REACH)
            shares += np.maximum(1 - np.abs(place[..., None] - nodes), 0) / 20
    return lever @ shares / (lever @ lever)
