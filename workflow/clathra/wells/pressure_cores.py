"""Saturation from the methane that a pressure core gives off (Dickens and others, 1997, 2000)."""

import numpy as np
import pandas as pd

from clathra.errors import note
from clathra.physics.constants import ATMOSPHERE, GAS_CONSTANT, KILO, ZERO_CELSIUS, Array, Values
from clathra.physics.methane import CAGE_CONCENTRATION, CAGE_OCCUPANCY
from clathra.physics.solubility import (
    gas_concentration,
    solubility_with_gas,
    solubility_with_hydrate,
)
from clathra.physics.water import hydrostatic_pressure, pore_water
from clathra.wells.host import Host
from clathra.wells.profiles import curve, running_mean
from clathra.wells.thermal import Geotherm

_CORE_LENGTH = 1.0  # m
_RELATIVE_SD, _LEAST_SD = 0.05, 0.003  # the errors of a core's saturation, relative and absolute


def methane_saturation(
    concentration: Values, temperature_c: Values, pressure: Values, salinity_psu: Values, gas: bool
) -> Array:
    """The share of the pores that hydrate, or ``gas``, must fill to hold methane at mol/m3 of pore.

    ``(C - cs) / (n - cs)``, where water dissolves cs and the phase holds n; zero if all dissolves.
    """
    solubility = solubility_with_gas if gas else solubility_with_hydrate
    water = pore_water(salinity_psu, temperature_c, pressure).density * (1 - salinity_psu / KILO)
    dissolved = solubility(temperature_c, pressure, salinity_psu) * water
    held = (
        gas_concentration(temperature_c, pressure) if gas else CAGE_CONCENTRATION * CAGE_OCCUPANCY
    )
    return np.maximum(concentration - dissolved, 0.0) / (held - dissolved)


def note_assumptions(cores: pd.DataFrame, gas_temperature_c: float) -> None:
    """Say what is assumed of the pressure cores."""
    text = f"Pressure cores' gas is taken as measured at {gas_temperature_c:g} C and 1 atm"
    if np.isnan(curve(cores, "methane_fraction")).any():
        text += ", and as pure methane where no fraction is given"
    if np.isnan(curve(cores, "porosity")).any():
        text += "; a missing porosity is the log's"
    note("choice", f"{text}.", "@.core_gas_temperature_c")


def pressure_core_saturations(
    cores: pd.DataFrame, host: Host, geotherm: Geotherm, base: float, gas_temperature_c: float
) -> pd.DataFrame:
    """A row for each core, with hydrate above ``base`` and free gas below. It assumes no leak."""
    cores = cores.dropna(subset=["depth_mbsf", "core_volume_m3", "gas_volume_m3"])
    depth, porosity = curve(cores, "depth_mbsf"), curve(cores, "porosity")
    logged = np.interp(depth, host.depth, running_mean(host.depth, host.density_porosity, 1.0))
    methane = curve(cores, "gas_volume_m3") * np.nan_to_num(curve(cores, "methane_fraction"), nan=1)
    moles = ATMOSPHERE * methane / (GAS_CONSTANT * (gas_temperature_c + ZERO_CELSIUS))
    state = (
        moles / (np.where(np.isnan(porosity), logged, porosity) * curve(cores, "core_volume_m3")),
        geotherm.temperature_c(depth),
        hydrostatic_pressure(geotherm.water_depth + depth),
        np.interp(depth, host.depth, curve(host.table, "salinity_psu")),
    )
    stable = depth <= base
    hydrate, gas = np.zeros((2, depth.size))
    for values, rows, is_gas in ((hydrate, stable, False), (gas, ~stable, True)):
        concentration, temperature, pressure, salinity = (np.asarray(x)[rows] for x in state)
        values[rows] = methane_saturation(concentration, temperature, pressure, salinity, is_gas)
    return pd.DataFrame(
        {
            "depth_mbsf": depth,
            "method": "pressure_core",
            "length_m": _CORE_LENGTH,
            "saturation": hydrate,
            "saturation_sd": np.hypot(_RELATIVE_SD * hydrate, _LEAST_SD),
            "gas_saturation": gas,
            "flags": np.select(
                [hydrate + gas > 1, hydrate + gas == 0], ["overfull", "dissolved"], ""
            ),
        }
    )
