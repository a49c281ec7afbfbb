"""Saturation from resistivity: Archie, its shaly-sand corrections, and hydrate in fractures."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from clathra.errors import note
from clathra.physics import fractures, resistivity
from clathra.physics.constants import KILO, Array, Values
from clathra.physics.water import water_resistivity
from clathra.wells.case import Case, Estimate, Method
from clathra.wells.fabric import core_rows
from clathra.wells.host import SAND_CLAY_FRACTION, Host
from clathra.wells.profiles import curve
from clathra.wells.responses import TRIALS, invert

USUAL_EXPONENT = 2.0  # Archie's n, unless it is set or cores fix it
# To fit n: the least saturation and number of cores, n's largest relative error, and its range.
_RICH_CORE, _FEWEST_CORES, _WORST_EXPONENT_SD, _EXPONENTS = 0.08, 3, 0.15, (1.3, 8.0)
_FULLEST_CORE = 0.95  # in saturation: a fuller core is massive hydrate, which has no n
_LEAST_BRINE_SHARE = 0.05  # of the current, which the shaly-sand laws leave to the pore water


def archie(case: Case) -> Estimate:
    """Archie's law, at a porosity corrected for the hydrate that it finds."""

    def at(porosity: Array) -> Values:
        return resistivity.archie_saturation(_measured(case), _wet(case, porosity), case.exponent)

    return Estimate(_with_own_porosity(case.host, at), {"n": case.exponent})


def exponent_from_cores(case: Case, cores: pd.DataFrame) -> float | None:
    """Archie's n from cores with hydrate; None unless three of them fix it within 15 %."""
    rich = cores[(cores["saturation"] > _RICH_CORE) & (cores["saturation"] < _FULLEST_CORE)]
    saturation = curve(rich, "saturation")
    index = np.log(_measured(case) / _wet(case, case.host.density_porosity))
    logged = np.array([pd.Series(index[r]).mean() for r in core_rows(case.host.depth, rich)])
    at = np.searchsorted(case.host.depth, rich["depth_mbsf"]).clip(max=index.size - 1)
    logged = logged - case.archie.m[at] * np.log1p(case.host.lightness[at] * saturation)
    known = np.isfinite(logged)
    if known.sum() < _FEWEST_CORES:
        return None
    logged, cored = logged[known], -np.log1p(-saturation[known])
    exponent = float(logged.sum() / cored.sum())
    spread = np.std(logged - exponent * cored, ddof=1) * np.sqrt(cored.size) / cored.sum()
    if not _EXPONENTS[0] <= exponent <= _EXPONENTS[1] or spread > _WORST_EXPONENT_SD * exponent:
        text = f"Cores do not fix Archie's n ({exponent:.1f} +/- {spread:.1f}), so it stays at 2."
        note("choice", text, "@.archie.n")
        return None
    text = f"{cored.size} cores give Archie's n as {exponent:.2f} +/- {spread:.2f}."
    note("choice", text, "@.archie.n")
    return exponent


def _shaly(clay_term: Callable[[Case, Array], tuple[Values, float]], case: Case) -> Estimate:
    """Refit a with clay's conduction subtracted, since Archie's fitted a and m include it."""
    wet = _wet(case, case.host.density_porosity)
    clay = clay_term(case, case.host.density_porosity)[0] * wet
    rows = case.calibration_rows(_measured(case))
    brine = (wet / _measured(case) - clay)[rows] if rows.size else 1 - clay
    clean = 1 / max(float(np.median(brine)), _LEAST_BRINE_SHARE)

    def at(porosity: Array) -> Values:
        return resistivity.shaly_saturation(
            _measured(case), clean * _wet(case, porosity), case.exponent, *clay_term(case, porosity)
        )

    constants = {"clean_a": clean * float(np.median(case.archie.a))}
    return Estimate(_with_own_porosity(case.host, at), constants, clay > 0.5)


def _simandoux(case: Case, porosity: Array) -> tuple[Values, float]:
    shale = np.minimum(case.host.clay / case.settings.gamma_ray.mud_clay_fraction, 1.0)
    of_shale = case.settings.shaly_sand.shale_resistivity_ohm_m
    return resistivity.simandoux_conductivity(shale, of_shale), 1.0


def _lee_collett(case: Case, porosity: Array) -> tuple[Values, float]:
    of_clay = case.settings.shaly_sand.clay_resistivity_ohm_m
    return resistivity.lee_collett_conductivity(
        porosity, case.host.clay, of_clay
    ), case.exponent - 1


def _waxman_smits(case: Case, porosity: Array) -> tuple[Values, float]:
    """B is that at 25 C, scaled like the water's conductivity. Juhasz's law fails near 0 C."""
    host = case.host
    warm = water_resistivity(curve(host.table, "salinity_psu"), 25.0, 0.0)
    b = 4.6 * (1 - 0.6 * np.exp(-1 / (1.3 * warm))) * warm / host.water_resistivity
    exchange = case.settings.shaly_sand.cation_exchange_meq_g * host.clay
    qv = exchange * host.grains.density / KILO * (1 - porosity) / porosity
    return resistivity.waxman_smits_conductivity(porosity, *case.archie, b * qv), case.exponent - 1


def _laminated(tool: Callable[..., Values], case: Case) -> Estimate:
    porosity = case.host.porosity(TRIALS)
    between = _wet(case, fractures.host_porosity(porosity, TRIALS))
    response = np.log(tool(between, porosity * TRIALS, case.dip_deg))
    saturation = invert(response, np.log(_measured(case))).saturation
    constants = {"dip_deg": case.dip_deg, "fill_ohm_m": fractures.FILL_RESISTIVITY}
    return Estimate(saturation, constants, case.host.clay < SAND_CLAY_FRACTION)


def _with_own_porosity(host: Host, at: Callable[[Array], Values]) -> Array:
    saturation = np.zeros(host.depth.shape)
    for _ in range(4):
        saturation = np.asarray(at(host.porosity(np.clip(saturation, -0.5, 1.0))))
    return saturation


def _measured(case: Case) -> Array:
    return curve(case.host.table, "resistivity_ohm_m")


def _wet(case: Case, porosity: Values) -> Values:
    return resistivity.wet_resistivity(case.host.water_resistivity, porosity, *case.archie)


_ESTIMATES: dict[str, Callable[[Case], Estimate]] = {
    "archie": archie,
    "simandoux": partial(_shaly, _simandoux),
    "lee_collett": partial(_shaly, _lee_collett),
    "waxman_smits": partial(_shaly, _waxman_smits),
    "laminated": partial(_laminated, fractures.projected_resistivity),
    "laminated_coaxial": partial(_laminated, fractures.coaxial_resistivity),
}
METHODS = {name: Method("resistivity_ohm_m", estimate) for name, estimate in _ESTIMATES.items()}
