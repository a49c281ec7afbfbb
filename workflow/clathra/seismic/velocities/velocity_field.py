"""A table of velocity functions, read at any bin of the line."""

import numpy as np
import pandas as pd

from clathra.physics.constants import Array


class VelocityField:
    """A velocity table interpolated to every bin, in time below the seafloor if it has one."""

    def __init__(self, table: pd.DataFrame, cdps: Array, seafloor_twt: Array | None = None) -> None:
        self._seafloor: Array = np.zeros(len(cdps))
        if seafloor_twt is not None and "seafloor_twt_s" in table:
            self._seafloor = seafloor_twt
        self._cdps = np.asarray(cdps, float)
        order = np.argsort(table["cdp"].to_numpy(), kind="stable")
        self._knots, starts = np.unique(table["cdp"].to_numpy(float)[order], return_index=True)
        self._knot_seafloor = np.interp(self._knots, self._cdps, self._seafloor)
        columns = {name: np.split(table[name].to_numpy()[order], starts[1:]) for name in table}
        self._functions = [
            {name: parts[knot] for name, parts in columns.items()} for knot in range(starts.size)
        ]

    def at(self, index: int, twt: Array, column: str) -> Array:
        """One bin's ``vnmo_m_s``, ``vrms_m_s`` or ``vint_m_s``."""
        place = np.interp(self._cdps[index], self._knots, np.arange(self._knots.size))
        before = int(place)
        square = self._square(before, index, twt, column)
        if place > before:
            square += (place - before) * (self._square(before + 1, index, twt, column) - square)
        return np.sqrt(square)

    def _square(self, knot: int, index: int, twt: Array, column: str) -> Array:
        function = self._functions[knot]
        times, squares = function["twt_s"], function.get(column, function["vrms_m_s"]) ** 2
        deeper = self._seafloor[index] - self._knot_seafloor[knot]
        square = np.interp(twt - deeper, times, squares)
        if column == "vint_m_s" or deeper == 0:
            return square
        # More water adds its own share to the mean square, and leaves the sediment's integral.
        return squares[0] + (square - squares[0]) * (1 - deeper / np.maximum(twt, abs(deeper)))
