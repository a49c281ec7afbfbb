"""How free gas occurs below the base of stability: its states in the chain along a hole.

Gas is in the chain so that it is taken neither for hydrate nor for the baseline. A state is a fall
in ln Vp and a rise in ln resistivity. The sizes are judgements.
"""

from functools import cache

import numpy as np
import pandas as pd

from clathra.physics.constants import Array
from clathra.wells.regression import CELL

# Gas in beds changes from cell to cell: it lies in patches, or is spread evenly in the pores.
_IN_BEDS = ((0.02, 0.05), (0.05, 0.13), (0.05, 0.0), (0.11, 0.02), (0.22, 0.05), (0.45, 0.12))
# A sand may trap a saturation of 0.1-0.4. Only Vp then tells it from hydrate.
_TRAPPED = ((0.11, 0.3), (0.11, 0.7), (0.3, 0.3), (0.3, 0.7))
# A trace of gas through thick mud changes as slowly as the baseline, and mostly fades with depth.
_DIFFUSE = np.array([0.012, 0.024, 0.037, 0.051, 0.066, 0.083, 0.102, 0.124, 0.15, 0.18, 0.22])
_SHARES = {"beds": 0.6, "trapped": 0.05, "diffuse": 0.35}  # the prior of each kind of gas
_SCATTER = 0.3  # relative, of a bed's effect from cell to cell
_UNCHANGED = 0.7  # the chance that a bed's effect is the same in the next cell
_BED_THICKNESS, _DIFFUSE_THICKNESS = 15.0, 150.0  # m
_FADES_IN, _GROWS_IN = 10.0, 40.0  # m from one level of diffuse gas to the next


@cache
def gas_states() -> pd.DataFrame:
    """A row for each gas state.

    ``slowing`` is its fall in ln Vp, ``resistive`` its rise in ln resistivity, ``scatter`` their
    relative scatter, and ``prior`` its probability where gas begins.
    """
    effects = {"beds": _IN_BEDS, "trapped": _TRAPPED, "diffuse": [(x, 0.0) for x in _DIFFUSE]}
    rows = [
        (kind, *effect, _SCATTER * (kind != "diffuse"), _SHARES[kind] / len(of_kind))
        for kind, of_kind in effects.items()
        for effect in of_kind
    ]
    return pd.DataFrame(rows, columns=["kind", "slowing", "resistive", "scatter", "prior"])


def gas_transitions() -> Array:
    """Transitions among the gas states. 1 minus a row's sum is the chance that the gas ends."""
    kind, prior = gas_states()["kind"].to_numpy(), gas_states()["prior"].to_numpy()
    diffuse, count = kind == "diffuse", _DIFFUSE.size
    # Beds mostly change within their own kind.
    alike = np.where(kind[:, None] == kind, 1.0, prior)
    moves = _UNCHANGED * np.eye(kind.size) + (1 - _UNCHANGED) * alike / alike.sum(axis=1)[:, None]
    moves *= 1 - CELL / _BED_THICKNESS
    steps = CELL * (np.eye(count, k=-1) / _FADES_IN + np.eye(count, k=1) / _GROWS_IN)
    stays = 1 - CELL / _FADES_IN - np.triu(steps).sum(axis=1)
    moves[diffuse] = CELL / _DIFFUSE_THICKNESS * prior * ~diffuse
    moves[np.ix_(diffuse, diffuse)] = (steps + np.diag(stays)) * (1 - 2 * CELL / _DIFFUSE_THICKNESS)
    return moves
