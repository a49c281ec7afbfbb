"""The convention for an uncertain total."""

import numpy as np

from clathra.physics.constants import Array

NORMAL_P10 = 1.2815515655446004  # standard deviations from the median to P10 or P90
CONCENTRATED_SATURATION = 0.3  # from which hydrate is totalled as concentrated, not dispersed
TRILLION_CUBIC_FEET = 1e12 * 0.3048**3  # m3
CONVENTIONS = "In place, not recoverable. Gas at 0 C and 1 atm. P90 is the low case."


def summarise(draws: Array) -> dict[str, float]:
    """P90, P50, P10 and the mean. P90 is the low case: nine draws in ten exceed it."""
    low, median, high = np.percentile(draws, [10, 50, 90]).tolist()
    return {"p90": low, "p50": median, "p10": high, "mean": float(np.mean(draws))}
