"""What the wells say of the layers at the BSR, which the seismic band alone cannot.

A stack shows the step at the base and any sharp edge, but not a layer that fades gradually. The
wells give the layer's style, its thickness and the hydrate's share of the step, to be carried
along the line until the stack says otherwise.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit, logsumexp

from clathra.earth.sediment import Sediment
from clathra.errors import note
from clathra.physics.constants import Array
from clathra.seismic.inversion.impedance import BED_TIME
from clathra.seismic.inversion.settings import AccumulationSettings
from clathra.seismic.inversion.shapes import GAS_STYLES, HYDRATE_STYLES, Style, shape
from clathra.seismic.inversion.wells import Profile, Well

_STEP = 0.001  # s
_LEAST_COLUMN = 0.3  # m of pure hydrate
_NEAR_BASE = 0.9  # of its depth
_LEAST_GAS = 0.02  # in log impedance
_THICKEST_GAS = 0.1  # s
_TYPICAL_FULLNESS = 0.35  # of the stability zone
_TYPICAL_THICKNESS_SD = 0.6  # of its logarithm
_TYPICAL_RESPONSE_SD = 0.3
_STYLE_FLOOR = 0.01  # a style that the wells reject may still occur along a line
_SOFTENING = 0.5
_FOOTED = 0.1  # the prior weight of a layer that fades before it reaches the base


class Belief(NamedTuple):
    """A logarithm's centre, and the standard deviation of that centre for the whole survey."""

    centre: float
    error: float


@dataclass(frozen=True)
class Expectation:
    """The layers where the accumulation is richest. Times are two-way, in s.

    The defaults stand where no well has hydrate.
    """

    thickness: Belief
    odds: Belief = Belief(float(logit(0.35)), 1.0)  # of hydrate against gas, in the step
    step: float = 0.25  # in log impedance
    gas_thickness: float = 0.03
    styles: dict[Style, float] = field(
        default_factory=lambda: {style: 1.0 for style in HYDRATE_STYLES if not style.foot}
    )
    raggedness: float = 0.3  # of hydrate about its shape, relative
    response: float = 1.0  # measured over modelled impedance of hydrate
    response_error: float = _TYPICAL_RESPONSE_SD
    completeness: float = 1.0  # the wells' column over that of their fitted layer
    well_error: float = 0.0  # relative, of the wells' saturation
    from_wells: bool = False


class _Layer(NamedTuple):
    """One well's layer: the best fit in each style, and how likely each style is."""

    height: Array
    thickness: Array
    base: Array
    misfit: Array
    log_likelihood: Array


def has_hydrate(well: Well) -> bool:
    """Whether a well is logged down to the base, and its column stands clear of its errors."""
    clear = well.column > max(_LEAST_COLUMN, 1.5 * well.column_error("baseline", "noise"))
    return bool(clear and well.logs["depth_mbsf"].max() >= _NEAR_BASE * well.base > 0)


def expect_layers(
    profiles: Sequence[Profile], host: Sediment, zone: float, settings: AccumulationSettings
) -> Expectation:
    """What to expect under a line whose stability zone is ``zone`` s thick."""
    rich = [profile for profile in profiles if has_hydrate(profile.well) and profile.hydrate.any()]
    expected = Expectation(Belief(float(np.log(_TYPICAL_FULLNESS * zone)), _TYPICAL_THICKNESS_SD))
    if rich:
        whole = [profile for profile in rich if profile.well.whole]
        expected = _from_wells(whole or rich, host, expected)
        if not whole:
            unsure = Belief(expected.thickness.centre, _TYPICAL_THICKNESS_SD)
            expected = replace(expected, thickness=unsure, completeness=1.0)
    if settings.thickness_m is not None:
        thickness = 2 * settings.thickness_m / float(host.wet(settings.thickness_m).vp)
        expected = replace(expected, thickness=Belief(float(np.log(thickness)), 0.2))
    if settings.hydrate_share is not None:
        expected = replace(expected, odds=Belief(float(logit(settings.hydrate_share)), 0.3))
    return expected


def report_expectation(expected: Expectation) -> None:
    source = "From the wells" if expected.from_wells else "With no well to say, by assumption"
    text = (
        f"{source}, the hydrate layer is {np.exp(expected.thickness.centre) * 1e3:.0f} ms thick "
        f"where richest and makes {expit(expected.odds.centre):.0%} of the step at the BSR. "
        "The stack overrides both wherever it shows the layers' far edges."
    )
    note("choice" if expected.from_wells else "warning", text, "@.accumulation")


def _from_wells(rich: Sequence[Profile], host: Sediment, typical: Expectation) -> Expectation:
    response, response_error = _response(rich)
    layers = [_fit_hydrate(profile) for profile in rich]
    # Wells share a style, but never so surely that many wells would shut the others out.
    evidence = np.sum([layer.log_likelihood for layer in layers], axis=0)
    evidence = evidence / np.sqrt(len(layers)) + np.log(
        [_FOOTED if style.foot else 1 for style in HYDRATE_STYLES]
    )
    chance = np.exp(evidence - logsumexp(evidence))
    weights = np.array([profile.well.column for profile in rich])
    height = response * np.array([chance @ layer.height for layer in layers])
    thickness = np.array([chance @ layer.thickness for layer in layers])
    best = int(np.argmax(chance))
    gases = [_fit_gas(p, layer.base[best]) for p, layer in zip(rich, layers, strict=True)]
    seen = [index for index, gas in enumerate(gases) if gas is not None]
    odds, gas_thickness = typical.odds, typical.gas_thickness
    if seen:
        gas_height, gas_thicknesses = np.array([gas for gas in gases if gas is not None]).T
        odds = _mean(np.log(height[seen] / gas_height), weights[seen], 0.45)
        gas_thickness = float(np.average(gas_thicknesses, weights=weights[seen]))
    fitted = [_column(p, layer, best, host) for p, layer in zip(rich, layers, strict=True)]
    shared = [p.well.column_error() ** 2 - p.well.column_error("noise") ** 2 for p in rich]
    return Expectation(
        thickness=_mean(np.log(thickness), weights, 0.2),
        odds=odds,
        step=float(np.average(height, weights=weights) / expit(odds.centre)),
        gas_thickness=gas_thickness,
        styles=_styles(chance),
        raggedness=float(np.mean([layer.misfit[best] / layer.height[best] for layer in layers])),
        response=response,
        response_error=response_error,
        completeness=float(weights.sum() / sum(fitted)),
        well_error=float(np.sqrt(np.maximum(shared, 0)).sum() / weights.sum()),
        from_wells=True,
    )


def _styles(chance: Array) -> dict[Style, float]:
    """The wells' styles, and the next softer: a top that dips is blurred within a bin.

    A layer that fades at both ends reflects little, so a stack can hardly refute it, however rich.
    It is allowed only where the wells show it to be likelier than not.
    """
    footed = np.array([style.foot > 0 for style in HYDRATE_STYLES])
    softer = np.maximum(chance, _SOFTENING * np.append(0, chance[:-1]))
    weights = np.where(footed, chance, softer)
    return {
        style: max(float(weight), _STYLE_FLOOR)
        for style, weight in zip(HYDRATE_STYLES, weights, strict=True)
        if not style.foot or (weight > _STYLE_FLOOR and chance[footed].sum() > 0.5)
    }


def _mean(values: Array, weights: Array, scatter: float) -> Belief:
    """A weighted mean, whose error pools the wells' scatter with that expected between wells."""
    mean = np.average(values, weights=weights)
    count = weights.sum() ** 2 / np.sum(weights**2)
    squares = count * np.average((values - mean) ** 2, weights=weights)
    return Belief(float(mean), float(np.sqrt((squares + 2 * scatter**2) / (count + 1) / count)))


def _response(rich: Sequence[Profile]) -> tuple[float, float]:
    """Logged over modelled excess impedance, by least squares held towards 1, and its error."""
    information, total = _TYPICAL_RESPONSE_SD**-2, _TYPICAL_RESPONSE_SD**-2
    for profile in rich:
        used = profile.has_velocity & (profile.depth < profile.well.base)
        used &= ~profile.gassy
        modelled = profile.hydrate[used]
        if modelled.any():
            logged = (profile.log_impedance - profile.wet)[used]
            # The wet baseline's error does not average out over the layer.
            baseline = max(float(np.std(logged - modelled)) / 2, 0.005)
            weight = (modelled @ modelled / modelled.sum() / baseline) ** 2
            information += weight
            total += weight * (modelled @ logged) / (modelled @ modelled)
    return max(total / information, 0.2), float(information**-0.5)


def _fit_hydrate(profile: Profile) -> _Layer:
    """The layer's own base is sought near the well's, since a BSR marks the former."""
    summary = profile.well.summary
    base = min(profile.well.base, profile.depth[-1])
    leeway = np.clip(2 * (summary.get("stability_base_sd_m") or 0), 6, base / 4)
    top = summary.get("logged_top_mbsf") or 0
    first, early, last = np.interp([top, base - leeway, base + 2], profile.depth, profile.lag)
    lags = np.arange(min(first, early - 4 * _STEP), last, _STEP)
    bases = np.linspace(early, last, 15)
    values = profile.in_time(profile.hydrate, lags)
    return _fit(values, bases[:, None] - lags, bases, HYDRATE_STYLES, last)


def _fit_gas(profile: Profile, base: float) -> tuple[float, float] | None:
    """The height and thickness of the impedance deficit under the base, if a sonic log is there."""
    lags = base + np.arange(_STEP / 2, 1.5 * _THICKEST_GAS, _STEP)
    logged = (profile.in_time(profile.has_velocity * 1.0, lags) > 0.5) & (lags < profile.lag[-1])
    if logged[: round(2 * BED_TIME / _STEP)].mean() < 0.5:
        return None
    deficit = profile.in_time(profile.wet - profile.log_impedance, lags)[logged]
    tops = np.linspace(0, BED_TIME, 7)
    gas = _fit(deficit, lags[logged] - base - tops[:, None], tops, GAS_STYLES, _THICKEST_GAS)
    chance = np.exp(gas.log_likelihood - logsumexp(gas.log_likelihood))
    if chance @ gas.height < _LEAST_GAS:
        return _LEAST_GAS, Expectation.gas_thickness
    return float(chance @ gas.height), float(chance @ gas.thickness)


def _fit(
    values: Array, away: Array, bases: Array, styles: Sequence[Style], longest: float
) -> _Layer:
    """Least squares over base and thickness in each style; ``away`` is on (base, sample)."""
    rows = []
    for style in styles:
        thickness = np.geomspace(BED_TIME / 2, max(longest * style.fullness, BED_TIME), 60)
        shapes = np.array([shape(lags, thickness, style, _STEP) for lags in away])
        energy = np.sum(shapes**2, axis=-1) + 1e-9
        height = np.maximum(shapes @ values / energy, 1e-6)
        base, index = best = np.unravel_index(np.argmax(height**2 * energy), energy.shape)
        squares = np.sum((values - height[best] * shapes[best]) ** 2) + 1e-12
        cells = thickness[index] / style.fullness / _STEP
        rows.append(
            (height[best], thickness[index], bases[base], np.sqrt(squares / cells), squares)
        )
    heights, thicknesses, found, misfits, squares = np.array(rows).T
    independent = max(values.size * _STEP / BED_TIME / 2, 4)
    return _Layer(heights, thicknesses, found, misfits, -independent / 2 * np.log(squares))


def _column(profile: Profile, layer: _Layer, style: int, host: Sediment) -> float:
    """The column that the fitted layer gives when converted as on a line."""
    away, thickness = layer.base[style] - profile.lag, layer.thickness[[style]]
    excess = layer.height[style] * shape(away, thickness, HYDRATE_STYLES[style], _STEP)[0]
    bulk = host.at("porosity", profile.depth) * host.hydrate_saturation(profile.depth, excess)
    return float(np.trapezoid(bulk, profile.depth))
