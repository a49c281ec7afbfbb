"""Published calibrations, which hold only for the sonde and the hole size they were made with."""

from collections.abc import Callable

from clathra.calibration.chart import Chart
from clathra.calibration.tool import Compensation, FluidCalibration, PolynomialFit, ToolCalibration
from clathra.errors import note


def preset_calibration(name: str) -> ToolCalibration:
    """The calibration of a name in ``settings.Preset``."""
    calibration = _PRESETS[name]()
    text = (
        f"The relations are those of {calibration.source}. Count rates depend on the source, the "
        "detectors and the hole: with another sonde they give wrong densities."
    )
    note("warning", text, "@.calibration")
    return calibration


def _kim2009_air() -> ToolCalibration:
    """Equations 1 to 4 and 7. The other two spines are misprinted, and follow from 1 to 3."""
    conversions = {
        "lsd": PolynomialFit(coefficients=(4.5529, -0.8745)),
        "msd": PolynomialFit(coefficients=(7.3188, -1.5749)),
        "ssd": PolynomialFit(coefficients=(15.1336, -3.2025)),
    }
    spines = {
        "lsd_ssd": _implied_spine(conversions["lsd"], conversions["ssd"]),
        "lsd_msd": PolynomialFit(coefficients=(0.6355, -0.5888, 0.3753)),
        "msd_ssd": _implied_spine(conversions["msd"], conversions["ssd"]),
    }
    rib_slope = PolynomialFit(coefficients=(1.2275, 0.6881))
    compensation = Compensation(
        rib_slope=rib_slope,
        chart=Chart(
            conversion=conversions["lsd"].coefficients,
            spine=spines["lsd_ssd"].coefficients,
            anchor=4.0,
            slope=rib_slope.coefficients,
        ),
        pit_range_g_cm3=(1.90, 2.85),
        valid_density_g_cm3=(1.90, 2.35),
        limited_by="the published limit",
    )
    air = FluidCalibration(conversions=conversions, spines=spines, pairs={"lsd_ssd": compensation})
    return ToolCalibration(
        source="Kim, Hwang, Park and Kim (2009), for a Robertson Geologging sonde in dry NX holes",
        fluids={"air": air},
    )


def _implied_spine(long: PolynomialFit, short: PolynomialFit) -> PolynomialFit:
    """The line on which two straight conversions give one density."""
    (long_constant, long_slope), (constant, slope) = long.coefficients, short.coefficients
    return PolynomialFit(coefficients=((constant - long_constant) / long_slope, slope / long_slope))


_PRESETS: dict[str, Callable[[], ToolCalibration]] = {"kim2009_air": _kim2009_air}
