"""The prior on how hydrate occurs along a hole: a Markov chain from one depth cell to the next.

A hole is barren, has methane for a lean zone only, or is rich. Hydrate has several modes of
occurrence: it is spread through a thick zone, fills the pores of beds, or fills fractures. Below
the base of stability there may be free gas.

A state of the chain is one mode at one level. The level is ``-ln(1 - Sh)``, with Sh as Archie's law
would give it. It is close to Sh for lean hydrate, and ln resistivity rises by n times the level.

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
from clathra.wells.gas_states import gas_states, gas_transitions
from clathra.wells.profiles import Mask
from clathra.wells.regression import CELL
from clathra.wells.thermal import Geotherm

_MOST_FRACTURES = 0.9  # the largest share of fractures, so that beds always remain possible


class OccurrenceMode(NamedTuple):
    """A mode of occurrence of hydrate, with the log-normal prior of its level."""

    least: float  # the lowest level
    most: float  # the highest level
    median: float | None  # None takes the assumed saturation of a lean zone
    spread: float  # the standard deviation of ln level
    steps: dict[float, float]  # mean size of a step, in levels: its chance from cell to cell
    thickness: float  # the mean, in m; infinite where ``MethanePrior`` sets it
    stride: int  # 1 uses every level of the grid, and 2 every second one


MODES = {
    # A lean zone is steady or patchy, and may have a gradual top (rising) or bottom (falling).
    "lean": OccurrenceMode(0.01, 0.12, None, 0.7, {}, np.inf, 1),
    "patchy": OccurrenceMode(0.01, 0.12, None, 0.7, {0.5: 0.08}, np.inf, 1),
    "rising": OccurrenceMode(0.01, 0.2, None, 0.7, {}, np.inf, 1),
    "falling": OccurrenceMode(0.01, 0.2, None, 0.7, {}, np.inf, 1),
    "even": OccurrenceMode(0.09, 0.7, 0.25, 0.6, {0.5: 0.006}, 600.0, 1),
    "uneven": OccurrenceMode(0.05, 0.9, 0.2, 0.9, {0.5: 0.4, 2.0: 0.35}, 60.0, 1),
    "beds": OccurrenceMode(0.07, 3.2, 0.5, 1.1, {1.0: 0.3, 4.0: 0.6}, 5.0, 2),
    "beds in lean": OccurrenceMode(0.07, 3.2, 0.5, 1.1, {1.0: 0.3, 4.0: 0.6}, 5.0, 2),
    "fractures": OccurrenceMode(0.15, 3.2, 0.6, 0.9, {0.5: 0.3, 2.0: 0.4}, 40.0, 2),
}
BED_MODES = ("beds", "beds in lean")  # the second lies within a lean zone
LEAN_MODES = ("lean", "patchy", "rising", "falling")
# The states with no hydrate and no gas. They differ in what may follow them down the hole.
_HYDRATE_FREE = (
    "barren",
    "above lean",
    "below lean",
    "rich but empty",
    "between beds",
    "below base",
)
_LEAST_SPACING, _SPACING_GROWTH = 0.016, 0.11  # between levels: this, plus this share of the level

# The mean number of lean zones that begin in the stability zone, by whether a BSR is stated.
_LEAN_ZONES_IF_LEAN = {False: 2.5, True: 4.0}
_LEAN_ZONES_IF_RICH = {False: 0.5, True: 2.5}
_ONSET_LENGTHS = (20.0, 300.0)  # m: limits on the thickness that these numbers are spread over
# The chances that a rich hole has hydrate at the seafloor itself, as a chimney does.
_AT_SEAFLOOR = {"even": 0.18, "uneven": 0.1, "fractures": 0.05}

_LEAN_BELOW = {False: 0.05, True: 0.85}  # the chance of a lean zone directly under richer hydrate
_THICKER_WITH_BSR = 4.0  # a factor: a lean zone over a BSR mostly reaches the base
_PATCHY_SHARE = 0.35  # of lean zones in mud
_PATCHY_BED_SPACING = 100.0  # m between rich beds in a patchy lean zone
_FAINT_BED_LEVEL = 0.3  # beds up to this level need neither sands nor a rich hole
_LEAN_CONTINUES = 0.7  # the chance that a lean zone continues below a bed within it
_GRADUAL_SHARE = 0.5  # of the tops and bottoms of lean zones; the others are sharp
_SLOPE_STEP = 14.0  # m from level to level in a gradual edge
# The chance that a gradual top changes into each mode, relative to that of rising one more level.
_LEVELS_OFF = {"lean": 0.25, "patchy": 0.25, "even": 0.3, "uneven": 0.1}

_EVEN_SHARE = 0.5  # of the zones that are richer than lean; the others are uneven
_MODE_LENGTH = {"even": 1000.0, "uneven": 50.0}  # mean m before a change to the other mode
_BED_SPACING, _CLUSTER_LENGTH = 20.0, 50.0  # m: between a cluster's beds; its mean length
# The chances of what lies directly below a bed.
_UNDER_BED = {"between beds": 0.35, "uneven": 0.1, "patchy": 0.06}

_GAS_SPACING = 150.0  # m between gas zones below the base
_GAS_AT_BASE = 0.5  # the chance of gas directly under the base
_GAS_WITHOUT_METHANE = 0.3  # the factor on that chance in a barren hole
_BASE_RANGE_SD = 3.5  # standard deviations within which the base lies


class MethanePrior(NamedTuple):
    """The chances that a hole has methane for a ``lean`` zone alone, or enough to be ``rich``."""

    lean: float
    rich: float
    lean_zones_if_lean: float  # the mean number of lean zones that begin in a lean hole
    lean_zones_if_rich: float  # the same for a rich hole
    lean_below: float  # the chance of a lean zone directly under richer hydrate
    lean_thickness: float  # m
    lean_saturation: float  # the median
    zones: float  # the mean number of richer zones in a rich hole
    clusters: float  # the mean number of clusters of beds in a rich hole

    def lean_zone_chance(self) -> float:
        """The chance that a lean zone begins somewhere in the stability zone."""
        return float(
            -self.lean * np.expm1(-self.lean_zones_if_lean)
            - self.rich * np.expm1(-self.lean_zones_if_rich)
        )

    def rich_if_lean(self) -> float:
        """The chance that a hole with a lean zone also has the methane for richer hydrate."""
        return float(
            -self.rich * np.expm1(-self.lean_zones_if_rich) / max(self.lean_zone_chance(), 1e-300)
        )

    def with_odds_factor(self, factor: float) -> "MethanePrior":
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
        _LEAN_ZONES_IF_LEAN[bsr],
        _LEAN_ZONES_IF_RICH[bsr],
        _LEAN_BELOW[bsr],
        thickness,
        assumed.lean_saturation,
        assumed.rich_zones,
        assumed.bed_clusters,
    )


@cache
def states() -> pd.DataFrame:
    """Each state's ``name``, ``level``, ``spacing`` to its neighbours, and the effects of gas."""
    offset = _LEAST_SPACING / _SPACING_GROWTH
    grid = offset * np.expm1(np.arange(1, 40) * np.log1p(_SPACING_GROWTH))
    rows = [(name, 0.0) for name in (*_HYDRATE_FREE, *["gas"] * len(gas_states()))]
    for name, mode in MODES.items():
        levels = grid[:: mode.stride]
        rows += [(name, x) for x in levels[(levels >= mode.least) & (levels <= mode.most)]]
    table = pd.DataFrame(rows, columns=["name", "level"])
    for effect in ("slowing", "resistive", "scatter"):
        table[effect] = 0.0
        table.loc[table["name"] == "gas", effect] = gas_states()[effect].to_numpy()
    stride = table["name"].map({name: mode.stride for name, mode in MODES.items()}).fillna(0)
    return table.assign(spacing=stride * _SPACING_GROWTH * (table["level"] + offset))


@cache
def states_named(*names: str) -> Mask:
    """A mask of the states that have one of the given names."""
    mask = states()["name"].isin(names).to_numpy()
    mask.flags.writeable = False
    return mask


def transitions(
    methane: MethanePrior, base: float, fractures: float, sands: float, mud: float
) -> tuple[Array, Array, Array]:
    """Return the chain's starting probabilities, and its two matrices of transitions.

    The first matrix holds from cell to cell, and the second across the ``base`` of stability. Rows
    are the state above, and columns the state below.

    ``fractures`` is the share of hydrate that fills fractures, and ``sands`` the chance that the
    hole has beds of sand. ``mud`` is the share of the hole that is mud, and not clean ooze or sand.
    """
    size, level = len(states()), states()["level"].to_numpy()
    # For each name, the probabilities of its states when the chain enters it.
    entry = {name: states_named(name) / states_named(name).sum() for name in set(states()["name"])}
    moves, fractures = np.zeros((size, size)), min(fractures, _MOST_FRACTURES)
    for name, mode in MODES.items():
        at = states_named(name)
        median = mode.median or methane.lean_saturation
        spread = np.log(level[at] / median) / mode.spread
        weights = np.exp(-(spread**2) / 2) * states()["spacing"][at].to_numpy() / level[at]
        entry[name][at] = weights / weights.sum()
        moves[np.ix_(at, at)] = _level_transitions(
            entry[name][at] ** (name in BED_MODES), mode.steps
        )
    beds = (1 - fractures) * entry["beds"] + fractures * entry["fractures"]
    lowest = {
        name: 1.0 * (states_named(name) & (level == level[states_named(name)][0])) for name in MODES
    }
    # Rich beds in a lean zone need a rich hole, or sands, which draw methane from the mud around
    # them. A patchy zone needs only the silt in mud. In clean ooze, patches are more likely cement.
    rich = methane.rich_if_lean()
    rich_bed_chance = rich + (1 - rich) * sands
    patchy_chance = rich_bed_chance + (1 - rich_bed_chance) * mud
    sharp_lean = entry["lean"] + patchy_chance * _PATCHY_SHARE * (entry["patchy"] - entry["lean"])
    lean_onset = _GRADUAL_SHARE * lowest["rising"] + (1 - _GRADUAL_SHARE) * sharp_lean
    zones = _EVEN_SHARE * entry["even"] + (1 - _EVEN_SHARE) * entry["uneven"]
    onsets = (
        methane.lean_zones_if_rich * lean_onset + methane.zones * zones + methane.clusters * beds
    )
    below_zone = (
        methane.lean_below * sharp_lean + (1 - methane.lean_below) * entry["rich but empty"]
    )
    below_bed = np.sum([chance * entry[name] for name, chance in _UNDER_BED.items()], axis=0)
    below_bed += (1 - below_bed.sum()) * below_zone
    rank = np.searchsorted(np.unique(level), level)

    def add_mode_change(name: str, other: str, chance: float, by: int = 0) -> None:
        """Let one mode change to another with a chance in each cell, moving ``by`` levels up."""
        changes = chance * ((rank[:, None] + by == rank) & states_named(other))[states_named(name)]
        moves[states_named(name)] = (
            moves[states_named(name)] * (1 - changes.sum(axis=1, keepdims=True)) + changes
        )

    def add_exit(name: str, to: Array) -> None:
        """Let the states of one name end. ``to`` holds each next state's chance in a cell."""
        moves[states_named(name)] = moves[states_named(name)] * (1 - to.sum()) + to

    for name in _HYDRATE_FREE:
        moves[states_named(name)] = entry[name]
    entry["gas"][states_named("gas")] = gas_states()["prior"]
    moves[np.ix_(states_named("gas"), states_named("gas"))] = gas_transitions()
    moves[states_named("gas")] += np.outer(1 - gas_transitions().sum(axis=1), entry["below base"])
    per_cell = CELL / np.clip(base, *_ONSET_LENGTHS)
    new_hydrate = onsets * per_cell
    add_exit("above lean", methane.lean_zones_if_lean * per_cell * lean_onset)
    add_exit("rich but empty", new_hydrate)
    add_exit(
        "between beds",
        new_hydrate + CELL * (beds / _BED_SPACING + entry["rich but empty"] / _CLUSTER_LENGTH),
    )
    add_exit(
        "even", CELL / MODES["even"].thickness * below_zone + methane.clusters * beds * per_cell
    )
    add_exit("uneven", CELL * (below_zone / MODES["uneven"].thickness + beds / _CLUSTER_LENGTH))
    # A zone may be even in one stretch and uneven in the next, as where it sets in gradually.
    for name, other in (("even", "uneven"), ("uneven", "even")):
        add_mode_change(name, other, CELL / _MODE_LENGTH[name])
    step = CELL / _SLOPE_STEP
    add_mode_change("rising", "rising", step, 1)
    add_mode_change("falling", "falling", step, -1)
    add_mode_change("falling", "below lean", step, -1)
    for name, share in _LEVELS_OFF.items():
        factor = {"patchy": patchy_chance, "lean": 2 - patchy_chance}.get(name, 1.0)
        add_mode_change("rising", name, step * share * factor, 1)
    beds_in_lean = (1 - fractures) * entry["beds in lean"] + fractures * entry["fractures"]
    ending = CELL / methane.lean_thickness
    for name in ("even", "uneven"):
        add_mode_change(name, "falling", ending * _GRADUAL_SHARE, -1)
    bed_factor = np.where(level < _FAINT_BED_LEVEL, 1.0, rich_bed_chance)
    # Only a rich hole has more hydrate below its lean zone.
    below_lean = (1 - rich) * entry["below lean"] + rich * entry["rich but empty"]
    for name, to_beds in (
        ("lean", methane.clusters * per_cell),
        ("patchy", CELL / _PATCHY_BED_SPACING),
    ):
        add_exit(
            name, ending * (1 - _GRADUAL_SHARE) * below_lean + bed_factor * to_beds * beds_in_lean
        )
        add_mode_change(name, "falling", ending * _GRADUAL_SHARE, -1)
    for name in ("beds", "fractures"):
        add_exit(name, -np.expm1(-CELL / MODES[name].thickness) * below_bed)
    below_bed_in_lean = _LEAN_CONTINUES * sharp_lean + (1 - _LEAN_CONTINUES) * below_bed
    add_exit("beds in lean", -np.expm1(-CELL / MODES["beds"].thickness) * below_bed_in_lean)
    add_exit("below base", CELL / _GAS_SPACING * entry["gas"])

    gas = _GAS_AT_BASE * np.where(states_named("barren"), _GAS_WITHOUT_METHANE, 1.0)[:, None]
    across_base = gas * entry["gas"] + (1 - gas) * entry["below base"]
    across_base[states_named("below base", "gas")] = moves[states_named("below base", "gas")]
    at_seafloor = np.sum([chance * entry[name] for name, chance in _AT_SEAFLOOR.items()], axis=0)
    start = (
        methane.rich * (at_seafloor + (1 - at_seafloor.sum()) * entry["rich but empty"])
        + methane.lean * entry["above lean"]
    )
    return start + (1 - start.sum()) * entry["barren"], moves, across_base


def base_crossing_chance(middle: Array, geotherm: Geotherm) -> Array:
    """The chance that each cell is below the base of stability, given that the one above is not."""
    deviates = (middle - CELL / 2 - geotherm.base) / max(geotherm.base_sd, 1e-6)
    stable = log_ndtr(-np.minimum(deviates, 2 * _BASE_RANGE_SD))
    crossing_chance = -np.expm1(np.diff(stable, prepend=0.0))
    return np.select(
        [(deviates > _BASE_RANGE_SD) | (geotherm.base == 0), deviates < -_BASE_RANGE_SD],
        [1, 0],
        crossing_chance,
    )


def _level_transitions(prior: Array, steps: dict[float, float]) -> Array:
    """Transitions among one mode's levels that preserve their ``prior`` (Metropolis's rule)."""
    apart = np.abs(np.arange(prior.size) - np.arange(prior.size)[:, None])
    proposals = np.zeros(apart.shape)
    for size, chance in steps.items():
        proposals += chance / 2 * np.expm1(1 / size) * np.exp(-apart / size)
    moves = np.where((proposals > 1e-4) & (apart > 0), proposals, 0.0) * np.minimum(
        prior / prior[:, None], 1.0
    )
    return moves + np.diag(1 - moves.sum(axis=1))
