"""How well could gas in place be measured with perfect data, by a method that knows the earths?

    python -m benchmarks.columns_best_case [--each 200]

The sands and the chimneys are taken as known exactly along all five lines. Boosted trees learn the
rest, the layer and the lean hydrate, from the generator's own earths. They are given true values
with no noise: each well's column, and then the BSR's reflection coefficient and time, and the mean
velocity above it. Only a well in a chimney cannot tell them. The lines' mean is then compared with
the whole block, on earths that the trees did not learn from. A better learner may exist, so this is
a guide to what the data hold, and no proof.
"""

import argparse
from dataclasses import replace

import numpy as np
import pandas as pd
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.model_selection import GroupKFold, cross_val_predict

from tests.earths import BARREN_PLAYS, PLAYS, random_survey
from tests.earths.bodies import Chimney, Sand
from tests.earths.earth import GAS_PER_HYDRATE
from tests.earths.shapes import HALF_WIDTHS_M

PLACES, NARROW_PLACES = 15, 45  # on each line
FLOOR_M = 1.0
SLOWNESS_S_M = 8e-4  # by which a metre of column brings the base earlier, about
DATA = {
    "stacks": ("well", "strength", "time"),
    "shots": ("well", "strength", "time", "velocity"),
}


def measures(seed: int, play: str) -> pd.DataFrame:
    """A row for each place. Columns and times are in units of the wells' mean column."""
    survey = random_survey(seed, play)
    along, close = (
        np.vstack([np.linspace(*track, count) for track in survey.tracks.values()])
        for count in (PLACES, NARROW_PLACES)
    )
    places = np.vstack([*survey.sites.values(), along])
    narrow = survey.earth.columns(*np.vstack([places[:2], close]).T, samples=120)
    block = sum(survey.earth.gas_by_play(125).values()) / GAS_PER_HYDRATE
    broad = [body for body in survey.earth.bodies if not isinstance(body, Sand | Chimney)]
    earth = replace(survey.earth, bodies=tuple(broad))
    true, basin = earth.truth(*places.T), earth.basin
    column, zone = true["hydrate_column_m"], true["base_twt_s"] - true["seafloor_twt_s"]
    clear = narrow["chimneys"][:2] < FLOOR_M
    unit = column[:2] @ clear / max(clear.sum(), 1) + FLOOR_M
    # The part of each time that water depth and compaction explain is known, and is taken off.
    even_base = true["base_depth_m"] * basin.gradient(*places.T)
    depth = np.linspace(0, 0.6 * true["base_depth_m"].max(), 28)
    upper = earth.elastic(*places[:2].T, depth).vp
    growth = np.log(upper[:, -5:].mean() / upper[:, 2:7].mean()) / 2
    speed = np.log(true["mean_velocity_m_s"]) - growth * np.log(true["base_depth_m"])
    found = {
        "strength": -true["bsr_reflectivity"] / 0.1,
        "time": zone.mean() * np.log(even_base / zone) / SLOWNESS_S_M / unit,
        "velocity": zone.mean() * speed / SLOWNESS_S_M / unit,
    }
    apart = np.hypot(*(along[:, None] - places[:2]).T)
    weights = (apart + 300) ** -2.0 * (clear[:, None] + 1e-9)
    weights /= weights.sum(axis=0)
    logged = column[:2].to_numpy() * clear / unit
    table = {"well_unit": unit, "well_near": logged @ weights, "well_apart": apart.min(axis=0)}
    table |= {"well_most": logged.max(), "well_least": logged.min(), "well_count": clear.sum()}
    table |= {"well_lean": true["lean_column_m"][:2] @ clear / (unit * max(clear.sum(), 1))}
    table |= {f"well_{kind}": narrow[kind][2:].mean() for kind in ("sands", "chimneys")}
    for name, values in found.items():
        at_wells, here = values[:2].to_numpy(), values[2:].to_numpy()
        table[f"{name}_tied"] = here - (at_wells - logged * (name != "strength")) @ weights
        table[f"{name}_over_richer"] = here - at_wells[logged.argmax()]
        table[f"{name}_over_poorer"] = here - at_wells[logged.argmin()]
        table[f"{name}_over_least"] = here - np.percentile(here, 10)
        table[f"{name}_over_mean"] = here - here.mean()
        table[f"{name}_spread"] = here.std()
    table["strength"] = found["strength"][2:].to_numpy()
    return pd.DataFrame(table).assign(
        play=play, seed=seed, true=column[2:].to_numpy(), block=block / (4 * HALF_WIDTHS_M.prod())
    )


def errors(table: pd.DataFrame, kinds: tuple[str, ...], loss: str) -> pd.Series:
    """The relative error of each survey's total."""
    trees = HistGradientBoostingRegressor(
        loss=loss, max_iter=150, max_depth=5, min_samples_leaf=300, early_stopping=False
    )
    given, unit = table[[c for c in table if c.startswith(kinds)]], table["well_unit"]
    found = cross_val_predict(
        trees, given, table["true"] / unit, groups=table["seed"], cv=GroupKFold(4)
    )
    total = unit * found.clip(0) + table["well_sands"] + table["well_chimneys"]
    ratio = (total / table["block"]).groupby([table["play"], table["seed"]], sort=False).mean()
    return (ratio - 1).abs()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--each", type=int, default=200, help="earths of each play")
    seeds = range(parser.parse_args().each)
    plays = [play for play in PLAYS if play not in BARREN_PLAYS]
    table = pd.concat([measures(seed, play) for play in plays for seed in seeds], ignore_index=True)
    medians = []
    for loss in ("squared_error", "absolute_error"):
        found = {name: errors(table, kinds, loss) for name, kinds in DATA.items()}
        found["half of each"] = pd.concat(found.values())
        by_play = {name: each.groupby("play", sort=False).median() for name, each in found.items()}
        medians.append(pd.DataFrame(by_play).T.assign(all=[e.median() for e in found.values()]))
    print("Median error of gas in place, by the better of two fits")
    print(np.minimum(*medians).round(2).to_string())


if __name__ == "__main__":
    main()
