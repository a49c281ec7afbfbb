"""A marine well from corrected logs and cores to saturation, a rock model and a summary."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from clathra.errors import note
from clathra.physics.constants import KILO, Array
from clathra.physics.resistivity import wet_resistivity
from clathra.physics.settings import Site
from clathra.wells import baselines, free_gas
from clathra.wells.base_weighing import hydrate_like, stable_chance
from clathra.wells.baselines import Anomaly
from clathra.wells.case import Case
from clathra.wells.chlorinity import chlorinity_cores, fit_chloride_baseline
from clathra.wells.combination import estimate_saturation
from clathra.wells.evidence import Clues
from clathra.wells.host import Host, describe_ground
from clathra.wells.hydrate_free import hydrate_free
from clathra.wells.methods import compare_methods, core_columns, run_methods
from clathra.wells.pressure_cores import pressure_core_saturations
from clathra.wells.profiles import Mask, curve, intervals_of, join_flags, thickness_of, within
from clathra.wells.resistivity_methods import (
    USUAL_EXPONENT,
    exponent_from_cores,
    separated_curves,
)
from clathra.wells.rock_table import calibrate_rock
from clathra.wells.settings import WellSettings
from clathra.wells.thermal import Geotherm, find_geotherm, rough_base

_CORE_COLUMNS = ["depth_mbsf", "method", "length_m", "saturation", "saturation_sd", "flags"]
_CONDITIONS = ("temperature_c", "salinity_psu", "water_resistivity_ohm_m", "wet_resistivity_ohm_m")
_BEARING = 0.02


class Interpretation(NamedTuple):
    """The tables and the summary of a well, as docs/methods/wells.md describes them."""

    saturation: pd.DataFrame
    cores: pd.DataFrame
    methods: pd.DataFrame
    rock: pd.DataFrame
    summary: dict[str, Any]


def interpret_well(
    logs: pd.DataFrame,
    settings: WellSettings,
    site: Site,
    chlorinity: pd.DataFrame | None = None,
    pressure_cores: pd.DataFrame | None = None,
    seed: int = 1,
) -> Interpretation:
    """Interpret the result of ``condition_logs`` by every method, and combine the logs."""
    host, geotherm, cores = _ground(logs, settings, site, chlorinity)
    found = hydrate_free(host, settings, geotherm)
    free = found.samples
    consolidation = baselines.fit_consolidation(host, free)
    laws = baselines.log_laws(host, settings, consolidation)
    anomalies = {name: baselines.calibrate(host, law, found) for name, law in laws.items()}
    archie = baselines.fit_archie(host, settings, free)
    host = _with_wet_resistivity(host, archie, anomalies.get("resistivity"))

    slow = free_gas.too_slow(host, anomalies.get("vp"))
    gassy = free_gas.gas_like(host, slow, anomalies.get("resistivity"))
    like_hydrate = hydrate_like(host.depth, anomalies)
    stable, base = stable_chance(host.depth, geotherm, like_hydrate, gassy, "vp" in anomalies)
    if pressure_cores is not None:
        temperature = settings.core_gas_temperature_c
        cores.append(pressure_core_saturations(pressure_cores, host, geotherm, base, temperature))
    core_table = (
        pd.concat(cores, ignore_index=True) if cores else pd.DataFrame(columns=_CORE_COLUMNS)
    )
    usable = core_table[~core_table["flags"].isin(["brine", "overfull"])]

    case, exponent_source = _with_exponent(
        Case(host, free, archie, USUAL_EXPONENT, settings, base), usable
    )
    separated = separated_curves(host, anomalies.get("resistivity"))
    spikes = {name: baselines.spikes(host.depth, anomaly) for name, anomaly in anomalies.items()}
    for_hydrate = {
        name: _mended(a, spikes[name], slow & (name == "vp")) for name, a in anomalies.items()
    }
    opening = baselines.porosity_excess(host, found)
    clues = Clues(stable, separated, (found.doubt > 0) & ~free, opening.value, opening.error)
    combined = estimate_saturation(case, for_hydrate, consolidation, usable, clues, seed)
    gas = free_gas.find_gas(host, anomalies, gassy & (stable < 0.5), consolidation)
    singles = run_methods(case)
    flags = {
        "hydrate_free": free,
        "below_base": host.depth > geotherm.base,
        "hydrate_below_base": like_hydrate & (host.depth > geotherm.base),
        "free_gas": gassy & (stable < 0.5),
        "slow": slow & ~(gassy & (stable < 0.5)),
        "spike": np.any([np.zeros_like(free), *spikes.values()], axis=0),
        "anisotropic": separated,
        "fractured": combined.profile["fracture_probability"] > 0.5,
    }
    _note_doubts(host.depth, flags, stable, combined.profile["sh"], geotherm)
    correction = anomalies["vp"].correction if "vp" in anomalies else np.nan
    saturation = pd.DataFrame(
        {
            "depth_mbsf": host.depth,
            "porosity": host.porosity(np.nan_to_num(combined.profile["sh"])),
            **combined.profile,
            **gas.profile,
            **singles.columns,
            **core_columns(host.depth, core_table),
            "stable_probability": stable,
            **{name: curve(host.table, name) for name in _CONDITIONS},
            "wet_vp_m_s": host.wet(consolidation).vp * np.exp(correction),
            "flags": join_flags(flags | singles.flags, logs["flags"].fillna("")),
        }
    )
    rock, rock_errors = calibrate_rock(
        host, geotherm, anomalies.get("vp"), consolidation, combined, slow
    )
    summary = {
        **_stability_summary(geotherm, base, host.depth, combined.profile["sh"]),
        **combined.summary,
        "free_gas_column_m": gas.column,
        "hydrate_free_mbsf": intervals_of(host.depth, free, bridge=5.0),
        "archie": _archie_summary(case, exponent_source) if "resistivity" in anomalies else None,
        "rock": rock_errors,
        "methods": singles.constants,
        "methods_skipped": singles.skipped
        | {
            name: "The well has no such cores."
            for name in ("chlorinity", "pressure_core")
            if name not in set(core_table["method"])
        },
    }
    zones = _zones(saturation, settings, free, base)
    return Interpretation(
        saturation, core_table, compare_methods(saturation, usable, zones), rock, summary
    )


def _ground(
    logs: pd.DataFrame, settings: WellSettings, site: Site, chlorinity: pd.DataFrame | None
) -> tuple[Host, Geotherm, list[pd.DataFrame]]:
    """Salinity and the base of stability depend on each other, weakly: one round settles them."""
    depth, baseline = curve(logs, "depth_mbsf"), None
    if chlorinity is not None:
        rough = rough_base(settings, site)
        baseline = fit_chloride_baseline(chlorinity, rough, settings.hydrate_free_mbsf)
    if baseline is None:
        at_base = site.salinity()
        salinity = np.full(depth.shape, at_base)
    else:
        salinity, at_base = baseline.salinity_psu(depth), float(baseline.salinity_psu(rough))
    geotherm = find_geotherm(settings, site, at_base)
    host = describe_ground(logs, geotherm, salinity, settings.water_resistivity == "arps")
    cores = [] if chlorinity is None else [chlorinity_cores(chlorinity, baseline, at_base)]
    return host, geotherm, cores


def _with_wet_resistivity(host: Host, archie: baselines.ArchieFit, anomaly: Anomaly | None) -> Host:
    wet = wet_resistivity(host.water_resistivity, host.density_porosity, *archie)
    if anomaly is not None:
        calibrated = curve(host.table, "resistivity_ohm_m") * np.exp(-anomaly.value)
        wet = np.where(np.isfinite(calibrated), calibrated, wet)
    return Host(host.table.assign(wet_resistivity_ohm_m=wet, cementation=archie.m))


def _with_exponent(case: Case, cores: pd.DataFrame) -> tuple[Case, str]:
    if case.settings.archie.n is not None:
        return case._replace(exponent=case.settings.archie.n), "given"
    exponent = exponent_from_cores(case, cores)
    return (case, "usual") if exponent is None else (case._replace(exponent=exponent), "cores")


def _mended(anomaly: Anomaly, spikes: Mask, dropped: Mask) -> Anomaly:
    value = np.where(
        spikes, (np.roll(anomaly.value, 1) + np.roll(anomaly.value, -1)) / 2, anomaly.value
    )
    return anomaly._replace(value=np.where(dropped, np.nan, value))


def _note_doubts(
    depth: Array, flags: dict[str, Mask], stable: Array, sh: Array, geotherm: Geotherm
) -> None:
    near = flags["hydrate_below_base"] & (depth < 1.5 * geotherm.base)
    metres = thickness_of(depth)
    if metres[near].sum() >= 1:
        text = (
            f"{metres[near].sum():.0f} m of hole between {depth[near][0]:.0f} and "
            f"{depth[near][-1]:.0f} mbsf reads as hydrate, below a base of stability of "
            f"{geotherm.base:.0f} +/- {geotherm.base_sd:.0f} mbsf. It counts by the chance that "
            f"the base is deeper, {stable[near].mean():.0%} on average."
        )
        note("warning", text, "@.stability_base_sd_m")
    if metres[flags["fractured"]].sum() >= 2:
        text = (
            f"Hydrate probably fills fractures over {metres[flags['fractured']].sum():.0f} m of "
            "hole. Archie's law does not hold there, and the combined estimate does not follow it."
        )
        note("choice", text, "@.fractures")
    covered = metres[np.isfinite(sh) & (depth <= geotherm.base)].sum()
    if covered < 0.9 * geotherm.base:
        text = (
            f"Logs cover {covered:.0f} m of a stability zone of {geotherm.base:.0f} m, and the "
            "hydrate column counts only that."
        )
        note("warning", text)


def _stability_summary(geotherm: Geotherm, base: float, depth: Array, sh: Array) -> dict[str, Any]:
    read = depth[np.isfinite(sh)] if np.isfinite(sh).any() else depth
    covered = thickness_of(depth)[np.isfinite(sh) & (depth <= geotherm.base)].sum()
    return {
        "water_depth_m": geotherm.water_depth,
        "stability_base_mbsf": geotherm.base,
        "stability_base_sd_m": geotherm.base_sd,
        "stability_base_source": geotherm.source,
        "stability_base_with_logs_mbsf": base,
        "geothermal_gradient_c_per_km": geotherm.gradient * KILO,
        "logged_top_mbsf": read[0],
        "logged_base_mbsf": read[-1],
        "logged_stable_m": covered,
    }


def _archie_summary(case: Case, exponent_source: str) -> dict[str, Any]:
    def constants(rows: Mask) -> dict[str, float | None]:
        fitted = case.archie._asdict().items()
        return {name: float(np.median(x[rows])) if rows.any() else None for name, x in fitted}

    zones = _given_zones(case.host.depth, case.settings)
    outside = ~np.any([np.zeros_like(case.free), *zones.values()], axis=0)
    whole = constants(outside if outside.any() else ~outside)
    source = "fitted" if case.free.any() else "prior"
    if None in (case.settings.archie.a, case.settings.archie.m):
        text = f"Archie's a is {whole['a']:.2f} and m is {whole['m']:.2f}"
        text += ", fitted under their priors." if case.free.any() else ", by their priors."
        note("choice", text, "@.archie")
    else:
        source = "given"
    return {
        **whole,
        "n": case.exponent,
        "a_m_source": source,
        "n_source": exponent_source,
        "zones": {name: constants(rows) for name, rows in zones.items()},
    }


def _given_zones(depth: Array, settings: WellSettings) -> dict[str, Mask]:
    return {name: within(depth, [(z.top_mbsf, z.base_mbsf)]) for name, z in settings.zones.items()}


def _zones(table: pd.DataFrame, settings: WellSettings, free: Mask, base: float) -> dict[str, Mask]:
    depth = curve(table, "depth_mbsf")
    return {
        "stability zone": depth <= base,
        "with hydrate": curve(table, "sh") > _BEARING,
        "hydrate-free": free,
        **_given_zones(depth, settings),
    }
