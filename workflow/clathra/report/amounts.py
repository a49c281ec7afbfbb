"""Volumes in words that a reader can take in at a glance."""

import math
from collections.abc import Mapping

from clathra.physics.totals import TRILLION_CUBIC_FEET

_CASES = {"p90": "P90 (low)", "p50": "P50", "p10": "P10 (high)", "mean": "Mean"}
_MOST_DECIMALS = 8
GAS_BASIS = "in place, at 0 °C and 1 atm"
_SCALES = ((1e12, "trillion m³"), (1e9, "billion m³"), (1e6, "million m³"), (1e3, "thousand m³"))


def volume_unit(largest: float) -> tuple[float, str]:
    """The multiple of m3 in which a volume reads best, and its name."""
    return next((scale for scale in _SCALES if largest >= scale[0]), (1.0, "m³"))


def three_figures(value: float) -> str:
    """Three significant figures, or all that stand before the point; never an exponent."""
    return f"{value:z,.{min(decimals_for_three(value), _MOST_DECIMALS)}f}" if value else "0"


def decimals_for_three(value: float) -> int:
    """The decimals that give three significant figures."""
    return max(2 - int(f"{value:.2e}".partition("e")[2]), 0) if math.isfinite(value) else 0


def total_row(
    title: str, total: Mapping[str, float], gas: bool = True, whole: float = 0.0
) -> dict[str, str]:
    """An uncertain total; for gas, with the same in tcf beside it.

    Its unit suits its own size, or that of the ``whole`` of which it is a part.
    """
    size, unit = volume_unit(whole or total["p10"])
    row = {"": title, "Unit": unit + " (tcf)" * gas}
    for case, heading in _CASES.items():
        tcf = _beside(total[case] / TRILLION_CUBIC_FEET, total["p10"] / TRILLION_CUBIC_FEET)
        row[heading] = _beside(total[case] / size, total["p10"] / size) + f" ({tcf})" * gas
    return row


def _beside(value: float, high: float) -> str:
    """Three figures, but at most one decimal more than the high case has."""
    most = decimals_for_three(high) + 1
    if not high or decimals_for_three(value) <= most:
        return three_figures(value)
    return f"{value:z.{most}f}" if round(value, most) else "0"
