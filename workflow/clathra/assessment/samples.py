"""Lines as samples for mapping: their means over short stretches, and the mapped quantities."""

from functools import cache

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from clathra.earth.budget import MULTIPLIES, error_column
from clathra.physics.constants import Array
from clathra.physics.methane import gas_expansion
from clathra.physics.settings import DEFAULT_SALINITY_PSU
from clathra.physics.stability import equilibrium_temperature
from clathra.physics.water import hydrostatic_pressure

FREE_GAS_COLUMNS = ["free_gas_column_low_m", "free_gas_column_m", "free_gas_column_high_m"]
FREE_GAS = ["free_gas_low_m3_per_m2", "free_gas_m3_per_m2", "free_gas_high_m3_per_m2"]
_USUAL_SAMPLES = 160
_LEAST_PER_LINE = 12
TOLERANCE = 0.1  # of the root-mean-square column
_LEAST_ERROR_M = 0.02
_CLASSES = 5


def at_standard_conditions(table: pd.DataFrame) -> pd.DataFrame:
    """Free-gas columns expanded from the base of stability to 0 C and 1 atm."""
    depth = (table["water_depth_m"] + table["stability_base_mbsf"]).to_numpy(float)
    pressure = hydrostatic_pressure(depth)
    expansion = gas_expansion(equilibrium_temperature(pressure, DEFAULT_SALINITY_PSU), pressure)
    table = table.rename(columns=dict(zip(FREE_GAS_COLUMNS, FREE_GAS, strict=True)))
    return table.assign(**{name: table[name] * expansion for name in FREE_GAS})


def stretches(lines: pd.DataFrame, misties: pd.DataFrame) -> pd.DataFrame:
    """Means over equal stretches of each line, with their ``length_m`` and ``column_sd_m``.

    A line's column is a posterior mean, so kriging must not smooth it again. Its local error is
    therefore turned into one more shared error, with the size that it has in the mean of all the
    stretches. ``column_sd_m`` is the tolerance within which the maps follow the lines. It is larger
    near a mis-tie.
    """
    lines = at_standard_conditions(lines).assign(bsr_share=lines["bsr_mbsf"].notna() * 1.0)
    by_line = lines.groupby("line", sort=False)
    steps = by_line["distance_m"].transform(lambda d: d.diff().median()).fillna(1.0)
    usual = steps.sum() / max(_USUAL_SAMPLES, _LEAST_PER_LINE * by_line.ngroups)
    length = np.maximum(np.ceil(usual / steps), 1) * steps
    start = by_line["distance_m"].transform("min")
    groups = lines.groupby([lines["line"], (lines["distance_m"] - start + steps / 2) // length])
    table = groups.mean(numeric_only=True).assign(
        length_m=steps.groupby(groups.ngroup()).sum().array
    )
    column = table["hydrate_column_m"]
    table["error_noise_m"] = _local_as_shared_error(table)
    variance = 0 * column + TOLERANCE**2 * np.mean(column**2) + _LEAST_ERROR_M**2
    for mistie in misties.dropna(subset="hydrate_column_mistie_m").itertuples():
        beside = np.hypot(table["x_m"] - mistie.x_m, table["y_m"] - mistie.y_m) < 1.5 * usual
        variance += beside * mistie.hydrate_column_mistie_m**2 / 2
    return table.assign(column_sd_m=np.sqrt(variance)).reset_index(level=0).reset_index(drop=True)


def _local_as_shared_error(stretches: pd.DataFrame) -> Array:
    """One shared error, whose sum has the variance of the sum of the stretches' local errors.

    These are correlated over ``noise_length_m``, along a line and from one line to the next.
    """
    # Ground with no stability zone has no error, and a length of 0.
    known = stretches["noise_sd_m"].notna() & (stretches["noise_length_m"] > 0)
    reach = stretches["noise_length_m"].where(known, 1.0).to_numpy(float) / 2
    sd = stretches["noise_sd_m"].where(known & (stretches["hydrate_column_m"] > 0), 0).to_numpy()
    line = stretches.index.codes[0]
    places, along = (stretches[names].to_numpy(float) for names in (["x_m", "y_m"], ["distance_m"]))
    apart = np.where(line[:, None] == line, np.abs(along - along.T), cdist(places, places))
    correlation = np.exp(-np.nan_to_num(apart, nan=np.inf) / np.sqrt(np.outer(reach, reach)))
    # Within a stretch that is longer than that, the errors partly cancel.
    spans = stretches["length_m"].to_numpy(float) / reach
    np.fill_diagonal(correlation, 2 * (spans + np.expm1(-spans)) / spans**2)
    return np.asarray(sd * np.sqrt(sd @ correlation @ sd) / (sd.sum() or 1.0))


def companions(samples: pd.DataFrame) -> list[str]:
    """The quantities per m2 that are mapped from the hydrate column: errors, free gas and so on."""
    others = ["concentrated_column_m", "bsr_share", *FREE_GAS]
    return [name for name in (*map(error_column, MULTIPLIES), *others) if name in samples]


def carry(samples: pd.DataFrame, name: str, columns: Array) -> Array:
    """Predict a quantity from the hydrate column, as its mean in samples with a similar column.

    The samples are sorted into a barren class and up to five classes by column, and the class means
    are interpolated. Above the richest class, the quantity grows in proportion to the column,
    unless it is a share.
    """
    if (knots := _knots(samples, name)) is None:
        return np.full(columns.shape, np.nan)
    places, values, grows = knots
    carried = np.interp(columns, places, values)
    return carried * np.maximum(columns / places[-1], 1) if grows else carried


def carried_totals(samples: pd.DataFrame, columns: Array, areas: Array) -> dict[str, Array]:
    """``carry(samples, name, columns) @ areas`` for each of the companions.

    Most of them have their classes in common, so the area in each class is summed only once.
    """

    @cache
    def area_by_class(places: tuple[float, ...]) -> Array:
        rank = np.interp(columns, places, np.arange(len(places)))
        above = [(rank - number).clip(0, 1) @ areas for number in range(len(places) - 1)]
        return -np.diff([np.full(len(columns), areas.sum()), *above], axis=0, append=0)

    @cache
    def beyond(last: float) -> Array:
        return np.asarray(np.maximum(columns / last - 1, 0) @ areas)

    def total(name: str) -> Array:
        if (knots := _knots(samples, name)) is None:
            return np.full(len(columns), np.nan)
        places, values, grows = knots
        within = values @ area_by_class(tuple(places))
        return np.asarray(within + values[-1] * beyond(places[-1]) if grows else within)

    return {name: total(name) for name in companions(samples)}


def _knots(samples: pd.DataFrame, name: str) -> tuple[Array, Array, bool] | None:
    """Each class's mean column and mean quantity, and whether the quantity grows beyond them."""
    table = np.array([samples[key] for key in ("hydrate_column_m", "column_sd_m", name)], float)
    known = table[:, ~np.isnan(table[-1])]
    if not known.size:
        return None
    column, sd, value = known[:, known[0].argsort()]
    barren, share = column <= sd, name.endswith("_share")
    knots = [(0.0, value[barren].mean() if barren.any() else value[0] * share)]
    classes = np.array_split(np.flatnonzero(~barren), _CLASSES)
    knots += [(column[rows].mean(), value[rows].mean()) for rows in classes if rows.size]
    places, values = np.transpose(knots)
    return places, values, len(knots) > 1 and not share
