"""The hydrate's Markov chain in one well: each state's log response and prior odds."""

import numpy as np
import pandas as pd

from clathra.physics.constants import Array
from clathra.wells import occurrence
from clathra.wells.baselines import PRIOR_CONSOLIDATION
from clathra.wells.blocked_logs import DepthCells
from clathra.wells.conditioning import typical_porosity
from clathra.wells.evidence import HOST_COLUMNS
from clathra.wells.host import SAND_CLAY_FRACTION, Host
from clathra.wells.occurrence import BED_MODES, states, states_named
from clathra.wells.profiles import Mask, curve, running_mean, thickness_of, trend
from clathra.wells.regression import CELL
from clathra.wells.responses import pore_responses
from clathra.wells.settings import WellSettings
from clathra.wells.switching import Chain
from clathra.wells.thermal import Geotherm

CLEAR_LEVEL = 0.08  # from this level up, hydrate's response is larger than a baseline's drift
# For the same resistivity, fractures hold less hydrate than pores, so the other logs respond less.
_FRACTURE_RESPONSE = 0.25  # as a share of their response to pores
_FRACTURE_GAIN_ERROR = 0.5  # the error of that response, as a share of its error in pores
_BED_SCATTER = 0.15  # relative, of a bed's response from cell to cell
_SAND_CONTRAST = 0.25  # a sand has this much less clay than the hole's mud, which excludes ooze
_FEW_SANDS = 5.0  # m of sand in total; much less may be noise in the gamma ray
_AT_SEAFLOOR_PENALTY = 3.0  # total log probability against a lean zone that reaches the seafloor
_TREND_LENGTH = 300.0  # m, of the compaction trend
# The log odds of hydrate fall off as a normal curve below this share of the trend's porosity.
_CEMENTED_SHARE, _CEMENTED_SHARE_SD = 0.8, 0.05
_CEMENTED_POROSITY_SD = 0.025  # the width of the change from loose rock to cemented
_MUD_PERCENTILE = 75  # of clay fraction: the hole's mud


def hydrate_chain(
    host: Host,
    logs: tuple[str, ...],
    cells: DepthCells,
    settings: WellSettings,
    geotherm: Geotherm,
    methane: occurrence.MethanePrior,
) -> Chain:
    """Build the chain for the given logs. Cores are not yet taken into account."""
    level, spacing, slowing = (curve(states(), name) for name in ("level", "spacing", "slowing"))
    averaged = Host(
        pd.DataFrame({name: cells.filled(curve(host.table, name)) for name in HOST_COLUMNS})
    )
    responses = pore_responses(averaged, -np.expm1(-level)[:, None], settings, PRIOR_CONSOLIDATION)
    response = np.dstack([responses[log].T for log in logs])
    gain, variance = np.zeros((2, *response.shape))
    in_fractures, scatter = (
        states_named("fractures"),
        _BED_SCATTER * states_named(*BED_MODES, "fractures"),
    )
    # Hydrate that changes from cell to cell lies anywhere between two levels.
    level_error = (
        spacing * ~states_named("even", "lean", "patchy") / np.maximum(level, 1e-9) / np.sqrt(12)
    )
    for at, log in enumerate(logs):
        in_pores = response[..., at].copy()
        variance[..., at] = (in_pores * level_error) ** 2
        if at:
            gain[..., at] = in_pores * np.where(in_fractures, _FRACTURE_GAIN_ERROR, 1.0)
            response[..., at] *= np.where(in_fractures, _FRACTURE_RESPONSE, 1.0)
            variance[..., at] += (in_pores * scatter) ** 2
        if log in ("vp", "resistivity"):
            of_gas = -slowing if log == "vp" else curve(states(), "resistive")
            response[..., at] += of_gas
            variance[..., at] += (of_gas * curve(states(), "scatter")) ** 2
    cemented = _cement_penalty(host, cells, settings.assumptions.cemented_porosity)
    log_weight = -np.outer(cemented, level > 0)
    sands, mud = _sand_chance(host, geotherm.base), _mud_share(host, geotherm.base)
    start, moves, across_base = occurrence.transitions(
        methane, geotherm.base, settings.fractures.probability, sands, mud
    )
    # Near the seafloor methane escapes, and only a strong flow of it makes hydrate.
    undersaturated_depth = max(settings.assumptions.undersaturated_share * geotherm.base, CELL / 2)
    shallow = np.maximum(1 - cells.middle / undersaturated_depth, 0.0)
    per_cell = _AT_SEAFLOOR_PENALTY * 2 * shallow * CELL / undersaturated_depth
    excluded = -np.expm1(-_AT_SEAFLOOR_PENALTY * shallow**2)
    lean = states_named(*occurrence.LEAN_MODES, "even") & (level < 2 * CLEAR_LEVEL)
    # The penalty should move a lean zone's top down, and not make the zone itself less likely.
    postponed = -np.log1p(-(moves @ lean) * (level == 0))
    log_weight += np.outer(excluded, postponed) - np.outer(per_cell, lean)
    crossing_chance = occurrence.base_crossing_chance(cells.middle, geotherm)
    return Chain(start, moves, across_base, crossing_chance, log_weight, response, gain, variance)


def without_hydrate(chain: Chain, cells: Mask) -> Chain:
    """The chain with hydrate ruled out in some cells."""
    forbidden = np.outer(cells, curve(states(), "level") > 0)
    return chain._replace(log_weight=np.where(forbidden, -np.inf, chain.log_weight))


def _sand_chance(host: Host, base: float) -> float:
    """The chance that the stability zone has beds of sand, from their thickness in the log."""
    clay = running_mean(host.depth, host.clay, 1.0)
    sand = (clay < SAND_CLAY_FRACTION) & (
        clay < np.percentile(clay, _MUD_PERCENTILE) - _SAND_CONTRAST
    )
    return float(
        -np.expm1(-thickness_of(host.depth)[sand & (host.depth < base)].sum() / _FEW_SANDS)
    )


def _mud_share(host: Host, base: float) -> float:
    """The share of the logged stability zone that is mud; 1 if none of it is logged."""
    thickness = thickness_of(host.depth) * (host.depth < base)
    if not thickness.any():
        return 1.0
    return float(np.average(host.clay >= SAND_CLAY_FRACTION, weights=thickness))


def _cement_penalty(host: Host, cells: DepthCells, loose_porosity: float) -> Array:
    """The log odds against hydrate in rock far denser than the hole's compaction would make it."""
    ratio = host.density_porosity / typical_porosity(host.depth)
    share = cells.filled(ratio / trend(host.depth, ratio, _TREND_LENGTH))
    denser = (_CEMENTED_SHARE - share) / _CEMENTED_SHARE_SD
    tighter = (loose_porosity - cells.filled(host.density_porosity)) / _CEMENTED_POROSITY_SD
    return np.minimum(denser, tighter).clip(0.0, 5.0) ** 2 / 2
