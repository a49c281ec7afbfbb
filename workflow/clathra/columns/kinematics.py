"""Travel time as a measure of the hydrate column: moveout velocities, and the BSR's pull-up.

A column H brings the base of stability ``2 k H`` earlier, where k is the fall in slowness for each
unit of bulk hydrate. Sediment and heat flow change these times too, so only their changes along a
line are used, and the size of such other changes is estimated from the data.
"""

from collections.abc import Callable, Iterable
from itertools import product
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from scipy import linalg, special
from scipy.ndimage import maximum_filter1d, median_filter

from clathra.columns.ground import Trend
from clathra.columns.panels import BIN_M, Panel
from clathra.columns.plays import CHIMNEY, PLAYS
from clathra.columns.regression import Reading
from clathra.columns.settings import Assumptions
from clathra.earth.line import Line
from clathra.physics.constants import Array, Values

LAYER_LENGTH_M = PLAYS["layer"].length_m
_NARROW_M, _NARROW_SHARE = 200.0, 0.03
_ROUGH_M = 600.0  # the length of the picks' errors
_FOOTPRINT_M = 120.0  # the standard deviation of the ground that a velocity analysis averages
_BESIDE_CHIMNEY = 5  # bins
_EVERY = 3  # bins between the BSR picks that are used
_PICK_SD = 0.001  # s
_JUMP_S, _MISPICKED_SD = 0.006, 0.025  # between two picks; of a piece that is picked wrongly
_SCATTER_PICKS = 7  # velocity analyses; an earth changes little among so few
_FREE_OFFSET = 0.03  # s: the level that all data of one kind share says nothing
_LEAST_INFORMATION = 1e-6  # 1/m2, of a place with no data
_ROUGHNESS = (0.6, 1.5, 4.0, 10.0)  # factors on the picks' stated errors
# The likelihood is worked out for each case of: the standard deviation in m of the hydrate that
# reflections miss, a factor on the variability of the sediment, and one on that of heat flow.
MISSED_SDS = np.array([0.2, 0.8, 1.6, 3.0, 5.0, 9.0])
SCALES = np.array([0.25, 0.7, 1.4, 3.0])
SCALE_CHANCES = np.array([[0.3, 0.3, 0.27, 0.13], [0.25, 0.25, 0.3, 0.2]])  # sediment; heat flow
CASES = np.array(list(product(MISSED_SDS, SCALES, SCALES)))


class Advances(NamedTuple):
    """How much earlier the base comes, in s, as measured at some places on a line."""

    at: Array  # m along the line
    advance: Array
    sd: Array
    from_velocity: np.ndarray  # or else from the BSR's time


class Run(NamedTuple):
    """The data of a run of bins: ``advance = operator @ columns + kinds @ offsets + errors``."""

    advance: Array
    operator: Array
    kinds: Array  # on (datum, 2): whether it is a velocity, or a time of the BSR
    fixed: Array  # the parts of the errors' covariance
    sediment: Array
    heat_flow: Array

    def errors(self, case: int) -> Array:
        _, sediment, heat_flow = CASES[case] ** 2
        return np.asarray(self.fixed + sediment * self.sediment + heat_flow * self.heat_flow)

    def covariances(self, unit: Array) -> Array:
        """Of the data in each case, given the correlation of missed hydrate."""
        unit = self.operator @ unit @ self.operator.T
        return np.array([self.errors(n) + sd**2 * unit for n, sd in enumerate(CASES[:, 0])])


def measure_advances(
    line: Line,
    panel: Panel,
    trend: Trend,
    reading: Reading,
    velocities: pd.DataFrame | None,
    base_for: Callable[[Array], Array],
) -> Advances:
    """``base_for`` gives the depth of the base under a water depth, for one heat flow."""
    times = np.cumsum(2 * trend.thickness / trend.vp)
    depths, squares = np.cumsum(trend.thickness), np.cumsum(2 * trend.thickness * trend.vp)
    distance, used = line.column("distance_m"), panel.bin_of >= 0
    # A chimney's pull-up is among the attributes already, and moveout misses much of its velocity.
    piped = maximum_filter1d(reading.columns[:, CHIMNEY], _BESIDE_CHIMNEY) > 1
    rows = []
    if velocities is not None and "vsediment_m_s" in velocities:
        for cdp, table in velocities.dropna(subset="vsediment_m_s").groupby("cdp"):
            trace = int(np.abs(line.column("cdp") - cdp).argmin())
            if used[trace] and not piped[panel.bin_of[trace]]:
                zone = line.base[trace] - line.seafloor[trace]
                twt = table["seafloor_twt_s"].iloc[0] + zone
                speed, sd = (
                    np.interp(twt, table["twt_s"], table[f"vsediment{n}_m_s"]) for n in ("", "_sd")
                )
                wet = np.sqrt(np.interp(zone, times, squares) / zone)
                rows.append((distance[trace], zone * np.log(speed / wet), zone * sd / speed, True))
    picks = pd.DataFrame(
        {name: line.column(name) for name in ("bsr_twt_s", "bsr_confidence", "water_depth_m")}
    ).assign(lag=lambda table: table["bsr_twt_s"] - line.seafloor)
    picks = picks[used].groupby(panel.bin_of[used]).median()
    picks = picks[picks["lag"].notna() & ~piped][::_EVERY]
    if len(picks):
        wet = np.interp(base_for(picks["water_depth_m"].to_numpy()), depths, times)
        sd = _PICK_SD / picks["bsr_confidence"].fillna(1).clip(0.5) ** 2
        rows += zip(
            panel.distance[picks.index], wet - picks["lag"], sd, [False] * len(sd), strict=True
        )
    at, advance, errors, kind = np.array(rows, float).reshape(-1, 4).T
    known = np.isfinite(advance + errors)
    return Advances(at[known], advance[known], errors[known], kind[known] > 0)


def run_of(
    data: Advances,
    distance: Array,
    others: dict[str, Array],
    response: float,
    narrow: tuple[Array, Array],
    assumed: Assumptions,
) -> Run:
    """The data among the bins at ``distance``.

    ``others`` has the ``zone``, ``seafloor`` and ``gas_delay`` of each bin in s, and the
    ``layer`` that reflections suggest in m. ``response`` is k in s/m.
    ``narrow`` is the mean and the covariance of the column that bright beds and
    chimneys act like.
    """
    inside = (data.at >= distance[0] - BIN_M / 2) & (data.at < distance[-1] + BIN_M / 2)
    at, advance, sd, velocity = (values[inside] for values in data)
    sd = np.where(velocity, np.hypot(sd, _scatter(advance, velocity)), sd)
    footprint = np.where(velocity, _FOOTPRINT_M, BIN_M)[:, None]
    weights = np.exp(-0.5 * ((at[:, None] - distance) / footprint) ** 2) + 1e-30
    weights /= weights.sum(axis=1, keepdims=True)
    zone, seafloor, gas = (weights @ others[name] for name in ("zone", "seafloor", "gas_delay"))
    apart, bsr, operator = np.abs(at[:, None] - at), ~velocity, 2 * response * weights

    def outer(values: Array) -> Array:
        return np.outer(values, values)

    # All broad changes have one shape, or the data would seem to tell their causes apart by it.
    smooth = weights @ missed(distance, LAYER_LENGTH_M) @ weights.T
    rough = outer(sd) * (0.7 * np.exp(-apart / _ROUGH_M) + 0.3 * np.eye(at.size))
    fixed = outer(assumed.line_velocity_error * zone * velocity)
    fixed += outer(assumed.gas_delay_error * gas * velocity)
    fixed += outer(assumed.relief_error * (seafloor - others["seafloor"].mean()) * bsr)
    advance, fixed = advance - operator @ narrow[0], fixed + operator @ narrow[1] @ operator.T
    by_layer = operator @ (others["layer"] - others["layer"].mean())
    fixed += outer(assumed.heat_with_layer * by_layer * bsr)
    factors = product(_ROUGHNESS[: 1 + velocity.any()], _ROUGHNESS if bsr.any() else (1,))
    picking = [a**2 * rough * outer(velocity) + b**2 * rough * outer(bsr) for a, b in factors]
    # A BSR's time does not jump, so the pieces between jumps may lie on other reflections.
    jumps = np.abs(np.diff(data.advance[inside], prepend=0)) > _JUMP_S
    piece = np.cumsum(jumps)
    mispicked = _MISPICKED_SD**2 * (piece[:, None] == piece) * outer(bsr)
    picking += [each + mispicked for each in picking] if (jumps[1:] & bsr[:-1]).any() else []
    sediment = outer(assumed.sediment_variability * zone) * smooth
    heat_flow = outer(assumed.heat_flow_variability * zone * bsr) * smooth
    kinds = np.column_stack([velocity, bsr]) * 1.0
    # The picks are as rough as they look beside an ample amount of everything else.
    rest = fixed + sediment + heat_flow + _FREE_OFFSET**2 * kinds @ kinds.T
    rest += operator @ (MISSED_SDS[-2] ** 2 * missed(distance, LAYER_LENGTH_M)) @ operator.T
    chance = special.softmax([log_density(advance, rest + each) for each in picking])
    return Run(
        advance, operator, kinds, fixed + np.tensordot(chance, picking, 1), sediment, heat_flow
    )


def _scatter(advance: Array, used: np.ndarray) -> Array:
    """How far each velocity, or one beside it, strays from a running median: its least error."""
    scatter = np.zeros(advance.size)
    if used.any():
        strays = np.abs(advance[used] - median_filter(advance[used], _SCATTER_PICKS, mode="mirror"))
        scatter[used] = maximum_filter1d(strays, 3)
    return scatter


class Times(NamedTuple):
    """The data's log likelihood in each of ``CASES``, as a quadratic form in (1, -coefficients)."""

    constant: Array
    form: Array
    offsets: Array  # the best two, on (case, kind, 1 + term), as a linear form in the same

    @classmethod
    def of(cls, parts: Iterable[tuple[Run, Array, Array]]) -> Self:
        """Each run comes with its bins' ``terms`` and ``missed``."""
        normal: Any = 0.0
        constant = np.zeros(len(CASES))
        for run, terms, unit in parts:
            columns = np.column_stack([run.kinds, run.advance, run.operator @ terms])
            total = run.covariances(unit)
            normal = normal + columns.T @ np.linalg.solve(total, columns)
            constant -= np.linalg.slogdet(total)[1] / 2
        own = normal[:, :2, :2] + np.eye(2) / _FREE_OFFSET**2
        offsets = np.linalg.solve(own, normal[:, :2, 2:])
        form = normal[:, 2:, 2:] - normal[:, 2:, :2] @ offsets
        return cls(constant - np.linalg.slogdet(own)[1] / 2, form, offsets)

    def measured(
        self, run: Run, terms: Array, unit: Array, at: np.ndarray, apart: float = 0.0
    ) -> tuple[Array, Array, Array]:
        """What a run's data say of places ``apart`` m from some of its bins; see ``Places``."""
        usual = CASES[:, 0] ** 2
        with_data = run.operator @ unit[:, at] * matern(np.array(apart), LAYER_LENGTH_M / 2)
        weights = np.linalg.solve(run.covariances(unit), with_data[None]).transpose(0, 2, 1)
        information = np.sum(weights * with_data.T, axis=2) + _LEAST_INFORMATION
        misfit = np.column_stack([run.advance, run.operator @ terms]) - run.kinds @ self.offsets
        return weights @ misfit / information[..., None], 1 / information - usual[:, None], usual

    def log_likelihood(self, time_terms: Array, case: np.ndarray) -> Array:
        """``time_terms`` is (1, -coefficients), on (draw, 1 + term)."""
        misfit = np.sum((time_terms[:, None] @ self.form[case])[:, 0] * time_terms, axis=1)
        return np.asarray(self.constant[case] - misfit / 2)


def missed(distance: Array, length: float) -> Array:
    """The correlation of the errors of a column along a line: broad, with a little that is not."""
    apart = np.abs(distance[:, None] - distance)
    return (1 - _NARROW_SHARE) * matern(apart, length) + _NARROW_SHARE * matern(apart, _NARROW_M)


def matern(apart: Array, length: Values) -> Array:
    """Matern's correlation of smoothness 3/2."""
    scaled = np.sqrt(3) * apart / length
    return np.asarray((1 + scaled) * np.exp(-scaled))


def log_density(values: Array, covariance: Array) -> float:
    """Of a normal distribution about zero, less a constant."""
    if not values.size:
        return 0.0
    lower = linalg.cholesky(covariance, lower=True, check_finite=False)
    white = linalg.solve_triangular(lower, values, lower=True, check_finite=False)
    return float(-white @ white / 2 - np.log(np.diag(lower)).sum())
