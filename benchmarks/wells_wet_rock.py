"""Fit the constants of ``clathra/wells/wet_rock.csv`` to the real holes that have no hydrate.

Run from the checkout, with CLATHRA_TEST_DATA set: ``python -m benchmarks.wells_wet_rock``. It
rewrites that file. The fit is by greatest likelihood, and knows nothing of hydrate.
"""

import logging
import os
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit, logit, logsumexp

from clathra.wells import baselines, wet_rock
from clathra.wells.blocked_logs import BlockedLogs, block_logs, cells_of
from clathra.wells.conditioning import condition_logs
from clathra.wells.host import describe_ground
from clathra.wells.switching import log_evidence
from clathra.wells.thermal import find_geotherm
from tests.wells.reference import BARREN, read_hole

BELOW_BASE = 100.0  # m that are fitted; deeper rock is harder than any that holds hydrate
MEANS = {
    f"{log}_{term}": size
    for log, size in (("resistivity", 0.2), ("vp", 0.05))
    for term in (*wet_rock.TERMS, "level_by_depth", "level_by_porosity", "level_by_clay")
}
SHARES = ("_chance", "_correlation", "adaptation", "reversion")
# So few holes, and mostly of ooze, cannot fix how holes differ. These stay at least so wide.
NARROWEST = {
    f"{log}_{term}_sd": size
    for log, sizes in {
        "resistivity": (0.18, 0.1, 0.35, 0.15, 0.3),
        "vp": (0.02, 0.02, 0.3, 0.2, 0.06),
    }.items()
    for term, size in zip(wet_rock.TERMS, sizes, strict=True)
}


@cache
def blocked_holes() -> dict[str, BlockedLogs]:
    holes = {}
    for name in BARREN:
        well = read_hole(Path(os.environ["CLATHRA_TEST_DATA"]), name)
        geotherm = find_geotherm(well.settings, well.site, 35.0)
        logs = condition_logs(well.measured, well.settings)
        logs = logs[logs["depth_mbsf"] < geotherm.base + BELOW_BASE]
        host = describe_ground(logs, geotherm, np.full(len(logs), 35.0))
        laws = baselines.log_laws(host, well.settings, baselines.PRIOR_CONSOLIDATION)
        holes[name] = block_logs(host, laws, cells_of(host.depth))
    return holes


@cache  # the fits that each leave out an expedition share their first turn
def _of_hole(name: str, values: tuple[tuple[str, float], ...]) -> np.ndarray:
    constants = dict(values)
    process = wet_rock.wet_process(blocked_holes()[name], constants)
    classes = wet_rock.drift_classes(process, constants)
    so_far = [prior + log_evidence(process).cumsum() for prior, process in classes]
    return np.diff(logsumexp(so_far, axis=0), prepend=0.0)


def log_likelihood(holes: list[str], constants: dict[str, float]) -> np.ndarray:
    """What each cell of each hole adds, with no hydrate allowed."""
    return np.concatenate([_of_hole(name, tuple(constants.items())) for name in holes])


def fit(holes: list[str], start: dict[str, float], turns: int) -> dict[str, float]:
    """Climb by Berndt, Hall, Hall and Hausman's method, with each step damped."""
    names = list(start)
    kinds = np.array([0 if n in MEANS else 1 if n.endswith(SHARES) else 2 for n in names])
    units = np.array(
        [0.5 if n.endswith(("porosity", "detail")) else MEANS.get(n, 1.0) for n in names]
    )
    least = np.array([np.log(NARROWEST[n]) if n in NARROWEST else -8.0 for n in names])

    def constants(x: np.ndarray) -> dict[str, float]:
        return dict(zip(names, np.choose(kinds, [x * units, expit(x), np.exp(x)]), strict=True))

    values = np.array(list(start.values()))
    with np.errstate(invalid="ignore", divide="ignore"):
        x = np.choose(kinds, [values / units, logit(values), np.log(values)])
    now = log_likelihood(holes, constants(x))
    for _ in range(turns):
        nudged = [log_likelihood(holes, constants(x + 1e-2 * way)) for way in np.eye(x.size)]
        scores = (np.array(nudged) - now) / 1e-2
        scores[(x <= least + 1e-3) & (scores.sum(axis=1) < 0)] = 0.0
        step = np.linalg.solve(scores @ scores.T + 3 * np.eye(x.size), scores.sum(axis=1))
        for size in (1.0, 0.5, 0.2):
            trial = np.maximum(x + size * step.clip(-1, 1), least)
            if (after := log_likelihood(holes, constants(trial))).sum() > now.sum():
                x, now = trial, after
                break
    return constants(x)


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    table = pd.read_csv(wet_rock.CONSTANTS, index_col="name")
    holes = list(BARREN)
    fitted = fit(holes, dict(table["value"]), turns=3)
    for label, values in (("before", dict(table["value"])), ("after", fitted)):
        print(f"log likelihood {label}: {log_likelihood(holes, values).sum():.1f}")
    table.assign(value=pd.Series(fitted)).to_csv(wet_rock.CONSTANTS, float_format="%.3g")
