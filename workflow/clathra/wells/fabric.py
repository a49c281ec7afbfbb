"""Hydrate's fabric: whether it fills pores or fractures at each depth, and with which constants.

A hypothesis is one fabric with one set of constants, such as Archie's n. The constants for pores
hold for the whole well. Whether hydrate fills fractures, and of what kind, is a Markov chain along
the well. The hypotheses are weighed by how well the logs agree under each, by the cores and by
lithology.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import softmax

from clathra.physics.constants import Array
from clathra.physics.fractures import host_porosity
from clathra.physics.statistics import log_student
from clathra.wells.assumptions import WellAssumptions
from clathra.wells.chains import filter_chain, redraw_chance, sample_chain, smooth_chain
from clathra.wells.evidence import averaged, logs_in, merge_logs
from clathra.wells.host import SAND_CLAY_FRACTION, Host
from clathra.wells.profiles import Mask, curve, running_mean
from clathra.wells.regression import CELL, cell_of
from clathra.wells.responses import Hypotheses
from clathra.wells.settings import WellSettings

MEMBERS = 256  # enough for P90 and P10 of the column
SHARED_LENGTH = 12.0  # m: the correlation length of the errors of beds
_FABRIC_LENGTH = 300.0  # m over which hydrate keeps its fabric
_DEGREES_OF_FREEDOM = 6.0  # of Student's t, so that one bad reading cannot decide
_THICK_MUD, _RICHEST_MUD_SD = 30.0, 0.1  # in m, and in saturation
_LEANEST_FRACTURES = 0.02  # in saturation
_SAND_POROSITY = 0.58  # a clean sediment that is more porous is an ooze
_OVERFULL_SD = 0.05  # in saturation: how far above 1 the logs may read
_ZONE_LENGTH = 200.0  # m: the correlation length of the errors of baselines and porosity trend
_CORE_BIAS = 0.03  # relative, and shared by all the cores
_CORE_SCATTERS = np.geomspace(0.04, 1.5, 14)  # relative: those that are tried
_INFORMATIVE_CORE = 0.05  # in saturation; a leaner core is mostly its baseline's error
_CHIMNEY_SATURATION = 0.12  # as if in pores; less than this is a lean zone
_CHIMNEY_COLUMN = (12.0, 30.0)  # m of such hydrate in mud, between which a zone becomes a chimney
# How far all chloride samples may read low, in units of `unseen_saturation`, with the chances.
_BASELINE_BIAS = {0.0: 0.5, 0.5: 0.35, 1.0: 0.1, 1.5: 0.05}


class Fabric(NamedTuple):
    """``weights`` of the hypotheses on (cell, hypothesis), and random ``members`` of them.

    ``members`` is on (cell, member), and holds a hypothesis's index. ``pore_weights`` and
    ``member_pores`` say which constants of pore filling the whole well has.
    """

    weights: Array
    members: NDArray[np.intp]
    pore_weights: Array
    member_pores: NDArray[np.intp]


def weigh_fabric(
    table: pd.DataFrame,
    choices: Hypotheses,
    consolidation: float,
    cores: pd.DataFrame,
    settings: WellSettings,
    rng: np.random.Generator,
) -> Fabric:
    """Weigh the hypotheses in each cell of an evidence table, and draw the members."""
    assumed = settings.assumptions
    count, cell = len(choices.pores), cell_of(curve(table, "depth_mbsf"))
    cells = averaged(table, cell)
    sand = _hydrate_in_sand(table, cell)
    # The beds of a thick zone share the errors of the baselines and of the porosity trend. So that
    # these do not average out, their variance is multiplied by the number of beds.
    shared = [f"{log}_baseline" for log in logs_in(cells)] + ["opening_trend_sd"]
    cells[shared] *= np.sqrt(_beds_nearby(cells))[:, None]
    of_logs, as_pores = _log_scores(cells, sand, choices, consolidation, assumed)
    fracture_prior = _fracture_chance(cells, ~sand * as_pores, settings)
    of_cores = np.zeros_like(of_logs)
    if len(cores):
        rows, scores = _core_scores(table, choices, consolidation, cores, assumed.core_scatter)
        np.add.at(of_cores, cell[rows], (scores * curve(table, "chance")[rows]).T)
    if fracture_prior == 1:
        of_cores[:, :count], sand = -1e3, np.zeros_like(sand)

    # A sand within fractured mud most likely still holds its hydrate in pores.
    in_pores = np.log(assumed.pores_in_sand_chance) + of_logs[sand, :count, None]
    in_either = np.logaddexp(
        in_pores, np.log1p(-assumed.pores_in_sand_chance) + of_logs[sand, None, count:]
    )
    pores_in_sand = np.zeros((len(cells), count, len(choices.fractures)), dtype=np.float32)
    pores_in_sand[sand] = np.exp(in_pores - in_either)
    cell_weight = (curve(cells, "chance") * CELL / SHARED_LENGTH)[:, None]
    both = cell_weight * of_logs + of_cores
    score = np.empty((len(cells), count, 1 + len(choices.fractures)), dtype=np.float32)
    score[..., 0], score[..., 1:] = both[:, :count], both[:, None, count:]
    score[sand, :, 1:] = cell_weight[sand, None] * in_either + of_cores[sand, None, count:]
    score[sand, :, 1:] += pores_in_sand[sand] * (
        of_cores[sand, :count, None] - of_cores[sand, None, count:]
    )

    chance = np.clip(fracture_prior, 1e-25, 1 - 1e-16)
    prior = np.r_[1 - chance, chance * choices.fractures["prior"]].astype(np.float32)
    redraw = redraw_chance(curve(cells, "depth_mbsf"), _FABRIC_LENGTH).astype(np.float32)
    filtered, evidence = filter_chain(score, prior, redraw)
    pore_weights = softmax(evidence.astype(float) + np.log(curve(choices.pores, "prior")))
    smoothed = smooth_chain(filtered, prior, redraw) * pore_weights[:, None].astype(np.float32)
    in_sheets = smoothed[..., 1:] * (1 - pores_in_sand)
    pores = np.searchsorted(pore_weights.cumsum(), (np.arange(MEMBERS) + 0.5) / MEMBERS)
    sheet = sample_chain(filtered[:, pores], prior, redraw, rng) - 1
    sand_in_pores = (
        rng.random(MEMBERS) < pores_in_sand[np.arange(len(cells))[:, None], pores, sheet]
    )
    return Fabric(
        np.hstack([smoothed.sum(axis=2) - in_sheets.sum(axis=2), in_sheets.sum(axis=1)]),
        np.where((sheet < 0) | sand_in_pores, pores, count + sheet),
        pore_weights,
        pores,
    )


def _hydrate_in_sand(table: pd.DataFrame, cell: np.ndarray) -> Mask:
    """Whether each cell is sand where its first log's anomaly is greatest."""
    weights = np.fmax(curve(table, logs_in(table)[0]), 0.0) ** 2 + 1e-9
    clay, porosity = (
        np.bincount(cell, weights * curve(table, name)) / np.bincount(cell, weights)
        for name in ("clay_fraction", "density_porosity")
    )
    return np.asarray((clay < SAND_CLAY_FRACTION) & (porosity < _SAND_POROSITY))


def _log_scores(
    cells: pd.DataFrame,
    sand: Mask,
    choices: Hypotheses,
    consolidation: float,
    assumed: WellAssumptions,
) -> tuple[Array, Array]:
    """Log likelihoods on (cell, hypothesis), and each cell's saturation if it is in pores."""
    count, merged = len(choices.pores), merge_logs(cells, choices, consolidation)
    saturation = np.nan_to_num(merged.saturation).astype(float)
    score = _student(merged.misfit).astype(float)
    score -= (np.maximum(saturation - 1, 0) / _OVERFULL_SD) ** 2
    as_pores = curve(choices.pores, "prior") @ saturation[:count]
    # A thin rich bed may be a silt that the gamma ray misses, so only thick mud counts.
    in_mud = ~sand * curve(cells, "has_gamma_ray") * curve(cells, "chance") * as_pores
    thick = running_mean(curve(cells, "depth_mbsf"), in_mud, _THICK_MUD)
    too_rich = np.maximum(thick - assumed.richest_mud_saturation, 0) / _RICHEST_MUD_SD
    score[:count] -= ~sand * too_rich**2 / 2
    # Steep sheets can explain any slight excess of resistivity by a trace of hydrate, so the prior
    # falls off for such traces.
    trace = saturation[count:].clip(1e-3, _LEANEST_FRACTURES) / _LEANEST_FRACTURES
    score[count:] += np.clip(as_pores / _LEANEST_FRACTURES, 0, 1) * np.log(trace)
    score[count:] += curve(cells, "separated") * np.log(assumed.separation_odds)
    return (score + ~sand * _opening_scores(cells, saturation.clip(0, 0.95), count)).T, as_pores


def _fracture_chance(cells: pd.DataFrame, in_mud: Array, settings: WellSettings) -> float:
    """The prior of fractures. It rises where mud holds more than dissolved methane can supply.

    So much hydrate needs a flow of free gas. Gas fractures clay, but may enter the wider pores of
    an ooze without fracturing it. So in ooze the factor on the odds is only the square root of that
    in clay.
    """
    chance = settings.fractures.probability
    held = curve(cells, "chance") * curve(cells, "density_porosity") * CELL * in_mud
    held = held * (in_mud > _CHIMNEY_SATURATION)
    in_clay = held @ (curve(cells, "clay_fraction") >= SAND_CLAY_FRACTION) / max(held.sum(), 1e-9)
    like_chimney = np.interp(held.sum(), _CHIMNEY_COLUMN, (0, 1))
    odds = settings.assumptions.chimney_odds ** (like_chimney * (1 + in_clay) / 2)
    return float(chance * odds / (1 - chance + chance * odds))


def _opening_scores(cells: pd.DataFrame, saturation: Array, count: int) -> Array:
    """Log likelihood of the excess porosity, which fractures cause and filled pores hardly do."""
    host = Host(cells)
    wet = host.porosity(saturation)
    wet[count:] = host_porosity(wet[count:], saturation[count:])
    misfit = curve(cells, "opening") - (host.density_porosity - wet)
    of_trend = curve(cells, "opening_trend_sd")
    variance = curve(cells, "opening_sd") ** 2 + of_trend**2
    return _student(np.nan_to_num(misfit**2 / variance))


def _beds_nearby(cells: pd.DataFrame) -> Array:
    """How many lengths of ``SHARED_LENGTH`` hold hydrate around each cell; at least 1."""
    depth = curve(cells, "depth_mbsf")
    near = np.abs(depth - depth[:, None]) < _ZONE_LENGTH / 2
    return np.maximum(near @ curve(cells, "chance") * CELL / SHARED_LENGTH, 1.0)


def core_rows(depth: Array, cores: pd.DataFrame) -> list[NDArray[np.intp]]:
    """The samples that each core spans, or the nearest within a metre; none if there is none."""
    spans = []
    for at, length in zip(cores["depth_mbsf"], cores["length_m"], strict=True):
        distance = np.abs(depth - at)
        reach = max(length / 2, distance.min()) if distance.min() <= 1.0 else -1.0
        spans.append(np.flatnonzero(distance <= reach))
    return spans


def _core_scores(
    table: pd.DataFrame,
    choices: Hypotheses,
    consolidation: float,
    cores: pd.DataFrame,
    usual_scatter: float,
) -> tuple[NDArray[np.intp], Array]:
    """Each core's sample, and its log likelihood on (hypothesis, core).

    A core is compared with the logs over its own length. Cores and logs sample different rock,
    so their scatter about the best-fitting hypothesis says how far the cores can be trusted.
    """
    spans = core_rows(curve(table, "depth_mbsf"), cores)
    sizes = np.array([span.size for span in spans])
    rows = np.concatenate(spans)
    if not rows.size:
        return rows, np.zeros((len(choices.pores) + len(choices.fractures), 0))
    cores, first = cores[sizes > 0], (np.cumsum(sizes) - sizes)[sizes > 0]
    merged = merge_logs(table.iloc[rows], choices, consolidation)
    logs = np.add.reduceat(merged.saturation.astype(float), first, axis=1) / sizes[sizes > 0]
    usual = np.r_[choices.pores["prior"], np.zeros(len(choices.fractures))]
    core = curve(cores, "saturation")
    # Archie's law reads fractures far too high, so the logs count for little above the core.
    informative = (
        np.nan_to_num(core + np.minimum(usual @ logs, 2 * core + 0.1)) / 2 > _INFORMATIVE_CORE
    )
    noise = curve(cores, "saturation_sd") ** 2 + np.nan_to_num(usual @ merged.noise_variance)[first]
    relative = np.sqrt(_CORE_SCATTERS**2 + informative.sum() * _CORE_BIAS**2)[:, None, None]
    # The gamma distribution's deviance, which keeps the cores' mean though a few hit rich veins
    # and most miss them. The offset makes room for the noise.
    offset = np.sqrt(noise) / relative
    # The cores share the error of the chloride baseline, which hydrate may have pulled down.
    unseen = np.outer(list(_BASELINE_BIAS), np.nan_to_num(curve(cores, "unseen_saturation")))
    found = np.maximum(core + unseen, 0.0)[:, None, None] + offset
    ratio = found / (np.maximum(logs, 0.0) + offset)
    scores = _student(np.nan_to_num(2 * (ratio - 1 - np.log(ratio))) / relative**2)
    scores = (
        scores - np.log(relative * found[0])
    ) * informative  # (unseen, scatter, hypothesis, core)
    scores += (
        np.log(list(_BASELINE_BIAS.values()))[:, None, None, None]
        * informative
        / max(informative.sum(), 1)
    )
    fits = scores.sum(axis=3)
    best = np.argmax(fits.max(axis=(0, 2)) - np.log(_CORE_SCATTERS / usual_scatter) ** 2 / 2)
    scores = np.einsum("uh,uhc->hc", softmax(fits[:, best], axis=0), scores[:, best])
    return rows[first], scores - scores.max(axis=0)


def _student(squared: Array) -> Array:
    """Log likelihood with heavy tails, so that one bad reading cannot decide."""
    return log_student(np.maximum(squared, 0), _DEGREES_OF_FREEDOM)
