"""Drawing the ensemble of hydrate and baselines, given the logs and the cores."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import softmax

from clathra.errors import note
from clathra.physics.constants import Array
from clathra.wells.fabric import MEMBERS
from clathra.wells.hydrate_chain import CLEAR_LEVEL
from clathra.wells.occurrence import BED_HABITS, named, states
from clathra.wells.profiles import Mask, curve
from clathra.wells.switching import Chain, Filtered, Paths, Process, draw_paths, run_filter

Classes = list[tuple[float, Process]]  # each class of wet rock, with its log prior

_CERTAIN = 0.85  # the chance of hydrate from which a cell is left out of the baseline
_PEAK_CELLS = 13  # and within which its level must reach CLEAR_LEVEL
_ABSENT = 0.01  # the chance of hydrate under which a cell stays free of it
_BARRED = 100.0  # in log probability
_LEAST_WEIGHT = 0.02  # of a class that is drawn from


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


def unread(process: Process, cells: Mask) -> Process:
    """A copy of the process with the logs of some cells removed."""
    return process._replace(readings=np.where(cells[:, None], np.nan, process.readings))


def draw_ensemble(
    classes: Classes, chain: Chain, of_cores: Array, conflict_odds: float, rng: np.random.Generator
) -> tuple[Paths, NDArray[np.intp] | None]:
    """Paths that fit logs and cores. If these conflict, a quarter of the members trusts each alone.

    The second result is then the states of the members that trust the cores.
    """
    joint = fit_classes(classes, chain._replace(log_weight=chain.log_weight + of_cores))
    if of_cores.any():
        likeliest = int(np.argmax(joint.weights))
        blind, of_none = _without_logs(joint.chain)
        by_logs = fit_classes([classes[likeliest]], chain)
        by_cores = run_filter(blind, of_none)
        neither = run_filter(blind, of_none._replace(log_weight=chain.log_weight))
        apart = _total(by_logs.filtered[0]) + _total(by_cores)
        if apart - _total(joint.filtered[likeliest]) - _total(neither) > np.log(conflict_odds):
            text = (
                "Cores and logs conflict on how much hydrate there is, so the interval spans what "
                "each says alone. Check that their depths match, and that the cores are from this "
                "hole."
            )
            note("warning", text, "@.chlorinity", weight="high")
            parts = joint.draw(MEMBERS // 2, rng), by_logs.draw(MEMBERS // 4, rng)
            paths = Paths._make(np.concatenate(part) for part in zip(*parts, strict=True))
            return paths, draw_paths(blind, of_none, by_cores, MEMBERS // 4, rng).state
    return _draw_around_hydrate(joint, chain, of_cores, rng), None


def _draw_around_hydrate(
    joint: FittedClasses, chain: Chain, of_cores: Array, rng: np.random.Generator
) -> Paths:
    """Paths whose baselines are interpolated across clear hydrate from the rock around it.

    Otherwise they would absorb part of any shape of hydrate that the chain does not foresee.
    Cells with cores are still read, since their saturation is known.
    """
    # A few paths find the hydrate, where the filter shows that a second draw will follow.
    chances = np.exp(joint.filtered[np.argmax(joint.weights)].log_chance)
    rich = (chances @ (curve(states(), "level") > CLEAR_LEVEL)).max() > _CERTAIN
    paths = joint.draw(MEMBERS // 4 if rich else MEMBERS, rng)
    state = paths.state
    level = curve(states(), "level")[state]
    certain = (level > 0).mean(axis=0) > _CERTAIN
    stretch = np.cumsum(np.diff(certain, prepend=False))
    peak = pd.Series(level.mean(axis=0)).groupby(stretch).transform(_running_peak).to_numpy()
    clear = certain & (peak > CLEAR_LEVEL) & np.isfinite(joint.processes[0].readings).any(axis=1)
    if not clear.any():
        return joint.draw(MEMBERS, rng) if rich else paths
    cored = of_cores.any(axis=1) & (named("fractures")[state].mean(axis=0) < 0.5)
    skipped = clear & ~cored
    barred = np.outer(skipped, ~named(*BED_HABITS))
    barred[: np.flatnonzero(clear)[-1]] |= named("barren", "under", "falling", "below", "gas")
    weight = chain.log_weight + np.where(skipped[:, None], 0.0, of_cores) - _BARRED * barred
    # The steps into and out of the hydrate are no longer read, so what they ruled out must stay so.
    weight -= np.outer((level > 0).mean(axis=0) < _ABSENT, curve(states(), "level") > 0)
    held = chain._replace(log_weight=weight)
    kept = np.flatnonzero(joint.weights >= _LEAST_WEIGHT)
    processes = [unread(joint.processes[at], skipped) for at in kept]
    filtered = [run_filter(process, held) for process in processes]
    again = FittedClasses(processes, held, filtered, joint.weights[kept]).draw(MEMBERS, rng)
    # The second draw takes the hydrate as given. Members that read it as rock keep their share.
    first = np.arange(MEMBERS) % len(state)
    as_rock = ((level[:, clear] > 0).mean(axis=1) < 0.5)[first]
    for new, old in zip(again, paths, strict=True):
        new[as_rock] = old[first[as_rock]]
    return again


def _running_peak(level: pd.Series) -> pd.Series:
    return level.rolling(_PEAK_CELLS, center=True, min_periods=1).max()


def _total(filtered: Filtered) -> float:
    return float(filtered.log_evidence.sum())


def _without_logs(chain: Chain) -> tuple[Process, Chain]:
    """The same chain, and a process with no log to read."""
    cells, one = len(chain.hazard), np.ones(1)
    blind = Process(
        readings=np.full((cells, 1), np.nan),
        design=np.zeros((cells, 1, 1)),
        mean=0 * one,
        covariance=np.eye(1),
        memory=0 * one,
        steps=np.ones((cells, 1, 1, 1)),
        largest=np.eye(1),
        step_odds=np.zeros((cells, 1)),
        owner=np.zeros(1, dtype=np.intp),
        power=0 * one,
        noise=np.ones((cells, 1)),
        roughness=one,
        roughest=one,
        adaptation=0.0,
        reversion=0.0,
    )
    nothing = np.zeros((*chain.log_weight.shape, 1))
    return blind, chain._replace(response=nothing, gain=nothing, variance=nothing)
