"""A density log from count rates, compensated for standoff."""

import numpy as np
import pandas as pd

from clathra.calibration.counting import Counts, count_time, net_counts
from clathra.calibration.settings import CountRateSettings
from clathra.calibration.tool import (
    PAIRS,
    PERCENT,
    Compensation,
    FluidCalibration,
    ToolCalibration,
    detectors_of,
    pair_label,
)
from clathra.errors import InputError, note
from clathra.physics.constants import KILO, Array
from clathra.physics.flags import join_flags

_COLUMNS = (
    "density_kg_m3",
    "density_sd_kg_m3",
    "calibration_sd_kg_m3",
    "uncompensated_kg_m3",
    "density_correction_kg_m3",
    "standoff_m",
    "standoff_sd_m",
    "long_net_cps",
    "short_net_cps",
)
FLAGS = {
    "no_calibration": "lie in a fluid that the tool has no chart for, and have no density",
    "no_counts": "have no count rate above natural gamma, and no density",
    "no_solution": "lie on no rib of the chart, and have no density",
    "beyond_valid_density": "are outside the tool's valid range: their density is not reliable",
    "lighter_than_pits": "are lighter than any test pit: the chart is extrapolated to reach them",
    "ambiguous_density": "also lie on the rib of a denser rock: the lighter one is given",
    "beyond_valid_standoff": "stand further off the wall than any pit reading",
    "negative_standoff": "lie on the wrong side of the spine, as with steel casing, heavy mud, a "
    "wrong water table or a drifted detector",
    "near_water_table": "may have been read with the sonde partly in water and partly in air",
}
_HALF_SONDE_M = 0.25
_ROUNDING = 0.0005  # g/cm3
_NEGLIGIBLE_CORRECTION = 20.0  # kg/m3
_NUDGE = 0.01  # of a standard deviation, for a derivative
_STANDOFF_MARGIN = 1.1
_DENSER_MARGIN = 1.05  # noise carries the second root of the densest pit beyond it
_SIGNIFICANT_SD = 3.0


def compensate_log(
    log: pd.DataFrame, tool: ToolCalibration, settings: CountRateSettings, marine: bool = False
) -> pd.DataFrame:
    """Density, its correction and uncertainty, and the standoff, for each row of a log.

    ``log`` has ``depth_m`` and at least two of ``lsd_cps``, ``msd_cps`` and ``ssd_cps``.
    """
    log = log.reset_index(drop=True)
    fluids = _fluids(log.depth_m, tool, settings.water_table_m, marine)
    parts = [
        _compensate_fluid(rows, str(fluid), tool.fluids[str(fluid)], settings)
        for fluid, rows in log.groupby(fluids)
        if fluid in tool.fluids and tool.fluids[str(fluid)].pairs
    ]
    if not parts:
        held = " and ".join(sorted(set(fluids)))
        raise InputError(
            f"The hole holds {held}, for which its density tool has no spine-and-ribs chart",
            f"Add pit readings in {held} at several standoffs, or correct @.water_table_m.",
        )
    solved = pd.concat(parts).reindex(log.index)
    time = settings.count_time_s or count_time(
        log.depth_m.to_numpy(), solved.density_kg_m3.to_numpy(), solved.density_sd_kg_m3.to_numpy()
    )
    solved[["density_sd_kg_m3", "standoff_sd_m"]] /= np.sqrt(time)
    raised = _flags(solved, log.depth_m, settings.water_table_m)
    _note_flags(raised, log.depth_m)
    return pd.concat([log.depth_m, solved[list(_COLUMNS)]], axis=1).assign(
        fluid=fluids, pair=solved.pair.fillna(""), flags=join_flags(dict(raised.items()))
    )


def _fluids(
    depth: pd.Series, tool: ToolCalibration, water_table: float | None, marine: bool
) -> np.ndarray:
    if water_table is not None:
        return np.where(depth < water_table, "air", "water")
    fluid = "water" if marine or "water" in tool.fluids else "air"
    if not marine:
        text = f"No water table is given: the hole is taken to hold {fluid} throughout."
        note("warning", text, "@.water_table_m")
    return np.full(len(depth), fluid)


def _compensate_fluid(
    log: pd.DataFrame, fluid: str, calibration: FluidCalibration, settings: CountRateSettings
) -> pd.DataFrame:
    pair = _choose_pair(log, fluid, calibration, settings)
    long, short = (
        net_counts(log, name, calibration.background_cps.get(name), settings)
        for name in detectors_of(pair)
    )
    if calibration.pairs[pair].standoff is None:
        note("input", "The calibration has no scale of standoff, so standoff is left empty.")
    return _read_chart(calibration.pairs[pair], short, long).set_index(log.index).assign(pair=pair)


def _choose_pair(
    log: pd.DataFrame, fluid: str, calibration: FluidCalibration, settings: CountRateSettings
) -> str:
    charted = [pair for pair in PAIRS if pair in calibration.pairs]
    if settings.detector_pair is not None and settings.detector_pair not in charted:
        cause = f"The tool has no chart for {pair_label(settings.detector_pair)} in {fluid}"
        raise InputError(cause, f"Set @.detector_pair to one of: {', '.join(charted)}.")
    wanted = [settings.detector_pair] if settings.detector_pair else charted
    logged = [p for p in wanted if all(f"{name}_cps" in log for name in detectors_of(p))]
    if not logged:
        raise InputError(
            f"The logs lack the count rates of {' or '.join(map(pair_label, wanted))}",
            "Name them in @.curves, as in {lsd: LONG, ssd: SHORT}, or remove @.density_tool.",
        )
    read = [p for p in logged if all(log[f"{n}_cps"].gt(0).any() for n in detectors_of(p))]
    pair = (read or logged)[0]
    if settings.detector_pair is None:
        text = f"In {fluid}, density comes from {pair_label(pair)}, the widest pair logged."
        note("choice", text, "@.detector_pair")
    return pair


def _read_chart(compensation: Compensation, short: Counts, long: Counts) -> pd.DataFrame:
    """Solve each sample, and carry the noise of 1 s of counting through to first order."""
    chart = compensation.chart
    density, denser = chart.solve(short.level, long.level)
    by_short, by_long = chart.gradient(density, short.level)
    from_short, from_long = by_short * short.sd, by_long * long.sd
    standoff = _standoff(compensation, density, short.level)
    nudged = (
        _standoff(compensation, density + _NUDGE * from_short, short.level + _NUDGE * short.sd),
        _standoff(compensation, density + _NUDGE * from_long, short.level),
    )
    widest = compensation.standoff.widest_mm * _STANDOFF_MARGIN if compensation.standoff else np.inf
    uncompensated = chart.uncompensated(long.level)
    return pd.DataFrame(
        {
            "density_kg_m3": density * KILO,
            "density_sd_kg_m3": np.hypot(from_short, from_long) * KILO,
            "calibration_sd_kg_m3": _calibration_sd(compensation, density) * KILO,
            "uncompensated_kg_m3": uncompensated * KILO,
            "density_correction_kg_m3": (density - uncompensated) * KILO,
            "standoff_m": standoff / KILO,
            "standoff_sd_m": np.hypot(*(each - standoff for each in nudged)) / _NUDGE / KILO,
            "long_net_cps": 10**long.level,
            "short_net_cps": 10**short.level,
            "widest_standoff_m": widest / KILO,
            "ambiguous_density": (denser <= compensation.pit_range_g_cm3[1] * _DENSER_MARGIN)
            & ~(_standoff(compensation, denser, short.level) > widest),
            **_range_flags(compensation, density),
        }
    )


def _range_flags(compensation: Compensation, density: Array) -> dict[str, np.ndarray]:
    """Flag densities outside the pits' range. Too light is milder, as ribs diverge there."""
    low, high = compensation.valid_density_g_cm3 or (np.inf, -np.inf)
    outside = (density < low - _ROUNDING) | (density > high + _ROUNDING)
    lighter = outside & (density < low) & (low <= compensation.pit_range_g_cm3[0])
    return {"beyond_valid_density": outside & ~lighter, "lighter_than_pits": lighter}


def _flags(solved: pd.DataFrame, depth: pd.Series, water_table: float | None) -> pd.DataFrame:
    """A standoff is flagged only where noise cannot explain it."""
    calibrated, counted = solved.pair.notna(), (solved.long_net_cps + solved.short_net_cps).notna()
    density_noise = _SIGNIFICANT_SD * solved.density_sd_kg_m3.fillna(0)
    standoff_noise = _SIGNIFICANT_SD * solved.standoff_sd_m.fillna(0)
    raised = solved.assign(
        no_calibration=~calibrated,
        no_counts=calibrated & ~counted,
        no_solution=counted & solved.density_kg_m3.isna(),
        beyond_valid_standoff=solved.standoff_m > solved.widest_standoff_m + standoff_noise,
        negative_standoff=-solved.density_correction_kg_m3 > _NEGLIGIBLE_CORRECTION + density_noise,
        near_water_table=water_table is not None and (depth - water_table).abs() < _HALF_SONDE_M,
    )
    return raised[list(FLAGS)].eq(True)


def _standoff(compensation: Compensation, density: Array, short: Array) -> Array:
    if compensation.standoff is None:
        return np.full(len(density), np.nan)
    shift = short - compensation.chart.spine_point(density)[0]
    return compensation.standoff.standoff(density, shift)


def _calibration_sd(compensation: Compensation, density: Array) -> Array:
    """The error with which the chart corrects the nearest pits; NaN outside the valid range."""
    if not compensation.ribs or compensation.valid_density_g_cm3 is None:
        return np.full(len(density), np.nan)
    pits, errors = np.array([(r.density_g_cm3, r.rms_error_percent) for r in compensation.ribs]).T
    low, high = compensation.valid_density_g_cm3
    sd = np.interp(density, pits, errors) * density / PERCENT
    return np.where((density >= low) & (density <= high), sd, np.nan)


def _note_flags(raised: pd.DataFrame, depth: pd.Series) -> None:
    for flag, meaning in FLAGS.items():
        if (found := depth[raised[flag]]).size:
            span = f"{found.min():g}-{found.max():g} m"
            place = f"{found.size} of {depth.size} samples, within {span}"
            expected = flag in ("near_water_table", "no_counts")
            note("input" if expected else "warning", f"{place}, {meaning} ({flag}).")
