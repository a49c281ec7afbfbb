"""The errors of a hydrate column that a whole area shares, and how each of them acts."""

from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from clathra.physics.constants import Array, Values

# An error of calibration multiplies the amount. The others add to it, and may take it to zero.
MULTIPLIES = {
    "background": False,
    "stability_base": False,
    "noise": False,
    "rock_model": True,
    "saturation_exponent": True,
    "porosity": True,
    "amplitude": True,
    "time_to_depth": True,
}
_TRACE = 1e-12


def error_column(name: str) -> str:
    """The column of a table that holds an error's size at one standard deviation, in m."""
    return f"error_{name}_m"


def lognormal_factor(relative_error: Values, score: Array) -> Array:
    """A factor with a median of 1 and the given coefficient of variation."""
    return np.exp(np.sqrt(np.log1p(relative_error**2)) * score)


class ErrorBudget(NamedTuple):
    """The signed size of each error at one standard deviation, by name."""

    sizes: Mapping[str, Values]

    @classmethod
    def of(cls, table: pd.DataFrame | pd.Series) -> Self:
        """The errors that a table, or one row of it, has."""
        names = (name for name in MULTIPLIES if error_column(name) in table)
        return cls(
            {name: np.nan_to_num(np.asarray(table[error_column(name)], float)) for name in names}
        )

    def apply(self, amount: Values, scores: Mapping[str, Array]) -> Array:
        """An amount of hydrate, with each error at its standard normal score."""
        added = sum(scores[n] * size for n, size in self.sizes.items() if not MULTIPLIES[n])
        moved = np.maximum(amount + added, 0)
        for name in sorted(filter(MULTIPLIES.get, self.sizes)):
            # Next to nothing, an error can outgrow its amount, and is no longer one of scale.
            relative = self.sizes[name] / np.maximum(amount, np.abs(self.sizes[name]) + _TRACE)
            moved = moved * lognormal_factor(relative, np.sign(relative) * scores[name])
        return moved
