"""What to measure next: each group of inputs' swing and share of the variance."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from SALib.analyze import sobol as sobol_analysis
from SALib.sample import sobol as sobol_sample

from clathra.assessment.monte_carlo import correlate, evaluate
from clathra.assessment.quantities import Quantity, Scores
from clathra.assessment.settings import Correlation

_SAMPLES = 4096
_SWING = ["group", "narrowed_by", "low_m3", "central_m3", "high_m3"]
_SHARES = ["variance_share", "total_variance_share"]
# Each group: what would narrow it, and its inputs.
_GROUPS = {
    "Extent": ("more lines, or holes away from the best spots", ["extent", "fujii.rock_volume_m3"]),
    "Hydrate-free background": (
        "a hole in each play; a reference hole; longer offsets",
        ["background"],
    ),
    "Rock model": (
        "pressure cores, in a hole on a line",
        ["rock_model", "saturation_exponent", "simple.saturation", "fujii.saturation"],
    ),
    "Porosity": ("core porosity; NMR", ["porosity", "simple.porosity", "fujii.porosity"]),
    "Seismic amplitude": ("a hole on a line; the source's signature", ["amplitude"]),
    "Time to depth": ("checkshots", ["time_to_depth"]),
    "Base of stability": ("temperature probes", ["stability_base", "simple.thickness_m"]),
    "Net to gross": ("logs through the whole zone", ["fujii.net_to_gross"]),
    "Noise": ("more lines; a repeat pass of the logs", ["noise"]),
    "Gas yield": ("gas analysis of recovered hydrate", ["volume_ratio", "cage_occupancy"]),
}


def sensitivity(
    total: Quantity, scores: Scores, correlations: Sequence[Correlation], seed: int
) -> pd.DataFrame:
    """A row for each group, the widest first.

    The volumes are P90, P50 and P10 when that group alone varies. The shares are Sobol's
    first-order and total indices. Correlated groups are joined, since their shares do not separate.
    """
    names = sorted(total.inputs)
    draws = len(scores[names[0]]) if names else 0
    if not names or np.ptp(evaluate(total, scores, draws)) == 0:
        return pd.DataFrame(columns=_SWING + _SHARES)
    members = _joined_groups(names, correlations)
    rows = []
    for titles, inputs in members.items():
        alone = {name: scores[name] * (name in inputs) for name in names}
        swing = np.percentile(evaluate(total, alone, draws), [10, 50, 90])
        rows.append((" + ".join(titles), "; ".join(_GROUPS[t][0] for t in titles), *swing))
    table = pd.DataFrame(rows, columns=_SWING)
    table[_SHARES] = _shares(total, list(members.values()), correlations, seed)
    return table.sort_values("total_variance_share", ascending=False, ignore_index=True)


def _joined_groups(
    names: list[str], correlations: Sequence[Correlation]
) -> dict[tuple[str, ...], list[str]]:
    groups: dict[tuple[str, ...], list[str]] = {
        (title,): used
        for title, (_, inputs) in _GROUPS.items()
        if (used := [name for name in inputs if name in names])
    }
    for correlation in correlations:
        touched = [key for key, inputs in groups.items() if set(inputs) & set(correlation.between)]
        if len(touched) == 2:
            groups[touched[0] + touched[1]] = groups.pop(touched[0]) + groups.pop(touched[1])
    return groups


def _shares(
    total: Quantity, groups: list[list[str]], correlations: Sequence[Correlation], seed: int
) -> np.ndarray:
    if len(groups) == 1:
        return np.ones((1, 2))
    names = [name for inputs in groups for name in inputs]
    problem = {
        "num_vars": len(names),
        "names": names,
        "groups": [str(number) for number, inputs in enumerate(groups) for _ in inputs],
        "bounds": [[0.0, 1.0]] * len(names),
        "dists": ["norm"] * len(names),
    }
    sample = sobol_sample.sample(problem, _SAMPLES, calc_second_order=False, seed=seed + 1)
    values = evaluate(total, correlate(names, sample.T, correlations), len(sample))
    found = sobol_analysis.analyze(
        problem, values, calc_second_order=False, num_resamples=2, seed=seed + 1
    )
    return np.clip(np.column_stack([found["S1"], found["ST"]]), 0, 1)
