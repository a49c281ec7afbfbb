"""From test-pit readings to a tool's calibration (Kim, Hwang, Park and Kim, 2009)."""

import numpy as np
import pandas as pd

from clathra.calibration.ribs import fit_compensation
from clathra.calibration.settings import PitSettings
from clathra.calibration.tool import (
    DETECTORS,
    PAIRS,
    PERCENT,
    Compensation,
    FluidCalibration,
    PolynomialFit,
    ToolCalibration,
    detectors_of,
    fit_polynomial,
    pair_label,
)
from clathra.errors import InputError, note
from clathra.physics.constants import KILO

_FLUIDS = ("water", "air")
_OPEN_HOLE = "none"
_OPEN_HOLE_NAMES = ("", "-", "0", "no", "false", "open", "open hole", "openhole", "uncased", "bare")
_GOOD_R_SQUARED = 0.98  # what the published conversions reach


def net_readings(pits: pd.DataFrame, settings: PitSettings) -> pd.DataFrame:
    """The readings to use, with natural gamma subtracted in ``lsd_net_cps`` and its like."""
    _check_conditions(pits)
    given = pits.get("casing", pd.Series("", index=pits.index))
    readings = pits.assign(casing=given.fillna("").map(_casing_name))
    if settings.casings is not None:
        readings = _of_casings(readings, [_casing_name(name) for name in settings.casings])
    for detector in DETECTORS:
        if f"{detector}_cps" in readings and readings[f"{detector}_cps"].notna().any():
            readings = readings.assign(**{f"{detector}_net_cps": _net_rate(readings, detector)})
    return readings.reset_index(drop=True)


def calibrate_tool(readings: pd.DataFrame, settings: PitSettings) -> ToolCalibration:
    """Fit conversions, spines and ribs to ``net_readings``, separately in each fluid."""
    fluids = {}
    for fluid, rows in readings.groupby("fluid"):
        if calibration := _calibrate_fluid(str(fluid), rows, settings):
            fluids[str(fluid)] = calibration
    if not fluids:
        raise InputError(
            "No detector was read against the wall in two pits of different density",
            "Add rows with a standoff of 0 and lsd_cps, msd_cps or ssd_cps.",
        )
    return ToolCalibration(source=f"{len(readings)} test-pit readings", fluids=fluids)


def correct_readings(
    readings: pd.DataFrame, calibration: ToolCalibration, settings: PitSettings
) -> pd.DataFrame:
    """The pits' own readings before and after compensation with the widest pair."""
    checked = readings.assign(uncompensated_kg_m3=np.nan, compensated_kg_m3=np.nan)
    for name, fluid in calibration.fluids.items():
        if fluid.widest_pair is not None:
            rows, chart = checked.fluid == name, fluid.pairs[fluid.widest_pair].chart
            long, short = (
                np.log10(checked.loc[rows, f"{detector}_net_cps"].to_numpy())
                for detector in detectors_of(fluid.widest_pair)
            )
            checked.loc[rows, "uncompensated_kg_m3"] = chart.uncompensated(long) * KILO
            checked.loc[rows, "compensated_kg_m3"] = chart.solve(short, long)[0] * KILO
    checked["error_percent"] = (checked.compensated_kg_m3 / checked.density_kg_m3 - 1) * PERCENT
    _compare_casings(checked, settings.tolerance_percent)
    return checked


def against_wall(readings: pd.DataFrame) -> pd.DataFrame:
    """The readings that make the spine. Casing is itself a standoff, so open ones come first."""
    touching = readings[readings.standoff_m == 0]
    bare = touching[touching.casing == _OPEN_HOLE]
    return bare if bare.density_kg_m3.nunique() > 1 else touching


def _check_conditions(pits: pd.DataFrame) -> None:
    if len(other := pits.fluid[~pits.fluid.isin(_FLUIDS)]):
        fault = f"the fluid `{other.iloc[0]}`" if other.iloc[0] else "no fluid"
        mend = "Write water or air on every row; for the hole's own mud, write water."
        raise InputError(f"A pit reading has {fault}", mend)
    if len(blank := pits[pits.standoff_m.isna()]):
        raise InputError(
            f"A reading in the {blank.density_kg_m3.iloc[0] / KILO:g} g/cm3 pit has no standoff",
            "Write 0 for a sonde against the wall.",
        )


def _casing_name(name: object) -> str:
    text = str(name).strip().lower()
    return _OPEN_HOLE if text in _OPEN_HOLE_NAMES else text


def _of_casings(readings: pd.DataFrame, wanted: list[str]) -> pd.DataFrame:
    present = sorted(set(readings.casing))
    if unknown := [name for name in wanted if name not in present]:
        mend = f"Choose @.casings from: {', '.join(present)}."
        raise InputError(f"No reading has the casing {unknown[0]}", mend)
    return readings[readings.casing.isin(wanted)]


def _net_rate(readings: pd.DataFrame, detector: str) -> pd.Series:
    gross, name = readings[f"{detector}_cps"], f"{detector}_background_cps"
    background = readings.get(name, pd.Series(np.nan, index=readings.index))
    if background.isna().all():
        note("input", f"There is no {name}: {detector}_cps is taken as free of natural gamma.")
        background = background.fillna(0.0)
    # Natural gamma belongs to the pit, so it is often written on only one of its rows.
    for same in ([readings.density_kg_m3, readings.fluid], [readings.density_kg_m3]):
        background = background.fillna(background.groupby(same).transform("mean"))
    net = gross - background
    if (wrong := gross.notna() & ~(net > 0)).any():
        row = readings[wrong].iloc[0]
        fault = "is missing" if background[wrong].isna().iloc[0] else "leaves no counts"
        raise InputError(
            f"{name} {fault} in the {row.density_kg_m3 / KILO:g} g/cm3 pit in {row.fluid}",
            f"Give each pit a background below its {detector}_cps, or remove the row.",
        )
    return net


def _calibrate_fluid(
    fluid: str, readings: pd.DataFrame, settings: PitSettings
) -> FluidCalibration | None:
    detectors = [name for name in DETECTORS if f"{name}_net_cps" in readings]
    points = pd.DataFrame(
        {
            "density": (readings.density_kg_m3 / KILO).round(4),
            "standoff": readings.standoff_m * KILO,
            "casing": readings.casing,
            "open": readings.casing == _OPEN_HOLE,
        }
    ).assign(**{name: np.log10(readings[f"{name}_net_cps"]) for name in detectors})
    wall = points.loc[against_wall(readings).index]
    if not wall.open.all():
        text = f"In {fluid}, too few readings have the casing `none`: cased ones make the spine."
        note("choice", text, "@.casings")
    conversions = {
        name: _conversion(wall.dropna(subset=name), name, fluid)
        for name in detectors
        if wall.density[wall[name].notna()].nunique() > 1
    }
    if not conversions:
        note("warning", f"In {fluid}, fewer than two pits have a standoff of 0: nothing is fitted.")
        return None
    spines, pairs = _fit_pairs(points, wall, fluid, settings)
    backgrounds = readings.filter(like="_background_cps").groupby(points.density).mean().mean()
    return FluidCalibration(
        background_cps={name.split("_")[0]: rate for name, rate in backgrounds.dropna().items()},
        conversions=conversions,
        spines=spines,
        pairs=pairs,
    )


def _conversion(wall: pd.DataFrame, detector: str, fluid: str) -> PolynomialFit:
    """``density = a + b log10(net counts)``."""
    counts, density = wall[detector].to_numpy(), wall.density.to_numpy()
    if np.ptp(counts) == 0 or np.corrcoef(counts, density)[0, 1] >= 0:
        raise InputError(
            f"In {fluid}, {detector}_cps does not fall as density rises",
            "Check the pits' densities, or remove that column.",
        )
    fit = fit_polynomial(counts, density, 1)
    if fit.r_squared is not None and fit.r_squared < _GOOD_R_SQUARED:
        text = f"In {fluid}, a line fits {detector.upper()} poorly (R2 {fit.r_squared:.3f})."
        note("warning", f"{text} Check the pits' densities and backgrounds.")
    return fit


def _fit_pairs(
    points: pd.DataFrame, wall: pd.DataFrame, fluid: str, settings: PitSettings
) -> tuple[dict[str, PolynomialFit], dict[str, Compensation]]:
    spines: dict[str, PolynomialFit] = {}
    pairs: dict[str, Compensation] = {}
    for pair in PAIRS:
        names = dict(zip(detectors_of(pair), ("long", "short"), strict=True))
        if not set(names) <= set(points):
            continue
        both = points.dropna(subset=list(names)).rename(columns=names)
        touching = both[both.index.isin(wall.index)]
        if (pits := touching.density.nunique()) < 2:
            continue
        short, long = touching.short.to_numpy(), touching.long.to_numpy()
        spines[pair] = fit_polynomial(short, long, min(2, pits - 1))
        if compensation := fit_compensation(both, touching, spines[pair], settings):
            pairs[pair] = compensation
    _note_range(fluid, pairs, settings)
    return spines, pairs


def _note_range(fluid: str, pairs: dict[str, Compensation], settings: PitSettings) -> None:
    if not pairs:
        text = (
            f"In {fluid}, no pair of detectors gives a chart, so standoff cannot be corrected. It "
            "takes two detectors that fall steadily with density, and readings off the wall."
        )
        note("warning", text)
        return
    pair, fitted = next(iter(pairs.items()))
    subject = f"In {fluid}, {pair_label(pair)}"
    if fitted.curved and settings.chart == "auto":
        note("choice", f"{subject} fits the pits better with a curved chart.", "@.chart")
    setting = "@.max_sensitivity" if "spine" in fitted.limited_by else "@.tolerance_percent"
    if fitted.valid_density_g_cm3 is None:
        note("warning", f"{subject} is valid at no density: {fitted.limited_by}.", setting)
    else:
        low, high = fitted.valid_density_g_cm3
        text = f"{subject} is valid from {low:.2f} to {high:.2f} g/cm3."
        note("choice", f"{text} What ends the range: {fitted.limited_by}.", setting)


def _compare_casings(checked: pd.DataFrame, tolerance_percent: float) -> None:
    for fluid, rows in checked.groupby("fluid"):
        errors = rows.groupby("casing").error_percent.median().dropna()
        if errors.max() - errors.min() > tolerance_percent:
            text = (
                f"In {fluid}, readings with the casing `{errors.idxmax()}` correct "
                f"{errors.max() - errors.min():.1f} % denser than with `{errors.idxmin()}`: they "
                "do not share one rib. Calibrate with the casing that the hole has."
            )
            note("warning", text, "@.casings")
