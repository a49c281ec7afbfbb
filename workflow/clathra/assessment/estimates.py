"""Which estimates a survey allows, as uncertain quantities, and which is the headline."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from clathra.assessment.cubes import cover_cells
from clathra.assessment.extent import (
    Volumes,
    error_of_lines,
    error_of_wells,
    like_samples,
    volumes,
)
from clathra.assessment.maps import Mapped, map_region
from clathra.assessment.monte_carlo import draw_scores, percentile_error
from clathra.assessment.plays import Plays
from clathra.assessment.products import Factors, fujii_factors, gas_yield, simple_factors
from clathra.assessment.quantities import Quantity, product
from clathra.assessment.region import Region
from clathra.assessment.samples import stretches
from clathra.assessment.settings import AssessmentSettings, FujiiFactors
from clathra.errors import InputError, note
from clathra.physics.constants import MEGA

_LEAST_SAMPLE = 100


class Estimates(NamedTuple):
    """``hydrate`` holds each estimate in m3; the rest belongs to the headline."""

    hydrate: dict[str, Quantity]
    factors: dict[str, Factors]
    gas_per_hydrate: Quantity
    headline: str | None
    basis: str
    volumes: Volumes | None
    maps: xr.Dataset | None
    realisation_error_m3: float


def form_estimates(
    region: Region,
    lines: pd.DataFrame,
    wells: pd.DataFrame,
    misties: pd.DataFrame,
    settings: AssessmentSettings,
    seed: int,
    plays: Plays | None = None,
    bins: pd.DataFrame | None = None,
) -> Estimates:
    """Form every estimate that the inputs allow. With no area, they are for 1 km2.

    ``bins`` are those of the cubes, some of whose lines are among ``lines``.
    """
    area = region.area or MEGA
    yields = gas_yield(settings)
    gas_per_hydrate = product(*yields.values())
    usual_yield = np.mean(
        gas_per_hydrate.value(draw_scores(gas_per_hydrate.inputs, [], 1000, seed))
    )
    near_lines, near_wells = _near(region, lines, wells)
    if len(near_wells):
        wells = wells[wells["well"].isin(near_wells["well"]) | wells["x_m"].isna()]
    samples = stretches(near_lines if len(near_lines) else lines, misties) if len(lines) else lines
    mapped: Mapped | None = None
    covered = None
    if len(near_lines) or len(near_wells):
        on_map = samples if len(near_lines) else near_lines
        grid = region.grid(settings.cell_m)
        covered = cover_cells(bins, grid) if bins is not None and len(near_lines) else None
        mapped = map_region(
            grid, near_lines, on_map, near_wells, plays, float(usual_yield), settings, seed, covered
        )

    measure = wells if len(wells) else samples
    lateral = error_of_wells(wells, settings.lateral_variability) if len(wells) else 0.0
    lateral = lateral if len(wells) or not len(samples) else error_of_lines(samples)
    by_lines = bool(len(near_lines) or (len(lines) and mapped is None))
    draws, names = (plays.factors, list(plays.factors)) if plays else (None, [])
    found, basis = None, "distributions given in the settings"
    if mapped and len(near_lines):
        data = "lines and wells" if len(near_wells) else "lines"
        if covered is not None:
            share = np.average(covered.share, weights=grid.area[grid.area > 0])
            data = f"3-D seismic data under {share:.0%} of the area"
            data += ", and wells" if len(near_wells) else ""
        found = volumes(mapped.extent, draws, samples)
        basis = f"{data}, mapped over {region.basis}"
    elif by_lines:
        found = volumes(like_samples(samples, area, error_of_lines(samples), names), draws, samples)
        basis = f"{region.basis}, taken to be like the lines"
    elif len(wells):
        found = volumes(like_samples(wells, area, lateral))
        basis = f"{region.basis}, taken to be like the wells"

    assumed_area = area if region.area or len(measure) else None
    bsr_area = found.bsr_area if found else None
    candidates = {
        "simple": simple_factors(assumed_area, measure, lateral, settings.simple),
        "fujii": fujii_factors(region.area, bsr_area, wells, lateral, settings.fujii),
    }
    factors = {name: each for name, each in candidates.items() if each is not None}
    hydrate = {name: product(*each.values()) for name, each in factors.items()}
    if found and by_lines:
        hydrate["mapped"] = found.hydrate
    elif mapped:
        hydrate["mapped"] = volumes(mapped.extent).hydrate
    fujii_first = settings.fujii != FujiiFactors()
    order = ["mapped"] if by_lines else ["fujii", "simple"][:: 1 if fujii_first else -1]
    headline = next((name for name in order if name in hydrate), None)
    if headline in factors and any(f.source == "settings" for f in factors[headline].values()):
        basis = "distributions given in the settings" + (", and the wells" if len(wells) else "")
    elif headline and not (mapped and by_lines):
        _warn_of_extrapolation(basis, by_lines)
    error = percentile_error(mapped.extent["hydrate_column_m"].to_numpy()) if mapped else 0.0
    # The plays' factors have a sampling error too, unless a few rows state a discrete distribution.
    if mapped and by_lines and draws is not None and len(draws) >= _LEAST_SAMPLE:
        amounts = mapped.extent.reindex(columns=[f"{n}_column_m" for n in names]).mean().fillna(0)
        error = float(np.hypot(error, percentile_error(draws.to_numpy() @ amounts.to_numpy())))
    return Estimates(
        hydrate,
        factors | {"gas": yields},
        gas_per_hydrate,
        headline,
        basis,
        found,
        mapped.maps if mapped else None,
        error * (headline == "mapped"),
    )


def _near(
    region: Region, lines: pd.DataFrame, wells: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The traces and the wells that can be put on the region's maps."""
    if region.shape is None:
        return lines.iloc[:0], wells.iloc[:0]
    near = lines[region.reaches(lines)], wells[region.reaches(wells)]
    placed = pd.concat([lines[["x_m", "y_m"]], wells[["x_m", "y_m"]]]).dropna()
    if len(placed) and not any(map(len, near)):
        centre = region.shape.centroid
        raise InputError(
            f"No line or well lies near the outline: it is centred on {centre.x:.7g}, "
            f"{centre.y:.7g}, and they on {placed['x_m'].mean():.7g}, {placed['y_m'].mean():.7g}",
            "Give @.outline in the CRS of the data, with x first.",
        )
    for kind, every, kept in zip(("line", "well"), (lines, wells), near, strict=True):
        unplaced = set(every[kind]) - set(every.dropna(subset=["x_m", "y_m"])[kind])
        for name in sorted(unplaced):
            setting = f"wells.{name}.x_m" if kind == "well" else f"lines.{name}.geometry.start_m"
            note("warning", f"The {kind} {name} has no position, and is not mapped.", setting)
        if far := sorted(set(every[kind]) - set(kept[kind]) - unplaced):
            text = f"Too far from the area to count: {kind} {', '.join(far)}."
            note("warning", text, "@.outline")
    return near


def _warn_of_extrapolation(basis: str, by_lines: bool) -> None:
    doubt = (
        "The interval does not allow for ground unlike that under them."
        if by_lines
        else "Wells are drilled on the best spots, so this is likely too high."
    )
    note("warning", f"The totals are for {basis}. {doubt}", "@.outline" if by_lines else "lines")
