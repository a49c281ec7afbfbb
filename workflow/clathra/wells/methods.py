"""Every single method, side by side, and how each compares with cores."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from clathra.physics.constants import Array
from clathra.wells import resistivity_methods, velocity_methods, water_methods
from clathra.wells.case import Case
from clathra.wells.fabric import core_rows
from clathra.wells.profiles import Mask, curve

METHODS = resistivity_methods.METHODS | velocity_methods.METHODS | water_methods.METHODS
# Saturations: a method's largest bias, its lowest valid reading, and the least that is hydrate.
_WORST_BASELINE, _FAR_BELOW, _BEARING = 0.05, -0.25, 0.02


class SingleMethods(NamedTuple):
    """``sh_METHOD`` columns, ``METHOD_invalid`` flags, constants, and why some did not run."""

    columns: dict[str, Array]
    flags: dict[str, Mask]
    constants: dict[str, dict[str, Any]]
    skipped: dict[str, str]


def run_methods(case: Case) -> SingleMethods:
    """Run each method whose curve the well has.

    A reading is flagged where the method's assumptions fail, above 1, or far below its own
    baseline; and everywhere if its constant cannot bring the hydrate-free hole near zero.
    """
    singles = SingleMethods({}, {}, {}, {})
    for name, method in METHODS.items():
        if np.isfinite(curve(case.host.table, method.needs)).sum() < 3:
            singles.skipped[name] = f"The logs have no {method.needs}."
            continue
        saturation, constants, invalid = method.estimate(case)
        rows = case.calibration_rows(saturation)
        baseline = float(np.median(saturation[rows])) if rows.size else np.nan
        invalid = invalid | (saturation > 1) | (saturation < _FAR_BELOW)
        invalid = np.isfinite(saturation) & (invalid | (abs(baseline) > _WORST_BASELINE))
        # Only Archie is not clipped. The others' responses can be flat, and extrapolate wildly.
        singles.columns[f"sh_{name}"] = saturation if name == "archie" else saturation.clip(-1, 1)
        singles.flags[f"{name}_invalid"] = invalid
        singles.constants[name] = {**constants, "hydrate_free_median": baseline}
    return singles


def core_columns(depth: Array, cores: pd.DataFrame) -> dict[str, Array]:
    """Each core's saturation, at the samples that it spans."""
    columns: dict[str, Array] = {}
    for (_, core), rows in zip(cores.iterrows(), core_rows(depth, cores), strict=True):
        values = {f"sh_{core['method']}": core["saturation"]}
        if core["method"] == "chlorinity":
            values["sh_chlorinity_simple"] = core["simple_saturation"]
        for name, value in values.items():
            columns.setdefault(name, np.full(depth.shape, np.nan))[rows] = value
    return columns


def compare_methods(saturation: pd.DataFrame, cores: pd.DataFrame, case: Case) -> pd.DataFrame:
    """By zone, each method's mean, and its mean excess over the cores at their own depths."""
    spans = core_rows(curve(saturation, "depth_mbsf"), cores)
    met = [index for index, rows in enumerate(spans) if rows.size]
    values = saturation[["sh", *(f"sh_{name}" for name in METHODS if f"sh_{name}" in saturation)]]
    at_cores = pd.DataFrame([values.iloc[spans[i]].mean() for i in met], columns=values.columns)
    excess = at_cores.astype(float).sub(curve(cores, "saturation")[met], axis=0)
    zones = {
        "stability zone": case.host.depth <= case.base,
        "with hydrate": curve(saturation, "sh") > _BEARING,
        "hydrate-free": case.free,
        **case.zones,
    }
    tables = []
    for zone, inside in zones.items():
        cored = excess[np.array([inside[spans[i]].any() for i in met], dtype=bool)]
        table = {"mean": values[inside].mean(), "core_bias": cored.mean(), "cores": cored.count()}
        tables.append(pd.DataFrame(table).rename_axis("method").reset_index().assign(zone=zone))
    return pd.concat(tables)[["zone", "method", "mean", "core_bias", "cores"]].dropna(subset="mean")


Singles = SingleMethods  # its name in release 0.1.0
