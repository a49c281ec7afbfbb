"""Blocking a well's logs: their means over depth cells, and the predictors of lithology."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from clathra.physics.constants import Array
from clathra.wells.baselines import (
    COARSE_STEP,
    GUESSED_POROSITY_SPREAD,
    PRIOR_CONSOLIDATION,
    RESISTIVITY_SCALE,
    VP_SCALE,
    Law,
)
from clathra.wells.host import Host
from clathra.wells.profiles import curve, flagged, running_mean, step_of
from clathra.wells.regression import CELL

_LIKE_MUD = 0.1  # a bed with up to this much less clay than the hole's mud has mud's porosity
_SAND_POROSITY_SD = 0.4  # the error of that porosity, per unit of clay fraction further below
_TIGHTEST_SAND = 0.35  # that error is limited, so that a sand's porosity stays above this
_TOP_POROSITY_SD = 0.05  # of the porosity trend, extrapolated up through a washed-out top
_FIXED_LAW = 0.15  # the factor on the baseline's errors where the user has given a and m
_GOOD_POROSITY_SD = 0.008  # of density porosity in good hole; only the error beyond this counts
_DETAIL_LENGTH = 10.0  # m
_BACKGROUND_API = 10.0  # added to gamma ray, so that its logarithm is steady in clean ooze
_USUAL_STIFFENING = 0.05  # in ln Vp of mud, when its consolidation parameter is halved
_TOP_CELLS = 3  # an induction tool senses steel pipe from about 5 m away


class DepthCells(NamedTuple):
    """Even cells from the seafloor to the end of the log, and the one that holds each sample."""

    middle: Array
    of_sample: NDArray[np.intp]

    def mean(self, values: Array) -> Array:
        """The mean of each cell's finite values; NaN where it has none."""
        known, size = np.isfinite(values), self.middle.size
        count = np.bincount(self.of_sample, known, size)
        total = np.bincount(self.of_sample, np.where(known, values, 0.0), size)
        return total / np.where(count > 0, count, np.nan)

    def filled(self, values: Array) -> Array:
        """The cell means, interpolated across gaps; zero if no value is known."""
        means = self.mean(values)
        known = np.isfinite(means)
        if not known.any():
            return np.zeros(means.shape)
        return np.interp(self.middle, self.middle[known], means[known])


class BlockedLogs(NamedTuple):
    """A well's blocked logs, and the predictors of their baselines. Arrays are on (cell, log).

    ``excess`` is a log's departure from its physical law. ``features`` are the predictors, such as
    depth and clay. The three porosity arrays are in the log's own units: they are multiplied by the
    law's slope in porosity.
    """

    logs: tuple[str, ...]
    scale: Array  # (log,), the size of its errors relative to those of resistivity, or of Vp
    excess: Array
    features: Array  # (sample, log, term), with four last terms for a guessed porosity
    cell_features: Array
    centre: Array  # (log, term), the means that were subtracted from the features
    adjustability: Array  # 1, or less where the user has fixed the law's constants
    porosity_change: Array  # from cell to cell
    porosity_scatter: Array  # within a cell
    porosity_error: Array  # beyond its error in good hole
    gamma_change: Array  # (cell,), in its logarithm
    unit_chance: Array  # (cell,), of a new unit: 1 at a zone's edge, 0 within it, else NaN


def cells_of(depth: Array) -> DepthCells:
    """The cells that hold a log."""
    index = (depth // CELL).astype(np.intp)
    return DepthCells((np.arange(index[-1] + 1) + 0.5) * CELL, index)


def block_logs(
    host: Host,
    laws: Mapping[str, Law],
    cells: DepthCells,
    zones: Sequence[tuple[float, float]] = (),
) -> BlockedLogs:
    """Average each log's excess over its law, and the predictors of lithology, over the cells."""
    depth, porosity = host.depth, host.density_porosity
    detail = porosity - running_mean(depth, porosity, _DETAIL_LENGTH)
    porosity_sd = curve(host.table, "density_porosity_sd")
    guessed, washed, at_top = _porosity_errors(host)
    # The origins of the terms are those that wet_rock.csv states: 200 mbsf, 0.55 and 0.3.
    deeper = np.log((depth + 100) / 300)
    stiffer = np.log(host.wet(PRIOR_CONSOLIDATION / 2).vp / host.wet(PRIOR_CONSOLIDATION).vp)
    features, adjustability, centres = [], [], []
    for name, law in laws.items():
        free = np.where(law.adjustable, 1.0, _FIXED_LAW) * np.ones(depth.shape)
        slope = law.per_porosity / (law.scale / (VP_SCALE if name == "vp" else RESISTIVITY_SCALE))
        # A frame's stiffness counts for more in Vp as the pores close.
        size = 0.5 + 0.5 * stiffer / _USUAL_STIFFENING if name == "vp" else np.ones(depth.shape)
        terms = np.array(
            [size * deeper, slope * (porosity - 0.55), slope * detail, host.clay - 0.3]
        )
        read = np.isfinite(law.excess)
        centres.append(terms[:, read].mean(axis=1) / size[read].mean())
        terms = terms - np.outer(centres[-1], size)
        # Logs follow compaction more closely than they follow a bed's density, so the porosity
        # term holds only departures from the trend with depth.
        by_depth = terms[0, read]
        terms[1] -= terms[0] * (terms[1, read] @ by_depth) / (by_depth @ by_depth)
        of_porosity = slope * np.array([guessed, guessed * deeper, washed, at_top])
        features.append(np.array([size, *terms, *of_porosity]) * free)
        adjustability.append(cells.filled(free))
    slopes = np.column_stack([cells.filled(law.per_porosity) for law in laws.values()])
    mean = cells.filled(porosity)
    scatter = np.sqrt(cells.filled((porosity - mean[cells.of_sample]) ** 2))
    error = np.sqrt(cells.filled(np.maximum(porosity_sd**2 - _GOOD_POROSITY_SD**2, 0.0)))
    gamma = cells.filled(
        np.log(np.maximum(curve(host.table, "gamma_ray_api"), 0) + _BACKGROUND_API)
    )
    unit_chance = np.full(cells.middle.shape, np.nan)
    for top, base in zones:
        unit_chance[(cells.middle > top) & (cells.middle < base)] = 0.0
    for edge in np.ravel(zones):
        unit_chance[np.abs(cells.middle - CELL / 2 - edge) < CELL] = 1.0
    excess = np.column_stack([cells.mean(_despiked(depth, law.excess)) for law in laws.values()])
    if "resistivity" in laws:
        column = list(laws).index("resistivity")
        excess[_conductive_top(excess[:, column]), column] = np.nan
    return BlockedLogs(
        tuple(laws),
        np.array(
            [law.scale / (VP_SCALE if n == "vp" else RESISTIVITY_SCALE) for n, law in laws.items()]
        ),
        excess,
        np.transpose(features, (2, 0, 1)),
        np.transpose([[cells.filled(term) for term in log] for log in features], (2, 0, 1)),
        np.array(centres),
        np.column_stack(adjustability),
        slopes * _change(mean)[:, None],
        slopes * scatter[:, None],
        slopes * error[:, None],
        _change(gamma),
        unit_chance,
    )


def _porosity_errors(host: Host) -> tuple[Array, Array, Array]:
    """The systematic errors of porosity where it is assumed and not measured.

    There is one for hole with no density log, one for washed-out sands, and one for a washed-out
    top of the hole. Each is shared by all the samples of its kind.
    """
    depth, replaced = host.depth, flagged(host.table, "density_replaced")
    porosity_sd = curve(host.table, "density_porosity_sd")
    guessed = GUESSED_POROSITY_SPREAD * porosity_sd * flagged(host.table, "no_density")
    # Loose sand washes out, and the porosity put in its place is then that of mud.
    sandier = np.percentile(host.clay, 60) - running_mean(depth, host.clay, 1.0) - _LIKE_MUD
    washed = np.minimum(_SAND_POROSITY_SD * sandier, host.density_porosity - _TIGHTEST_SAND)
    # Porosity changes fastest at the top, where the trend has good hole on one side only.
    top = np.logical_and.accumulate(running_mean(depth, 1.0 * replaced, _DETAIL_LENGTH) > 0.3)
    return guessed, np.maximum(washed, 0.0) * replaced, _TOP_POROSITY_SD * (top & replaced)


def _conductive_top(excess: Array) -> NDArray[np.intp]:
    """The first cells of a resistivity log, as long as they read lower than the rock below them.

    There the tool still senses the drill pipe or the sea. Taken as rock, they would make all that
    follows look like hydrate.
    """
    read = np.flatnonzero(np.isfinite(excess))
    top, below = read[:_TOP_CELLS], read[_TOP_CELLS : 3 * _TOP_CELLS]
    if below.size < 2 * _TOP_CELLS:
        return read[:0]
    return top[np.logical_and.accumulate(excess[top] < np.median(excess[below]))]


def _despiked(depth: Array, values: Array) -> Array:
    """The median of each three samples, where they are finer than any tool can resolve."""
    if step_of(depth) >= COARSE_STEP:
        return values
    return pd.Series(values).rolling(3, center=True).median().fillna(pd.Series(values)).to_numpy()


def _change(values: Array) -> Array:
    """The size of the steps into and out of each cell."""
    steps = np.diff(values, prepend=values[0], append=values[-1]) ** 2
    return np.sqrt((2 * steps[:-1] + steps[1:]) / 3)
