"""How true the calibration stage is on synthetic sondes and plug sets.

Run from the checkout: ``python -m benchmarks.calibration``.
"""

import logging

import numpy as np
import pandas as pd

from clathra.calibration.plugs import analyse_plugs
from clathra.calibration.settings import PlugSettings
from tests.calibration import rocks, tools

SONDES_OF_A_KIND = 20
PLUG_SETS = 100
SAMPLES = 1000


def sonde_errors(kind: str, fluid: str, seed: int) -> dict[str, float | str]:
    """One sonde's errors, after 300 s for each pit reading, and under 5 s of noise in a hole."""
    tool = tools.KINDS[kind](seed)
    calibration = tools.calibrate(tools.pit_table(tool, fluids=[fluid], time_s=300, seed=seed))
    standoff = np.random.default_rng(seed).uniform(0, 12.5, SAMPLES)
    noisy = tools.compensate(
        tools.count_log(tool, 2.1, standoff, fluid, 5, seed), calibration, fluid
    )
    light = tools.compensate(tools.count_log(tool, 1.5, standoff[:20], fluid), calibration, fluid)
    return {
        "kind": kind,
        "fluid": fluid,
        "valid_to": (calibration.valid_density_g_cm3[fluid] or (np.nan, np.nan))[1],
        "error_percent": tools.errors_percent(tool, calibration, fluid).abs().max(),
        "scatter_over_stated": noisy.density_kg_m3.std() / noisy.density_sd_kg_m3.median(),
        "error_at_1.5_percent": (100 * (light.density_kg_m3 / 1500 - 1)).abs().max(),
    }


def interval_coverage(count: int) -> dict[str, float]:
    """How often the intervals hold the truth, with 1.5 % of scatter on each velocity."""
    truth = analyse_plugs(rocks.plug_set(), PlugSettings(), 0).summary
    sets = (rocks.plug_set(count=count, scatter=0.015, seed=seed) for seed in range(PLUG_SETS))
    found = [analyse_plugs(table, PlugSettings(), 0).summary["intervals"] for table in sets]
    return {
        key: float(np.mean([each[key][0] < truth[key] < each[key][1] for each in found]))
        for key in ("c11_gpa", "c13_gpa", "epsilon", "delta", "gamma", "dhsr")
    }


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    sondes = pd.DataFrame(
        sonde_errors(kind, fluid, seed)
        for kind in tools.KINDS
        for fluid in tools.FLUIDS
        for seed in range(SONDES_OF_A_KIND)
    )
    print(sondes.groupby(["kind", "fluid"]).agg(["min", "max", "count"]).round(2).to_string())
    print(pd.DataFrame({f"{count} plugs": interval_coverage(count) for count in (5, 20)}).T)
