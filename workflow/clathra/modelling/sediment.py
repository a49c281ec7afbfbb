"""Sediment with hydrate or gas in it, through the rock model that wells and sections share."""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from clathra.physics.constants import Array, Values
from clathra.physics.elastic import Medium
from clathra.physics.methane import methane_gas
from clathra.physics.rock import (
    MOST_HYDRATE,
    Rock,
    rock_at,
    with_hydrate,
    with_patchy_gas,
    with_uniform_gas,
)
from clathra.physics.water import pore_water

GAS_MIXINGS = {"uniform": with_uniform_gas, "patchy": with_patchy_gas}


class Sediment(NamedTuple):
    """The host and its pore fluids at some depths; saturations broadcast against them."""

    rock: Rock
    water: Medium
    gas: Medium

    @classmethod
    def at(cls, host: pd.DataFrame, depth_mbsf: Values) -> Self:
        """From a rock table with ``salinity_psu``, ``temperature_c`` and ``pressure_pa``."""
        salinity, temperature, pressure = (
            np.interp(depth_mbsf, host["depth_mbsf"], host[name])
            for name in ("salinity_psu", "temperature_c", "pressure_pa")
        )
        water = pore_water(salinity, temperature, pressure)
        return cls(rock_at(host, depth_mbsf), water, methane_gas(temperature, pressure))

    def with_hydrate(self, saturation: Values = 0.0) -> Medium:
        return with_hydrate(self.rock, self.water, np.clip(saturation, 0, MOST_HYDRATE))

    def with_gas(self, saturation: Values, mixing: str) -> Medium:
        return GAS_MIXINGS[mixing](self.rock, self.water, self.gas, saturation)


def cell_means(at: Array, values: Array, edges: Array) -> Array:
    """The mean of a sampled curve between rising edges; its end values hold beyond it."""
    knots = np.concatenate([[min(at[0], edges[0]) - 1], at, [max(at[-1], edges[-1]) + 1]])
    values = np.concatenate([values[:1], values, values[-1:]])
    integral = np.append(0, np.cumsum((values[1:] + values[:-1]) / 2 * np.diff(knots)))
    return np.diff(np.interp(edges, knots, integral)) / np.diff(edges)
