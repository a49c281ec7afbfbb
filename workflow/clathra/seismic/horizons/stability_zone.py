"""The base of hydrate stability along a line, and the geothermal gradient that a BSR implies."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from clathra.earth.gaps import bridge
from clathra.errors import note
from clathra.physics.constants import KILO, Array
from clathra.physics.settings import Site
from clathra.physics.stability import BOUNDARY_SD_C, gradient_from_base, stability_base
from clathra.seismic.horizons.settings import (
    HEAT_FLOW_REACH_M,
    HEAT_FLOW_VARIATION,
    UNKNOWN_BASE_ERROR,
)

_GRADIENT = "@.site.geothermal_gradient_c_per_km"
_ANY_GRADIENT = 0.05  # K/m; it only serves to ask whether there is a zone
_NUDGE = 0.01  # of the gradient, for the derivative of the base
_DISAGREEING_SD = 2.0  # an implied gradient further from the stated one draws a warning

Spacing = float | tuple[float, float]


class ExpectedGeotherm(NamedTuple):
    """What is known before the BSR is picked; None is unknown. The gradient is in K/m."""

    seafloor_c: float | None
    salinity_psu: float
    gradient: float | None
    gradient_error: float  # relative
    variation: float = HEAT_FLOW_VARIATION  # relative, of the gradient along a line
    reach_m: float = HEAT_FLOW_REACH_M  # the distance over which it varies


class StabilityZone(NamedTuple):
    """For each trace: the base in m below the seafloor, its error, and the gradient in K/m."""

    base: Array
    base_sd: Array
    gradient: Array
    source: str
    bsr_gradient: float = np.nan
    bsr_gradient_sd: float = np.nan


def known_geotherm(
    site: Site,
    bsrs: Sequence[tuple[float, float]],
    gradient_error: float,
    variation: float = HEAT_FLOW_VARIATION,
    reach_m: float = HEAT_FLOW_REACH_M,
) -> ExpectedGeotherm:
    """The site's values, with the gradient weighed against those that BSRs give elsewhere.

    ``bsrs`` are pairs of water depth and BSR depth, in m.
    """
    temperature, salinity = site.seafloor_temperature_c, site.salinity()
    stated = site.geothermal_gradient_c_per_km
    geotherm = ExpectedGeotherm(
        temperature, salinity, stated and stated / KILO, gradient_error, variation, reach_m
    )
    if temperature is None:
        text = "With no seafloor temperature, only a BSR can give the base of stability."
        note("warning", text, "@.site.seafloor_temperature_c")
        return geotherm
    implied = [float(gradient_from_base(water, temperature, bsr, salinity)) for water, bsr in bsrs]
    if not (implied := [gradient for gradient in implied if gradient > 0]):
        return geotherm
    values, errors = [float(np.median(implied))], [math.hypot(variation, np.std(np.log(implied)))]
    if geotherm.gradient is not None:
        values, errors = [*values, geotherm.gradient], [*errors, gradient_error]
    weights = np.power(errors, -2)
    gradient = float(np.average(values, weights=weights))
    text = f"BSRs elsewhere give {values[0] * KILO:.0f} C/km, so {gradient * KILO:.0f} is expected."
    note("choice", text, "@.picking.gradient_error")
    error = max(weights.sum() ** -0.5, np.std(np.log(values)))
    return geotherm._replace(gradient=gradient, gradient_error=float(error))


def stability_zone(
    water_depth: Array,
    bsr: Array,
    bsr_sd: Array,
    spacing_m: Spacing,
    geotherm: ExpectedGeotherm,
    fill: Callable[[Array], Array] = bridge,
) -> StabilityZone:
    """The BSR's depth where there is one, and elsewhere the base that its gradient gives.

    Away from the picks the gradient relaxes to their median. A line with no BSR takes the stated
    gradient. On a map, give a spacing for each axis, and a ``fill`` for gaps in two dimensions.
    """
    unknown = np.full(bsr.shape, np.nan)
    temperature, salinity = geotherm.seafloor_c, geotherm.salinity_psu
    picked = np.isfinite(bsr)
    if temperature is not None:
        implied = gradient_from_base(water_depth, temperature, bsr, salinity)
        implied = np.where(picked & (implied > 0), implied, np.nan)
        if np.isfinite(implied).any():
            return _from_bsr(
                water_depth, bsr, bsr_sd, implied, spacing_m, geotherm, temperature, fill
            )
    if picked.any():
        if temperature is not None:
            text = "The seafloor is too warm for methane hydrate at the depth of the given BSR."
            note("warning", text, "@.site.seafloor_temperature_c")
        base = fill(bsr)
        variation = geotherm.variation * np.sqrt(
            1 - _correlation_with_pick(picked, spacing_m, geotherm.reach_m) ** 2
        )
        return StabilityZone(base, np.hypot(fill(bsr_sd), variation * base), unknown, "bsr")
    if temperature is None or np.isnan(water_depth).all():
        return StabilityZone(unknown, unknown, unknown, "unknown")
    # Whether there is a zone at all does not depend on the gradient.
    base = stability_base(water_depth, temperature, geotherm.gradient or _ANY_GRADIENT, salinity)
    gradient = np.full(bsr.shape, geotherm.gradient or np.nan)
    if not base.any():
        return StabilityZone(base, base, gradient, "no_zone")
    if geotherm.gradient is None:
        note("warning", "With no BSR and no gradient, the base of stability is unknown.", _GRADIENT)
        return StabilityZone(unknown, unknown, unknown, "unknown")
    return StabilityZone(
        *_from_gradient(water_depth, temperature, geotherm.gradient, geotherm), gradient, "gradient"
    )


def _from_gradient(
    water_depth: Array, temperature: float, gradient: float, geotherm: ExpectedGeotherm
) -> tuple[Array, Array]:
    """The base and its standard deviation."""
    base, steeper = (
        stability_base(water_depth, temperature, gradient * factor, geotherm.salinity_psu)
        for factor in (1.0, 1 + _NUDGE)
    )
    by_gradient = (base - steeper) / _NUDGE * geotherm.gradient_error
    return base, np.hypot(by_gradient, BOUNDARY_SD_C / gradient) * (base > 0)


def with_doubt(
    zone: StabilityZone,
    water_depth: Array,
    geotherm: ExpectedGeotherm,
    probability: float,
    unknown_error: float = UNKNOWN_BASE_ERROR,
) -> StabilityZone:
    """Widen the error of the base by the chance that the BSR is false.

    The expected gradient would then give the base. With none, its relative error would be
    ``unknown_error``.
    """
    if zone.source != "bsr":
        return zone
    otherwise = unknown_error * zone.base
    if geotherm.seafloor_c is not None and geotherm.gradient is not None:
        base, sd = _from_gradient(water_depth, geotherm.seafloor_c, geotherm.gradient, geotherm)
        otherwise = np.hypot(base - zone.base, sd)
    variance = probability * zone.base_sd**2 + (1 - probability) * otherwise**2
    return zone._replace(base_sd=np.sqrt(variance))


def _from_bsr(
    water_depth: Array,
    bsr: Array,
    bsr_sd: Array,
    implied: Array,
    spacing_m: Spacing,
    geotherm: ExpectedGeotherm,
    temperature: float,
    fill: Callable[[Array], Array],
) -> StabilityZone:
    picked = np.isfinite(implied)
    typical, nearness = (
        float(np.nanmedian(implied)),
        _correlation_with_pick(picked, spacing_m, geotherm.reach_m),
    )
    gradient = typical + nearness * (fill(implied) - typical)
    base = stability_base(water_depth, temperature, gradient, geotherm.salinity_psu)
    base = np.where(np.isfinite(bsr), bsr, base)
    depth_error = fill(bsr_sd / bsr)
    variation = max(geotherm.variation, float(np.nanstd(implied)) / typical) * np.sqrt(
        1 - nearness**2
    )
    sd = np.hypot(typical * np.median(depth_error), BOUNDARY_SD_C / np.nanmedian(bsr))
    stated = geotherm.gradient
    if stated and abs(typical - stated) > _DISAGREEING_SD * np.hypot(
        sd, geotherm.gradient_error * stated
    ):
        text = (
            f"The BSR implies {typical * KILO:.0f} C/km, against the expected {stated * KILO:.0f}. "
            "The base of stability follows the BSR: check both the picks and the gradient."
        )
        note("warning", text, _GRADIENT)
    return StabilityZone(
        base, base * np.hypot(depth_error, variation), gradient, "bsr", typical, float(sd)
    )


def _correlation_with_pick(picked: np.ndarray, spacing_m: Spacing, reach_m: float) -> Array:
    """The correlation of the gradient with that at the nearest pick."""
    return np.exp(-ndimage.distance_transform_edt(~picked, sampling=spacing_m) / reach_m)


Zone = StabilityZone  # its name in release 0.1.0
Geotherm = ExpectedGeotherm  # its name in release 0.1.0
