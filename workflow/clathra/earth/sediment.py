"""The calibrated sediment against depth, and what hydrate and free gas do to it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Self

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d, map_coordinates

from clathra.physics.constants import Array, Values
from clathra.physics.elastic import Medium
from clathra.physics.methane import methane_gas
from clathra.physics.rock import (
    MOST_HYDRATE,
    Rock,
    rock_at,
    typical_rock_table,
    with_hydrate,
    with_patchy_gas,
    with_uniform_gas,
)
from clathra.physics.water import WARMEST_WATER_C, hydrostatic_pressure, pore_water

GasMixing = Callable[[Rock, Medium, Medium, Values], Medium]
GAS_MIXINGS = {"uniform": with_uniform_gas, "patchy": with_patchy_gas}
_MOST_GAS = 0.5
_DEPTH_STEP = 2.0  # m
_SMOOTHING = 15.0  # m; beds do not carry from a well to a line, but their trend does
_EXTRAPOLATION = 100.0  # m
_CHANGES = np.linspace(0, 1.5, 601)  # in log impedance or log velocity


class Cells(NamedTuple):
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


@dataclass(frozen=True)
class Sediment:
    """A smooth rock table with ``temperature_c``, ``pressure_pa`` and ``salinity_psu`` added."""

    table: pd.DataFrame

    def at(self, name: str, depth: Values) -> Array:
        return np.asarray(np.interp(depth, self.table["depth_mbsf"], self.table[name]))

    def cells(self, depth: Values) -> Cells:
        """The sediment at some depths, ready to take any hydrate or gas."""
        return Cells.at(self.table, depth)

    def water(self, depth: Values) -> Medium:
        names = ("salinity_psu", "temperature_c", "pressure_pa")
        return pore_water(*(self.at(name, depth) for name in names))

    def wet(self, depth: Values) -> Medium:
        """The sediment with water alone in its pores."""
        return with_hydrate(rock_at(self.table, depth), self.water(depth))

    def hydrate_saturation(
        self, depth: Array, excess: Array, of: Literal["impedance", "vp"] = "impedance"
    ) -> Array:
        """The saturation that raises the logarithm of impedance or velocity by ``excess``.

        A deficit gives the saturation of an equal excess, negated, so that noise averages out.
        """
        saturations = np.linspace(0, MOST_HYDRATE, 96)
        nodes = self._nodes(depth)
        filled = with_hydrate(rock_at(self.table, nodes), self.water(nodes), saturations)
        return np.sign(excess) * _invert(getattr(filled, of), saturations, depth, np.abs(excess))

    def hydrate_effect(self, depth: Array, saturation: Array) -> Array:
        """The rise in log impedance that a saturation of hydrate makes."""
        nodes = self._nodes(depth)
        filled = self.cells(nodes).with_hydrate(np.linspace(0, MOST_HYDRATE, 96)).impedance
        places = np.broadcast_arrays(depth / _DEPTH_STEP, saturation / MOST_HYDRATE * 95)
        table = np.log(np.asarray(filled) / np.asarray(filled)[:, :1])
        return np.asarray(map_coordinates(table, places, order=1, mode="nearest"))

    def gas_saturation(self, depth: Array, deficit: Array, mixing: GasMixing) -> Array:
        """The least saturation of free gas that lowers log impedance by ``deficit``, up to 0.5."""
        saturations = _MOST_GAS * np.linspace(0, 1, 100) ** 3
        nodes = self._nodes(depth)
        gas = methane_gas(self.at("temperature_c", nodes), self.at("pressure_pa", nodes))
        gassy = mixing(rock_at(self.table, nodes), self.water(nodes), gas, saturations)
        return _invert(1 / np.asarray(gassy.impedance), saturations, depth, deficit)

    @staticmethod
    def _nodes(depth: Array) -> Array:
        return np.arange(0, np.max(depth, initial=0) + 2 * _DEPTH_STEP, _DEPTH_STEP)[:, None]


def _invert(rising: Array, saturations: Array, depth: Array, change: Array) -> Array:
    """Find the saturation that changes a property's logarithm by a given amount, by table."""
    curves = np.maximum.accumulate(np.log(rising / rising[:, :1]), axis=1)
    table = np.array([np.interp(_CHANGES, curve, saturations) for curve in curves])
    places = np.broadcast_arrays(depth / _DEPTH_STEP, change / _CHANGES[1])
    return np.asarray(map_coordinates(table, places, order=1, mode="nearest"))


def build_sediment(
    rocks: Sequence[pd.DataFrame],
    deepest: float,
    water_depth: float,
    seafloor_temperature_c: float,
    gradient: float,
    salinity_psu: float,
) -> Sediment:
    """The mean of the wells' rock tables down to ``deepest`` m, or typical mud if there is none.

    ``gradient`` is in K/m. Below its end, a table compacts as the typical mud does.
    """
    depth = np.arange(0, deepest + 2 * _DEPTH_STEP, _DEPTH_STEP)
    table = typical_rock_table(depth)
    if rocks:
        for name in Rock._fields:
            typical = table[name].to_numpy()
            table[name] = _follow(typical, depth, rocks, name)
    return Sediment(
        table.assign(
            temperature_c=np.minimum(seafloor_temperature_c + gradient * depth, WARMEST_WATER_C),
            pressure_pa=hydrostatic_pressure(water_depth + depth),
            salinity_psu=salinity_psu,
        )
    )


def _follow(typical: Array, depth: Array, rocks: Sequence[pd.DataFrame], name: str) -> Array:
    """A typical curve times the wells' smoothed ratio to it, logged depths counting most."""
    power = -1 if name == "consolidation" else 1  # stiffness averages, and softness does not
    total, weights = np.zeros(depth.size), np.zeros(depth.size)
    for rock in rocks:
        at = rock["depth_mbsf"].to_numpy(float)
        ratio = (rock[name].to_numpy(float) / np.interp(at, depth, typical)) ** power
        edges = np.append(depth, depth[-1] + _DEPTH_STEP) - _DEPTH_STEP / 2
        counts = np.histogram(at, edges)[0]
        sums = np.histogram(at, edges, weights=ratio)[0]
        held = np.interp(depth, depth[counts > 0], sums[counts > 0] / counts[counts > 0])
        end = depth > at.max()
        held[end] = np.mean(ratio[at > at.max() - 2 * _SMOOTHING])
        logged = np.interp(depth, at, rock["logged"].to_numpy(float), right=0)
        # Above its logs a table is a guess, which gives way to the typical curve with distance.
        unseen = np.maximum(depth[np.argmax(logged > 0)] - depth, 0)
        held = 1 + (held - 1) / (1 + (unseen / _EXTRAPOLATION) ** 2)
        total += held * (logged + 0.05)
        weights += logged + 0.05
    return typical * gaussian_filter1d(total / weights, _SMOOTHING / _DEPTH_STEP) ** power
