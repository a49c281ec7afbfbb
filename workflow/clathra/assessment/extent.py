"""Totals over the area, for each way that the ground between the samples might be.

An *extent* is a table with a row for each realisation. Its columns are those of the samples
(``hydrate_column_m``, its shared errors, and so on), each integrated over the area.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from clathra.assessment.quantities import Quantity, Scores, two_piece
from clathra.assessment.samples import FREE_GAS, carry, companions
from clathra.physics.constants import Array, Values

_SCALING = {"rock_model", "saturation_exponent", "porosity", "amplitude", "time_to_depth"}
_TRACE = 1e-12
_STRATA = 2000
_PRIOR_WELLS = 2
_LEAST_GAS_SHARE = 1e-3  # of the high case, so that a low case of zero has a logarithm


class Volumes(NamedTuple):
    """In m3, with free gas at 0 C and 1 atm."""

    hydrate: Quantity
    concentrated_share: Quantity
    free_gas: Quantity | None
    bsr_area: Quantity | None


def mapped_extent(samples: pd.DataFrame, columns: Array, cell_areas: Array) -> pd.DataFrame:
    """The extent of simulated columns on (realisation, cell)."""
    totals = {name: carry(samples, name, columns) @ cell_areas for name in companions(samples)}
    return pd.DataFrame({"hydrate_column_m": columns @ cell_areas, **totals})


def like_samples(samples: pd.DataFrame, area: float, relative_error: float) -> pd.DataFrame:
    """The extent of ground like the samples, whose mean is lognormal about theirs."""
    weights = samples.get("length_m", pd.Series(1.0, samples.index))
    table = samples[["hydrate_column_m", *companions(samples)]]
    means = table.mul(weights, axis=0).sum(min_count=1) / table.notna().mul(weights, axis=0).sum()
    factors = lognormal_factor(relative_error, special.ndtri((np.arange(_STRATA) + 0.5) / _STRATA))
    extent = pd.DataFrame(np.outer(factors, area * means), columns=means.index)
    if "bsr_share" in extent:
        extent["bsr_share"] = np.minimum(extent["bsr_share"], area)
    return extent


def lognormal_factor(relative_error: Values, score: Array) -> Array:
    """A factor with a median of 1 and the given coefficient of variation."""
    return np.exp(np.sqrt(np.log1p(relative_error**2)) * score)


def error_of_lines(samples: pd.DataFrame) -> float:
    """The relative error of the lines' mean column, allowing for correlation along them."""
    column = samples["hydrate_column_m"]
    if column.std(ddof=0) == 0:
        return 0.0
    deviation = column - column.mean()
    neighbours = (deviation * deviation.groupby(samples["line"]).shift()).mean()
    correlation = float(np.clip(np.nan_to_num(neighbours / column.var(ddof=0)), 0, 1))
    count = max(len(column) * (1 - correlation) / (1 + correlation), samples["line"].nunique())
    return float(column.std() / np.sqrt(count) / column.abs().mean())


def error_of_wells(wells: pd.DataFrame, lateral_variability: float) -> float:
    """The relative error of the wells' mean column as that of the ground between them."""
    column = wells["hydrate_column_m"]
    scatter = ((column - column.mean()) ** 2).sum() / (column.abs().mean() or 1.0) ** 2
    pooled = (_PRIOR_WELLS * lateral_variability**2 + scatter) / (_PRIOR_WELLS + len(column) - 1)
    return float(np.sqrt(pooled / len(column)))


def shared_errors(table: pd.DataFrame) -> dict[str, str]:
    """The inputs whose one-sigma effect a table holds, and its column for each."""
    names = [str(name) for name in table if str(name).startswith("error_")]
    return {name.removeprefix("error_").removesuffix("_m"): name for name in names}


def with_errors(amount: Values, sizes: Mapping[str, Values], scores: Scores) -> Array:
    """An amount of hydrate moved by shared errors, each of a signed size at one sigma.

    An error of calibration scales it, lognormally. The others add to it, and may take it to zero.
    """
    added = sum(scores[name] * size for name, size in sizes.items() if name not in _SCALING)
    moved = np.maximum(amount + added, 0)
    for name in sorted(_SCALING & sizes.keys()):
        # Next to nothing, an error can outgrow its amount, and is no longer one of scale.
        relative = sizes[name] / np.maximum(amount, np.abs(sizes[name]) + _TRACE)
        moved = moved * lognormal_factor(relative, np.sign(relative) * scores[name])
    return moved


def volumes(extent: pd.DataFrame) -> Volumes:
    """The score of ``extent`` picks a realisation by rank, and each shared error moves it."""
    ranked = extent.sort_values("hydrate_column_m", kind="stable")
    errors = shared_errors(extent)
    ranked = ranked.fillna(dict.fromkeys([*errors.values(), "concentrated_column_m"], 0.0))

    def picked(values: pd.Series) -> Callable[[Scores], Array]:
        last = len(values) - 1
        rank = lambda scores: np.rint(special.ndtr(scores["extent"]) * last).astype(int)  # noqa: E731
        return lambda scores: values.to_numpy()[rank(scores)]

    def hydrate(scores: Scores) -> Array:
        sizes = {name: picked(ranked[column])(scores) for name, column in errors.items()}
        return with_errors(picked(ranked["hydrate_column_m"])(scores), sizes, scores)

    def free_gas(scores: Scores) -> Array:
        cases = np.sort([picked(ranked[name])(scores) for name in FREE_GAS], axis=0)
        present = cases[-1] > 0
        logs = np.log(np.where(present, np.maximum(cases, _LEAST_GAS_SHARE * cases[-1]), 1))
        return present * np.exp(two_piece(logs[0], logs[1], logs[2], scores["free_gas"]))

    where = frozenset(["extent"])
    share = (ranked["concentrated_column_m"] / ranked["hydrate_column_m"]).fillna(0).clip(0, 1)
    return Volumes(
        Quantity(hydrate, where | set(errors)),
        Quantity(picked(share), where),
        Quantity(free_gas, where | {"free_gas"})
        if ranked[FREE_GAS].notna().all(axis=None)
        else None,
        Quantity(picked(ranked["bsr_share"]), where) if "bsr_share" in ranked else None,
    )
