"""The ground of a candidate earth before it holds hydrate: its trend, structure and beds.

Depth is counted in slices: equal steps of the two-way time that water-filled sediment takes.
"""

from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from clathra.columns.panels import BIN_M
from clathra.earth.sediment import Sediment
from clathra.physics.constants import Array

Random = np.random.Generator
_MOUND_CHANCE = 0.12  # of a horst, mound or channel, which may look like a pull-up
_ROUGH_CHANCE = 0.25  # of small folds, as of sediment waves and polygonal faults
_MUD_VS = (0, 36, 120, 650), (116, 283, 391, 699)  # m and m/s, after Hamilton (1976)


class Trend(NamedTuple):
    """The smooth sediment in each slice, and what hydrate does to it.

    A saturation S lowers slowness by ``porosity * S * (response + curvature * S)``.
    """

    depth: Array
    thickness: Array
    porosity: Array
    vp: Array
    vs: Array
    density: Array
    response: Array  # s/m
    curvature: Array  # s/m


def trend_of(sediment: Sediment, step: float, count: int) -> Trend:
    """``count`` slices of ``step`` s from the seafloor down."""
    nodes = np.linspace(0, 4000 * step * count, 2000)
    times = np.cumsum(2 * np.gradient(nodes) / sediment.wet(nodes).vp)
    edges = np.interp(step * np.arange(count + 1), times - times[0], nodes)
    depth = (edges[1:] + edges[:-1]) / 2
    cells, porosity = sediment.cells(depth), sediment.at("porosity", depth)
    wet, lean, rich = (cells.with_hydrate(saturation) for saturation in (0, 0.15, 0.6))
    low, high = ((1 / wet.vp - 1 / m.vp) / (porosity * s) for m, s in ((lean, 0.15), (rich, 0.6)))
    curvature = (high - low) / (0.6 - 0.15)
    # The rock model is fitted to Vp alone, and its Vs can be far below that of any mud.
    vs = np.maximum(wet.vs, np.interp(depth, *_MUD_VS))
    values = (depth, np.diff(edges), porosity, wet.vp, vs, wet.density)
    return Trend._make(np.array([*values, low - 0.15 * curvature, curvature], np.float32))


class Ground(NamedTuple):
    """Where a play may put hydrate. Arrays are on (bin, slice), or by bin."""

    trend: Trend
    age: Array  # the depth in m at which each slice's bed would lie with no folds or faults
    beds: Array  # of mean 0 and variance 1; sandier beds are higher
    base: Array  # of stability, in m

    @property
    def bins(self) -> int:
        return len(self.base)

    def above(self, depth: Array) -> Array:
        """The share of each slice that lies above a depth given by bin."""
        under = depth.astype(np.float32)[:, None] - self.trend.depth
        return np.asarray(np.clip(under / self.trend.thickness + 0.5, 0, 1))

    def bed(self, middle: float, thickness: Array) -> Array:
        """The share of each slice in a bed at an age, whose thickness is given by bin."""
        half, size = thickness.astype(np.float32)[:, None] / 2, self.trend.thickness
        overlap = half + size / 2 - np.abs(self.age - np.float32(middle))
        return np.asarray(np.clip(overlap, 0, np.minimum(2 * half, size)) / size)


def between(rng: Random, low: float, high: float) -> float:
    """A draw that is even in its logarithm."""
    return float(low * (high / low) ** rng.random())


def wander(rng: Random, bins: int, length: float) -> Array:
    """A smooth series along a line, of variance 1, that changes over about ``length`` m."""
    wavenumber = rng.normal(0, 1.5 / length, (6, 1))
    phase = wavenumber * (BIN_M * np.arange(bins)) + rng.uniform(0, 2 * np.pi, (6, 1))
    return np.asarray(np.cos(phase).sum(axis=0) / np.sqrt(3))


def patches(rng: Random, bins: int, everywhere: float) -> Array:
    """From 0 outside a body to about 1 within it. With a chance of ``everywhere`` it has no end."""
    cover = np.ones(bins)
    if rng.random() > everywhere:
        field = wander(rng, bins, between(rng, 700, 3000))
        level = np.quantile(field, rng.uniform(0.1, 0.8))
        cover = np.clip((field - level) / (between(rng, 0.2, 2.5) * field.std() + 1e-9), 0, 1)
    return np.asarray(cover * np.exp(rng.uniform(0, 0.35) * wander(rng, bins, 900)))


def draw_ground(rng: Random, trend: Trend, base: Array) -> Ground:
    """Beds that dip, fold and are faulted, and that change along the line."""
    bins, depth = len(base), trend.depth
    x = BIN_M * (np.arange(bins) - bins / 2)
    length = between(rng, 400, 2500)
    relief = rng.normal(0, between(rng, 0.002, 0.05)) * x
    relief += between(rng, 0.001, 0.03) * length * wander(rng, bins, length)
    if rng.random() < _ROUGH_CHANCE:
        relief += between(rng, 0.3, 4) * wander(rng, bins, between(rng, 100, 400))
    growth = np.minimum(depth / base.mean(), 2) ** rng.uniform(0, 1.2)
    age = depth + np.outer(relief, growth)
    unit = np.clip((depth - rng.uniform(0, depth[-1])) / between(rng, 30, 200), 0, 1)
    age += np.outer(between(rng, 0.5, 8) * wander(rng, bins, 1500), unit)  # it thickens and thins
    for _ in range(rng.poisson(1.0)):
        side = x[:, None] - rng.uniform(x[0], x[-1]) > rng.normal(0, 0.5) * (depth - base.mean())
        age += rng.normal(0, 12) * growth * side
    if rng.random() < _MOUND_CHANCE:
        radius = between(rng, 120, 700)
        inside = (radius - np.abs(x - rng.uniform(x[0], x[-1]))) / (radius * between(rng, 0.1, 1))
        age += np.outer(rng.normal(0, 10) * inside.clip(0, 1), growth)
    age = np.maximum.accumulate(age, axis=1).astype(np.float32)
    return Ground(trend, age, _beds(rng, age, float(trend.thickness.mean())), base)


def _beds(rng: Random, age: Array, size: float) -> Array:
    """Thin beds on thicker ones, with outliers, in packages of changing strength."""
    place = (age - age.min()) / np.float32(size)
    count = int(place.max()) + 2
    kicks = rng.standard_t(rng.uniform(3, 12), (2, 2, count))
    series = np.zeros((2, count))
    for kick, length, weight in zip(
        kicks, (between(rng, 0.5, 6), between(rng, 6, 40)), (1, between(rng, 0.2, 2)), strict=True
    ):
        memory = np.exp(-size / length)
        series += weight * np.sqrt(1 - memory**2) * lfilter([1], [1, -memory], kick)
    series *= np.exp(rng.uniform(0, 0.5) * wander(rng, count, BIN_M * 50 / size))
    series = ((series - series.mean(axis=1, keepdims=True)) / series.std()).astype(np.float32)
    turn = between(rng, 0.05, 0.8) * wander(rng, len(age), between(rng, 300, 2500))
    mixed = (np.column_stack([np.cos(turn), np.sin(turn)]) @ series).astype(np.float32).ravel()
    whole = place.astype(np.int32)
    index = whole + count * np.arange(len(age), dtype=np.int32)[:, None]
    first = mixed[index]
    return np.asarray(first + (place - whole).astype(np.float32) * (mixed[index + 1] - first))
