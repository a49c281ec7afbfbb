"""The geotherm at a well, and the base of hydrate stability with its uncertainty."""

from typing import NamedTuple

import numpy as np

from clathra.errors import InputError, note
from clathra.physics.constants import KILO, Array
from clathra.physics.settings import DEFAULT_SALINITY_PSU, Site
from clathra.physics.stability import BOUNDARY_SD_C, gradient_from_base, stability_base
from clathra.wells.settings import WellSettings

_TYPICAL_GRADIENT, _TYPICAL_GRADIENT_SD = 0.05, 0.4  # K/m, and relative
_GRADIENT_SD, _BSR_SD = 0.10, 0.03  # relative


class Geotherm(NamedTuple):
    """Depths in m, the gradient in K/m, and what the base was taken from."""

    water_depth: float
    seafloor_temperature_c: float
    gradient: float
    base: float
    base_sd: float
    source: str

    def temperature_c(self, depth: Array) -> Array:
        return self.seafloor_temperature_c + self.gradient * depth


def find_geotherm(settings: WellSettings, site: Site, salinity_psu: float) -> Geotherm:
    """A BSR sets the base, and the gradient too if none is given; otherwise the gradient does."""
    water, seafloor = _water_depth(settings), site.seafloor_temperature()
    given, bsr = site.geothermal_gradient_c_per_km, settings.bsr_mbsf
    if given is not None:
        gradient, source = given / KILO, "gradient"
    elif bsr is not None:
        gradient, source = _gradient_from_bsr(water, seafloor, bsr, salinity_psu), "bsr"
    else:
        gradient, source = _TYPICAL_GRADIENT, "assumed gradient"
        text = (
            f"Neither a gradient nor a BSR is given: {gradient * KILO:g} C/km is assumed, and the "
            f"base of stability is uncertain by {_TYPICAL_GRADIENT_SD:.0%}."
        )
        note("warning", text, "@.site.geothermal_gradient_c_per_km")
    base = float(stability_base(water, seafloor, gradient, salinity_psu))
    if bsr is not None:
        spread = max(_BSR_SD * bsr, abs(base - bsr) / 3)
        if abs(base - bsr) > _GRADIENT_SD * bsr:
            text = (
                f"The gradient puts the base of stability at {base:.0f} mbsf, but the BSR is at "
                f"{bsr:g}. The BSR is taken as the base, and the gradient for temperature."
            )
            note("warning", text, "@.bsr_mbsf")
        base, source = bsr, "bsr"
    elif base > 0:
        relative = _GRADIENT_SD if given is not None else _TYPICAL_GRADIENT_SD
        spread = float(np.hypot(relative * base, BOUNDARY_SD_C / gradient))
    else:
        spread = 0.0
        text = f"Hydrate is not stable under {water:g} m of water at {seafloor:g} C."
        note("warning", text, "@.site.seafloor_temperature_c")
    if settings.stability_base_sd_m is not None and base > 0:
        spread = settings.stability_base_sd_m
    return Geotherm(water, seafloor, gradient, base, spread, source)


def rough_base(settings: WellSettings, site: Site) -> float:
    """The base of stability before the pore water's salinity is known."""
    gradient = (site.geothermal_gradient_c_per_km or _TYPICAL_GRADIENT * KILO) / KILO
    water, seafloor = _water_depth(settings), site.seafloor_temperature()
    return settings.bsr_mbsf or float(
        stability_base(water, seafloor, gradient, DEFAULT_SALINITY_PSU)
    )


def _water_depth(settings: WellSettings) -> float:
    if settings.water_depth_m is None:
        raise InputError("Saturation needs a water depth", "Set @.water_depth_m.")
    return settings.water_depth_m


def _gradient_from_bsr(water: float, seafloor: float, bsr: float, salinity_psu: float) -> float:
    gradient = float(gradient_from_base(water, seafloor, bsr, salinity_psu))
    if gradient <= 0:
        raise InputError(
            f"Under {water:g} m of water at {seafloor:g} C, hydrate is not stable at {bsr:g} mbsf",
            "Check @.bsr_mbsf, @.water_depth_m and site.seafloor_temperature_c.",
        )
    text = f"The BSR at {bsr:g} mbsf gives a gradient of {gradient * KILO:.1f} C/km."
    note("choice", text, "@.site.geothermal_gradient_c_per_km")
    return gradient
