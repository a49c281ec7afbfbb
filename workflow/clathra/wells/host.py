"""The sediment and pore water at each depth, as every method sees them."""

from functools import cached_property

import numpy as np
import pandas as pd

from clathra.physics.constants import GRAVITY, Array, Values
from clathra.physics.elastic import HYDRATE, Medium, grain_mixture
from clathra.physics.stpbe import consolidation_at, stpbe
from clathra.physics.water import arps, hydrostatic_pressure, pore_water, water_resistivity
from clathra.wells.conditioning import POROSITY_RANGE, bulk_density, density_porosity
from clathra.wells.profiles import curve, flagged
from clathra.wells.thermal import Geotherm

SAND_CLAY_FRACTION = 0.3  # a bed with less clay counts as sand
_SHALLOWEST = 1.0  # m: frames that depend on load have no stiffness at the seafloor itself


class Host:
    """The host sediment: a table from ``describe_ground``, as arrays along depth.

    They broadcast against a column of trial saturations.
    """

    def __init__(self, table: pd.DataFrame) -> None:
        self.table = table
        self.depth = curve(table, "depth_mbsf")
        self.clay = curve(table, "clay_fraction")
        self.density_porosity = curve(table, "density_porosity")
        self.lightness = curve(table, "lightness")
        self.water_resistivity = curve(table, "water_resistivity_ohm_m")
        self.effective_pressure = curve(table, "effective_pressure_pa")

    def __getitem__(self, rows: np.ndarray | slice) -> "Host":
        return Host(self.table.iloc[rows])

    @cached_property
    def grains(self) -> Medium:
        return grain_mixture(self.clay, curve(self.table, "grain_density_kg_m3"))

    @cached_property
    def water(self) -> Medium:
        density = curve(self.table, "water_density_kg_m3")
        return Medium(curve(self.table, "water_bulk_pa"), 0.0, density)

    def porosity(self, saturation: Values) -> Array:
        """Porosity corrected for hydrate's own density, ``phi_D / (1 + lambda Sh)``.

        ``lightness`` is ``lambda = (rho_w - rho_h) / (rho_s - rho_w)``, or 0 without density.
        """
        return self.density_porosity / (1 + self.lightness * saturation)

    def consolidation(self, at_reference: Values) -> Values:
        """STPBE's alpha at each depth, from its value at 100 m."""
        return consolidation_at(np.maximum(self.depth, _SHALLOWEST), at_reference)

    def wet(self, at_reference: Values, porosity: Values | None = None) -> Medium:
        """The sediment with only water in its pores, by STPBE."""
        porosity = self.density_porosity if porosity is None else porosity
        return stpbe(self.grains, self.water, porosity, 0.0, self.consolidation(at_reference))


def describe_ground(
    logs: pd.DataFrame, geotherm: Geotherm, salinity_psu: Array, by_arps: bool = False
) -> Host:
    """Corrected logs, with temperature, pressure and the pore water's properties beside them."""
    depth, grains = curve(logs, "depth_mbsf"), curve(logs, "grain_density_kg_m3")
    temperature = geotherm.temperature_c(depth)
    pressure = hydrostatic_pressure(geotherm.water_depth + depth)
    water = pore_water(salinity_psu, temperature, pressure)
    resistivity = water_resistivity(salinity_psu, temperature, pressure)
    if by_arps:
        seafloor = geotherm.seafloor_temperature_c
        at_seafloor = water_resistivity(
            salinity_psu, seafloor, hydrostatic_pressure(geotherm.water_depth)
        )
        resistivity = np.asarray(arps(at_seafloor, seafloor, temperature))
    density = bulk_density(curve(logs, "density_porosity"), grains)
    buoyant = np.maximum(density - water.density, 1.0)
    layers = np.diff(depth, prepend=min(depth[0] - _SHALLOWEST, 0.0))
    lightness = (water.density - HYDRATE.density) / (grains - water.density)
    table = logs.assign(
        lightness=np.where(flagged(logs, "no_density", "porosity_supplied"), 0.0, lightness),
        temperature_c=temperature,
        pressure_pa=pressure,
        salinity_psu=salinity_psu,
        water_resistivity_ohm_m=resistivity,
        water_bulk_pa=water.bulk,
        water_density_kg_m3=water.density,
        effective_pressure_pa=GRAVITY * np.cumsum(buoyant * layers),
        density_porosity=np.clip(density_porosity(density, grains, water.density), *POROSITY_RANGE),
    )
    return Host(table)
