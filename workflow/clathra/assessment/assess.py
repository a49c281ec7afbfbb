"""From interpreted wells and lines to gas in place."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
import xarray as xr

from clathra.assessment.accumulations import find_accumulations
from clathra.assessment.cubes import SurveyCube, as_lines, bin_tables, cube_factors
from clathra.assessment.estimates import Estimates, form_estimates
from clathra.assessment.misties import find_misties
from clathra.assessment.monte_carlo import draw_scores, evaluate, percentile_error
from clathra.assessment.plays import Plays
from clathra.assessment.quantities import Quantity, product
from clathra.assessment.region import Region, choose_region
from clathra.assessment.sensitivity import sensitivity
from clathra.assessment.settings import AssessmentSettings
from clathra.assessment.well_columns import AssessedWell, fractured_intervals, well_columns
from clathra.errors import note
from clathra.physics.constants import MEGA, Array
from clathra.physics.totals import CONVENTIONS, TRILLION_CUBIC_FEET, summarise

_OF_HIGH_CASE, _OF_INTERVAL = 0.02, 0.05  # a sampling error under either does not matter
_NO_LINES = ["line", "x_m", "y_m", "hydrate_column_m", "stability_base_mbsf"]
_TOTALS = (
    "hydrate_volume_m3",
    "gas_in_place_m3",
    "gas_in_place_tcf",
    "concentrated_gas_m3",
    "dispersed_gas_m3",
    "free_gas_m3",
)
Draw = Callable[[Quantity], Array]


class Assessment(NamedTuple):
    """summary.json; the tables beside it, by name; and the maps, if any."""

    summary: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    maps: xr.Dataset | None


def assess(
    settings: AssessmentSettings,
    wells: Mapping[str, AssessedWell] | None = None,
    lines: pd.DataFrame | None = None,
    outline: shapely.Geometry | None = None,
    seed: int = 1,
    plays: Plays | None = None,
    crs: str | None = None,
    cubes: Mapping[str, SurveyCube] | None = None,
) -> Assessment:
    """Every estimate that the inputs allow. ``lines`` has a row per trace, as line_columns.csv.

    With ``plays`` each is mapped at its own scale, and may be absent as a whole. Without them the
    lines' column is one field, with the errors of its table. ``crs`` makes areas true ones.
    Under ``cubes`` the column is measured, and some of their lines help to map the ground beyond.
    """
    plays = plays if plays is not None and len(plays.factors) else None
    wells = wells or {}
    lines = pd.DataFrame(columns=_NO_LINES) if lines is None or lines.empty else lines
    lines = lines.astype({"x_m": float, "y_m": float})
    rows = well_columns(wells, settings.net_saturation).astype({"x_m": float, "y_m": float})
    cubes = cubes or {}
    under_cubes = shapely.union_all([cube.footprint for cube in cubes.values()]) if cubes else None
    region = choose_region(outline, lines, rows, settings, crs, under_cubes)
    bins = dict(bin_tables(cubes, region))
    misties = find_misties(lines)
    sampled = [as_lines(name, table, region.shape is None) for name, table in bins.items()]
    traces = _with_columns(lines)
    if bins:
        traces = pd.concat([each for each in (traces, *sampled) if len(each)], ignore_index=True)
        plays = plays and plays._replace(factors=cube_factors(cubes, plays.factors, region))
    all_bins = pd.concat(bins.values()) if bins else None
    estimates = form_estimates(region, traces, rows, misties, settings, seed, plays, all_bins)

    quantities = [estimates.gas_per_hydrate, *estimates.hydrate.values()]
    inputs = product(*quantities, *filter(None, (estimates.volumes or ())[:4])).inputs
    _check_correlations(settings, inputs)
    scores = draw_scores(inputs, settings.correlations, settings.draws, seed)

    def draw(quantity: Quantity) -> Array:
        return evaluate(quantity, scores, settings.draws)

    gas = {name: product(h, estimates.gas_per_hydrate) for name, h in estimates.hydrate.items()}
    headline = gas.get(estimates.headline or "", product())
    tables = {
        "wells": rows,
        "fractured_intervals": fractured_intervals(wells, settings.net_saturation),
        "misties": misties,
        "boundary": region.boundary(),
        "factors": _factors(estimates, draw),
        "exceedance": _exceedance({name: draw(each) for name, each in gas.items()}),
        "sensitivity": sensitivity(headline, scores, settings.correlations, seed),
        "accumulations": find_accumulations(
            bins, region.shape, plays and plays.factors, draw(estimates.gas_per_hydrate), seed
        ),
    }
    summary = _summary(region, estimates, draw)
    summary["reason"] = _reason(summary, rows, traces)
    return Assessment(summary, tables, estimates.maps)


def _with_columns(lines: pd.DataFrame) -> pd.DataFrame:
    traces = lines.dropna(subset="hydrate_column_m")
    if blank := sorted(set(lines["line"]) - set(traces["line"])):
        note("warning", f"Left out of the totals, with no hydrate column: line {', '.join(blank)}.")
    return traces


def _check_correlations(settings: AssessmentSettings, inputs: frozenset[str]) -> None:
    named = {name for correlation in settings.correlations for name in correlation.between}
    if idle := sorted(named - inputs):
        text = f"A correlation has no effect, since {idle[0]} is not an uncertain input here."
        note("warning", text, "@.correlations")


def _summary(region: Region, estimates: Estimates, draw: Draw) -> dict[str, Any]:
    gas_per_hydrate = draw(estimates.gas_per_hydrate)
    summary: dict[str, Any] = {
        "area_km2": region.area and region.area / MEGA,
        **dict.fromkeys((*_TOTALS, "gas_in_place_m3_per_km2", "gas_by_play_m3")),
        "headline": estimates.headline,
        "basis": estimates.basis if estimates.headline else None,
        "conventions": CONVENTIONS,
        "estimates": {},
        "convergence": None,
    }
    # With no area, all but a product that starts from a rock volume is for 1 km2.
    for name, quantity in estimates.hydrate.items():
        if region.area or name == "fujii":
            hydrate = draw(quantity)
            summary["estimates"][name] = {
                "hydrate_volume_m3": summarise(hydrate),
                "gas_in_place_m3": summarise(hydrate * gas_per_hydrate),
            }
    if estimates.headline is None:
        return summary
    hydrate = draw(estimates.hydrate[estimates.headline])
    gas = hydrate * gas_per_hydrate
    summary["convergence"] = _convergence(gas, estimates.realisation_error_m3 * gas_per_hydrate[0])
    if region.area or estimates.headline != "fujii":
        summary["gas_in_place_m3_per_km2"] = summarise(gas * MEGA / (region.area or MEGA))
    if estimates.headline in summary["estimates"]:
        summary |= summary["estimates"][estimates.headline]
        summary["gas_in_place_tcf"] = summarise(gas / TRILLION_CUBIC_FEET)
    if region.area and estimates.volumes:
        share, free_gas = draw(estimates.volumes.concentrated_share), estimates.volumes.free_gas
        summary["concentrated_gas_m3"] = summarise(gas * share)
        summary["dispersed_gas_m3"] = summarise(gas * (1 - share).clip(0))
        summary["free_gas_m3"] = free_gas and summarise(draw(free_gas))
        shares = estimates.volumes.play_shares
        summary["gas_by_play_m3"] = {n: summarise(gas * draw(s)) for n, s in shares.items()} or None
    return summary


def _convergence(gas: Array, realisation_error: float) -> dict[str, Any]:
    """The standard error of the percentiles, from the draws and the maps, as a share of P10."""
    low, high = np.percentile(gas, [10, 90])
    error = float(np.hypot(percentile_error(gas), realisation_error))
    converged = bool(not high or error <= max(_OF_HIGH_CASE * high, _OF_INTERVAL * (high - low)))
    relative = error / high if high else 0.0
    if not converged:
        text = f"The percentiles have not converged: their sampling error is {relative:.1%} of P10."
        by_maps = realisation_error > percentile_error(gas)
        note("warning", text, "@.realisations" if by_maps else "@.draws")
    return {"draws": len(gas), "relative_error": relative, "converged": converged}


def _reason(summary: dict[str, Any], wells: pd.DataFrame, traces: pd.DataFrame) -> str | None:
    """Why the total is zero or absent."""
    if summary["headline"] is None:
        return (
            "There is no gas in place to give: no well, line or cube has a hydrate column, and "
            "the settings hold no complete assessment.simple with an area, or assessment.fujii."
        )
    bases = [*wells["stability_base_mbsf"], *traces["stability_base_mbsf"]]
    if bases and max(bases) <= 0:
        text = "There is no stability zone: the seafloor is too shallow or too warm for hydrate."
        if not (summary["gas_in_place_m3"] or {}).get("p50"):
            return text
        note("warning", f"{text} The total rests on the settings alone.")
    if summary["gas_in_place_m3"] is None:
        return (
            "There is no area, so gas is given per km2 only. Set assessment.outline or "
            "assessment.area_km2."
        )
    if summary["gas_in_place_m3"]["p50"] == 0:
        return "The survey shows no hydrate, though there is a stability zone."
    return None


def _factors(estimates: Estimates, draw: Draw) -> pd.DataFrame:
    rows = [
        {"product": title, "factor": name, **summarise(draw(factor)), "source": factor.source}
        for title, factors in estimates.factors.items()
        for name, factor in factors.items()
    ]
    return pd.DataFrame(rows)


def _exceedance(gas: Mapping[str, Array]) -> pd.DataFrame:
    chance = np.arange(995, 0, -5) / 1000
    curves = {f"{name}_gas_m3": np.quantile(draws, 1 - chance) for name, draws in gas.items()}
    return pd.DataFrame({"chance_of_more": chance, **curves})
