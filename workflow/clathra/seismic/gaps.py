"""Filling the gaps in a series along a line or a well."""

import numpy as np

from clathra.physics.constants import Array


def bridge(values: Array) -> Array:
    """Values with their gaps filled linearly and their ends held; all NaN stays so."""
    known = np.flatnonzero(np.isfinite(values))
    return np.interp(np.arange(values.size), known, values[known]) if known.size else values
