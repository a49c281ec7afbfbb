"""Fit the weights of the BSR's probability, and rewrite horizons/bsr_weights.toml.

    CLATHRA_TEST_DATA=../shared python -m benchmarks.bsr_weights

It takes about ten minutes. `benchmarks.horizons_picks held-out` tests the result.
"""

import logging
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize
from sklearn.linear_model import LogisticRegression

from clathra.seismic.horizons.bedding import PERIOD
from clathra.seismic.horizons.candidates import WEIGHTS
from clathra.seismic.horizons.conditioning import condition
from clathra.seismic.horizons.depth import build_depth_model
from clathra.seismic.horizons.evidence import log_prior, measure, terms
from clathra.seismic.horizons.following import follow
from clathra.seismic.horizons.panel import RowTrack, SearchImage, flatten_on_seafloor
from clathra.seismic.horizons.search import where_to_look
from clathra.seismic.horizons.settings import Picking
from clathra.seismic.horizons.stability_zone import known_geotherm
from clathra.seismic.horizons.stretches import find_stretches
from clathra.seismic.processing.settings import Processing
from tests.horizons.scoring import LEAST_SHARE, TOLERANCE_S
from tests.horizons.studies import fitted

_MOSTLY = 0.6  # a stretch is the BSR if it is right on this share of its columns
_DAMPING = 0.15  # of each squared weight, for a term of unit spread
_HEADER = """\
# Log odds for each unit of a term. Written by benchmarks/bsr_weights.py, from {count} lines.
# docs/methods/horizons.md says what the terms are.
"""


class Case(NamedTuple):
    """A line's panel, and on each column the true BSR's row and share of its full strength."""

    panel: SearchImage
    rows: np.ndarray
    share: np.ndarray
    tolerance: float

    def right(self, track: RowTrack) -> Any:
        near = np.abs(track.rows - self.rows[track.columns]) <= self.tolerance
        return near & (self.share[track.columns] > LEAST_SHARE)


def case_of(line: Any) -> Case:
    stack, settings = line.stack, Picking()
    twt = stack["twt_s"].to_numpy()
    step = twt[1] - twt[0]
    spacing = float(np.median(np.hypot(np.diff(stack["x_m"]), np.diff(stack["y_m"]))))
    level = condition(stack, spacing, None, [], settings)
    seafloor, cdp = twt[0] + level.seafloor * step, stack["cdp"].to_numpy()
    model = build_depth_model(cdp, seafloor, twt[-1], None, [], Processing(), None)
    geotherm = known_geotherm(line.site, [], settings.gradient_error)
    search = where_to_look(level, twt, spacing, model, geotherm, np.nan * seafloor, settings)
    assert search is not None
    panel = flatten_on_seafloor(level.traces, search, spacing, level.period, level.wavelet)
    row = level.period / PERIOD
    rows = (level.seafloor + (line.bsr_s - line.seafloor_s) / step - panel.top) / row
    traces = np.bincount(panel.column_of)
    rows, share = (np.bincount(panel.column_of, each) / traces for each in (rows, line.bsr_share))
    return Case(panel, rows, share, TOLERANCE_S / step / row)


def fit_stretches(table: pd.DataFrame, values: pd.DataFrame) -> pd.Series:
    """Maximum likelihood of each line's truth: one of its right stretches, or no BSR at all."""
    line, right, prior = (table[name].to_numpy() for name in ("line", "right", "prior"))
    design, damping = values.to_numpy(), _DAMPING * values.var().to_numpy()
    has_bsr = np.bincount(line, right) > 0

    def misfit(weights: np.ndarray) -> tuple[float, np.ndarray]:
        odds = np.exp(np.minimum(design @ weights + prior, 60))
        total, true = 1 + np.bincount(line, odds), ~has_bsr + np.bincount(line, odds * right)
        slope = design.T @ (odds / total[line] - odds * right / true[line])
        return np.log(total / true).sum() + damping @ weights**2, slope + 2 * damping * weights

    best = optimize.minimize(misfit, np.zeros(design.shape[1]), jac=True)
    return pd.Series(best.x, values.columns)


def fit(cases: Sequence[Case]) -> dict[str, pd.Series]:
    table = pd.DataFrame(
        {
            "line": number,
            "track": track,
            "evidence": measure(case.panel, track),
            "prior": log_prior(case.panel, track),
            "right": case.right(track).mean() > _MOSTLY,
        }
        for number, case in enumerate(cases)
        for track in find_stretches(case.panel)
    )
    values = pd.DataFrame(map(terms, table["evidence"]))
    weights = fit_stretches(table, values)
    odds = (values @ weights + table["prior"])[table["right"]]
    tables, right = [], []
    for _, best in table.loc[odds.groupby(table["line"]).idxmax()].iterrows():
        case = cases[best["line"]]
        track, found = follow(case.panel, best["track"], best["evidence"])
        tables.append(pd.DataFrame(found)[case.panel.searched[track]])
        right.append(case.right(track)[case.panel.searched[track]])
    columns = pd.concat(tables)
    model = LogisticRegression(fit_intercept=False, solver="newton-cholesky")
    model.fit(columns, np.concatenate(right))
    return {"stretch": weights, "column": pd.Series(model.coef_[0], columns.columns)}


def write(models: dict[str, pd.Series], count: int) -> None:
    text = _HEADER.format(count=count)
    for name, weights in models.items():
        text += f"\n[{name}]\n" + "".join(f"{key} = {each:.2f}\n" for key, each in weights.items())
    WEIGHTS.write_text(text, "utf-8")
    print(text)


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    families = fitted(Path(os.environ["CLATHRA_TEST_DATA"])).values()
    lines = [case_of(make(seed)) for make, seeds in families for seed in seeds]
    write(fit(lines), len(lines))
