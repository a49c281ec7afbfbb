"""How each log responds to hydrate in pores or in fractures, and the saturation that it implies.

Responses are taken at the measured density, so porosity falls as hydrate replaces water.
"""

from collections.abc import Callable, Mapping
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from clathra.physics import fractures
from clathra.physics.anisotropy import phase_velocities
from clathra.physics.constants import Array
from clathra.physics.resistivity import refractive_index
from clathra.physics.stpbe import stpbe
from clathra.wells.baselines import PRIOR_M
from clathra.wells.host import Host
from clathra.wells.profiles import curve
from clathra.wells.settings import WellSettings

TRIALS = np.r_[0, 0.002, 0.005, 0.01, 0.02, 0.035, np.arange(0.05, 0.91, 0.05), 0.94, 0.97][:, None]
_GIVEN_EXPONENT_SD = 0.02  # relative
# Fractures are long sheets or short veins. Sheets are read by one of two laws of the tool. The
# tables hold prior weights, and each grid is finer in what its law is sensitive to.
_TOOLS = {"projected": fractures.projected_resistivity, "coaxial": fractures.coaxial_resistivity}
_DIPS = {
    "projected": {45: 12, 62: 33, 77: 37, 90: 18},
    "coaxial": {50: 20, 62: 14, 68: 14, 73: 13, 77: 11, 80: 9, 84: 12, 90: 7},
}
_FILLS = {"projected": {70: 30, 230: 45, 800: 25}, "coaxial": {150: 60, 600: 40}}  # ohm m
_SHEET_GAINS = {0.76: 0.25, 0.95: 0.5, 1.18: 0.25}
# Current flows around veins, so they follow Archie's law with an exponent above that of pores.
# Their velocity is that of upright sheets times a gain, which their shape and spread of dips set.
_VEIN_EXPONENT_SD, _VEIN_GAIN_SD = 0.47, 0.35  # in their logarithms


class Hypotheses(NamedTuple):
    """The ways in which hydrate may sit in the rock, a row each, with their ``prior``.

    ``gain`` multiplies the model's response in ln velocity. Pores have an ``exponent`` n.
    Sheets have a ``dip``, a ``fill`` resistivity and the law of the ``tool``. Veins come last,
    with "veins" as their tool, a dip and an exponent.
    """

    pores: pd.DataFrame
    fractures: pd.DataFrame


class ImpliedSaturation(NamedTuple):
    """The saturation that a log implies, and the log's change per unit of it there."""

    saturation: Array
    slope: Array


def hypotheses(settings: WellSettings) -> Hypotheses:
    """A grid over what the user has not fixed."""
    given, dip, assumed = settings.archie.n, settings.fractures.dip_deg, settings.assumptions
    exponents = (
        _log_normal(assumed.exponent, assumed.exponent_error, np.arange(-3, 4.1, 0.5))
        if given is None
        else _log_normal(given, _GIVEN_EXPONENT_SD, np.array([-1.5, 0, 1.5]))
    )
    # Hydrate that floats in the pores, the least that it can do, has a gain of about 0.6.
    gains = _log_normal(assumed.velocity_gain, assumed.velocity_gain_error, np.arange(-2.1, 3, 0.7))
    pores = [(n, gain, p * q) for (n, p), (gain, q) in product(exponents.items(), gains.items())]
    sheets = [
        (float(angle), tool, float(fill), gain, float(p * q * r))
        for tool in _TOOLS
        for (angle, p), (fill, q), (gain, r) in product(
            (_DIPS[tool] if dip is None else {dip: 1}).items(),
            _FILLS[tool].items(),
            _SHEET_GAINS.items(),
        )
    ]
    of_sheets = pd.DataFrame(sheets, columns=["dip", "tool", "fill", "gain", "prior"])
    of_sheets["prior"] *= (1 - assumed.vein_share) / of_sheets["prior"].sum()
    vein_exponents = _log_normal(
        assumed.vein_exponent, _VEIN_EXPONENT_SD, np.linspace(-1.4, 1.75, 7)
    )
    vein_gains = _log_normal(assumed.vein_velocity_gain, _VEIN_GAIN_SD, np.linspace(-1.5, 1.5, 5))
    veins = [
        (90.0 if dip is None else float(dip), "veins", n, gain, float(p * q))
        for (n, p), (gain, q) in product(vein_exponents.items(), vein_gains.items())
    ]
    of_veins = pd.DataFrame(veins, columns=["dip", "tool", "exponent", "gain", "prior"])
    of_veins["prior"] *= assumed.vein_share / of_veins["prior"].sum()
    return Hypotheses(
        pd.DataFrame(pores, columns=["exponent", "gain", "prior"]),
        pd.concat([of_sheets, of_veins], ignore_index=True),
    )


def invert(response: Array, value: Array) -> ImpliedSaturation:
    """Invert a response on (``TRIALS``, depth) for saturation, extrapolating beyond its ends.

    ``value`` is on depth, or has several rows of it.
    """
    rising = np.maximum.accumulate(response, axis=0) + 1e-6 * TRIALS
    lower = (rising[1:-1] <= value[..., None, :]).sum(axis=-2, dtype=np.uint8).astype(np.intp)
    at = np.arange(value.shape[-1])
    slope = (rising[lower + 1, at] - rising[lower, at]) / np.diff(TRIALS[:, 0])[lower]
    return ImpliedSaturation(TRIALS[lower, 0] + (value - rising[lower, at]) / slope, slope)


def invert_rising(response: Callable[[Array], Array], value: Array) -> Array:
    """The saturation that ``invert`` gives, for a costly response that rises with saturation.

    Each depth halves its own range of ``TRIALS``, so that few of them are computed.
    """
    trials = TRIALS[:, 0]

    def at(index: np.ndarray) -> Array:
        return np.asarray(response(trials[index]) + 1e-6 * trials[index])

    lower, upper = np.zeros(value.shape, dtype=int), np.full(value.shape, trials.size - 1)
    low, high = at(lower), at(upper)
    while (wide := upper - lower > 1).any():
        middle = (lower + upper) // 2
        found = np.maximum(at(middle), low)  # a response may dip before it rises
        above, below = wide & (found <= value), wide & ~(found <= value)
        lower, low = np.where(above, middle, lower), np.where(above, found, low)
        upper, high = np.where(below, middle, upper), np.where(below, found, high)
    slope = np.maximum((high - low) / (trials[upper] - trials[lower]), 1e-6)
    return np.asarray(trials[lower] + (value - low) / slope)


def pore_responses(
    host: Host, saturation: Array, settings: WellSettings, consolidation: float
) -> dict[str, Array]:
    """Each log's excess for hydrate in pores with the usual constants, on (saturation, depth)."""
    porosity, wet = host.porosity(saturation), host.wet(consolidation)
    rock = stpbe(host.grains, host.water, porosity, saturation, host.consolidation(consolidation))
    tighter = PRIOR_M * np.log(host.density_porosity / porosity)
    assumed = settings.assumptions
    return {
        "resistivity": tighter - (settings.archie.n or assumed.exponent) * np.log1p(-saturation),
        "vp": assumed.velocity_gain * np.log(rock.vp / wet.vp),
        "vs": assumed.velocity_gain * np.log(rock.vs / wet.vs),
        **_of_water(host, saturation),
    }


def _of_water(host: Host, saturation: Array) -> dict[str, Array]:
    """The responses of the logs that see how much water there is, wherever the hydrate sits."""
    porosity = host.porosity(saturation)
    index = refractive_index(host.density_porosity, 0.0) - refractive_index(porosity, saturation)
    return {
        "nmr": host.density_porosity - porosity * (1 - saturation),
        "permittivity": np.asarray(index),
    }


def implied_saturations(
    host: Host, anomalies: Mapping[str, Array], choices: Hypotheses, consolidation: float
) -> dict[str, ImpliedSaturation]:
    """What each log implies, on (hypothesis, depth), with the pores' hypotheses first."""
    porosity, wet = host.porosity(TRIALS), host.wet(consolidation)
    share, between = porosity * TRIALS, fractures.host_porosity(porosity, TRIALS)
    readings = {}
    if "resistivity" in anomalies:
        readings["resistivity"] = _read_resistivity(host, anomalies["resistivity"], choices)
    if waves := [wave for wave in ("vp", "vs") if wave in anomalies]:
        in_pores = stpbe(
            host.grains, host.water, porosity, TRIALS, host.consolidation(consolidation)
        )
        sheets = fractures.laminate(host.wet(consolidation, between), share)
        media = {dip: phase_velocities(sheets, dip) for dip in choices.fractures["dip"].unique()}
        for wave in waves:
            speeds = {d: v.vp if wave == "vp" else np.sqrt(v.vsh * v.vsv) for d, v in media.items()}
            speeds[None] = getattr(in_pores, wave)
            keys = [(None, gain) for gain in choices.pores["gain"]]
            keys += zip(choices.fractures["dip"], choices.fractures["gain"], strict=True)
            read = {}
            for dip, speed in speeds.items():
                gains = sorted({gain for at, gain in keys if at == dip})
                scaled = anomalies[wave] / np.array(gains)[:, None]
                found = invert(np.log(speed / getattr(wet, wave)), scaled)
                for gain, saturation, slope in zip(gains, *found, strict=True):
                    read[dip, gain] = ImpliedSaturation(saturation, gain * slope)
            readings[wave] = _stack([read[key] for key in keys])
    for name, response in _of_water(host, TRIALS).items():
        if name in anomalies:
            readings[name] = _stack([invert(response, anomalies[name])])
    return readings


def _read_resistivity(host: Host, anomaly: Array, choices: Hypotheses) -> ImpliedSaturation:
    wet, m = curve(host.table, "wet_resistivity_ohm_m"), curve(host.table, "cementation")
    porosity = host.porosity(TRIALS)
    tighter = m * np.log(host.density_porosity / porosity)
    by_archie = {
        n: invert(tighter - n * np.log(1 - TRIALS), anomaly)
        for n in {*choices.pores["exponent"], *choices.fractures["exponent"].dropna()}
    }
    between = wet * (host.density_porosity / fractures.host_porosity(porosity, TRIALS)) ** m
    veined = choices.fractures["tool"] == "veins"
    sheets, veins = choices.fractures[~veined], choices.fractures[veined]
    keys = list(zip(sheets["dip"], sheets["tool"], sheets["fill"], strict=True))
    in_sheets = {}
    for dip, tool, fill in set(keys):
        response = np.log(_TOOLS[tool](between, porosity * TRIALS, dip, fill) / wet)
        saturation, slope = invert(response, anomaly)
        # The response steepens at high saturation. Limit the slope, or errors would seem too small.
        chord = np.where(saturation > 0.1, anomaly / np.maximum(saturation, 0.1), slope)
        in_sheets[dip, tool, fill] = ImpliedSaturation(saturation, np.minimum(slope, chord))
    return _stack(
        [by_archie[n] for n in choices.pores["exponent"]]
        + [in_sheets[key] for key in keys]
        + [by_archie[n] for n in veins["exponent"]]
    )


def _stack(readings: list[ImpliedSaturation]) -> ImpliedSaturation:
    return ImpliedSaturation(
        *(np.array(part, dtype=np.float32) for part in zip(*readings, strict=True))
    )


def _log_normal(median: float, spread: float, deviates: Array) -> dict[float, float]:
    weights = np.exp(-(deviates**2) / 2)
    return dict(zip(median * np.exp(spread * deviates), weights / weights.sum(), strict=True))


Reading = ImpliedSaturation  # its name in release 0.1.0
read_logs = implied_saturations  # its name in release 0.1.0
