"""From curves as read to corrected logs: datum, bad hole, grain density, clay and porosity."""

import numpy as np
import pandas as pd

from clathra.errors import InputError, note
from clathra.physics.constants import KILO, SEAWATER_DENSITY, Array, Values
from clathra.physics.flags import join_flags
from clathra.physics.rock import TYPICAL_GRAIN_DENSITY, typical_rock_table
from clathra.wells import bad_hole
from clathra.wells.deviation import along_hole_to_vertical, on_vertical_depth
from clathra.wells.profiles import Mask, curve, flagged, robust_sd, running_mean, trend, within
from clathra.wells.settings import GammaRay, LogSettings

POROSITY_RANGE = (0.02, 0.98)  # the laws are singular at 0 and 1
_GOOD_POROSITY_SD, _UNKNOWN_POROSITY_SD = 0.008, 0.05  # in good hole; with no density log
_TOOL_COLUMNS = (
    "density_kg_m3",
    "density_sd_kg_m3",
    "uncompensated_kg_m3",
    "density_correction_kg_m3",
    "standoff_m",
    "standoff_sd_m",
    "flags",
)
_TOOL_DOUBTS = (
    "beyond_valid_density",
    "ambiguous_density",
    "beyond_valid_standoff",
    "negative_standoff",
)
_SAND_API, _LEAST_MUD_API = 25.0, 60.0  # unless `gamma_ray` sets them
_LEAST_TREND_SD = 0.02  # in porosity: the least error of a trend that stands in for the log
_OTHER_BED = 0.15  # a bed whose clay fraction is this far from the trend has its own porosity
_SEPARATION = 0.06  # neutron and density porosity are flagged where they differ by more
_GAMMA_PERCENTILES = (2, 90)  # of gamma ray: its cleanest readings, and its mud
_HIGHEST_EXTRAPOLATED = 0.8  # porosity that is extrapolated above the log rises no further
# Lengths in m of the running medians and means.
_TREND_LENGTH, _CORE_TREND_LENGTH, _NEUTRON_SHIFT_LENGTH = 30.0, 40.0, 80.0
_GOOD_HOLE_LENGTH = 10.0  # with no good hole in this length, cores replace bad density
_CLAY_LENGTH, _SEPARATION_LENGTH = 0.6, 1.5
_FEWEST_BED_SAMPLES = 20  # to measure how porosity changes with clay


def density_porosity(density: Values, grains: Values, water: Values = SEAWATER_DENSITY) -> Values:
    """``(rho_s - rho_b) / (rho_s - rho_w)``: the porosity if the pores held only water."""
    return (grains - density) / (grains - water)


def bulk_density(porosity: Values, grains: Values) -> Values:
    """The density in kg/m3 that has a given ``density_porosity``."""
    return grains - porosity * (grains - SEAWATER_DENSITY)


def continue_porosity(depth: Array, known_depth: Array, known: Array) -> Array:
    """Porosity read at other depths, following typical compaction beyond the known ones."""
    nearest = np.clip(depth, known_depth[0], known_depth[-1])
    change = typical_porosity(depth) / typical_porosity(nearest)
    inside = np.interp(depth, known_depth, known)
    return np.minimum(inside * change, np.maximum(inside, _HIGHEST_EXTRAPOLATED))


def condition_logs(
    measured: pd.DataFrame,
    settings: LogSettings,
    cores: pd.DataFrame | None = None,
    standoff: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """The curves against depth below the seafloor, with flags, clay fraction and porosity.

    ``cores`` holds core porosity and grain density. ``standoff`` is a density tool's result, row
    for row; its density is kept as it is. A land hole gets flags, but no mended density.
    """
    logs = _on_datum(_with_tool(measured, standoff), settings)
    cores = along_hole_to_vertical(cores, logs)
    flags = {"washout": bad_hole.washouts(logs, settings.bit_size_in)}
    if standoff is None:
        flags["large_correction"] = bad_hole.large_corrections(logs)
    if settings.water_depth_m is not None:
        depth = curve(logs, "depth_mbsf")
        flags["cycle_skip"] = bad_hole.skipped_cycles(logs)
        if flags["cycle_skip"].any():
            logs["logged_vp_m_s"] = logs["vp_m_s"]
            logs["vp_m_s"] = logs["vp_m_s"].mask(flags["cycle_skip"])
        logs["clay_fraction"] = _clay_fraction(curve(logs, "gamma_ray_api"), settings.gamma_ray)
        logs["grain_density_kg_m3"] = _grain_density(depth, settings, cores)
        flags |= _add_porosity(logs, flags, settings, _core_trend(depth, cores, "porosity"))
        if standoff is None:
            _replace_density(logs, flags["density_replaced"])
        flags |= _neutron_flags(logs, ~flags["density_replaced"] & ~flags["no_density"])
    return logs.drop(columns="flags").assign(flags=join_flags(flags, logs["flags"]))


def _with_tool(measured: pd.DataFrame, standoff: pd.DataFrame | None) -> pd.DataFrame:
    logs = measured.assign(flags="")
    if standoff is None:
        return logs
    columns = {name: standoff[name].to_numpy() for name in _TOOL_COLUMNS if name in standoff}
    return logs.assign(**columns).fillna({"flags": ""})


def _on_datum(logs: pd.DataFrame, settings: LogSettings) -> pd.DataFrame:
    logs.insert(0, "depth_mbsf", logs["depth_m"] - settings.seafloor_log_depth_m)
    logs = on_vertical_depth(logs, settings)
    top, base = logs["depth_m"].min(), logs["depth_m"].max()
    if settings.water_depth_m is not None:
        if (logs["depth_mbsf"] < 0).any():
            text = f"{(logs['depth_mbsf'] < 0).sum()} samples above the seafloor are left out."
            note("choice", text, "@.seafloor_log_depth_m")
        logs = logs[logs["depth_mbsf"] >= 0]
    if len(logs) < 3:
        raise InputError(
            f"The log spans {top:g}-{base:g} m, which leaves under 3 samples below the seafloor",
            "Check the file, and @.seafloor_log_depth_m.",
        )
    return logs.reset_index(drop=True)


def _clay_fraction(gamma_ray: Array, scale: GammaRay) -> Array:
    """Linear in gamma ray. The clean-sand line is fixed, since many holes have no sand."""
    if not np.isfinite(gamma_ray).any():
        text = f"There is no gamma ray: clay is taken as {scale.mud_clay_fraction:g} of the grains."
        note("choice", text, "@.gamma_ray.mud_clay_fraction")
        return np.full(gamma_ray.shape, scale.mud_clay_fraction)
    lowest, high = np.nanpercentile(gamma_ray, _GAMMA_PERCENTILES)
    sand = min(_SAND_API, lowest) if scale.sand_api is None else scale.sand_api
    mud = max(_LEAST_MUD_API, high) if scale.mud_api is None else scale.mud_api
    if mud <= sand:
        cause = f"Mud at {mud:g} API does not read above sand at {sand:g} API"
        raise InputError(cause, "Correct @.gamma_ray.mud_api or @.gamma_ray.sand_api.")
    if None in (scale.sand_api, scale.mud_api):
        note(
            "choice",
            f"Clay is scaled from sand at {sand:.0f} to mud at {mud:.0f} API.",
            "@.gamma_ray",
        )
    clay = np.clip(scale.mud_clay_fraction * (gamma_ray - sand) / (mud - sand), 0.0, 1.0)
    return np.where(np.isfinite(clay), clay, np.nanmedian(clay))


def _grain_density(depth: Array, settings: LogSettings, cores: pd.DataFrame | None) -> Array:
    grains = _core_trend(depth, cores, "grain_density_kg_m3", hold=True)
    if settings.grain_density_g_cm3 is not None:
        grains[:] = settings.grain_density_g_cm3 * KILO
    for zone in settings.zones.values():
        if zone.grain_density_g_cm3 is not None:
            inside = within(depth, [(zone.top_mbsf, zone.base_mbsf)])
            grains[inside] = zone.grain_density_g_cm3 * KILO
    if np.isnan(grains).any():
        typical = TYPICAL_GRAIN_DENSITY / KILO
        text = f"Grain density is taken as {typical:g} g/cm3; opal would lower it."
        note("choice", text, "@.grain_density_g_cm3")
    return np.nan_to_num(grains, nan=TYPICAL_GRAIN_DENSITY)


def _core_trend(depth: Array, cores: pd.DataFrame | None, name: str, hold: bool = False) -> Array:
    """A running median of core values; NaN over 15 m from any core, unless ``hold``."""
    if cores is None or not np.isfinite(curve(cores, name)).any():
        return np.full(depth.shape, np.nan)
    cores = cores.dropna(subset=["depth_mbsf", name]).sort_values("depth_mbsf")
    at = curve(cores, "depth_mbsf")
    values = np.interp(depth, at, trend(at, curve(cores, name), _CORE_TREND_LENGTH))
    near = np.searchsorted(at, depth + 15.0) > np.searchsorted(at, depth - 15.0)
    return np.where(near | hold, values, np.nan)


def _add_porosity(
    logs: pd.DataFrame, flags: dict[str, Mask], settings: LogSettings, cores: Array
) -> dict[str, Mask]:
    """Add ``density_porosity`` at every depth, and its error; return the flags that explain it."""
    depth = curve(logs, "depth_mbsf")
    logged = np.asarray(
        density_porosity(curve(logs, "density_kg_m3"), curve(logs, "grain_density_kg_m3"))
    )
    supplied = np.isnan(logged) & np.isfinite(curve(logs, "porosity"))
    if supplied.any():
        text = f"Porosity is the supplied curve at the {supplied.sum()} samples with no density."
        note("choice", text, "@.curves")
    logged = np.where(supplied, curve(logs, "porosity"), logged)
    missing = np.isnan(logged)
    of_density = (mask for name, mask in flags.items() if name != "cycle_skip")
    bad = np.any([*of_density, flagged(logs, *_TOOL_DOUBTS)], axis=0) & ~missing
    low = bad_hole.long_washouts(logs, np.where(bad, np.nan, logged), typical_porosity(depth))
    usual = _porosity_trend(logs, np.where(bad | low, np.nan, logged))
    low |= bad_hole.unexplained_lows(logs, logged, usual, cores) & ~bad
    replaced = (bad | low) & settings.mend_density
    good = np.where(replaced, np.nan, logged)
    if np.isfinite(good).sum() < 3:
        stand_in, spread = _without_density(logs, cores), _UNKNOWN_POROSITY_SD / 2
    else:
        stand_in = _porosity_trend(logs, good)
        spread = max(robust_sd(good - stand_in), _LEAST_TREND_SD)
        far = np.isnan(running_mean(depth, good, _GOOD_HOLE_LENGTH))
        stand_in = np.where(far & np.isfinite(cores), cores, stand_in)
        # A wide hole only lowers density, so the rock is no more porous than it reads there.
        at_most = np.where(flags["washout"] & replaced, running_mean(depth, logged, 0.6), np.nan)
        stand_in = np.fmin(stand_in, at_most)
    if replaced.any():
        text = (
            f"Density reads a bad hole over {replaced.sum() / (~missing).sum():.0%} of its log. "
            "Porosity there follows the trend of the good hole, or of cores where that is far."
        )
        note("choice", text, "@.mend_density")
    logs["density_porosity"] = np.clip(np.where(np.isnan(good), stand_in, good), *POROSITY_RANGE)
    # With no caliper to check the hole, a slight excess of porosity may be a slight washout.
    doubt = np.fmax(running_mean(depth, good - stand_in, 1.0) - spread / 2, 0.0)
    doubt *= np.isnan(bad_hole.caliper(logs))
    remote = np.isnan(running_mean(depth, good, _TREND_LENGTH)) & np.isnan(cores)
    logs["density_porosity_sd"] = np.select(
        [np.isfinite(good), remote],
        [np.hypot(_GOOD_POROSITY_SD, doubt), _UNKNOWN_POROSITY_SD],
        spread,
    )
    return {
        "low_density": low,
        "density_replaced": replaced,
        "no_density": missing,
        "porosity_supplied": supplied,
    }


def _porosity_trend(logs: pd.DataFrame, porosity: Array) -> Array:
    """A running median about typical compaction, lowered in sands as far as the log shows.

    Sands are never raised: where they look more porous, they may have washed out.
    """
    depth = curve(logs, "depth_mbsf")
    typical, clay = (
        typical_porosity(depth),
        running_mean(depth, curve(logs, "clay_fraction"), _CLAY_LENGTH),
    )
    excess = porosity - typical * trend(depth, porosity / typical, _TREND_LENGTH)
    muddier = clay - trend(depth, clay, _TREND_LENGTH)
    unusual = np.isfinite(excess) & (np.abs(muddier) > _OTHER_BED)
    per_clay = (
        max(np.median(excess[unusual] / muddier[unusual]), 0.0)
        if unusual.sum() > _FEWEST_BED_SAMPLES
        else 0.0
    )
    of_clay = per_clay * (clay - np.median(clay))
    smooth = typical * trend(depth, (porosity - of_clay) / typical, _TREND_LENGTH)
    return np.clip(smooth + of_clay, *POROSITY_RANGE)


def _without_density(logs: pd.DataFrame, cores: Array) -> Array:
    depth, neutron = curve(logs, "depth_mbsf"), curve(logs, "neutron_porosity")
    source, known = "typical deep-sea mud", typical_porosity(depth)
    if np.isfinite(neutron).any():
        source, known = "the neutron log, which clay raises", running_mean(depth, neutron, 1.0)
    if np.isfinite(cores).any():
        source, known = "cores", cores
        if np.isfinite(neutron - cores).any():
            source = "the neutron log, shifted to cores"
            known = running_mean(depth, neutron, 1.0) - trend(
                depth, neutron - cores, _NEUTRON_SHIFT_LENGTH
            )
    note("warning", f"There is no usable density log: porosity is that of {source}.", "@.curves")
    return continue_porosity(depth, depth[np.isfinite(known)], known[np.isfinite(known)])


def _replace_density(logs: pd.DataFrame, replaced: Mask) -> None:
    if "density_kg_m3" in logs:
        mended = bulk_density(curve(logs, "density_porosity"), curve(logs, "grain_density_kg_m3"))
        logs["logged_density_kg_m3"] = logs["density_kg_m3"]
        logs["density_kg_m3"] = np.where(replaced, mended, logs["density_kg_m3"])


def _neutron_flags(logs: pd.DataFrame, good: Mask) -> dict[str, Mask]:
    """Gas lowers neutron porosity below density porosity, and the water bound in clay raises it."""
    if "neutron_porosity" not in logs:
        return {}
    separation = np.where(good, logs["neutron_porosity"] - logs["density_porosity"], np.nan)
    logs["neutron_density_separation"] = separation
    smooth = running_mean(curve(logs, "depth_mbsf"), separation, _SEPARATION_LENGTH)
    return {"neutron_gas": smooth < -_SEPARATION, "neutron_clay": smooth > _SEPARATION}


def typical_porosity(depth: Array) -> Array:
    """The porosity of typical deep-sea mud."""
    return curve(typical_rock_table(depth), "porosity")
