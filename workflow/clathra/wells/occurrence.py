"""How hydrate occurs along a hole before any log is seen: a Markov chain over cells.

A hole is short of methane throughout, or it is not. If not, hydrate may be spread through a thick
zone, fill the pores of beds, or fill fractures, each at one of many levels. Below the base of
stability there may be free gas. A level is ``-ln(1 - Sh)`` as Archie's law would read it.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import log_ndtr

from clathra.physics.constants import Array
from clathra.wells.assumptions import WellAssumptions
from clathra.wells.profiles import Mask
from clathra.wells.regression import CELL
from clathra.wells.thermal import Geotherm


class Habit(NamedTuple):
    """A way for hydrate to occur, and the log-normal prior of its level."""

    least: float
    most: float
    median: float
    spread: float
    steps: dict[float, float]  # the chance of a step from cell to cell, by its mean size in levels
    thickness: float  # m
    stride: int  # it takes every so many levels


HABITS = {
    "lean": Habit(0.01, 0.12, 0.05, 0.7, {}, np.inf, 1),
    "rising": Habit(0.01, 0.2, 0.05, 0.7, {}, np.inf, 1),
    "falling": Habit(0.01, 0.09, 0.05, 0.7, {}, np.inf, 1),
    "even": Habit(0.09, 0.7, 0.25, 0.6, {0.5: 0.006}, 600.0, 1),
    "uneven": Habit(0.05, 0.9, 0.2, 0.9, {0.5: 0.4, 2.0: 0.35}, 60.0, 1),
    "beds": Habit(0.07, 3.2, 0.5, 1.1, {1.0: 0.3, 4.0: 0.6}, 5.0, 2),
    "fractures": Habit(0.15, 3.2, 0.6, 0.9, {0.5: 0.3, 2.0: 0.4}, 40.0, 2),
}
# No hydrate: for want of methane; above a lean zone; in a rich hole; between beds; below the base.
_EMPTY = ("barren", "above", "none", "between", "below")
_FINEST, _GROWTH = 0.016, 0.11  # levels are this far apart, plus this share of themselves
# The fall in ln Vp and the rise in ln resistivity: of gas in patches, then of gas evenly spread.
_GAS = ((0.02, 0.05), (0.05, 0.13), (0.05, 0.0), (0.11, 0.02), (0.22, 0.05), (0.45, 0.12))
_GAS_THICKNESS, _GAS_SPACING, _GAS_AT_BASE = 15.0, 150.0, 0.5  # m, m and a chance
_GAS_WITHOUT_METHANE = 0.3  # of that chance
_BED_SPACING, _CLUSTER_LENGTH = 20.0, 50.0  # m between beds in a cluster, and to its end
_AT_SEAFLOOR = {"even": 0.18, "uneven": 0.1, "fractures": 0.05}  # of rich holes, as in chimneys
_ONSET_LENGTHS = (20.0, 300.0)  # m: limits to the stability zone that an outlook is counted over
_GRADUAL, _SLOPE_STEP = 0.5, 10.0  # of a lean zone's edges; and m from level to level in them
_EVEN, _STRETCH = 0.5, {"even": 1000.0, "uneven": 50.0}  # of the zones; and m until one turns
# How many of each begin in a stability zone: lean zones in a lean hole; and in a rich hole, zones,
# clusters of beds, and lean zones without and with a BSR.
_ONLY_LEAN, _ZONES, _CLUSTERS, _ALSO_LEAN = 2.5, 0.7, 0.8, {False: 0.35, True: 1.5}
_LEAN_BELOW = {False: 0.065, True: 0.45}  # the chance of a lean zone directly under richer hydrate
_THICKER_WITH_BSR = 4.0  # a lean zone over a BSR mostly reaches the base
_REACH = 3.5  # standard deviations of the base


class Outlook(NamedTuple):
    """The chances that a hole has methane for a ``lean`` zone alone, or enough to be ``rich``."""

    lean: float
    rich: float
    also_lean: float  # how many lean zones begin in the stability zone of a rich hole
    beside: float  # the chance of a lean zone directly under richer hydrate
    lean_thickness: float  # m
    lean_saturation: float  # the median

    def lean_zone_chance(self) -> float:
        """The chance that a lean zone begins somewhere in the stability zone."""
        return float(-self.lean * np.expm1(-_ONLY_LEAN) - self.rich * np.expm1(-self.also_lean))

    def at_odds(self, factor: float) -> "Outlook":
        """The outlook with the odds of methane multiplied by a factor."""
        total = 1 + (factor - 1) * (self.lean + self.rich)
        return self._replace(lean=self.lean * factor / total, rich=self.rich * factor / total)


def outlook_of(assumed: WellAssumptions, bsr: bool) -> Outlook:
    """The outlook for a hole with or without a stated BSR."""
    if bsr:
        rich = assumed.rich_chance_with_bsr
        lean = 1 - assumed.barren_chance_with_bsr - rich
    else:
        lean, rich = assumed.lean_chance, assumed.rich_chance
    thickness = assumed.lean_thickness_m * (_THICKER_WITH_BSR if bsr else 1.0)
    return Outlook(
        lean, rich, _ALSO_LEAN[bsr], _LEAN_BELOW[bsr], thickness, assumed.lean_saturation
    )


@cache
def states() -> pd.DataFrame:
    """Each state's ``name``, ``level``, ``spacing`` to its neighbours, and the effects of gas."""
    offset = _FINEST / _GROWTH
    grid = offset * np.expm1(np.arange(1, 40) * np.log1p(_GROWTH))
    rows = [(name, 0.0, 0.0, 0.0) for name in _EMPTY]
    rows += [("gas", 0.0, *effects) for effects in _GAS]
    for name, habit in HABITS.items():
        levels = grid[:: habit.stride]
        rows += [
            (name, x, 0.0, 0.0) for x in levels[(levels >= habit.least) & (levels <= habit.most)]
        ]
    table = pd.DataFrame(rows, columns=["name", "level", "slowing", "resistive"])
    stride = table["name"].map({name: habit.stride for name, habit in HABITS.items()}).fillna(0)
    return table.assign(spacing=stride * _GROWTH * (table["level"] + offset))


@cache
def named(*names: str) -> Mask:
    """Which states have one of the names."""
    mask = states()["name"].isin(names).to_numpy()
    mask.flags.writeable = False
    return mask


def transitions(outlook: Outlook, base: float, fractures: float) -> tuple[Array, Array, Array]:
    """The chances of the states at the seafloor, from cell to cell, and across the base.

    ``fractures`` is the share of hydrate that fills fractures.
    """
    size, level = len(states()), states()["level"].to_numpy()
    one = {name: named(name) / named(name).sum() for name in set(states()["name"])}
    moves, fractures = np.zeros((size, size)), min(fractures, 0.9)
    for name, habit in HABITS.items():
        at = named(name)
        median = outlook.lean_saturation if name == "lean" else habit.median
        spread = np.log(level[at] / median) / habit.spread
        weights = np.exp(-(spread**2) / 2) * states()["spacing"][at].to_numpy() / level[at]
        one[name][at] = weights / weights.sum()
        moves[np.ix_(at, at)] = _wander(one[name][at] ** (name == "beds"), habit.steps)
    beds = (1 - fractures) * one["beds"] + fractures * one["fractures"]
    first = {name: 1.0 * (named(name) & (level == level[named(name)][0])) for name in HABITS}
    lean = _GRADUAL * first["rising"] + (1 - _GRADUAL) * one["lean"]
    zones = _EVEN * one["even"] + (1 - _EVEN) * one["uneven"]
    onsets = outlook.also_lean * lean + _ZONES * zones + _CLUSTERS * beds
    beside = outlook.beside * one["lean"] + (1 - outlook.beside) * one["none"]
    around_beds = 0.55 * beside + 0.35 * one["between"] + 0.1 * one["uneven"]
    rank = np.searchsorted(np.unique(level), level)

    def turn(name: str, other: str, chance: float, by: int = 0) -> None:
        """Add a way from each state of one habit to another habit's, so many levels up."""
        turns = chance * ((rank[:, None] + by == rank) & named(other))[named(name)]
        moves[named(name)] = moves[named(name)] * (1 - turns.sum(axis=1, keepdims=True)) + turns

    def leave(name: str, to: Array) -> None:
        """Add ways out of some states, with their chances in a cell."""
        moves[named(name)] = moves[named(name)] * (1 - to.sum()) + to

    for name in _EMPTY:
        moves[named(name)] = one[name]
    moves[named("gas")] = one["gas"] * 0.3 + 0.7 * np.eye(size)[named("gas")]
    per_cell = CELL / np.clip(base, *_ONSET_LENGTHS)
    afresh = onsets * per_cell
    leave("above", _ONLY_LEAN * per_cell * lean)
    leave("none", afresh)
    leave("between", afresh + CELL * (beds / _BED_SPACING + one["none"] / _CLUSTER_LENGTH))
    leave("even", CELL / HABITS["even"].thickness * beside + _CLUSTERS * beds * per_cell)
    leave("uneven", CELL * (beside / HABITS["uneven"].thickness + beds / _CLUSTER_LENGTH))
    # A zone may be even in one stretch and uneven in the next, as where it sets in gradually.
    for name, other in (("even", "uneven"), ("uneven", "even")):
        turn(name, other, CELL / _STRETCH[name])
    step = CELL / _SLOPE_STEP
    turn("rising", "rising", step, 1)
    turn("falling", "falling", step, -1)
    turn("falling", "barren", step, -1)
    turn("rising", "lean", step / 2, 1)
    turn("rising", "even", step / 3, 1)
    turn("rising", "uneven", step / 10, 1)
    ending, ended = CELL / outlook.lean_thickness, 0.9 * one["barren"] + 0.1 * one["none"]
    leave("lean", ending * (1 - _GRADUAL) * ended + _CLUSTERS * beds * per_cell / 2)
    turn("lean", "falling", ending * _GRADUAL, -1)
    for name in ("beds", "fractures"):
        leave(name, -np.expm1(-CELL / HABITS[name].thickness) * around_beds)
    leave("below", CELL / _GAS_SPACING * one["gas"])
    leave("gas", CELL / _GAS_THICKNESS * one["below"])

    gas = _GAS_AT_BASE * np.where(named("barren"), _GAS_WITHOUT_METHANE, 1.0)[:, None]
    exits = gas * one["gas"] + (1 - gas) * one["below"]
    exits[named("below", "gas")] = moves[named("below", "gas")]
    at_once = np.sum([chance * one[name] for name, chance in _AT_SEAFLOOR.items()], axis=0)
    start = (
        outlook.rich * (at_once + (1 - at_once.sum()) * one["none"]) + outlook.lean * one["above"]
    )
    return start + (1 - start.sum()) * one["barren"], moves, exits


def base_hazard(middle: Array, geotherm: Geotherm) -> Array:
    """The chance that a cell is the first wholly below the base, if none above it is."""
    deviates = (middle - CELL / 2 - geotherm.base) / max(geotherm.base_sd, 1e-6)
    stable = log_ndtr(-np.minimum(deviates, 2 * _REACH))
    hazard = -np.expm1(np.diff(stable, prepend=0.0))
    return np.select(
        [(deviates > _REACH) | (geotherm.base == 0), deviates < -_REACH], [1, 0], hazard
    )


def _wander(prior: Array, steps: dict[float, float]) -> Array:
    """Steps among levels that leave their prior as it is (Metropolis's rule)."""
    apart = np.abs(np.arange(prior.size) - np.arange(prior.size)[:, None])
    tries = np.zeros(apart.shape)
    for size, chance in steps.items():
        tries += chance / 2 * np.expm1(1 / size) * np.exp(-apart / size)
    moves = np.where((tries > 1e-4) & (apart > 0), tries, 0.0) * np.minimum(
        prior / prior[:, None], 1.0
    )
    return moves + np.diag(1 - moves.sum(axis=1))
