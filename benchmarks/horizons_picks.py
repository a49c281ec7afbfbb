"""BSR picks against the truth, on seeded lines whose settings state the gradient and nothing more.

    CLATHRA_TEST_DATA=../shared python -m benchmarks.horizons_picks held-out
    python -m benchmarks.horizons_picks crossings|shots|stacks [--seeds 200 210]

`held-out` takes the lines that the fit of the BSR's probability has not seen. It gives their
reliability, and the share found against strength and against the least probability picked.
`crossings` picks surveys of five lines, alone and together. `shots` goes from raw shots through
processing. `stacks` tries plain layered lines under one hardship at a time.
"""

import argparse
import logging
import os
from collections.abc import Callable
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from clathra.seismic.horizons.crossings import SURE
from clathra.seismic.horizons.interpretation import interpret
from tests.horizons.lines import make_line, random_recipe
from tests.horizons.scoring import LEAST_SHARE, TOLERANCE_S, from_shots, score
from tests.horizons.studies import earth_lines, held_out

_SEEDS = {"shots": (200, 204), "crossings": (3021, 3042)}
_SURVEY = ("L1", "L2", "L3", "L4", "L5")
_THRESHOLDS = (0.5, 0.3, 0.1, 0.03)
_OTHER_REFLECTOR_S = 0.02  # a pick further from the base than this is on another reflector
_BINS = (0.05, 0.2, 0.5, 0.8, 0.95, 1.0)
_STRENGTHS = (-np.inf, 1, 2, 3, 5, np.inf)
_BARREN = {"bsr": 0.0, "bed_strength": 0.05}
_PARALLEL = {"bed_dip": 0.0, "fold_m": 0.0, "fault_throw_m": 0.0}
HARDSHIPS: dict[str, Callable[[int], dict[str, Any]]] = {
    "as drawn": lambda seed: {},
    "no gradient stated": lambda seed: {"stated_over_true": None},
    "gradient 0.7 or 1.4 times the truth": lambda seed: {"stated_over_true": (0.7, 1.4)[seed % 2]},
    "weak BSR, coefficient -0.045": lambda seed: {"bsr": -0.045, "hydrate_top": 0.0},
    "noise a quarter of the seafloor": lambda seed: {"noise": 0.25},
    "beds parallel to the BSR": lambda seed: _PARALLEL,
    "barren, strong dipping beds": lambda seed: _BARREN,
    "barren, strong parallel beds": lambda seed: _BARREN | _PARALLEL,
}


def scored(line: Any, picks: pd.DataFrame) -> dict[str, float]:
    counts = score(picks, line.bsr_s - line.seafloor_s, line.bsr_mbsf, line.bsr_share)
    return dict(counts)


def by_trace(line: Any, found: Any) -> pd.DataFrame:
    """The likeliest candidate on each trace and whether it is right, and the base's misfit."""
    picks = found.horizons.set_index("trace")
    best = found.candidates.sort_values("probability").groupby("trace").last().reindex(picks.index)
    error = best["twt_s"].astype(float) - picks["seafloor_twt_s"] - (line.bsr_s - line.seafloor_s)
    misfit = (picks["stability_base_mbsf"] - line.bsr_mbsf).abs() / picks["stability_base_sd_m"]
    return pd.DataFrame(
        {
            "probability": best["probability"].astype(float),
            "right": (error.abs() <= TOLERANCE_S) & (line.bsr_share > LEAST_SHARE),
            "error_s": error.abs(),
            "base_within_2_sd": (misfit < 2).where(misfit.notna()).astype(float),
            "seafloor_error_ms": 1e3 * (picks["seafloor_twt_s"] - line.seafloor_s).abs(),
            "has_bsr": line.bsr_share > 0.3,
            "barren_line": line.bsr_share.max() < 0.02,
            **strengths(line, found),
        }
    )


def strengths(line: Any, found: Any) -> dict[str, np.ndarray]:
    """Troughs over the RMS within 0.1 s of the base: at the base, and the deepest near it.

    Near is within a fifth of the base's time below the seafloor. The RMS leaves out the 20 ms on
    each side of the trough.
    """
    traces, twt = found.stack.to_numpy(), found.stack["twt_s"].to_numpy()
    lag = (line.bsr_s - line.seafloor_s)[:, None]
    apart = np.abs(twt - found.horizons[["seafloor_twt_s"]].to_numpy() - lag)

    def strength(reach_s: Any) -> np.ndarray:
        troughs = np.where(apart <= reach_s, -traces, -np.inf)
        beds = (apart < 0.1) & (np.abs(twt - twt[troughs.argmax(axis=1), None]) > 0.02)
        return troughs.max(axis=1) / np.sqrt(np.mean(traces**2, axis=1, where=beds))

    return {"strength": strength(TOLERANCE_S / 2), "strongest_near": strength(lag / 5)}


def by_strength(traces: pd.DataFrame) -> pd.DataFrame:
    """How often a BSR of each strength is found, and how often barren beds are as strong."""
    true, barren = traces[traces["has_bsr"]], traces.loc[traces["barren_line"], "strongest_near"]
    true = true.assign(found=true["right"] & (true["probability"] >= 0.5))
    table = true.groupby(pd.cut(true["strength"], _STRENGTHS), observed=False).agg(
        traces=("found", "size"), found=("found", "mean"), likeliest=("right", "mean")
    )
    return table.assign(barren_as_strong=[(barren > low).mean() for low in _STRENGTHS[:-1]])


def by_probability(traces: pd.DataFrame) -> pd.DataFrame:
    """The reliability table: how often candidates of each probability are right."""
    bins = traces.groupby(pd.cut(traces["probability"], _BINS), observed=True)
    return bins.agg(
        traces=("right", "size"), stated=("probability", "mean"), right=("right", "mean")
    )


def by_threshold(traces: pd.DataFrame) -> pd.DataFrame:
    """The shares found and falsely picked in each family, had ``minimum_confidence`` been lower."""
    picked = pd.DataFrame({least: traces["probability"] >= least for least in _THRESHOLDS})
    found = picked.mul(traces["right"], axis=0)[traces["has_bsr"]]
    parts = {"found": found, "picked on barren lines": picked[traces["barren_line"]]}
    return pd.concat({name: part.groupby(traces["family"]).mean() for name, part in parts.items()})


def jumps(lines: list[pd.DataFrame]) -> str:
    """The lines whose sure picks lie partly on the BSR and partly on another reflector."""
    sure = [line[line["probability"] >= SURE] for line in lines]
    off = [
        picks["error_s"][picks["error_s"] > _OTHER_REFLECTOR_S]
        for picks in sure
        if picks["right"].any()
    ]
    worst = [f"{len(each)} traces by {1e3 * each.max():.0f} ms" for each in off if len(each)]
    return f"sure picks leave the BSR on {len(worst)} of {len(off)} lines: {', '.join(worst)}"


def reliability(_: range) -> None:
    tables = []
    for family, (make, seeds) in held_out(Path(os.environ["CLATHRA_TEST_DATA"])).items():
        rows = []
        for line in map(make, seeds):
            found = interpret(line.stack, line.site)
            rows.append(scored(line, found.horizons))
            tables.append(by_trace(line, found).assign(family=family))
        for _barren, part in pd.DataFrame(rows).groupby([row["with"] == 0 for row in rows]):
            print(f"{family}, {len(part)} lines: {pooled(part)}", flush=True)
    traces = pd.concat(tables, ignore_index=True)
    print(by_probability(traces), by_threshold(traces).to_string(), jumps(tables), sep="\n")
    print(traces[traces["probability"] >= SURE].groupby("family")["right"].agg(["size", "mean"]))
    print(
        by_strength(traces), by_strength(traces[traces["family"].str.contains("earths")]), sep="\n"
    )
    print(traces.groupby("family").agg({"base_within_2_sd": "mean", "seafloor_error_ms": "median"}))


def crossings(seeds: range) -> None:
    rows: dict[str, list[Any]] = {"alone": [], "together": []}
    misties: dict[str, list[float]] = {"alone": [], "together": []}
    traces: dict[str, list[pd.DataFrame]] = {"alone": [], "together": []}
    for seed in seeds:
        lines = earth_lines(seed, _SURVEY)
        alone = [interpret(line.stack, line.site) for line in lines]
        together = alone
        if any(first.summary["bsr_fraction"] for first in alone):
            together = [guided(line, alone[:n] + alone[n + 1 :]) for n, line in enumerate(lines)]
        for way, found in (("alone", alone), ("together", together)):
            picks = [each.horizons for each in found]
            rows[way] += map(scored, lines, picks)
            traces[way] += map(by_trace, lines, found)
            for one, other in combinations(picks, 2):
                apart = cdist(one[["x_m", "y_m"]], other[["x_m", "y_m"]])
                at = np.unravel_index(apart.argmin(), apart.shape)
                times = np.array([one["bsr_twt_s"][at[0]], other["bsr_twt_s"][at[1]]])
                if apart.min() < 30 and np.isfinite(times).any():
                    misties[way].append(np.ptp(times))
    for way, scores in rows.items():
        mistie = np.array(misties[way])
        same = (
            f"of {len(mistie)} crossings with a pick, {np.sum(mistie <= TOLERANCE_S)} agree and "
            f"{np.isnan(mistie).sum()} have it on one line only"
        )
        print(f"{way}: {pooled(pd.DataFrame(scores))}; {same}; {jumps(traces[way])}")
        print(by_probability(pd.concat(traces[way])))


def guided(line: Any, others: list[Any]) -> Any:
    """A line picked with the help of the others' first picks, as the workflow does it."""
    stated = line.site.geothermal_gradient_c_per_km is not None
    return interpret(
        line.stack,
        line.site,
        other_lines=[] if stated else [other.summary for other in others],
        crossing_lines=[other.horizons for other in others],
    )


def shots(seeds: range) -> None:
    for changes in ({}, _BARREN):
        rows = [from_shots(random_recipe(seed, spacing_m=25.0, **changes)) for seed in seeds]
        print(pooled(pd.DataFrame(rows)), flush=True)


def stacks(seeds: range) -> None:
    for name, changes in HARDSHIPS.items():
        rows = []
        for seed in seeds:
            line = make_line(random_recipe(seed, **changes(seed)))
            rows.append(scored(line, interpret(line.stack, line.site).horizons))
        print(f"{name}: {pooled(pd.DataFrame(rows))}", flush=True)


def pooled(table: pd.DataFrame) -> str:
    total = table.sum()
    false = f"picked on {total['false'] / total['without']:.1%} of the traces with no BSR"
    if not total["with"]:
        return f"{false}, on {(table['false'] > 0).sum()} of {len(table)} lines"
    depth_error = np.sqrt((table["depth_error"] ** 2).mean())
    return (
        f"within 8 ms on {total['right'] / total['with']:.1%} of the traces with a BSR "
        f"(worst line {(table['right'] / table['with']).min():.0%}); {false}; depth error "
        f"{depth_error:.1%} RMS, stated {table['stated'].mean():.1%}"
    )


def main() -> None:
    studies = {"held-out": reliability, "crossings": crossings, "shots": shots, "stacks": stacks}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=studies)
    parser.add_argument("--seeds", type=int, nargs=2, help="the first, and one past the last")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    studies[options.study](range(*(options.seeds or _SEEDS.get(options.study, (200, 210)))))


if __name__ == "__main__":
    main()
