"""What a well says of the column: how much hydrate it has, and how that lies.

A log is read as three parts: rich beds, hydrate that rests on the base, and hydrate that is even
through the zone. The last two overlap, so the log gives a likelihood for each pair of their sizes.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import ndimage, special

from clathra.columns.plays import LEAN_TOP, LIES, NAMES, PLAYS, WAYS
from clathra.earth.well import DEPTH_STEP, Well, resample
from clathra.physics.constants import Array
from clathra.physics.totals import NORMAL_P10

_SCALE_ERRORS = ("saturation_exponent", "porosity", "rock_model", "fabric")
_MOST_FABRIC_ERROR = 0.3  # about that of a column which is as likely in veins as twice it in pores
# A bed is richer than this saturation, plus so many times that of the ground around it.
_BED, _OVER_GROUND, _MOST_GROUND = 0.3, 1.5, 0.3
_GROUND_M, _GROUND_PERCENTILE = 110.0, 25  # no bed fills more of so thick an interval
_AT_BASE_M = 50.0  # hydrate that fills half of this, above the base, rests on it
_BED_EDGE_M = 3.0  # over which a rich bed fades
_STRAY_BEDS = 0.1  # the share of the other hydrate that may be taken for beds, or the reverse
_BED_HALO = 0.2  # the share of the beds' hydrate that may be too faint to count as theirs
_SIZES, _LEAST_STEP = 48, 0.18  # of the grid of columns, which is even in their square root
# Errors of a column against the ground that a bin sees: relative; in sqrt(m); and in m.
_FOOTPRINT_SD, _GRID_SD, _LEAST_SD = 0.08, 0.17, 0.15
_UNLOGGED_SD = 0.6  # relative, of the share of a part that a log covers, where that is a half
_LEVELS = np.array([0, 0.25, 0.4, 0.55, 0.7, 0.85, 1])  # shapes are compared in these intervals
_LAYER_M, _THICKEST = (25, 45, 75, 115, 170), 0.9
_TAPERS = ((0.3, 1), (1.0, 1), (1.0, 2))  # the share of a layer that fades, and by what power
_EVEN_TOPS, _EVEN_BOTTOMS, _EVEN_EDGE = (0.05, 0.22, 0.4), (0.9, 1.1), 0.2  # shares of the zone
# An interval's saturation, plus the floor, strays from a shape by this much in the logarithm.
_SHAPE_SD, _SHAPE_FLOOR, _SHAPE_TAILS = 0.5, 0.012, 4.0
_ODD_SHAPE = 0.02  # the likelihood of any split between the parts, over that of the best
_SHARES = np.linspace(0, 1, 9)
_LEAN = np.linspace(0, 0.12, 25)  # saturations
_LOWER = np.array([2.5, 1.5, 0.75])  # standard deviations by which it may read too high
_LEAN_SD, _MISREAD_LEAN = 0.005, 0.003  # the least error of a log's, and its least likelihood
_USUAL_LEAN, _USUAL_LEAN_SD = 0.03, 0.7  # as a well's own interpretation has it, about
_LOGS_PRIOR_ODDS = 0.3  # of hydrate, about, which a well's own chance of it already holds
_MOST_LEAN, _SMOOTHING_M = 0.12, 10.0  # the saturation up to which hydrate is lean, and over what


class Logged(NamedTuple):
    """A well's evidence. Columns are in m; ``column`` counts only the depths that it logged."""

    name: str
    place: Array  # x and y in m; NaN if unknown
    column: float
    column_sd: float
    scale_error: float  # of the logarithm; the wells have it in common
    fabric_error: float  # relative, from the doubt between pores and veins
    in_pores: float  # the share of its hydrate that was read as in pores
    coverage: Array  # by way of lying, in the order of ``LIES``: the share that was logged
    saturation: Array  # every ``DEPTH_STEP`` below the seafloor; NaN where it was not logged
    in_beds: np.ndarray  # at the same depths
    lean_pores: float  # m: the pore volume that lean hydrate may fill
    aimed: bool  # it may have been drilled to find hydrate
    sizes: Array  # the columns, over the whole zone, at which the likelihoods are given
    of_beds: Array  # the likelihood of each
    of_rest: Array  # on (even part, part at the base)
    hidden: Array  # likewise: the lean hydrate that the logged column would then lack

    @property
    def covered(self) -> Array:
        """``coverage`` by play."""
        return np.append(WAYS @ self.coverage, self.coverage[LIES.index("even")])

    @property
    def parts(self) -> Array:
        """The logged column by play, as the log alone suggests it."""
        chance = self.of_rest * np.outer(*[np.where(self.sizes > 0, 1, _SIZES / 4)] * 2)
        chance *= np.abs(self.hidden) <= np.abs(self.hidden[chance == chance.max()]).max() + 0.5
        beds = self.of_beds @ self.sizes / self.of_beds.sum()
        even, base = (chance.sum(axis=n) @ self.sizes / chance.sum() for n in (1, 0))
        parts, ways = np.zeros(len(NAMES)), [play.lies for play in PLAYS.values()]
        parts[ways.index("base")], parts[ways.index("beds")] = self.coverage[:2] * [base, beds]
        parts[ways.index("even") if even > _MOST_LEAN * self.lean_pores else -1] = (
            even * self.coverage[LIES.index("even")]
        )
        return np.asarray(self.column * parts / (parts.sum() + 1e-9))

    @property
    def play(self) -> str:
        return NAMES[self.parts.argmax()]


def logged_evidence(well: Well) -> Logged | None:
    """None for a well that logs no saturation in a stability zone."""
    total = well.summary.get("hydrate_column_m")
    if not total or well.base <= 0:
        return None
    depth = np.arange(DEPTH_STEP / 2, max(well.base, 1.0), DEPTH_STEP)
    sh, porosity = (resample(well.saturation, name, depth) for name in ("sh", "porosity"))
    known, level = np.isfinite(sh * porosity), depth / well.base
    if not known.any():
        return None
    pores = np.interp(depth, depth[known], porosity[known]) * DEPTH_STEP
    sh, column = np.where(known, sh, 0), float(total["p50"])
    kept = min(column / float(sh @ pores + 1e-9), 1)  # the profile is a mean, the column a median
    sh, lean_pores = sh * kept, float(pores[level > LEAN_TOP].sum())
    rest = _without_beds(sh)
    beds = float((sh - rest) @ pores)

    shapes = _shapes(level, well.base, pores)
    at_base, even = (float(np.mean(each @ known)) for each in shapes)
    coverage = np.array([at_base, known[level > LEAN_TOP / 2].mean(), even])
    step = max(_LEAST_STEP, np.sqrt(2.5 * column) / _SIZES)
    sizes = (step * np.arange(_SIZES)) ** 2
    sd = np.hypot(column_sd(beds), _STRAY_BEDS * (column - beds))
    wider = np.hypot(sd, _unlogged_sd(coverage[1]) * sizes)
    of_beds = _fits(beds - coverage[1] * sizes, wider) * sd / wider

    of_lean, logged_lean = _lean_likelihood(well, lean_pores)
    # What is added to the log, or taken off it, if its baseline was wrong.
    logged_lean *= kept
    low_sd = max(column - total["p90"], _LEAST_SD) / NORMAL_P10
    less = np.minimum(low_sd * _LOWER, logged_lean * lean_pores)
    hidden = np.append(-less, _LEAN * lean_pores)
    of_hidden = np.interp(logged_lean + hidden / lean_pores, _LEAN, of_lean, right=0)
    of_hidden[: less.size] = of_hidden[less.size] * _fits(less, low_sd)
    # Rich hydrate is measured whole, so no more can hide in it.
    faint = known & (ndimage.uniform_filter1d(sh, _cells(_SMOOTHING_M)) < _MOST_LEAN)
    unsure = shapes[1].mean(axis=0) * faint
    profiles = rest * pores + np.outer(hidden, unsure)
    tables = _of_rest(profiles, shapes, level, pores * known, sizes, _BED_HALO * beds)
    tables *= of_hidden[:, None, None]
    hidden = hidden * unsure.sum()
    doubt = 1 / float(np.clip(well.summary.get("hydrate_probability", 1), 0.5, 0.999)) - 1
    # If what it reads is not hydrate at all, the well is dry, or lean.
    misread = _LOGS_PRIOR_ODDS * doubt * np.interp(sizes / lean_pores, _LEAN, of_lean, right=0)
    of_rest, added = tables.max(axis=0), hidden[tables.argmax(axis=0)]
    of_rest[:, 0] = np.maximum(of_rest[:, 0], misread)
    of_beds[0] = max(of_beds[0], _LOGS_PRIOR_ODDS * doubt)
    return Logged(
        name=well.name,
        place=np.array([well.summary.get("x_m"), well.summary.get("y_m")], float),
        column=column,
        column_sd=(total["p10"] - total["p90"]) / (2 * NORMAL_P10),
        scale_error=min(float(well.column_error(*_SCALE_ERRORS) / (column + 1e-9)), 0.5),
        fabric_error=min(float(well.column_error("fabric") / (column + 1e-9)), _MOST_FABRIC_ERROR),
        in_pores=_in_pores(well, depth, sh * pores),
        coverage=coverage,
        saturation=np.where(known, sh, np.nan),
        in_beds=sh > rest,
        lean_pores=lean_pores,
        aimed=not well.summary.get("barren"),
        sizes=sizes,
        of_beds=of_beds,
        of_rest=of_rest,
        hidden=added,
    )


def _in_pores(well: Well, depth: Array, hydrate: Array) -> float:
    """The share of the hydrate that the well's interpretation does not put in fractures."""
    if "fracture_probability" not in well.saturation:
        return 1.0
    veined = np.nan_to_num(resample(well.saturation, "fracture_probability", depth))
    return float(1 - veined @ hydrate.clip(0) / (hydrate.clip(0).sum() + 1e-9))


def _cells(metres: float) -> int:
    return round(metres / DEPTH_STEP)


def _without_beds(sh: Array) -> Array:
    """The saturation with each rich bed cut down to that of the ground around it.

    The ground is a rank opening, which keeps the steps of thick bodies. What rests on the base is
    taken to go on below it, and so is no bed unless it is very rich.
    """
    width = _cells(_GROUND_M)
    padded = np.append(sh, np.full(width, np.median(sh[-_cells(_AT_BASE_M) :])))
    ground = ndimage.percentile_filter(padded, _GROUND_PERCENTILE, width, mode="nearest")
    ground = ndimage.percentile_filter(ground, 100 - _GROUND_PERCENTILE, width, mode="nearest")
    ground = np.minimum(ground[: sh.size], _MOST_GROUND)
    rich = ndimage.binary_dilation(sh > _BED + _OVER_GROUND * ground, None, _cells(_BED_EDGE_M))
    return np.where(rich, np.minimum(sh, ground), sh)


def _shapes(level: Array, base: float, pores: Array) -> tuple[Array, Array]:
    """How 1 m of hydrate may lie, on (shape, depth): at the base, and evenly."""
    layers = [
        np.clip((1 - (1 - level) / min(metres / base, _THICKEST)) / taper + 0.15, 0, 1) ** power
        for metres, (taper, power) in product(_LAYER_M, _TAPERS)
    ]
    even = [
        np.clip(0.5 + np.minimum(level - top, bottom - level) / _EVEN_EDGE, 0, 1)
        for top, bottom in product(_EVEN_TOPS, _EVEN_BOTTOMS)
    ]
    first, second = (np.array(each) * pores + 1e-12 for each in (layers, even))
    return first / first.sum(axis=1, keepdims=True), second / second.sum(axis=1, keepdims=True)


def _of_rest(
    profiles: Array,
    shapes: tuple[Array, Array],
    level: Array,
    pores: Array,
    sizes: Array,
    halo: float,
) -> Array:
    """The likelihood on (profile, even part, part at the base), of the amount and of the shape.

    ``profiles`` are columns on (profile, depth), and ``pores`` is zero where there is no log.
    About ``halo`` m of them may belong to the beds.
    """
    within = (np.digitize(level, _LEVELS[1:-1]) == np.arange(_LEVELS.size - 1)[:, None]).T
    weights = (pores > 0) @ (within * 1.0) / np.maximum(within.sum(axis=0), 1)
    room, logged = pores @ within + 1e-9, profiles @ within
    at_base, even = ((each * (pores > 0)) @ within for each in shapes)
    covered = [float(each.sum(axis=1).mean()) for each in (at_base, even)]
    at_base, even = (each / (each.sum(axis=1, keepdims=True) + 1e-12) for each in (at_base, even))
    mixed = _SHARES[:, None, None, None] * (at_base[:, None] - even) + even
    amount = logged.sum(axis=1)
    expected = amount.clip(0)[:, None, None, None] * mixed.reshape(_SHARES.size, -1, room.size)
    miss = np.log(
        (logged.clip(0)[:, None, None] / room + _SHAPE_FLOOR) / (expected / room + _SHAPE_FLOOR)
    )
    logs = -(_SHAPE_TAILS + 1) / 2 * np.log1p((miss / _SHAPE_SD) ** 2 / _SHAPE_TAILS) @ weights
    by_share = special.logsumexp(logs, axis=2)
    by_share = np.exp(by_share - by_share.max(axis=1, keepdims=True)) + _ODD_SHAPE

    in_base, in_even = covered[0] * sizes, covered[1] * sizes[:, None]
    share = in_base / (in_base + in_even + 1e-9)
    sd = np.hypot(_unlogged_sd(covered[0]) * sizes, _unlogged_sd(covered[1]) * sizes[:, None])
    least = np.hypot(column_sd(amount.clip(0)), halo)[:, None, None]
    sd = np.hypot(sd, least)
    of_shape = np.array([np.interp(share, _SHARES, each) for each in by_share])
    return np.asarray(of_shape * _fits(amount[:, None, None] - in_base - in_even, sd) * least / sd)


def column_sd(column: Array | float) -> Array:
    """How far a hole's column may stray from that of its bin, shared errors aside."""
    return np.asarray(np.sqrt((_FOOTPRINT_SD * column) ** 2 + _GRID_SD**2 * column + _LEAST_SD**2))


def _unlogged_sd(covered: float) -> float:
    return float(_UNLOGGED_SD * covered * (1 - covered))


def _fits(miss: Array, sd: Array | float) -> Array:
    return np.asarray(np.exp(-0.5 * (miss / sd) ** 2))


def _lean_likelihood(well: Well, pores: float) -> tuple[Array, float]:
    """That of each of ``_LEAN``, and the lean saturation that the well's mean profile holds.

    A well whose interpretation gives none may hide as much as the interval of its column allows.
    """
    total, zone = well.summary["hydrate_column_m"], well.summary.get("lean_zone")
    if not zone:
        sd = max(min(total["p10"] - total["p50"], 1.0), _LEAST_SD) / NORMAL_P10 / (pores + 1e-9)
        return _fits(_LEAN, sd), 0.0
    logs = np.interp(_LEAN, zone["saturation"], np.array(zone["log_likelihood"], float))
    likelihood = np.exp(logs - logs.max())
    usual = _fits(np.log(_LEAN[1:] / _USUAL_LEAN), _USUAL_LEAN_SD) / _LEAN[1:]
    chance = zone.get("prior_chance", 0.0)
    posterior = np.append(1 - chance, chance * usual / usual.sum()) * (likelihood + 1e-300)
    blur = _fits(_LEAN[:, None] - _LEAN, _LEAN_SD)
    likelihood = blur @ likelihood / blur.sum(axis=1)
    return likelihood / likelihood.max() + _MISREAD_LEAN, float(posterior @ _LEAN / posterior.sum())
