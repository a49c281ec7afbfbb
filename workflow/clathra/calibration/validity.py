"""Where a chart can be trusted, judged by its own test pits. ``points`` are those of ``ribs``."""

import numpy as np
import pandas as pd
from numpy.polynomial.polynomial import polyfit, polyval

from clathra.calibration.chart import Chart
from clathra.calibration.settings import PitSettings
from clathra.calibration.tool import PERCENT, PolynomialFit, Rib
from clathra.physics.constants import Array

_RANGE_STEP = 0.001  # g/cm3
_TREND_TERMS = 3
_STANDARD_ERRORS = 2.0


def misfit_of(chart: Chart, points: pd.DataFrame) -> Array:
    """How far each reading lies above the rib of its pit."""
    return points.long.to_numpy() - chart.rib(points.density.to_numpy(), points.short.to_numpy())


def check_pit(chart: Chart, pit: pd.DataFrame, line: PolynomialFit) -> Rib:
    """Correct a pit's own readings. One with no solution keeps its uncorrected error."""
    density, short, long = pit.density.iloc[0], pit.short.to_numpy(), pit.long.to_numpy()
    solved = chart.solve(short, long)[0]
    error = (np.where(np.isnan(solved), chart.uncompensated(long), solved) / density - 1) * PERCENT
    return Rib(
        density_g_cm3=density,
        slope=line.coefficients[1],
        r_squared=line.r_squared,
        widest_shift=short.max() - float(chart.spine_point(density)[0]),
        rms_error_percent=np.sqrt(np.mean(error**2)),
        bias_percent=np.abs(_trends(pit, error)[0]).max(),
    )


def valid_range(
    chart: Chart, ribs: list[Rib], points: pd.DataFrame, settings: PitSettings
) -> tuple[tuple[float, float] | None, str]:
    """The longest run of densities that are near the pits, well resolved and well corrected.

    The run may pass the outermost pits by the tolerance, since a result that close to a pit
    cannot be told from it. Sensitivity is ``d ln(density) / d ln(counts)`` at the worst standoff.
    The chart's error joins the bias that the readings' scatter cannot explain to two standard
    errors of the fit.
    """
    pits = pd.DataFrame([rib.model_dump() for rib in ribs])
    margin = settings.tolerance_percent / PERCENT
    first, last = pits.density_g_cm3.min() * (1 - margin), pits.density_g_cm3.max() * (1 + margin)
    density = np.arange(first, last, _RANGE_STEP).round(3)
    shifts = np.linspace(0, np.interp(density, pits.density_g_cm3, pits.widest_shift), 3)
    by_short, by_long = np.abs(chart.gradient(density, chart.spine_point(density)[0] + shifts))
    sensitivity = np.maximum(by_short, by_long).max(axis=0) / (density * np.log(10))
    resolved = sensitivity <= settings.max_sensitivity

    noise = _STANDARD_ERRORS * _scatter(chart, points) * by_long.max(axis=0) / density * PERCENT
    by_chance = noise * np.sqrt(_TREND_TERMS * len(pits) / len(points))
    bias = np.maximum(np.interp(density, pits.density_g_cm3, pits.bias_percent) - by_chance, 0)
    error = np.hypot(bias, noise * np.sqrt(chart.terms / len(points)))

    run = _longest_run(resolved & (error <= settings.tolerance_percent))
    if run.stop == len(density):
        limit = "the densest pit"
    elif resolved[run.stop]:
        limit = f"the pits do not fix the chart to {settings.tolerance_percent:g} %"
    else:
        limit = "the ribs run too near the spine to be told apart"
    valid = density[run]
    return (valid[0], valid[-1]) if len(valid) else None, limit


def _trends(points: pd.DataFrame, values: Array) -> tuple[Array, int]:
    """A parabola against standoff for each pit and casing, and how many terms they take in all."""
    trends, terms = np.zeros(len(points)), 0
    for rows in points.groupby(["density", "casing"]).indices.values():
        standoff = points.standoff.to_numpy()[rows]
        coefficients = polyfit(standoff, values[rows], min(_TREND_TERMS, len(set(standoff))) - 1)
        trends[rows], terms = polyval(standoff, coefficients), terms + len(coefficients)
    return trends, terms


def _scatter(chart: Chart, points: pd.DataFrame) -> float:
    """The standard deviation of a reading across its rib; zero with no reading to spare."""
    misfit = misfit_of(chart, points)
    trends, terms = _trends(points, misfit)
    return float(np.sqrt(np.sum((misfit - trends) ** 2) / max(len(points) - terms, 1)))


def _longest_run(good: np.ndarray) -> slice:
    edges = np.flatnonzero(np.diff(good, prepend=False, append=False)).reshape(-1, 2)
    return slice(*max(edges, key=lambda run: run[1] - run[0], default=(0, 0)))
