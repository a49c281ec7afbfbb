"""Lines and wells over a known earth, as the earlier stages would hand them over."""

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from clathra.earth.line import Line
from clathra.physics.rock import Rock, with_hydrate
from clathra.physics.settings import Site
from clathra.physics.stpbe import consolidation_at
from clathra.physics.water import hydrostatic_pressure, pore_water
from clathra.seismic.horizons.depth import WellTie
from clathra.seismic.horizons.interpretation import interpret
from clathra.seismic.ties.wells import Well
from tests.inversion.earths import DEPTH


def site_of(earth):
    return Site(
        seafloor_temperature_c=earth.seafloor_temperature_c,
        geothermal_gradient_c_per_km=earth.gradient_c_per_km,
        salinity_psu=earth.salinity_psu,
    )


def pick(earth, stack, wells=(), **options):
    """The line that horizon picking makes of a stack."""
    ties = [WellTie.of(well.name, well.summary, well.logs) for well in wells]
    found = interpret(stack, site_of(earth), wells=ties, **options)
    wavelet = found.wavelet["amplitude"].to_numpy()
    return Line(found.stack, found.velocity, found.horizons, found.summary, wavelet)


def drill(earth, x, y, rng, name="W"):
    """A well in one of ``earths``, logged to 100 m below the base."""
    ground = earth.ground(x, y)
    logged = earth.base(x, y) + 100 > DEPTH
    curves = [values[0, logged] for values in (*ground, *earth.elastic(*ground))]
    return log_well(earth, name, x, y, DEPTH[logged], *curves, rng)


def log_well(earth, name, x, y, depth, porosity, hydrate, gas, velocity, density, rng):
    """Noisy logs, the true saturation, and Clathra's rock model fitted to the velocity."""
    velocity, density = (v * rng.normal(1, 0.008, depth.size) for v in (velocity, density))
    water_depth, base = float(earth.water_depth(x, y)), float(earth.base(x, y))
    temperature = earth.seafloor_temperature_c + earth.gradient_c_per_km * depth / 1e3
    water = pore_water(earth.salinity_psu, temperature, hydrostatic_pressure(water_depth + depth))

    def rock(fitted):
        consolidation = consolidation_at(np.maximum(depth, 1), np.exp(fitted[0]))
        return Rock(porosity, 0.5, 2680.0, consolidation, fitted[1])

    def misfit(fitted):
        return np.log(with_hydrate(rock(fitted), water, hydrate).vp / velocity)[gas == 0]

    fitted = least_squares(misfit, [4.0, 0.2], bounds=([0, 0], [9, 1])).x
    column = float(np.trapezoid(porosity * hydrate, depth))
    summary = {
        "x_m": x,
        "y_m": y,
        "water_depth_m": water_depth,
        "stability_base_mbsf": base,
        "stability_base_sd_m": 3.0,
        "geothermal_gradient_c_per_km": earth.gradient_c_per_km,
        "logged_top_mbsf": depth[0],
        "hydrate_column_m": {"mean": column},
        "column_errors_m": {"noise": 0.02 * column},
    }
    logs = {"depth_mbsf": depth, "vp_m_s": velocity, "density_kg_m3": density}
    saturation = {"depth_mbsf": depth, "porosity": porosity, "sh": hydrate, "sg": gas, "flags": ""}
    table = {"depth_mbsf": depth, **rock(fitted)._asdict(), "logged": True}
    return Well(name, *map(pd.DataFrame, (logs, saturation, table)), summary)
