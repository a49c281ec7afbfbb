"""Saturation from Vp or Vs, by each rock model with its one free constant fitted."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from clathra.physics import biot, effective_medium, fractures, weighted_equation
from clathra.physics.anisotropy import phase_velocities
from clathra.physics.constants import Values
from clathra.physics.elastic import HYDRATE, Medium, minerals
from clathra.physics.inclusions import sca_dem
from clathra.physics.stpbe import stpbe
from clathra.physics.weighted_equation import Phase
from clathra.wells.baselines import PRIOR_CONSOLIDATION
from clathra.wells.case import Case, Estimate, Method
from clathra.wells.host import SAND_CLAY_FRACTION, Host
from clathra.wells.profiles import Mask, curve
from clathra.wells.responses import invert_rising

_PUBLISHED_COOK_WEIGHT = 0.3  # used where no hydrate-free hole can fit it
_MINERAL_VP = (3000, 6500)  # m/s: the range of a plausible grain velocity


class _Model(NamedTuple):
    """``forward(case, host, saturation, constant)``, and the constant's name, prior and bounds."""

    forward: Callable[[Case, Host, Values, float], Medium | Phase]
    constant: str
    prior: float
    bounds: tuple[float, float] | None
    invalid: Callable[[Host, float], Mask] | None = None
    waves: tuple[str, ...] = ("vp", "vs")


def _estimate(model: _Model, wave: str, case: Case) -> Estimate:
    measured = np.log(curve(case.host.table, f"{wave}_m_s"))

    def predicted(host: Host, saturation: Values, constant: float) -> np.ndarray:
        speed = getattr(model.forward(case, host, saturation, constant), wave)
        return np.log(np.maximum(speed, 1.0))

    constant, rows = model.prior, case.calibration_rows(measured)
    if rows.size and model.bounds:
        sample = case.host[rows]
        best = minimize_scalar(
            lambda ln: np.abs(predicted(sample, 0.0, np.exp(ln)) - measured[rows]).mean(),
            bounds=np.log(model.bounds),
            method="bounded",
            options={"xatol": 1e-3},
        )
        constant = float(np.exp(best.x))
    saturation = invert_rising(lambda sh: predicted(case.host, sh, constant), measured)
    invalid = model.invalid(case.host, constant) if model.invalid else False
    return Estimate(saturation, {model.constant: constant}, invalid)


def _cook(case: Case) -> Estimate:
    host, vp = case.host, curve(case.host.table, "vp_m_s")
    density = host.wet(PRIOR_CONSOLIDATION).density
    rows, saturation = case.calibration_rows(vp), np.zeros(vp.shape)
    weight = _PUBLISHED_COOK_WEIGHT
    for step in range(4):
        porosity = host.porosity(np.clip(saturation, -0.5, 1.0))
        ends = np.array(
            weighted_equation.end_member_saturations(_phases(host), porosity, vp, density)
        )
        if step == 0 and rows.size:
            weight = weighted_equation.cook_weight(*ends[:, rows])
        saturation = weight * ends[0] + (1 - weight) * ends[1]
    return Estimate(saturation, {"time_average_weight": weight}, not 0 <= weight <= 1)


def _phases(host: Host, grain_vp: float | None = None) -> list[Phase]:
    grains, *fills = (Phase(m.vp, m.vs, m.density) for m in (host.grains, host.water, HYDRATE))
    return [grains if grain_vp is None else grains._replace(vp=grain_vp), *fills]


def _average(law: Callable[..., Values], _: Case, host: Host, sh: Values, grain_vp: float) -> Phase:
    return Phase(law(_phases(host, grain_vp), host.porosity(sh), sh), np.nan, np.nan)


def _weighted(_: Case, host: Host, sh: Values, weight: float) -> Phase:
    return weighted_equation.weighted_equation(_phases(host), host.porosity(sh), sh, weight)


def _packed(law: Callable[..., Medium], _: Case, host: Host, sh: Values, contacts: float) -> Medium:
    return law(host.grains, host.water, host.porosity(sh), sh, host.effective_pressure, contacts)


def _load_bearing(_: Case, host: Host, sh: Values, contacts: float) -> Medium:
    return effective_medium.load_bearing(
        _minerals(host), host.water, host.porosity(sh), sh, host.effective_pressure, contacts
    )


def _cemented(place: str, _: Case, host: Host, sh: Values, contacts: float) -> Medium:
    return effective_medium.cemented(
        _minerals(host),
        host.water,
        host.porosity(sh),
        sh,
        "contact" if place == "contact" else "coating",
        contacts,
    )


def _stpbe(_: Case, host: Host, sh: Values, alpha: float) -> Medium:
    return stpbe(host.grains, host.water, host.porosity(sh), sh, host.consolidation(alpha))


def _bgtl(_: Case, host: Host, sh: Values, m: float) -> Medium:
    pressure = host.effective_pressure
    return biot.bgtl(_minerals(host), host.water, host.porosity(sh), sh, pressure, host.clay, m)


def _sca_dem(_: Case, host: Host, sh: Values, start: float) -> Medium:
    return sca_dem(host.grains, host.water, host.porosity(sh), sh, start)


def _backus(case: Case, host: Host, sh: Values, alpha: float) -> Phase:
    porosity = host.porosity(sh)
    sheets = fractures.laminate(
        host.wet(alpha, fractures.host_porosity(porosity, sh)), porosity * sh
    )
    speeds = phase_velocities(sheets, case.dip_deg)
    return Phase(speeds.vp, speeds.vsh, sheets.density)


def _minerals(host: Host) -> list[tuple[Values, Medium]]:
    return minerals(host.clay, host.grains.density)


def _in_mud(host: Host, _: float) -> Mask:
    return host.clay >= SAND_CLAY_FRACTION


def _in_sand(host: Host, _: float) -> Mask:
    return host.clay < SAND_CLAY_FRACTION


def _unlike_a_mineral(host: Host, grain_vp: float) -> Mask:
    return np.full(host.depth.shape, not _MINERAL_VP[0] <= grain_vp <= _MINERAL_VP[1])


def _overweighted(host: Host, weight: float) -> Mask:
    return weight * host.density_porosity > 1


_CONTACTS = ("contacts", effective_medium.CONTACTS, (0.3, 40.0))
_ALPHA = ("consolidation_at_100_m", PRIOR_CONSOLIDATION, (1.0, 3000.0))
_GRAIN_VP = ("grain_vp_m_s", 4370.0, (1500.0, 8000.0))
_MODELS = {
    "timur": _Model(
        partial(_average, weighted_equation.timur), *_GRAIN_VP, _unlike_a_mineral, ("vp",)
    ),
    "wood": _Model(
        partial(_average, weighted_equation.wood), *_GRAIN_VP, _unlike_a_mineral, ("vp",)
    ),
    "weighted": _Model(_weighted, "weight", 1.1, (0.1, 4.0), _overweighted),
    "pore_filling": _Model(
        partial(_packed, effective_medium.pore_filling), *_CONTACTS, None, ("vp",)
    ),
    "load_bearing": _Model(_load_bearing, *_CONTACTS),
    "contact_cement": _Model(partial(_cemented, "contact"), *_CONTACTS[:2], None, _in_mud),
    "coating_cement": _Model(partial(_cemented, "coating"), *_CONTACTS[:2], None, _in_mud),
    "three_phase_biot": _Model(partial(_packed, biot.three_phase_biot), *_CONTACTS, None, ("vp",)),
    "stpbe": _Model(_stpbe, *_ALPHA),
    "bgtl": _Model(_bgtl, "m", 1.3, (0.3, 10.0)),
    "sca_dem": _Model(_sca_dem, "starting_porosity", 0.58, (0.4, 0.5995)),
    "backus": _Model(_backus, *_ALPHA, _in_sand),
}
METHODS = {
    **{name: Method("vp_m_s", partial(_estimate, model, "vp")) for name, model in _MODELS.items()},
    "cook": Method("vp_m_s", _cook),
    **{
        f"{name}_vs": Method("vs_m_s", partial(_estimate, model, "vs"))
        for name, model in _MODELS.items()
        if "vs" in model.waves
    },
}
