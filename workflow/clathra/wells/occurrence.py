"""How hydrate occurs along a hole before any log is seen: a Markov chain over cells.

A hole is barren, has methane for a lean zone only, or is rich. Hydrate may be spread through a
thick zone, fill the pores of beds, or fill fractures. Below the base of stability there may be free
gas. A state is one of these habits at one level, which is ``-ln(1 - Sh)`` by Archie's law.

The priors that move the answer most are in ``WellAssumptions``. The constants here shape the chain.
All are judgements, checked by ``benchmarks/wells_barren.py``.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import log_ndtr

from clathra.physics.constants import Array
from clathra.wells.assumptions import WellAssumptions
from clathra.wells.gas_states import gas_moves, gas_states
from clathra.wells.profiles import Mask
from clathra.wells.regression import CELL
from clathra.wells.thermal import Geotherm


class Habit(NamedTuple):
    """A way for hydrate to occur, and the log-normal prior of its level."""

    least: float
    most: float
    median: float | None  # None takes the assumed saturation of a lean zone
    spread: float
    steps: dict[float, float]  # the chance of a step from cell to cell, by its mean size in levels
    thickness: float  # m; infinite where the prior on methane sets it
    stride: int  # it takes every so many levels


HABITS = {
    # A lean zone is steady or patchy, and may have a gradual top (rising) or bottom (falling).
    "lean": Habit(0.01, 0.12, None, 0.7, {}, np.inf, 1),
    "patchy": Habit(0.01, 0.12, None, 0.7, {0.5: 0.08}, np.inf, 1),
    "rising": Habit(0.01, 0.2, None, 0.7, {}, np.inf, 1),
    "falling": Habit(0.01, 0.2, None, 0.7, {}, np.inf, 1),
    "even": Habit(0.09, 0.7, 0.25, 0.6, {0.5: 0.006}, 600.0, 1),
    "uneven": Habit(0.05, 0.9, 0.2, 0.9, {0.5: 0.4, 2.0: 0.35}, 60.0, 1),
    "beds": Habit(0.07, 3.2, 0.5, 1.1, {1.0: 0.3, 4.0: 0.6}, 5.0, 2),
    "beds in lean": Habit(0.07, 3.2, 0.5, 1.1, {1.0: 0.3, 4.0: 0.6}, 5.0, 2),
    "fractures": Habit(0.15, 3.2, 0.6, 0.9, {0.5: 0.3, 2.0: 0.4}, 40.0, 2),
}
BED_HABITS = ("beds", "beds in lean")  # the second remembers that a lean zone lies around it
LEAN_HABITS = ("lean", "patchy", "rising", "falling")
# No hydrate: for want of methane; above and under a lean zone; in a rich hole; between beds; below
# the base.
_EMPTY = ("barren", "above", "under", "none", "between", "below")
_FINEST, _GROWTH = 0.016, 0.11  # levels are this far apart, plus this share of themselves

# How many lean zones begin in a stability zone. A pair is without and with a stated BSR.
_ONLY_LEAN = {False: 2.5, True: 4.0}  # lean zones in a lean hole
_ALSO_LEAN = {False: 0.5, True: 2.5}  # lean zones in a rich hole
_ONSET_LENGTHS = (20.0, 300.0)  # m: the least and most of a stability zone that they are counted in
_AT_SEAFLOOR = {"even": 0.18, "uneven": 0.1, "fractures": 0.05}  # of rich holes, as in chimneys

_LEAN_BELOW = {False: 0.05, True: 0.85}  # the chance of a lean zone directly under richer hydrate
_THICKER_WITH_BSR = 4.0  # a lean zone over a BSR mostly reaches the base
_PATCHY_SHARE = 0.35  # of lean zones in mud
_PATCHY_BEDS = 100.0  # m between rich beds in a patchy zone, whose hydrate follows the grain size
_FAINT_BED = 0.3  # the level up to which any lean zone may have beds
_LEAN_GOES_ON = 0.7  # the chance that a lean zone goes on under a bed within it
_GRADUAL_SHARE = 0.5  # of a lean zone's edges
_SLOPE_STEP = 14.0  # m from level to level in a gradual edge
# The chances that a gradual top levels off, over the chance that it rises by one more level.
_LEVELS_OFF = {"lean": 0.25, "patchy": 0.25, "even": 0.3, "uneven": 0.1}

_EVEN_SHARE = 0.5  # of the richer zones
_STRETCH = {"even": 1000.0, "uneven": 50.0}  # m until a zone turns from one to the other
_BED_SPACING, _CLUSTER_LENGTH = 20.0, 50.0  # m between beds in a cluster, and to its end
_UNDER_BED = {"between": 0.35, "uneven": 0.1, "patchy": 0.06}  # the chances of what follows a bed

_GAS_SPACING = 150.0  # m between gas zones below the base
_GAS_AT_BASE = 0.5  # the chance of gas directly under the base
_GAS_WITHOUT_METHANE = 0.3  # the factor on that chance in a barren hole
_REACH = 3.5  # standard deviations within which the base lies


class MethanePrior(NamedTuple):
    """The chances that a hole has methane for a ``lean`` zone alone, or enough to be ``rich``."""

    lean: float
    rich: float
    only_lean: float  # how many lean zones would begin in the stability zone of a lean hole
    also_lean: float  # how many lean zones begin in the stability zone of a rich hole
    beside: float  # the chance of a lean zone directly under richer hydrate
    lean_thickness: float  # m
    lean_saturation: float  # the median
    zones: float  # how many richer zones begin in a rich hole
    clusters: float  # and how many clusters of beds

    def lean_zone_chance(self) -> float:
        """The chance that a lean zone begins somewhere in the stability zone."""
        return float(-self.lean * np.expm1(-self.only_lean) - self.rich * np.expm1(-self.also_lean))

    def rich_if_lean(self) -> float:
        """The chance that a hole with a lean zone also has the methane for richer hydrate."""
        return float(-self.rich * np.expm1(-self.also_lean) / max(self.lean_zone_chance(), 1e-300))

    def at_odds(self, factor: float) -> "MethanePrior":
        """This prior with the odds of methane multiplied by a factor."""
        total = 1 + (factor - 1) * (self.lean + self.rich)
        return self._replace(lean=self.lean * factor / total, rich=self.rich * factor / total)


def methane_prior(assumed: WellAssumptions, bsr: bool) -> MethanePrior:
    """The prior on methane for a hole with or without a stated BSR."""
    if bsr:
        rich = assumed.rich_chance_with_bsr
        lean = 1 - assumed.barren_chance_with_bsr - rich
    else:
        lean, rich = assumed.lean_chance, assumed.rich_chance
    thickness = assumed.lean_thickness_m * (_THICKER_WITH_BSR if bsr else 1.0)
    return MethanePrior(
        lean,
        rich,
        _ONLY_LEAN[bsr],
        _ALSO_LEAN[bsr],
        _LEAN_BELOW[bsr],
        thickness,
        assumed.lean_saturation,
        assumed.rich_zones,
        assumed.bed_clusters,
    )


@cache
def states() -> pd.DataFrame:
    """Each state's ``name``, ``level``, ``spacing`` to its neighbours, and the effects of gas."""
    offset = _FINEST / _GROWTH
    grid = offset * np.expm1(np.arange(1, 40) * np.log1p(_GROWTH))
    rows = [(name, 0.0) for name in (*_EMPTY, *["gas"] * len(gas_states()))]
    for name, habit in HABITS.items():
        levels = grid[:: habit.stride]
        rows += [(name, x) for x in levels[(levels >= habit.least) & (levels <= habit.most)]]
    table = pd.DataFrame(rows, columns=["name", "level"])
    for effect in ("slowing", "resistive", "scatter"):
        table[effect] = 0.0
        table.loc[table["name"] == "gas", effect] = gas_states()[effect].to_numpy()
    stride = table["name"].map({name: habit.stride for name, habit in HABITS.items()}).fillna(0)
    return table.assign(spacing=stride * _GROWTH * (table["level"] + offset))


@cache
def named(*names: str) -> Mask:
    """Which states have one of the names."""
    mask = states()["name"].isin(names).to_numpy()
    mask.flags.writeable = False
    return mask


def transitions(
    supply: MethanePrior, base: float, fractures: float, sands: float, mud: float
) -> tuple[Array, Array, Array]:
    """The chances of the states at the seafloor, from cell to cell, and across the base.

    ``fractures`` is the share of hydrate that fills fractures, and ``sands`` the chance that the
    hole has beds of sand. ``mud`` is the share of it that is mud, and not clean ooze or sand.
    """
    size, level = len(states()), states()["level"].to_numpy()
    one = {name: named(name) / named(name).sum() for name in set(states()["name"])}
    moves, fractures = np.zeros((size, size)), min(fractures, 0.9)
    for name, habit in HABITS.items():
        at = named(name)
        median = habit.median or supply.lean_saturation
        spread = np.log(level[at] / median) / habit.spread
        weights = np.exp(-(spread**2) / 2) * states()["spacing"][at].to_numpy() / level[at]
        one[name][at] = weights / weights.sum()
        moves[np.ix_(at, at)] = _wander(one[name][at] ** (name in BED_HABITS), habit.steps)
    beds = (1 - fractures) * one["beds"] + fractures * one["fractures"]
    first = {name: 1.0 * (named(name) & (level == level[named(name)][0])) for name in HABITS}
    # Rich beds in a lean zone need a rich hole, or sands, which draw methane from the mud around
    # them. For patches, the silt in mud is enough. Clean ooze has none, and its cement is patchy.
    rich = supply.rich_if_lean()
    focused = rich + (1 - rich) * sands
    patches = focused + (1 - focused) * mud
    sharp = one["lean"] + patches * _PATCHY_SHARE * (one["patchy"] - one["lean"])
    lean = _GRADUAL_SHARE * first["rising"] + (1 - _GRADUAL_SHARE) * sharp
    zones = _EVEN_SHARE * one["even"] + (1 - _EVEN_SHARE) * one["uneven"]
    onsets = supply.also_lean * lean + supply.zones * zones + supply.clusters * beds
    beside = supply.beside * sharp + (1 - supply.beside) * one["none"]
    around_beds = np.sum([chance * one[name] for name, chance in _UNDER_BED.items()], axis=0)
    around_beds += (1 - around_beds.sum()) * beside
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
    one["gas"][named("gas")] = gas_states()["prior"]
    moves[np.ix_(named("gas"), named("gas"))] = gas_moves()
    moves[named("gas")] += np.outer(1 - gas_moves().sum(axis=1), one["below"])
    per_cell = CELL / np.clip(base, *_ONSET_LENGTHS)
    afresh = onsets * per_cell
    leave("above", supply.only_lean * per_cell * lean)
    leave("none", afresh)
    leave("between", afresh + CELL * (beds / _BED_SPACING + one["none"] / _CLUSTER_LENGTH))
    leave("even", CELL / HABITS["even"].thickness * beside + supply.clusters * beds * per_cell)
    leave("uneven", CELL * (beside / HABITS["uneven"].thickness + beds / _CLUSTER_LENGTH))
    # A zone may be even in one stretch and uneven in the next, as where it sets in gradually.
    for name, other in (("even", "uneven"), ("uneven", "even")):
        turn(name, other, CELL / _STRETCH[name])
    step = CELL / _SLOPE_STEP
    turn("rising", "rising", step, 1)
    turn("falling", "falling", step, -1)
    turn("falling", "under", step, -1)
    for name, share in _LEVELS_OFF.items():
        factor = {"patchy": patches, "lean": 2 - patches}.get(name, 1.0)
        turn("rising", name, step * share * factor, 1)
    within = (1 - fractures) * one["beds in lean"] + fractures * one["fractures"]
    ending = CELL / supply.lean_thickness
    for name in ("even", "uneven"):
        turn(name, "falling", ending * _GRADUAL_SHARE, -1)
    bedded = np.where(level < _FAINT_BED, 1.0, focused)
    # Only a rich hole has more hydrate below its lean zone.
    ended = (1 - rich) * one["under"] + rich * one["none"]
    for name, to_beds in (("lean", supply.clusters * per_cell), ("patchy", CELL / _PATCHY_BEDS)):
        leave(name, ending * (1 - _GRADUAL_SHARE) * ended + bedded * to_beds * within)
        turn(name, "falling", ending * _GRADUAL_SHARE, -1)
    for name in ("beds", "fractures"):
        leave(name, -np.expm1(-CELL / HABITS[name].thickness) * around_beds)
    under = _LEAN_GOES_ON * sharp + (1 - _LEAN_GOES_ON) * around_beds
    leave("beds in lean", -np.expm1(-CELL / HABITS["beds"].thickness) * under)
    leave("below", CELL / _GAS_SPACING * one["gas"])

    gas = _GAS_AT_BASE * np.where(named("barren"), _GAS_WITHOUT_METHANE, 1.0)[:, None]
    exits = gas * one["gas"] + (1 - gas) * one["below"]
    exits[named("below", "gas")] = moves[named("below", "gas")]
    at_once = np.sum([chance * one[name] for name, chance in _AT_SEAFLOOR.items()], axis=0)
    start = supply.rich * (at_once + (1 - at_once.sum()) * one["none"]) + supply.lean * one["above"]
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
