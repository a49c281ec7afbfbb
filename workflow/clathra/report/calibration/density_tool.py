"""A density tool's chapter: its relations, their quality, and where they hold."""

import pandas as pd

from clathra.calibration.tool import PolynomialFit, ToolCalibration, detectors_of, pair_label
from clathra.report.calibration import tool_figures
from clathra.report.chapter import Chapter


def tool_chapter(name: str, tool: ToolCalibration, readings: pd.DataFrame) -> Chapter:
    """``readings`` are those of ``pits.correct_readings``; a preset has none."""
    ranges = [f"in {fluid}, {_span(span)}" for fluid, span in tool.valid_density_g_cm3.items()]
    chapter = Chapter("calibration", f"Density tool {name}", f"Valid {'; '.join(ranges)}.")
    chapter.text(
        f"The relations come from {tool.source}. L, M and S are log10 of the net count rates "
        "in 1/s of the long, medium and short detectors; density is in g/cm³."
    )
    chapter.figure(
        "conversions",
        tool_figures.conversions(tool, readings),
        "Density against counts with the sonde against the wall. The pits should lie on the lines.",
    )
    chapter.table("relations", _relations(tool), "The relations, and the quality of each fit.")
    if any(fluid.pairs for fluid in tool.fluids.values()):
        _add_charts(chapter, tool, readings)
    return chapter


def _add_charts(chapter: Chapter, tool: ToolCalibration, readings: pd.DataFrame) -> None:
    chapter.figure(
        "spine_and_ribs",
        tool_figures.spine_and_ribs(tool, readings),
        "Standoff moves a reading off the spine, along the rib of its true density (labelled, in "
        "g/cm³). Where ribs crowd together, a small error in counts is a large one in density.",
    )
    chapter.table("valid_ranges", _ranges(tool), "Where each pair of detectors can be trusted.")
    chapter.figure(
        "air_and_water",
        tool_figures.air_and_water(tool),
        "The spines and rib slopes in each fluid. A rib as steep as the spine corrects nothing.",
    )
    if readings.empty:
        return
    chapter.figure(
        "before_and_after",
        tool_figures.before_and_after(readings),
        "Each pit's own readings, from the longer detector alone and after compensation. "
        "A cross marks a reading that lies on no rib.",
    )
    if readings.casing.nunique() > 1:
        chapter.figure(
            "casings",
            tool_figures.casings(tool, readings),
            "Error after compensation, for each casing, in the pits inside the valid range. "
            "A casing that acts as plain standoff scatters about zero like the open hole.",
        )
    chapter.table("ribs", _ribs(tool), "Each pit's rib, and the error after compensation.")


def _span(span: tuple[float, float] | None) -> str:
    return "at no density" if span is None else f"from {span[0]:.2f} to {span[1]:.2f} g/cm³"


def _relations(tool: ToolCalibration) -> pd.DataFrame:
    rows = []
    for name, fluid in tool.fluids.items():
        for detector, fit in fluid.conversions.items():
            label = f"{detector.upper()} conversion"
            rows.append((name, label, *_equation("density", detector[0].upper(), fit)))
        for pair, fit in fluid.spines.items():
            long, short = (detector[0].upper() for detector in detectors_of(pair))
            rows.append((name, f"{pair_label(pair)} spine", *_equation(long, short, fit)))
        for pair, fitted in fluid.pairs.items():
            label = f"{pair_label(pair)} ribs"
            rows.append((name, label, *_equation("slope", "density", fitted.rib_slope)))
    return pd.DataFrame(rows, columns=["Fluid", "Relation", "Equation", "R²", "RMS misfit"])


def _equation(
    left: str, variable: str, fit: PolynomialFit
) -> tuple[str, float | None, float | None]:
    constant, *others = fit.coefficients
    terms = [
        f" {'-' if value < 0 else '+'} {abs(value):.4f} {variable}{power}"
        for value, power in zip(others, ("", "²"), strict=False)
    ]
    return f"{left} = {constant:.4f}{''.join(terms)}", fit.r_squared, fit.rms


def _ranges(tool: ToolCalibration) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Fluid": name,
            "Pair": pair_label(pair),
            "Chart": "curved" if fitted.curved else "straight",
            "Valid": _span(fitted.valid_density_g_cm3),
            "What ends the range": fitted.limited_by,
            "Widest standoff (mm)": fitted.standoff and fitted.standoff.widest_mm,
        }
        for name, fluid in tool.fluids.items()
        for pair, fitted in fluid.pairs.items()
    )


def _ribs(tool: ToolCalibration) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Fluid": name,
            "Pair": pair_label(fluid.widest_pair),
            "Pit (g/cm³)": rib.density_g_cm3,
            "Slope": rib.slope,
            "R²": rib.r_squared,
            "RMS error (%)": round(rib.rms_error_percent, 2),
            "Worst bias (%)": round(rib.bias_percent, 2),
        }
        for name, fluid in tool.fluids.items()
        if fluid.widest_pair
        for rib in fluid.pairs[fluid.widest_pair].ribs
    )
