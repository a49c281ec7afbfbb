"""A density tool's calibration, as ``calibration.json`` holds it. Units are those of ``chart``."""

from typing import get_args

import numpy as np
from numpy.polynomial.polynomial import polyfit, polyval
from pydantic import BaseModel, computed_field

from clathra.calibration.chart import Chart, StandoffScale
from clathra.calibration.settings import Detector, Pair
from clathra.physics.constants import Array

PERCENT = 100.0
DETECTORS: tuple[Detector, ...] = get_args(Detector)
PAIRS: tuple[Pair, ...] = get_args(Pair)  # the widest first


def detectors_of(pair: str) -> tuple[str, str]:
    """The longer and the shorter detector."""
    long, short = pair.split("_")
    return long, short


def pair_label(pair: str) -> str:
    return "-".join(detectors_of(pair)).upper()


class PolynomialFit(BaseModel):
    """A polynomial, constant first. It has no measure of quality if it fits its points exactly."""

    coefficients: tuple[float, ...]
    r_squared: float | None = None
    rms: float | None = None


def fit_polynomial(x: Array, y: Array, degree: int) -> PolynomialFit:
    """Least squares, with the quality of the fit."""
    coefficients = polyfit(x, y, degree)
    if len(x) <= degree + 1:
        return PolynomialFit(coefficients=tuple(coefficients))
    variance = np.mean((y - polyval(x, coefficients)) ** 2)
    r_squared = None if np.allclose(y, y[0]) else 1 - variance / np.var(y)
    return PolynomialFit(
        coefficients=tuple(coefficients), r_squared=r_squared, rms=np.sqrt(variance)
    )


class Rib(BaseModel):
    """One pit: the straight line through its readings, and how well the chart corrects them.

    ``bias_percent`` is the worst error of a smooth trend through them, at any standoff.
    """

    density_g_cm3: float
    slope: float
    r_squared: float | None
    widest_shift: float
    rms_error_percent: float
    bias_percent: float


class Compensation(BaseModel):
    """What one pair of detectors can correct in one fluid."""

    ribs: list[Rib] = []
    rib_slope: PolynomialFit
    chart: Chart
    curved: bool = False
    standoff: StandoffScale | None = None
    pit_range_g_cm3: tuple[float, float]
    valid_density_g_cm3: tuple[float, float] | None
    limited_by: str


class FluidCalibration(BaseModel):
    """The relations in water, or in air. ``conversions`` give density from log10 of counts."""

    background_cps: dict[str, float] = {}
    conversions: dict[str, PolynomialFit]
    spines: dict[str, PolynomialFit]
    pairs: dict[str, Compensation]

    @property
    def widest_pair(self) -> str | None:
        return next((pair for pair in PAIRS if pair in self.pairs), None)


class ToolCalibration(BaseModel):
    """A tool's relations in each fluid that it was calibrated in."""

    source: str
    fluids: dict[str, FluidCalibration]

    @computed_field  # type: ignore[prop-decorator]
    @property
    def valid_density_g_cm3(self) -> dict[str, tuple[float, float] | None]:
        """The valid range of the widest pair, in each fluid."""
        return {
            name: fluid.pairs[fluid.widest_pair].valid_density_g_cm3 if fluid.widest_pair else None
            for name, fluid in self.fluids.items()
        }


Fit = PolynomialFit  # its name in release 0.1.0
