"""The assessment's chapter."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import xarray as xr

from clathra.report.amounts import GAS_BASIS, total_row
from clathra.report.assessment.maps import Tables, gas_maps, surface_maps
from clathra.report.assessment.volumes import distribution_figure, estimate_title, tornado_figure
from clathra.report.chapter import Chapter
from clathra.report.columns.figures import lines_figure

_WELL_COLUMNS = [
    "well",
    "stability_base_mbsf",
    "thickness_m",
    "net_thickness_m",
    "hydrate_column_m",
    "column_sd_m",
    "concentrated_column_m",
    "fractured_column_m",
]
_ACCUMULATION_COLUMNS = [
    *("accumulation", "cube", "play", "inline", "crossline", "area_km2", "top_mbsf", "base_mbsf"),
    *("mean_column_m", "gas_p90_m3", "gas_p50_m3", "gas_p10_m3"),
]
_CAPTIONS = {
    "accumulations": "Accumulations under the cubes: connected ground where one play leads. Gas "
    f"in hydrate, {GAS_BASIS}. Poor ground is in none, so they add up to less than the total.",
    "wells": "The wells, over the logged part of the stability zone. A hydrate column is porosity "
    "x saturation, integrated over depth. Seismic data average thin rich beds away, so the "
    "concentrated share here is the better guide to them.",
    "fractured_intervals": "Intervals where hydrate more likely fills fractures than pores. They "
    "are counted in the totals.",
    "well_columns": "The lines' hydrate column at each well: from reflections alone, and after the "
    "wells are used.",
    "misties": "Mis-ties: the first line less the second, where they cross.",
    "factors": "The factors of the two products, and of the step from hydrate to gas. P90 is the "
    "low case.",
    "scenarios": f"Scenarios. Gas in hydrate, {GAS_BASIS}; P90 is the low case.",
}


def assessment_chapter(
    summary: Mapping[str, Any], tables: Tables, maps: xr.Dataset | None
) -> Chapter:
    """Volumes, maps, what to measure next, and the tables behind them."""
    chapter = Chapter("assessment", "Assessment")
    if not any(each["gas_in_place_m3"]["p10"] for each in summary["estimates"].values()):
        chapter.text(summary["reason"])
        tables = {name: table for name, table in tables.items() if name != "factors"}
    else:
        _volumes(chapter, summary, tables)
    if maps is not None and maps["stability_thickness_m"].max() > 0:
        _maps(chapter, maps, tables)
    if "well_columns" in tables and (tables["lines"]["hydrate_column_m"] > 0).any():
        caption = "The hydrate column along the lines, from reflections, travel times and wells."
        chapter.figure("columns", lines_figure(tables["lines"], tables["well_columns"]), caption)
    if len(tables["sensitivity"]) and summary["gas_in_place_m3"]:
        _what_next(chapter, tables["sensitivity"])
    shown = {**tables, "wells": tables["wells"].filter(_WELL_COLUMNS)}
    if "accumulations" in tables:
        shown["accumulations"] = tables["accumulations"][_ACCUMULATION_COLUMNS]
    for name, caption in _CAPTIONS.items():
        if len(shown.get(name, ())):
            chapter.table(name, shown[name], caption)
    return chapter


def _volumes(chapter: Chapter, summary: Mapping[str, Any], tables: Tables) -> None:
    rows = [
        total_row(estimate_title(name, summary), estimate["gas_in_place_m3"])
        for name, estimate in summary["estimates"].items()
    ]
    chapter.table(
        "estimates",
        pd.DataFrame(rows),
        f"Gas in hydrate, {GAS_BASIS}, by each route. The simple product spreads the wells (or "
        "with none, the lines) over the whole area. Fujii's keeps to the net rock over the BSR. "
        "The mapped estimate follows the lines, and lets the wells stand only for their places.",
    )
    total, convergence = summary["gas_in_place_m3"], summary["convergence"]
    if total and total["p10"] > total["p90"]:
        caption = (
            f"The headline's {convergence['draws']:,} draws, and all estimates. Sampling leaves "
            f"the percentiles uncertain by {convergence['relative_error']:.1%} of P10."
        )
        chapter.figure("volumes", distribution_figure(summary, tables["exceedance"]), caption)


def _maps(chapter: Chapter, maps: xr.Dataset, tables: Tables) -> None:
    if maps["gas_p10_m3_per_km2"].max() > 0:
        caption = (
            "Gas per km². Percentiles are cell by cell, so they do not add up to the total's. "
            "The spread grows away from the data, and where there is more to be wrong about."
        )
        chapter.figure("gas_maps", gas_maps(maps, tables), caption)
    caption = "The share of realisations with hydrate, and the surfaces kriged between the data."
    chapter.figure("surface_maps", surface_maps(maps, tables), caption)


def _what_next(chapter: Chapter, sensitivity: pd.DataFrame) -> None:
    first = sensitivity.iloc[0]
    chapter.figure(
        "tornado",
        tornado_figure(sensitivity),
        f"What to measure next: {first['narrowed_by']}. Left, the headline when one group of "
        "inputs varies alone; right, Sobol's indices.",
    )
    shown = sensitivity[["group", "narrowed_by", "variance_share", "total_variance_share"]]
    caption = (
        'What would narrow each group of inputs. With seismic data, "Hydrate-free background" is '
        "whether each play is there, and how much of it."
    )
    chapter.table("sensitivity", shown.round(3), caption)
