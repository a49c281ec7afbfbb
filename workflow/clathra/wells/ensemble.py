"""Drawing an ensemble from the logs and cores. Each member has its own hydrate and baselines."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import softmax

from clathra.errors import note
from clathra.physics.constants import Array
from clathra.wells.fabric import MEMBERS
from clathra.wells.hydrate_chain import CLEAR_LEVEL
from clathra.wells.occurrence import BED_MODES, states, states_named
from clathra.wells.profiles import Mask, curve
from clathra.wells.switching import Chain, Filtered, Paths, Process, draw_paths, run_filter

Classes = list[tuple[float, Process]]  # the log prior and the model of each class of drift

_CERTAIN = 0.85  # the chance of hydrate from which a cell is left out of the baseline
_PEAK_CELLS = 13  # its level must also reach CLEAR_LEVEL within a window of this many cells
_ABSENT = 0.01  # the chance of hydrate under which a cell stays free of it
_PENALTY = 100.0  # in log probability, for a state that is forbidden
_LEAST_WEIGHT = 0.02  # no members are drawn from a class with less posterior weight


class FittedClasses(NamedTuple):
    """The filter's result for each class of wet rock, and the classes' posterior ``weights``."""

    processes: list[Process]
    chain: Chain
    filtered: list[Filtered]
    weights: Array

    def draw(self, members: int, rng: np.random.Generator) -> Paths:
        """Paths from the classes in proportion to their weights, in random order."""
        weights = self.weights * (self.weights >= _LEAST_WEIGHT)
        counts = np.diff(np.round(members * weights.cumsum() / weights.sum()), prepend=0)
        parts = [
            draw_paths(process, self.chain, filtered, int(count), rng)
            for process, filtered, count in zip(self.processes, self.filtered, counts, strict=True)
            if count
        ]
        order = rng.permutation(members)
        return Paths._make(np.concatenate(part)[order] for part in zip(*parts, strict=True))


def fit_classes(classes: Classes, chain: Chain) -> FittedClasses:
    """Run the filter for each class, and weigh the classes by their evidence."""
    filtered = [run_filter(process, chain) for _, process in classes]
    odds = [prior + _total(result) for (prior, _), result in zip(classes, filtered, strict=True)]
    return FittedClasses([process for _, process in classes], chain, filtered, softmax(odds))


def without_readings(process: Process, cells: Mask) -> Process:
    """A copy of the process with the logs of some cells removed."""
    return process._replace(readings=np.where(cells[:, None], np.nan, process.readings))


def draw_ensemble(
    classes: Classes,
    chain: Chain,
    core_log_likelihood: Array,
    conflict_odds: float,
    rng: np.random.Generator,
) -> tuple[Paths, NDArray[np.intp] | None]:
    """Paths that fit logs and cores. If these conflict, a quarter of the members trusts each alone.

    The second result is then the states of the members that trust the cores.
    """
    joint = fit_classes(classes, chain._replace(log_weight=chain.log_weight + core_log_likelihood))
    if core_log_likelihood.any():
        likeliest = int(np.argmax(joint.weights))
        no_logs, no_response = _prior_only(joint.chain)
        by_logs = fit_classes([classes[likeliest]], chain)
        by_cores = run_filter(no_logs, no_response)
        by_prior = run_filter(no_logs, no_response._replace(log_weight=chain.log_weight))
        separately = _total(by_logs.filtered[0]) + _total(by_cores)
        if separately - _total(joint.filtered[likeliest]) - _total(by_prior) > np.log(
            conflict_odds
        ):
            text = (
                "Cores and logs conflict on how much hydrate there is, so the interval spans what "
                "each says alone. Check that their depths match, and that the cores are from this "
                "hole."
            )
            note("warning", text, "@.chlorinity", weight="high")
            parts = joint.draw(MEMBERS // 2, rng), by_logs.draw(MEMBERS // 4, rng)
            paths = Paths._make(np.concatenate(part) for part in zip(*parts, strict=True))
            return paths, draw_paths(no_logs, no_response, by_cores, MEMBERS // 4, rng).state
    return _draw_around_hydrate(joint, chain, core_log_likelihood, rng), None


def _draw_around_hydrate(
    joint: FittedClasses, chain: Chain, core_log_likelihood: Array, rng: np.random.Generator
) -> Paths:
    """Paths whose baselines are interpolated across clear hydrate from the rock around it.

    Otherwise a baseline would follow part of any hydrate whose profile the chain cannot match.
    The logs are still used in cells with cores, since the saturation there is known.
    """
    # If the filter shows clear hydrate, this first draw only locates it, and needs few members.
    chances = np.exp(joint.filtered[np.argmax(joint.weights)].log_chance)
    rich = (chances @ (curve(states(), "level") > CLEAR_LEVEL)).max() > _CERTAIN
    paths = joint.draw(MEMBERS // 4 if rich else MEMBERS, rng)
    state = paths.state
    level = curve(states(), "level")[state]
    certain = (level > 0).mean(axis=0) > _CERTAIN
    interval = np.cumsum(np.diff(certain, prepend=False))
    peak = pd.Series(level.mean(axis=0)).groupby(interval).transform(_running_peak).to_numpy()
    clear = certain & (peak > CLEAR_LEVEL) & np.isfinite(joint.processes[0].readings).any(axis=1)
    if not clear.any():
        return joint.draw(MEMBERS, rng) if rich else paths
    cored = core_log_likelihood.any(axis=1) & (states_named("fractures")[state].mean(axis=0) < 0.5)
    skipped = clear & ~cored
    forbidden = np.outer(skipped, ~states_named(*BED_MODES))
    forbidden[: np.flatnonzero(clear)[-1]] |= states_named(
        "barren", "below lean", "falling", "below base", "gas"
    )
    weight = (
        chain.log_weight
        + np.where(skipped[:, None], 0.0, core_log_likelihood)
        - _PENALTY * forbidden
    )
    # Without the logs in the hydrate its edges are not seen, so keep it out of the cells beside it.
    weight -= np.outer((level > 0).mean(axis=0) < _ABSENT, curve(states(), "level") > 0)
    constrained = chain._replace(log_weight=weight)
    kept = np.flatnonzero(joint.weights >= _LEAST_WEIGHT)
    processes = [without_readings(joint.processes[at], skipped) for at in kept]
    filtered = [run_filter(process, constrained) for process in processes]
    redrawn = FittedClasses(processes, constrained, filtered, joint.weights[kept]).draw(
        MEMBERS, rng
    )
    # The second draw assumes hydrate. Keep the members that explained the logs by lithology.
    first = np.arange(MEMBERS) % len(state)
    as_lithology = ((level[:, clear] > 0).mean(axis=1) < 0.5)[first]
    for new, old in zip(redrawn, paths, strict=True):
        new[as_lithology] = old[first[as_lithology]]
    return redrawn


def _running_peak(level: pd.Series) -> pd.Series:
    return level.rolling(_PEAK_CELLS, center=True, min_periods=1).max()


def _total(filtered: Filtered) -> float:
    return float(filtered.log_evidence.sum())


def _prior_only(chain: Chain) -> tuple[Process, Chain]:
    """A process with no logs, and its chain, so that only the prior and the cores count."""
    cells, one = len(chain.crossing_chance), np.ones(1)
    no_logs = Process(
        readings=np.full((cells, 1), np.nan),
        design=np.zeros((cells, 1, 1)),
        mean=0 * one,
        covariance=np.eye(1),
        memory=0 * one,
        steps=np.ones((cells, 1, 1, 1)),
        largest=np.eye(1),
        step_log_prior=np.zeros((cells, 1)),
        owner=np.zeros(1, dtype=np.intp),
        power=0 * one,
        noise=np.ones((cells, 1)),
        variability=one,
        most_variability=one,
        adaptation=0.0,
        reversion=0.0,
    )
    nothing = np.zeros((*chain.log_weight.shape, 1))
    return no_logs, chain._replace(response=nothing, gain=nothing, variance=nothing)
