"""The accumulations under cubes: connected areas in which one play holds the most hydrate."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import shapely
from scipy import ndimage

from clathra.assessment.cubes import local_error_m3
from clathra.assessment.extent import IN_FACTORS
from clathra.earth.budget import ErrorBudget, lognormal_factor
from clathra.physics.constants import MEGA, Array
from clathra.physics.totals import summarise

_EDGE = 0.2  # an accumulation ends where the column falls to this share of the play's rich column
_RICH_M2 = 300.0**2  # the rich column is the one that is exceeded over this area
_LEAST_COLUMN_M = 1.0
_LEAST_AREA_M2 = 150.0**2
_DRAWS = 10_000
_MEANS = ("x_m", "y_m", "inline", "crossline", "water_depth_m")
_DEPTHS = {"top_mbsf": "hydrate_top_mbsf", "base_mbsf": "hydrate_base_mbsf"}
_COLUMNS = [
    *("accumulation", "cube", "play", "area_km2", *_MEANS, "depth_mbsf", *_DEPTHS),
    *("mean_column_m", "greatest_column_m", "hydrate_chance"),
    *(f"gas_{case}_m3" for case in ("p90", "p50", "p10", "mean")),
]


def find_accumulations(
    cubes: Mapping[str, pd.DataFrame],
    shape: shapely.Geometry | None,
    factors: pd.DataFrame | None,
    gas_per_hydrate: Array,
    seed: int,
) -> pd.DataFrame:
    """A row for each accumulation within ``shape``, with the most gas first.

    An accumulation's gas includes all the plays within its area. ``cubes`` are tables of bins, and
    ``factors`` the plays' shared errors.
    """
    rng, rows = np.random.default_rng([seed, *b"accumulations"]), []
    yields = rng.choice(gas_per_hydrate, _DRAWS)
    for cube, bins in cubes.items() if factors is not None else ():
        assert factors is not None
        bins = bins if shape is None else bins[shapely.contains_xy(shape, bins["x_m"], bins["y_m"])]
        scores = {name: rng.normal(size=_DRAWS) for name in ("local", *ErrorBudget.of(bins).sizes)}
        drawn = factors.iloc[rng.integers(len(factors), size=_DRAWS)].add_suffix("_column_m")
        leading = factors.columns[bins[drawn.columns].to_numpy().argmax(axis=1)]
        for play, led in bins.groupby(leading.to_numpy()):
            for _, part in led.groupby(_patches(led)):
                if part["area_m2"].sum() >= _LEAST_AREA_M2:
                    row, hydrate = _describe(part, drawn, scores)
                    gas = {f"gas_{k}_m3": v for k, v in summarise(hydrate * yields).items()}
                    rows.append({"cube": cube, "play": play, **row, **gas})
    table = pd.DataFrame(rows, columns=_COLUMNS).sort_values("gas_mean_m3", ascending=False)
    return table.assign(accumulation=np.arange(1, len(table) + 1)).reset_index(drop=True)


def _patches(bins: pd.DataFrame) -> Array:
    """The number of each bin's patch, or NaN."""
    column, at = (
        bins["hydrate_column_m"].to_numpy(),
        (bins["row"].to_numpy(), bins["column"].to_numpy()),
    )
    rich = np.sort(column)[-int(min(max(_RICH_M2 / bins["area_m2"].max(), 1), len(column)))]
    inside = np.zeros((at[0].max() + 1, at[1].max() + 1), bool)
    inside[at] = (column >= max(_EDGE * rich, _LEAST_COLUMN_M)) & (bins["hydrate_chance"] >= 0.5)
    # Close gaps of one bin, so that a missing line does not split an accumulation.
    number = ndimage.label(ndimage.maximum_filter(inside, 2))[0]
    return np.where(inside[at], number[at], np.nan)


def _describe(
    bins: pd.DataFrame, factors: pd.DataFrame, scores: Mapping[str, Array]
) -> tuple[dict[str, float], Array]:
    """Its place and size, and draws of its hydrate in m3."""
    areas, column = bins["area_m2"].to_numpy(), bins["hydrate_column_m"].to_numpy()
    volume, named = column @ areas, {key: key for key in (*_MEANS, "hydrate_chance")} | _DEPTHS
    row = {key: np.average(bins[name], weights=column * areas) for key, name in named.items()}
    row |= {key: round(row[key]) for key in ("inline", "crossline")}
    row |= {"depth_mbsf": (row["top_mbsf"] + row["base_mbsf"]) / 2, "area_km2": areas.sum() / MEGA}
    row |= {"mean_column_m": volume / areas.sum(), "greatest_column_m": column.max()}
    local = local_error_m3(bins, areas) / volume
    hydrate = factors.to_numpy() @ (areas @ bins[factors.columns].to_numpy())
    hydrate *= lognormal_factor(local, scores["local"]) / np.hypot(1, local)
    sizes = ErrorBudget.of(bins).sizes.items()
    errors = {n: hydrate / volume * (size @ areas) for n, size in sizes if n not in IN_FACTORS}
    return row, ErrorBudget(errors).apply(hydrate, scores)
