"""Reading travel times as a layer that is either there or not, and never negative.

``kinematics`` takes the column's errors as normal, which cannot tell barren ground from a low
level. Here each place gets back what the times alone say of it, as one measurement with its error,
and that is joined with the layer's own prior. This is one step of expectation propagation
(Minka, 2001).
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from clathra.columns.plays import LAYER
from clathra.columns.shared import Moments, Shared
from clathra.physics.constants import Array

BLUNDER_M = 15.0  # the column by which a bad pick or a fast bed puts a place's times out
# In the log likelihood, by one place. The normal errors have a greatest size and a layer's own have
# none. Unbounded, the gain would reward a layer the more, the thicker it is and the worse it fits.
_MOST_GAIN = 3.0
_LEAST_SHARE = 0.1  # of its usual column: the least variation of a layer, and the least it keeps


class Places(NamedTuple):
    """What the lines say of some places."""

    moments: Moments  # on (place, play, visibility)
    patterns: Array  # those of an unseen layer, on (place, pattern)
    lean_pores: Array
    # The column that the times measure, less that expected, on (case, place, 1 + term) as a linear
    # form in ``Shared.time_terms``; the variance of its error on (case, place); and that of the
    # column as the case has it.
    excess: Array
    error: Array
    usual: Array
    blunder_odds: float

    def predicted(self, shared: Shared, time_terms: Array) -> tuple[Moments, Array]:
        """Their columns on (draw, place, play), with the lean play last.

        Also, on (draw, place), the log likelihood of their times over that with normal errors.
        """
        lean = np.outer(shared.lean, self.lean_pores)
        of_lean = Moments(np.sign(lean), lean, (shared.lean_variability[:, None] * lean) ** 2)
        chance, mean, variance = (
            np.concatenate([plays, last[..., None]], axis=2)
            for plays, last in zip(
                shared.columns(self.moments, self.patterns), of_lean, strict=True
            )
        )
        response = shared.response[:, None]
        excess = np.einsum("dpt,dt->dp", self.excess[shared.case], time_terms) / response
        error = shared.of_times(self.error)
        normal = log_normal(excess, error + self.usual[shared.case, None] / response**2)
        normal = np.logaddexp(normal, _of_blunder(excess, error, self.blunder_odds))
        columns = Moments(chance, mean, variance)
        gain = add_times(columns, excess, error, self.blunder_odds) - normal
        return columns, np.minimum(gain, _MOST_GAIN)


def add_times(columns: Moments, excess: Array, error: Array, blunder_odds: float) -> Array:
    """Change the layer and the lean play, on the last axis, in place. Return the log likelihood.

    The times measure ``excess`` more of the two than is expected, with a variance of ``error``.
    """
    chance, mean, variance = (each[..., LAYER] for each in columns)
    lean, lean_variance = (each[..., -1] for each in columns[1:])
    there = chance.clip(1e-6, 1 - 1e-6)
    size, measured, noise = mean / there, mean + excess, error + lean_variance
    spread = np.maximum((variance + mean**2) / there - size**2, (_LEAST_SHARE * size) ** 2)
    if_there = np.log(there) + log_normal(measured - size, spread + noise)
    if_not = np.log1p(-there) + log_normal(measured, noise)
    if_right, if_wrong = np.logaddexp(if_there, if_not), _of_blunder(excess, error, blunder_odds)
    right = special.expit(if_right - if_wrong)
    there, gain = special.expit(if_there - if_not), spread / (spread + noise)
    size = np.maximum(size + gain * (measured - size), _LEAST_SHARE * size)
    moved = there * size - mean
    chance += right * (there * (chance > 0) - chance)
    variance += right * (there * (gain * noise + (1 - there) * size**2) - variance)
    variance += right * (1 - right) * moved**2
    mean += right * moved
    share = right * lean_variance / noise
    lean[...] = np.maximum(lean + share * (measured - there * size), _LEAST_SHARE * lean)
    lean_variance *= 1 - right * lean_variance / (noise + spread)
    return np.asarray(np.logaddexp(if_right, if_wrong))


def _of_blunder(excess: Array, error: Array, odds: float) -> Array:
    return np.asarray(np.log(odds) + log_normal(excess, error + BLUNDER_M**2))


def log_normal(miss: Array, variance: Array) -> Array:
    """The logarithm of a normal density, less a constant."""
    return np.asarray(-(miss**2 / variance + np.log(variance)) / 2)
