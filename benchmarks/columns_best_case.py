"""How well could a layer be measured with perfect data, by a method that knows the test earths?

    python -m benchmarks.columns_best_case [--earths 400]

Boosted trees learn the column along five lines from the generator's own layers. They are given the
true values, with no noise: each well's column, and then the BSR's reflection coefficient and time,
and the mean velocity above it. They are scored on earths that they did not learn from. A better
learner may exist, so this is a guide to what the data hold, and no proof.
"""

import argparse

import numpy as np
import pandas as pd
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.model_selection import GroupKFold, cross_val_predict

from tests.earths import random_survey

PLACES = 25  # on each line
FLOOR_M = 1.0
SLOWNESS_S_M = 8e-4  # by which a metre of column brings the base earlier, about
DATA = {
    "two wells": ("well",),
    "and the BSR's strength and time": ("well", "strength", "time"),
    "and the mean velocity": ("well", "strength", "time", "velocity"),
}


def measures(seed: int) -> pd.DataFrame:
    """A row for each place. Columns and times are in units of the wells' mean column."""
    survey = random_survey(seed, "layer")
    along = np.vstack([np.linspace(*track, PLACES) for track in survey.tracks.values()])
    places = np.vstack([*survey.sites.values(), along])
    true, basin = survey.earth.truth(*places.T), survey.earth.basin
    column, zone = true["hydrate_column_m"], true["base_twt_s"] - true["seafloor_twt_s"]
    unit = column[:2].mean() + FLOOR_M
    # The part of each time that water depth and compaction explain is known, and is taken off.
    even_base = true["base_depth_m"] * basin.gradient(*places.T)
    depth = np.linspace(0, 1.3 * true["base_depth_m"].max(), 60)
    upper = survey.earth.elastic(*places[:2].T, depth).vp[:, depth < 0.6 * depth[-1] / 1.3]
    growth = np.log(upper[:, -5:].mean() / upper[:, 2:7].mean()) / 2
    speed = np.log(true["mean_velocity_m_s"]) - growth * np.log(true["base_depth_m"])
    found = {
        "strength": -true["bsr_reflectivity"] / 0.1,
        "time": zone.mean() * np.log(even_base / zone) / SLOWNESS_S_M / unit,
        "velocity": zone.mean() * speed / SLOWNESS_S_M / unit,
    }
    apart = np.hypot(*(along[:, None] - places[:2]).T)
    weights = (apart + 300) ** -2.0 / np.sum((apart + 300) ** -2.0, axis=0)
    logged = column[:2].to_numpy() / unit
    table = {"well_unit": unit, "well_near": logged @ weights, "well_apart": apart.min(axis=0)}
    table |= {"well_most": logged.max(), "well_least": logged.min()}
    for name, values in found.items():
        at_wells, here = values[:2].to_numpy(), values[2:].to_numpy()
        table[f"{name}_tied"] = here - (at_wells - logged * (name != "strength")) @ weights
        table[f"{name}_over_richer"] = here - at_wells[logged.argmax()]
        table[f"{name}_over_poorer"] = here - at_wells[logged.argmin()]
        table[f"{name}_over_least"] = here - np.percentile(here, 10)
        table[f"{name}_over_mean"] = here - here.mean()
        table[f"{name}_spread"] = here.std()
    table["strength"] = found["strength"][2:].to_numpy()
    line = np.arange(len(along)) // PLACES
    return pd.DataFrame(table).assign(earth=seed, line=line, true=column[2:].to_numpy())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--earths", type=int, default=400)
    table = pd.concat(map(measures, range(parser.parse_args().earths)), ignore_index=True)
    trees = HistGradientBoostingRegressor(
        max_iter=150, learning_rate=0.05, max_depth=4, min_samples_leaf=600, early_stopping=False
    )
    for name, kinds in DATA.items():
        given, unit = table[[c for c in table if c.startswith(kinds)]], table["well_unit"]
        found = unit * cross_val_predict(
            trees, given, table["true"] / unit, groups=table["earth"], cv=GroupKFold(5)
        )
        means = table.assign(found=found).groupby("earth")[["found", "true"]].mean()
        squares = table.assign(miss=(found - table["true"]) ** 2, size=table["true"] ** 2)
        lines = squares.groupby(["earth", "line"])[["miss", "size"]].mean().query("size > 0")
        print(
            f"{name}: the mean column is out by "
            f"{(means['found'] / means['true'] - 1).abs().median():.0%}, and a line's by "
            f"{np.sqrt(lines['miss'] / lines['size']).median():.0%} RMS (medians)"
        )


if __name__ == "__main__":
    main()
