"""Saturation from logs that see liquid water, set against density porosity: NMR and dielectric."""

import numpy as np

from clathra.physics.constants import Values
from clathra.physics.resistivity import refractive_index
from clathra.wells.case import Case, Estimate, Method
from clathra.wells.profiles import curve


def nmr_density_saturation(density_porosity: Values, liquid: Values, lightness: Values) -> Values:
    """``Sh = (phi_D - phi_N) / (phi_D + lambda phi_N)``, with lambda as in ``Host.lightness``.

    Free gas, ice and clay water too fast for the tool all read as hydrate.
    """
    return (density_porosity - liquid) / (density_porosity + lightness * liquid)


def dielectric_saturation(density_porosity: Values, index: Values, lightness: Values) -> Values:
    """CRIM and the density equation solved together; ``index`` is the root of permittivity."""
    solid = refractive_index(0.0, 0.0)
    per_water, per_hydrate = refractive_index(1.0, 0.0) - solid, refractive_index(1.0, 1.0) - solid
    hydrate = (density_porosity * per_water + solid - index) / (
        (1 + lightness) * per_water - per_hydrate
    )
    return hydrate / (density_porosity - lightness * hydrate)


def _nmr(case: Case) -> Estimate:
    host, liquid = case.host, curve(case.host.table, "nmr_porosity")
    saturation = nmr_density_saturation(host.density_porosity, liquid, host.lightness)
    return Estimate(np.asarray(saturation), {})


def _crim(case: Case) -> Estimate:
    host, index = case.host, np.sqrt(curve(case.host.table, "permittivity"))
    rows = case.calibration_rows(index)
    excess = (index - refractive_index(host.density_porosity, 0.0))[rows]
    offset = float(np.median(excess)) if rows.size else 0.0
    saturation = dielectric_saturation(host.density_porosity, index - offset, host.lightness)
    return Estimate(np.asarray(saturation), {"index_offset": offset})


METHODS = {"nmr": Method("nmr_porosity", _nmr), "crim": Method("permittivity", _crim)}
