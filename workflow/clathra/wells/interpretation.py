"""A marine well from corrected logs and cores to saturation, a rock model and a summary."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from clathra.errors import note
from clathra.physics.flags import join_flags
from clathra.physics.resistivity import wet_resistivity
from clathra.physics.settings import Site
from clathra.wells import baselines
from clathra.wells.baselines import Anomaly
from clathra.wells.case import Case
from clathra.wells.chlorinity import chlorinity_cores, fit_chloride_baseline
from clathra.wells.combination import estimate_saturation
from clathra.wells.detection import Detection, NonLogEvidence, detect
from clathra.wells.deviation import PATH_COLUMNS, along_hole_to_vertical, offset_in_hydrate
from clathra.wells.free_gas import find_gas
from clathra.wells.host import Host, describe_ground
from clathra.wells.hydrate_free import check_hydrate_free, hydrate_free
from clathra.wells.methods import compare_methods, core_columns, run_methods
from clathra.wells.pore_water import sulfate_zone
from clathra.wells.pressure_cores import note_assumptions, pressure_core_saturations
from clathra.wells.profiles import Mask, curve
from clathra.wells.resistivity_methods import (
    USUAL_EXPONENT,
    exponent_from_cores,
)
from clathra.wells.rock_table import calibrate_rock
from clathra.wells.settings import WellSettings
from clathra.wells.signs import read_signs
from clathra.wells.summary import archie_summary, note_doubts, stability_summary
from clathra.wells.thermal import Geotherm, find_geotherm, rough_base

_CORE_COLUMNS = ["depth_mbsf", "method", "length_m", "saturation", "saturation_sd", "flags"]
_CONDITIONS = (
    "temperature_c",
    "salinity_psu",
    "water_resistivity_ohm_m",
    "wet_resistivity_ohm_m",
    "wet_vp_m_s",
)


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
    sulfate: pd.DataFrame | None = None,
    references: Sequence[Mapping[str, Any]] = (),
) -> Interpretation:
    """Interpret the result of ``condition_logs`` by every method, and combine the logs.

    ``references`` are the summaries of barren holes nearby, which are the prior of the baselines.
    """
    chlorinity, pressure_cores, sulfate = (
        along_hole_to_vertical(table, logs) for table in (chlorinity, pressure_cores, sulfate)
    )
    host, geotherm, sampled = _host_and_geotherm(logs, settings, site, chlorinity)
    check_hydrate_free(host, settings)
    if pressure_cores is not None:
        note_assumptions(pressure_cores, settings.core_gas_temperature_c)

    def cores_above(base: float) -> tuple[pd.DataFrame, pd.DataFrame]:
        """All the cores, and those fit to use. Methane is hydrate above the base, and gas below."""
        tables = list(sampled)
        if pressure_cores is not None:
            gas_temperature = settings.core_gas_temperature_c
            tables.append(
                pressure_core_saturations(pressure_cores, host, geotherm, base, gas_temperature)
            )
        every = (
            pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=_CORE_COLUMNS)
        )
        return every, every[~every["flags"].isin(["brine", "overfull"])]

    # Until the logs have located the base, methane in a core near it may be hydrate or gas.
    usable = cores_above(geotherm.base - geotherm.base_sd)[1]
    evidence = NonLogEvidence(
        usable[~(curve(usable, "gas_saturation") > 0)],
        None if sulfate is None else sulfate_zone(sulfate, settings.assumptions.sulfate_depth_m),
        [summary["baseline"] for summary in references if summary.get("baseline")],
    )
    if evidence.references:
        text = "The baselines start from those of the project's holes that are declared barren."
        note("choice", text)
    rng = np.random.default_rng(seed)
    found, free, consolidation, anomalies = _find_baselines(host, settings, geotherm, evidence, rng)
    archie = baselines.fit_archie(host, settings, free)
    host = _with_baselines(host, archie, consolidation, anomalies)
    signs = read_signs(host, geotherm, anomalies, free, found)
    cores, usable = cores_above(signs.base)
    case = Case(host, free, archie, USUAL_EXPONENT, settings, signs.base)
    case, exponent_source = _with_exponent(case, usable)

    singles = run_methods(case)
    combined = estimate_saturation(case, found, signs, consolidation, usable, rng)
    gas = find_gas(host, anomalies, signs.flags["free_gas"], consolidation, geotherm.base)
    fractured = {"fractured": combined.profile["fracture_probability"] > 0.5}
    table = pd.DataFrame(
        {
            "depth_mbsf": host.depth,
            **logs.filter(PATH_COLUMNS).reset_index(drop=True),
            "porosity": host.porosity(np.nan_to_num(combined.profile["sh"])),
            **combined.profile,
            **gas.profile,
            **singles.columns,
            **core_columns(host.depth, cores),
            "stable_probability": signs.stable,
            **{name: curve(host.table, name) for name in _CONDITIONS},
            "flags": join_flags(signs.flags | fractured | singles.flags, logs["flags"].fillna("")),
        }
    )
    rock, rock_errors = calibrate_rock(
        host, geotherm, anomalies.get("vp"), consolidation, combined, signs.flags["slow"]
    )
    note_doubts(table, geotherm)
    uncored = [name for name in ("chlorinity", "pressure_core") if name not in set(cores["method"])]
    summary = {
        **stability_summary(table, geotherm, signs.base),
        **combined.summary,
        "offset_m": offset_in_hydrate(table),
        "free_gas_column_m": gas.column,
        "archie": archie_summary(case, exponent_source) if "resistivity" in anomalies else None,
        "barren": settings.barren,
        "rock": rock_errors,
        "assumptions": settings.assumptions.model_dump(),
        "methods": singles.constants,
        "methods_skipped": singles.skipped | dict.fromkeys(uncored, "The well has no such cores."),
    }
    return Interpretation(table, cores, compare_methods(table, usable, case), rock, summary)


def _host_and_geotherm(
    logs: pd.DataFrame, settings: WellSettings, site: Site, chlorinity: pd.DataFrame | None
) -> tuple[Host, Geotherm, list[pd.DataFrame]]:
    """Find salinity and the base of stability. Each depends weakly on the other: one pass."""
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


def _find_baselines(
    host: Host,
    settings: WellSettings,
    geotherm: Geotherm,
    evidence: NonLogEvidence,
    rng: np.random.Generator,
) -> tuple[Detection | None, Mask, float, dict[str, Anomaly]]:
    """Where hydrate is, the hole free of it, the rock's consolidation, and the logs' anomalies."""
    usual = baselines.log_laws(host, settings, baselines.PRIOR_CONSOLIDATION)
    # Vs in soft sediment is too noisy to locate hydrate. It is used only if it is the only log.
    detecting = {name: law for name, law in usual.items() if name != "vs"} or usual
    found = detect(host, detecting, settings, geotherm, evidence, rng) if detecting else None
    free = hydrate_free(host, settings, found)
    consolidation = baselines.fit_consolidation(host, free)
    anomalies = {}
    for name, law in baselines.log_laws(host, settings, consolidation).items():
        if found is None or name not in detecting:
            anomalies[name] = baselines.calibrate(host, law, free)
            continue
        baseline = found.baseline[name]
        if name in ("vp", "vs"):
            wet, fitted = host.wet(baselines.PRIOR_CONSOLIDATION), host.wet(consolidation)
            baseline = baseline + np.log(getattr(wet, name) / getattr(fitted, name))
        anomalies[name] = baselines.anomaly_over(host, law, baseline, found.baseline_sd[name], free)
    return found, free, consolidation, anomalies


def _with_baselines(
    host: Host, archie: baselines.ArchieFit, consolidation: float, anomalies: dict[str, Anomaly]
) -> Host:
    wet = wet_resistivity(host.water_resistivity, host.density_porosity, *archie)
    if "resistivity" in anomalies:
        fitted = curve(host.table, "resistivity_ohm_m") * np.exp(-anomalies["resistivity"].value)
        wet = np.where(np.isfinite(fitted), fitted, wet)
    correction = anomalies["vp"].correction if "vp" in anomalies else np.nan
    vp = host.wet(consolidation).vp * np.exp(correction)
    return Host(host.table.assign(wet_resistivity_ohm_m=wet, wet_vp_m_s=vp, cementation=archie.m))


def _with_exponent(case: Case, cores: pd.DataFrame) -> tuple[Case, str]:
    if case.settings.archie.n is not None:
        return case._replace(exponent=case.settings.archie.n), "given"
    exponent = exponent_from_cores(case, cores)
    return (case, "usual") if exponent is None else (case._replace(exponent=exponent), "cores")
