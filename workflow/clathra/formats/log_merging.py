"""Putting the curves of several log files on one depth axis."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from clathra.errors import InputError, note
from clathra.formats import limits
from clathra.formats.conversion import ColumnSource

_LEADING = ("density_kg_m3", "resistivity_ohm_m", "vp_m_s")
_GAP_STEPS = 2.5  # nothing is interpolated over a longer gap
_FINER = 0.6  # a file whose step is below this share of the axis's is averaged, not sampled
_SAME_DEPTH = 1e-3  # m


@dataclass(frozen=True)
class LogRun:
    """One file's curves, indexed by rising depth, and the column that each came from."""

    label: str
    table: pd.DataFrame
    sources: dict[str, ColumnSource]

    @property
    def step(self) -> float:
        """Its usual depth step."""
        return float(np.median(np.diff(self.table.index))) if len(self.table) > 1 else 1.0


def merge_runs(runs: list[LogRun]) -> pd.DataFrame:
    """The depths of the file with density, extended to cover the rest, and all curves on them.

    Where files share a quantity the best-named curve is taken, and another is spliced in only
    if it has the same name or covers mostly other depths.
    """
    if len(runs) == 1:
        return runs[0].table.reset_index()
    leader = max(runs, key=lambda run: [_covered(run, name) for name in _LEADING])
    depth = _axis(leader, runs)
    text = f"{len(runs)} log files are merged on the depths of {leader.label}"
    note("input", f"{text}, {leader.step:.4g} m apart.")
    merged = {"depth_m": depth}
    for name in dict.fromkeys(name for run in runs for name in run.table):
        holders = [run for run in runs if name in run.table]
        holders.sort(key=lambda run: run.sources[name].rank)
        merged[name] = _spliced(name, holders, depth, leader.step)
    return pd.DataFrame(merged)


def _covered(run: LogRun, name: str) -> float:
    return run.table[name].count() * run.step if name in run.table else 0


def _axis(leader: LogRun, runs: list[LogRun]) -> np.ndarray:
    own, step = leader.table.index.to_numpy(), leader.step
    top = min(run.table.index[0] for run in runs) - _SAME_DEPTH
    base = max(run.table.index[-1] for run in runs) + _SAME_DEPTH
    if (base - top) / step > limits.MERGED_LOG_ROWS:
        cause = f"At steps of {step:g} m the merged logs pass {limits.MERGED_LOG_ROWS:,} rows"
        raise InputError(cause, "Check the depths and their units.", leader.label)
    parts = [own, np.arange(own[0], top, -step)[1:], np.arange(own[-1], base, step)[1:]]
    for gap in np.flatnonzero(np.diff(own) > _GAP_STEPS * step):
        parts.append(np.arange(own[gap], own[gap + 1] - step / 2, step)[1:])
    return np.sort(np.concatenate(parts))


def _spliced(name: str, holders: list[LogRun], depth: np.ndarray, step: float) -> np.ndarray:
    best = holders[0].sources[name]
    values = _resampled(holders[0], name, depth, step)
    for run in holders[1:]:
        other, source = _resampled(run, name, depth, step), run.sources[name]
        fills = np.isnan(values) & np.isfinite(other)
        text = f"{best.quantity.key} is {best.heading} of {holders[0].label}"
        if fills.any() and (source.rank == best.rank or fills.sum() > np.isfinite(other).sum() / 2):
            values = np.where(fills, other, values)
            text += f", filled from {source.heading} of {run.label} at {fills.sum():,} depths"
        else:
            text += f", rather than {source.heading} of {run.label}"
        note("choice", f"{text}.", best.setting)
    return values


def _resampled(run: LogRun, name: str, depth: np.ndarray, step: float) -> np.ndarray:
    own, values = run.table.index.to_numpy(), run.table[name].to_numpy()
    if run.step < _FINER * step:
        return _averaged(own, values, depth, step, geometric=name.endswith("_ohm_m"))
    known = np.isfinite(values)
    own, values = own[known], values[known]
    if not len(own):
        return np.full(len(depth), np.nan)
    # A curve may be sampled more sparsely than its file, with nulls between.
    own_step = min(np.median(np.diff(own)), 10 * run.step) if len(own) > 1 else run.step
    after = np.minimum(np.searchsorted(own, depth), len(own) - 1)
    above, below = depth - own[np.maximum(after - 1, 0)], own[after] - depth
    on_sample = np.minimum(np.abs(above), np.abs(below)) < _SAME_DEPTH
    between = (above > 0) & (below > 0) & (above + below <= _GAP_STEPS * own_step)
    return np.where(on_sample | between, np.interp(depth, own, values), np.nan)


def _averaged(
    own: np.ndarray, values: np.ndarray, depth: np.ndarray, step: float, geometric: bool
) -> np.ndarray:
    known = np.isfinite(values)
    own, values = own[known], np.log(values[known]) if geometric else values[known]
    first, last = np.searchsorted(own, depth - step / 2), np.searchsorted(own, depth + step / 2)
    sums = np.append(0, np.cumsum(values))
    means = (sums[last] - sums[first]) / np.where(last > first, last - first, np.nan)
    return np.exp(means) if geometric else means


Run = LogRun  # its name in release 0.1.0
