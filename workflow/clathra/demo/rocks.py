"""What instruments would sense in the known earth.

The laws and constants differ on purpose from those that the pipeline calibrates: a grain pack
with a softer hydrate in place of the three-phase Biot equation, Brie's mixing for gas, and clay
that conducts.
"""

from typing import NamedTuple

import numpy as np

from clathra.demo.earth import DemoGround, Earth
from clathra.physics.constants import GIGA, GRAVITY, SEAWATER_DENSITY, Array, Values
from clathra.physics.effective_medium import load_bearing, pore_filling
from clathra.physics.elastic import Medium, grain_mixture, reuss, voigt
from clathra.physics.methane import methane_gas
from clathra.physics.water import hydrostatic_pressure, pore_water, water_resistivity

_HYDRATE = Medium(6.9 * GIGA, 2.9 * GIGA, 920.0)
_BRIE_EXPONENT = 8
_CLAY_CONDUCTIVITY = 0.10  # S/m
_VEIN_EXPONENT = 6  # in place of Archie's n: steep veins cut the path of the current


class Sensed(NamedTuple):
    """Properties on (position, depth)."""

    ground: DemoGround
    medium: Medium
    resistivity: Array
    temperature_c: Array
    pressure: Array


def sense(earth: Earth, x: Array, y: Array, depth: Array) -> Sensed:
    """The earth's elastic properties and resistivity under each position."""
    ground = earth.ground(x, y, depth)
    temperature = earth.seafloor_temperature_c + earth.gradient(x, y)[:, None] * depth
    pressure = np.asarray(hydrostatic_pressure(earth.water_depth(x, y)[:, None] + depth))
    # Fluids barely change sideways, so one profile of them serves.
    profile = temperature.mean(0), pressure.mean(0)
    water, gas = pore_water(earth.salinity_psu, *profile), methane_gas(*profile)
    wet = 1 - ground.gas_saturation
    fluid = Medium(
        (water.bulk - gas.bulk) * wet**_BRIE_EXPONENT + gas.bulk,
        0.0,
        voigt([wet, 1 - wet], [water.density, gas.density]),
    )
    brine = water_resistivity(earth.salinity_psu, *profile)
    veins = ground.vein_fraction
    pores = ground.porosity - veins
    between_veins = ground._replace(
        porosity=pores / (1 - veins),
        hydrate_saturation=np.maximum(ground.porosity * ground.hydrate_saturation - veins, 0)
        / pores,
    )
    blocked = (ground.porosity / pores) ** _VEIN_EXPONENT
    return Sensed(
        ground,
        _veined(_elastic(earth, between_veins, fluid, depth), veins),
        _resistivity(earth, between_veins, np.asarray(brine)) * blocked,
        temperature,
        pressure,
    )


def _elastic(earth: Earth, ground: DemoGround, fluid: Medium, depth: Array) -> Medium:
    buoyant = (1 - earth.trend_porosity(depth)) * (earth.grain_density_kg_m3 - SEAWATER_DENSITY)
    load = GRAVITY * (np.cumsum(buoyant) * (depth[1] - depth[0]) + buoyant[0] * depth[0])
    grains = grain_mixture(ground.clay_fraction, earth.grain_density_kg_m3)
    floating, bearing = (
        habit(
            grains,
            fluid,
            ground.porosity,
            ground.hydrate_saturation,
            load,
            contacts=earth.grain_contacts,
            hydrate=_HYDRATE,
        )
        for habit in (pore_filling, load_bearing)
    )
    shares = [1 - earth.load_bearing_share, earth.load_bearing_share]
    return Medium(*(voigt(shares, pair) for pair in zip(floating, bearing, strict=True)))


def _veined(host: Medium, veins: Values) -> Medium:
    """Veins of every dip: the mean of the Voigt and Reuss bounds."""
    shares = [1 - veins, veins]
    *moduli, densities = zip(host, _HYDRATE, strict=True)
    bulk, shear = ((voigt(shares, pair) + reuss(shares, pair)) / 2 for pair in moduli)
    return Medium(bulk, shear, voigt(shares, densities))


def _resistivity(earth: Earth, ground: DemoGround, brine: Array) -> Array:
    a, m, n = earth.archie
    water = 1 - ground.hydrate_saturation - ground.gas_saturation
    through_clay = _CLAY_CONDUCTIVITY * ground.clay_fraction * (1 - ground.porosity)
    return 1 / (ground.porosity**m / (a * brine) * water**n + through_clay * water ** (n - 1))
