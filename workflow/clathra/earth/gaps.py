"""Filling the gaps in a series along a line or a well."""

import numpy as np

from clathra.physics.constants import Array


def bridge(values: Array) -> Array:
    """Values with their gaps filled linearly and their ends held; all NaN stays so."""
    known = np.flatnonzero(np.isfinite(values))
    return np.interp(np.arange(values.size), known, values[known]) if known.size else values


def between_rows(rows: Array, places: Array) -> Array:
    """An array read linearly at places on its first axis, which may fall between its rows."""
    before, after = rows[places.astype(int)], rows[np.ceil(places).astype(int)]
    share = np.expand_dims((places % 1).astype(rows.dtype), tuple(range(1, rows.ndim)))
    return np.asarray(before + share * (after - before))
