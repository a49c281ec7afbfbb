"""The two estimates that are products of averages, factor by factor.

    simple (Shankar and Riedel, 2011): hydrate = area x thickness x porosity x saturation
    Fujii and others (2008):           hydrate = rock volume x net-to-gross x porosity x saturation

A factor from the survey is averaged so that the product is the mean of the integrated columns,
and the columns' errors fall on the saturation.
"""

import numpy as np
import pandas as pd

from clathra.assessment.quantities import Quantity, Scores, constant, from_setting, product
from clathra.assessment.settings import AssessmentSettings, FujiiFactors, SimpleFactors
from clathra.earth.budget import ErrorBudget, lognormal_factor
from clathra.errors import note
from clathra.physics.constants import Array
from clathra.physics.methane import VOLUME_RATIO

Factors = dict[str, Quantity]
_FRACTIONS = ("porosity", "saturation", "net_to_gross")
_OCCUPIED_RATIO_BELOW = 168.0


def simple_factors(
    area: float | None, samples: pd.DataFrame, lateral_error: float, given: SimpleFactors
) -> Factors | None:
    """The simple product over the wells' rows or the lines' stretches; None without a factor."""
    found: Factors = {}
    if len(samples):
        source, mean = _means(samples)
        thickness, pores = mean["thickness_m"], mean["pore_column_m"]
        found = {
            "thickness_m": constant(thickness, source),
            "porosity": constant(_ratio(pores, thickness), source),
            "saturation": _saturation(samples, 1.0, pores, lateral_error),
        }
        if (given.thickness_m is None) != (given.saturation is None):
            text = (
                "The simple product takes one of thickness and saturation from the settings and "
                f"the other from the {source}, which average over {thickness:.0f} m. It is wrong "
                "unless the two cover the same rock: set both."
            )
            note("warning", text, "@.simple")
    factors = _overridden("simple", found, given)
    return None if area is None or factors is None else {"area_m2": constant(area), **factors}


def fujii_factors(
    area: float | None,
    bsr_area: Quantity | None,
    wells: pd.DataFrame,
    lateral_error: float,
    given: FujiiFactors,
) -> Factors | None:
    """Fujii's product. Its rock lies over the BSR where there are lines, else everywhere."""
    found: Factors = {}
    if len(wells):
        source, mean = _means(wells)
        net, pores = mean["net_thickness_m"], mean["net_pore_column_m"]
        gross_porosity = _ratio(mean["pore_column_m"], mean["thickness_m"])
        share = _ratio(mean["net_column_m"], mean["hydrate_column_m"])
        found = {
            "net_to_gross": constant(_ratio(net, mean["thickness_m"]), source),
            "porosity": constant(_ratio(pores, net) or gross_porosity, source),
            "saturation": _saturation(wells, share, pores, lateral_error),
        }
        if area is not None:
            rock = product(bsr_area or constant(area), constant(mean["thickness_m"]))
            ground = "the lines' share of BSR, carried over the area," if bsr_area else "whole area"
            found["rock_volume_m3"] = rock._replace(source=f"{ground} x the wells' thickness")
    return _overridden("fujii", found, given)


def gas_yield(settings: AssessmentSettings) -> Factors:
    """The factors from hydrate to gas at 0 C and 1 atm."""
    ratio = constant(VOLUME_RATIO, "structure I")
    if settings.volume_ratio is not None:
        ratio = from_setting("volume_ratio", settings.volume_ratio, fraction=False)
        usual = ratio.value({"volume_ratio": np.zeros(1)})
        if np.mean(usual) < _OCCUPIED_RATIO_BELOW and settings.cage_occupancy.value != 1:
            text = "A volume ratio near 164 already allows for empty cages, which now count twice."
            note("warning", text, "@.cage_occupancy")
    occupancy = from_setting("cage_occupancy", settings.cage_occupancy, fraction=True)
    return {"volume_ratio": ratio, "cage_occupancy": occupancy}


def _overridden(title: str, found: Factors, given: SimpleFactors | FujiiFactors) -> Factors | None:
    factors = {}
    for name, setting in given:
        if setting is not None:
            factors[name] = from_setting(f"{title}.{name}", setting, name in _FRACTIONS)
        elif name in found:
            factors[name] = found[name]
        elif any(other is not None for _, other in given):
            text = f"The {title} product is skipped: neither settings nor survey give its {name}."
            note("warning", text, f"@.{title}.{name}")
    return factors if len(factors) == len(type(given).model_fields) else None


def _means(samples: pd.DataFrame) -> tuple[str, pd.Series]:
    if "well" in samples:
        return "wells", samples.mean(numeric_only=True)
    thickness = samples["stability_base_mbsf"]
    table = samples.assign(thickness_m=thickness, pore_column_m=thickness * samples["porosity"])
    weights = samples["length_m"] / samples["length_m"].sum()
    return "lines", table.select_dtypes("number").mul(weights, axis=0).sum()


def _saturation(samples: pd.DataFrame, share: float, pores: float, lateral: float) -> Quantity:
    """The saturation at which a given pore column holds a share of the samples' mean column."""
    source, mean = _means(samples)
    errors = ErrorBudget.of(mean)

    def value(scores: Scores) -> Array:
        column = errors.apply(mean["hydrate_column_m"], scores)
        varied = column * lognormal_factor(lateral, scores["extent"])
        return np.clip(varied * _ratio(share, pores), 0, 1)

    return Quantity(value, frozenset([*errors.sizes, "extent"]), source)


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole > 0 else 0.0
