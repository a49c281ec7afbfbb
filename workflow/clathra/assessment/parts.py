"""Dividing a total among the plays, and into concentrated and dispersed hydrate."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from clathra.physics.constants import Array

# The factor of an absent play is small but not 0, so that a well may still find a trace of it.
_ABSENT_FACTOR = 0.03  # a factor on a play's mean, under which the play is absent
_LEAST_SHARE = 1e-3  # of the total, under which a play's amount is given as none
_TINY = 1e-12


def shares_of_plays(on_lines: Array, factors: Array, at_wells: Array, usual: float) -> Array:
    """Each play's share of the total, on (play, draw), as ``on_lines`` and ``factors`` are.

    ``at_wells`` is the hydrate around the wells, by play. It counts in every draw, and is given
    to the plays that are present in that draw. ``usual`` is the mean total. Amounts are in m3.
    """
    present = factors > _ABSENT_FACTOR
    weights = present * (at_wells / (present.mean(axis=1) + _TINY))[:, None]  # given presence
    weights = np.where(weights.any(axis=0), weights, at_wells[:, None])
    amounts = on_lines * factors + at_wells.sum() * weights / (weights.sum(axis=0) + _TINY)
    amounts *= amounts > _LEAST_SHARE * np.maximum(amounts.sum(axis=0), usual)
    return np.asarray(amounts / (amounts.sum(axis=0) + _TINY))


def concentrated_by_play(samples: pd.DataFrame, plays: Sequence[str]) -> dict[str, float]:
    """The share of each play that is concentrated along the lines.

    That is all of the sands, and none of the lean hydrate. The other plays share the rest alike.
    """
    others = [play for play in plays if play not in ("sand", "lean")]
    sums = samples.filter(like="_column_m").sum()
    rest = sums["concentrated_column_m"] - sums.get("sand_column_m", 0.0)
    share = rest / (sum(sums[f"{play}_column_m"] for play in others) + _TINY)
    return dict.fromkeys(others, float(np.clip(share, 0, 1))) | {"sand": 1.0, "lean": 0.0}
