"""Fitting the chart of one detector pair in one fluid.

A table of ``points`` has a row per reading: ``density``, ``standoff``, ``long`` and ``short`` in
the units of ``chart``, ``casing``, and ``open`` where there is none.
``wall`` is its rows on the spine.
"""

import numpy as np
import pandas as pd
from numpy.polynomial.polynomial import polyder, polyfit, polyval, polyvander

from clathra.calibration.chart import Chart, StandoffScale
from clathra.calibration.settings import PitSettings
from clathra.calibration.tool import Compensation, PolynomialFit, fit_polynomial
from clathra.calibration.validity import check_pit, misfit_of, valid_range
from clathra.physics.constants import Array

_NEGLIGIBLE_MISFIT = 0.0005  # g/cm3 on the longer detector
_REFITS = 3


def fit_compensation(
    points: pd.DataFrame, wall: pd.DataFrame, spine: PolynomialFit, settings: PitSettings
) -> Compensation | None:
    """The chart of a pair and its valid range; None where the readings cannot give one."""
    pits = [pit for _, pit in points.groupby("density") if _has_rib(pit)]
    if not pits:
        return None
    lines = [fit_polynomial(pit.short.to_numpy(), pit.long.to_numpy(), 1) for pit in pits]
    densities = np.array([pit.density.iloc[0] for pit in pits])
    slopes = np.array([line.coefficients[1] for line in lines])
    rib_slope = fit_polynomial(densities, slopes, min(1, len(pits) - 1))
    standoffs = np.array([pit.standoff.nunique() for pit in pits])
    first = Chart(
        conversion=_conversion(wall, 1),
        spine=spine.coefficients,
        anchor=wall.short.mean(),
        slope=rib_slope.coefficients,
    )
    straight = _refit(first, points, min(2, len(pits)), 0)
    if straight is None:
        return None
    first = Chart(**first.model_dump() | {"conversion": _conversion(wall, 2)})
    curved = _refit(first, points, min(3, len(pits)), min(2, int((standoffs > 2).sum())))
    chart = straight
    if curved is not None and settings.chart != "straight":
        wanted = settings.chart == "curved" or _needs_curves(straight, curved, points, wall)
        chart = curved if wanted else straight
    ribs = [check_pit(chart, pit, line) for pit, line in zip(pits, lines, strict=True)]
    valid, limited_by = valid_range(chart, ribs, points, settings)
    return Compensation(
        ribs=ribs,
        rib_slope=rib_slope,
        chart=chart,
        curved=chart is not straight,
        standoff=_standoff_scale(chart, pd.concat(pits)),
        pit_range_g_cm3=(densities.min(), densities.max()),
        valid_density_g_cm3=valid,
        limited_by=limited_by,
    )


def _has_rib(pit: pd.DataFrame) -> bool:
    return pit.standoff.nunique() > 1 and pit.short.nunique() > 1


def _conversion(wall: pd.DataFrame, degree: int) -> tuple[float, ...]:
    return tuple(polyfit(wall.long, wall.density, min(degree, wall.density.nunique() - 1)))


def _refit(chart: Chart, points: pd.DataFrame, slope_terms: int, bend_terms: int) -> Chart | None:
    """Fit spine and ribs to all readings at once, so that no rib depends on one reading.

    Gauss-Newton on ``long``: raising the spine by ``d`` raises a rib by ``d`` times the ratio of
    their slopes. None if the spine turns back among the pits.
    """
    density, short, long = (points[name].to_numpy() for name in ("density", "short", "long"))
    for _ in range(_REFITS):
        if not chart.spans(density):
            return None
        short0, long0 = chart.spine_point(density)
        shift = short - short0
        lever = chart.rib_slope(density, short) / polyval(short0, polyder(chart.spine))
        design = np.column_stack(
            [short0**power * lever for power in range(len(chart.spine))]
            + [density**power * shift for power in range(slope_terms)]
            + [density**power * shift * np.maximum(shift, 0) for power in range(bend_terms)]
        )
        terms = np.linalg.lstsq(design, long - long0)[0]
        raised, slope, bend = np.split(terms, np.cumsum([len(chart.spine), slope_terms]))
        chart = Chart(
            conversion=chart.conversion,
            spine=tuple(chart.spine + raised),
            anchor=chart.anchor,
            slope=tuple(slope),
            bend=tuple(bend) or (0.0,),
            widest_shift=shift.max(),
        )
    return chart if chart.spans(density) else None


def _needs_curves(straight: Chart, curved: Chart, points: pd.DataFrame, wall: pd.DataFrame) -> bool:
    """Whether Schwarz's criterion prefers the curved chart to the published, straight form."""

    def misfit(chart: Chart) -> float:
        off_rib = misfit_of(chart, points) * straight.conversion[1]
        off_wall = chart.uncompensated(wall.long.to_numpy()) - wall.density
        return float(np.sqrt(np.mean(np.concatenate([off_rib, off_wall]) ** 2)))

    extra = curved.terms - straight.terms + len(curved.conversion) - len(straight.conversion)
    penalty = len(points) ** (extra / (2 * len(points)))
    return misfit(straight) > max(_NEGLIGIBLE_MISFIT, penalty * misfit(curved))


def _standoff_scale(chart: Chart, points: pd.DataFrame) -> StandoffScale:
    """Fitted on the open hole if every pit has a rib there, since casing adds its thickness."""
    widest = points.standoff.max()
    bare = points[points.open]
    covered = bare.density[bare.standoff > 0].nunique() == points.density.nunique()
    points = bare if covered else points
    density, standoff = points.density.to_numpy(), points.standoff.to_numpy()
    shift = points.short.to_numpy() - chart.spine_point(density)[0]
    design = polyvander(density, min(1, points.density.nunique() - 1)) * standoff[:, None]
    rate = np.linalg.lstsq(design, shift)[0]
    linear = shift / polyval(density, rate)
    scale = StandoffScale(
        shift_per_mm=tuple(rate), stretch=_stretch(linear, standoff, widest), widest_mm=widest
    )
    error = np.nan_to_num(scale.standoff(density, shift)) - standoff
    return scale.model_copy(update={"rms_mm": float(np.sqrt(np.mean(error**2)))})


def _stretch(linear: Array, standoff: Array, widest: float) -> tuple[float, float]:
    """The nonlinearity of the standoff scale, since the shorter detector saturates."""
    if len(np.unique(standoff[standoff > 0])) < 2:
        return 1.0, 0.0
    design = np.column_stack([linear, linear * np.clip(linear, 0, widest)])
    constant, growth = np.linalg.lstsq(design, standoff)[0]
    return constant, growth
