"""A table of velocity functions, read at any bin of the line."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
import pandas as pd

from clathra.physics.constants import Array


class VelocityField:
    """A velocity table interpolated to every bin, in time below the seafloor if it has one."""

    def __init__(self, table: pd.DataFrame, cdps: Array, seafloor_twt: Array | None = None) -> None:
        self._seafloor: Array = np.zeros(len(cdps))
        if seafloor_twt is not None and "seafloor_twt_s" in table:
            self._seafloor = seafloor_twt
        order = np.argsort(table["cdp"].to_numpy(), kind="stable")
        knots, starts = np.unique(table["cdp"].to_numpy(float)[order], return_index=True)
        self._places = np.interp(cdps, knots, np.arange(knots.size))
        self._knot_seafloor = np.interp(knots, cdps, self._seafloor)
        columns = {name: np.split(table[name].to_numpy()[order], starts[1:]) for name in table}
        self._functions = [
            {name: parts[knot] for name, parts in columns.items()} for knot in range(starts.size)
        ]

    def at(self, index: int, twt: Array, column: str) -> Array:
        """One bin's ``vnmo_m_s``, ``vrms_m_s`` or ``vint_m_s``."""
        return self.on(twt)(index, column)

    def on(self, twt: Array) -> Callable[[int, str], Array]:
        """``at`` for one time axis. Bins in a row share the work on their analyses if they can."""

        @lru_cache(maxsize=4)
        def shifted(knot: int, deeper: float, column: str) -> Array:
            return self._square(knot, deeper, twt, column)

        def square(knot: int, index: int, column: str) -> Array:
            return shifted(knot, self._seafloor[index] - self._knot_seafloor[knot], column)

        def read(index: int, column: str) -> Array:
            before = int(place := self._places[index])
            found = square(before, index, column)
            if place > before:
                found = found + (place - before) * (square(before + 1, index, column) - found)
            return np.sqrt(found)

        return read

    def _square(self, knot: int, deeper: float, twt: Array, column: str) -> Array:
        function = self._functions[knot]
        times, squares = function["twt_s"], function.get(column, function["vrms_m_s"]) ** 2
        square = np.interp(twt - deeper, times, squares)
        if column == "vint_m_s" or deeper == 0:
            return square
        # More water adds its own share to the mean square, and leaves the sediment's integral.
        return squares[0] + (square - squares[0]) * (1 - deeper / np.maximum(twt, abs(deeper)))
