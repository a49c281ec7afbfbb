"""Totals over the area, for each realisation of the ground between the samples.

An *extent* is a table with a row for each realisation. Its columns are those of the samples
(``hydrate_column_m``, its shared errors, and so on), each integrated over the area.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from clathra.assessment.parts import concentrated_by_play, shares_of_plays
from clathra.assessment.quantities import Quantity, Scores, two_piece
from clathra.assessment.samples import FREE_GAS, carried_totals, companions
from clathra.earth.budget import ErrorBudget, lognormal_factor
from clathra.physics.constants import Array, Values

IN_FACTORS = ("background", "amplitude", "rock_model")  # errors that the plays' factors hold
_TINY = 1e-12
_STRATA = 2000  # equally likely values of the mean column
_PRIOR_WELLS = 2  # the assumed `lateral_variability` counts as this many wells
_LEAST_GAS_SHARE = 1e-3  # of the high case, so that a low case of zero has a logarithm


class Volumes(NamedTuple):
    """In m3, with free gas at 0 C and 1 atm."""

    hydrate: Quantity
    concentrated_share: Quantity
    free_gas: Quantity | None
    bsr_area: Quantity | None
    play_shares: dict[str, Quantity]


def mapped_extent(samples: pd.DataFrame, columns: Array, cell_areas: Array) -> pd.DataFrame:
    """The extent of simulated columns on (realisation, cell)."""
    totals = carried_totals(samples, columns, cell_areas)
    return pd.DataFrame({"hydrate_column_m": columns @ cell_areas, **totals})


def like_samples(
    samples: pd.DataFrame, area: float, relative_error: float, plays: Sequence[str] = ()
) -> pd.DataFrame:
    """The extent of an area that is assumed to be like the samples, with a lognormal error."""
    weights = samples.get("length_m", pd.Series(1.0, samples.index))
    table = samples[
        ["hydrate_column_m", *companions(samples), *(f"{play}_column_m" for play in plays)]
    ]
    means = table.mul(weights, axis=0).sum(min_count=1) / table.notna().mul(weights, axis=0).sum()
    factors = lognormal_factor(relative_error, special.ndtri((np.arange(_STRATA) + 0.5) / _STRATA))
    extent = pd.DataFrame(np.outer(factors, area * means), columns=means.index)
    if "bsr_share" in extent:
        extent["bsr_share"] = np.minimum(extent["bsr_share"], area)
    return extent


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
    """The relative error of the wells' mean column, as an estimate of the area's mean column."""
    column = wells["hydrate_column_m"]
    scatter = ((column - column.mean()) ** 2).sum() / (column.abs().mean() or 1.0) ** 2
    pooled = (_PRIOR_WELLS * lateral_variability**2 + scatter) / (_PRIOR_WELLS + len(column) - 1)
    return float(np.sqrt(pooled / len(column)))


def volumes(
    extent: pd.DataFrame, factors: pd.DataFrame | None = None, samples: pd.DataFrame | None = None
) -> Volumes:
    """The totals as functions of the Monte Carlo inputs.

    The input ``extent`` picks a realisation by rank, and each shared error then moves it. The
    input ``background`` picks a row of ``factors``, which scales each play. The lines' ``samples``
    say how much of each play is concentrated.
    """
    ranked = extent.sort_values("hydrate_column_m", kind="stable")
    ranked = ranked.fillna({"concentrated_column_m": 0.0})
    errors, inputs = dict(ErrorBudget.of(ranked).sizes), {"extent"}
    plays = [] if factors is None else [str(n) for n in factors if f"{n}_column_m" in ranked]
    if factors is not None and plays:
        errors = {name: size for name, size in errors.items() if name not in IN_FACTORS}
        inputs.add("background")
        total = factors[plays] @ ranked[[f"{play}_column_m" for play in plays]].mean().to_numpy()
        factors = factors.iloc[np.argsort(total.to_numpy(), kind="stable")]

    def by_rank(values: Any, by: str = "extent") -> Callable[[Scores], Array]:
        values = np.asarray(values)
        return lambda scores: values[
            np.rint(special.ndtr(scores[by]) * (len(values) - 1)).astype(int)
        ]

    at_wells = np.array([np.mean(ranked.get(f"{play}_at_wells_m", 0.0)) for play in plays])

    def of_plays(scores: Scores) -> tuple[Array, Array]:
        """Each play's amount from the lines, and the factor on it, on (play, draw)."""
        assert factors is not None
        on_lines = by_rank(ranked[[f"{play}_column_m" for play in plays]])(scores)
        return on_lines.T, by_rank(factors[plays], "background")(scores).T

    def hydrate(scores: Scores) -> Array:
        amount = usual = by_rank(ranked["hydrate_column_m"])(scores)
        scale: Values = 1.0
        if plays:
            amount = np.sum(np.multiply(*of_plays(scores)), axis=0) + at_wells.sum()
            scale = amount / (usual + _TINY)
        return ErrorBudget({n: by_rank(size)(scores) * scale for n, size in errors.items()}).apply(
            amount, scores
        )

    def part(weights: Sequence[float]) -> Quantity:
        """The share of the total that is the given share of each play."""
        usual = ranked["hydrate_column_m"].mean()
        return Quantity(
            lambda scores: weights @ shares_of_plays(*of_plays(scores), at_wells, usual),
            frozenset(inputs),
        )

    def free_gas(scores: Scores) -> Array:
        cases = np.sort([by_rank(ranked[name])(scores) for name in FREE_GAS], axis=0)
        present = cases[-1] > 0
        logs = np.log(np.where(present, np.maximum(cases, _LEAST_GAS_SHARE * cases[-1]), 1))
        return present * np.exp(two_piece(logs[0], logs[1], logs[2], scores["free_gas"]))

    where = frozenset(["extent"])
    share = (ranked["concentrated_column_m"] / ranked["hydrate_column_m"]).fillna(0).clip(0, 1)
    concentrated = Quantity(by_rank(share), where)
    if plays and samples is not None:
        by_play = concentrated_by_play(samples, plays)
        concentrated = part([by_play[play] for play in plays])
    return Volumes(
        Quantity(hydrate, frozenset(inputs | set(errors))),
        concentrated,
        Quantity(free_gas, where | {"free_gas"})
        if ranked[FREE_GAS].notna().all(axis=None)
        else None,
        Quantity(by_rank(ranked["bsr_share"]), where) if "bsr_share" in ranked else None,
        {play: part([each == play for each in plays]) for play in plays},
    )
