"""Wells and lines whose hydrate column is known exactly."""

import numpy as np
import pandas as pd
import shapely

from clathra.assessment.settings import AssessmentSettings
from clathra.assessment.well_columns import AssessedWell

BLOCK = shapely.box(0, 0, 10_000, 10_000)
CASES = ("p90", "p50", "p10", "mean")


def quick(**settings):
    return AssessmentSettings(**{"draws": 20_000, "realisations": 120, "cell_m": 500} | settings)


def slab_well(saturation=0.05, base=200.0, x=5000.0, y=5000.0, error=0.0, fractured=0.0, gas=0.0):
    depth = np.arange(0.25, 300, 0.5)
    sh = np.where(depth < base, saturation, 0.0)
    column = 0.55 * saturation * base
    summary = {
        "x_m": x,
        "y_m": y,
        "water_depth_m": 2000.0,
        "stability_base_mbsf": base,
        "hydrate_column_m": dict.fromkeys(CASES, column),
        "free_gas_column_m": dict.fromkeys(CASES, gas),
        "column_errors_m": {"baseline": error},
    }
    table = {"depth_mbsf": depth, "porosity": 0.55, "sh": sh, "sh_low": sh}
    return AssessedWell(summary, pd.DataFrame({**table, "fracture_probability": fractured}))


def line_over(column, name, start, end, base=200.0, **changes):
    """``column(x, y)`` every 25 m from ``start`` to ``end``."""
    length = np.hypot(*np.subtract(end, start))
    distance = np.arange(0, length, 25.0)
    x, y = (a + (b - a) * distance / length for a, b in zip(start, end, strict=True))
    hydrate = column(x, y) + 0 * x
    fixed = {
        "water_depth_m": 2000.0,
        "seafloor_twt_s": 2.667,
        "stability_base_mbsf": base,
        "porosity": 0.55,
        "noise_sd_m": 0.05,
        "noise_length_m": 200.0,
    }
    gas = dict.fromkeys(("free_gas_column_m", "free_gas_column_low_m", "free_gas_column_high_m"), 0)
    varying = {
        "hydrate_column_m": hydrate,
        "concentrated_column_m": 0.0,
        "bsr_mbsf": np.where(hydrate > 0.5, base, np.nan),
        "bsr_twt_s": np.where(hydrate > 0.5, 2.9, np.nan),
    }
    place = {"line": name, "x_m": x, "y_m": y, "distance_m": distance}
    return pd.DataFrame(place | fixed | gas | varying).assign(**changes)


def five_lines(column, **changes):
    across = [((0, y), (10_000, y)) for y in (2500, 5000, 7500)]
    along = [((x, 0), (x, 10_000)) for x in (3500, 6500)]
    lines = [line_over(column, f"L{n}", *ends, **changes) for n, ends in enumerate(across + along)]
    return pd.concat(lines, ignore_index=True)


def dome(x, y):
    """A Gaussian dome in the middle of the block, which holds ``DOME_VOLUME``."""
    return 10 * np.exp(-((x - 5000) ** 2 + (y - 5000) ** 2) / (2 * 1500**2))


DOME_VOLUME = 10 * 2 * np.pi * 1500**2
