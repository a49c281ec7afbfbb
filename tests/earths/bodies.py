"""What lies in the mud: sands, hard beds, hydrate, gas and chimneys.

Each body's ``lay`` changes a ``Section`` in place.
"""

from dataclasses import dataclass

import numpy as np

from tests.earths import beds
from tests.earths.shapes import Field, Lobe, anywhere, log_uniform, ramp, wander


@dataclass
class Section:
    """Places down the first axis and depths along the second. Maps are single columns."""

    x: np.ndarray
    y: np.ndarray
    base: np.ndarray
    depth: np.ndarray
    level: np.ndarray
    coarseness: np.ndarray  # how much hydrate and gas favour the bed; about 1 on average
    porosity: np.ndarray
    clay: np.ndarray
    bedded: np.ndarray  # the share of the mud's bedding that is kept
    cement: np.ndarray
    gas: np.ndarray
    hydrate: dict[str, np.ndarray]  # saturation, by play

    def stable(self, rows=slice(None)):
        return ramp(self.depth[rows] - self.base[rows], 0, -1)


class Bed:
    """A lens along the bedding. At its middle it lies at ``share`` of the base's depth."""

    def __init__(self, rng, basin, share, thickness_m, radius_m, reach=1.1):
        centre = anywhere(rng, reach)
        self.outline = Lobe(rng, centre, radius_m, log_uniform(rng, 1, 5), rng.uniform(0.3, 0.9))
        self.level = float(basin.level(*centre, share * basin.base(*centre)))
        self.thickness_m, self.swelling = thickness_m, Field(rng, 1800)

    def within(self, section):
        """The rows that the lens reaches, and its share of each sample there."""
        extent = self.outline(section.x, section.y)
        rows = np.flatnonzero(extent)
        swelling = np.exp(0.2 * self.swelling(section.x[rows], section.y[rows]))
        half = self.thickness_m / 2 * extent[rows] * swelling
        inside = np.clip(half - np.abs(section.level[rows] - self.level) + 0.5, 0, 1)
        return rows, inside * np.minimum(2 * half, 1)


class Sand(Bed):
    """Sand with mud laminae. It may hold hydrate above the base, and gas below."""

    def __init__(self, rng, basin, share, hydrate=0.0, gas=0.0):
        size = log_uniform(rng, 6, 35), log_uniform(rng, 700, 2400)
        super().__init__(rng, basin, share, *size, reach=0.85 if hydrate else 1.1)
        self.hydrate, self.gas, self.porosity = hydrate, gas, rng.uniform(0.37, 0.47)
        self.net = ramp(wander(rng, 800, 2.5) + rng.uniform(0, 2), -0.4, 0.4)
        self.charge, self.charged = Field(rng, 3500), rng.uniform(0.5, 2.5)

    def lay(self, section):
        rows, sand = self.within(section)
        sand *= beds.read(self.net, section.level[rows])
        porosity = self.porosity * (1 - section.depth[rows] / 5000)
        section.porosity[rows] += sand * (porosity - section.porosity[rows])
        section.clay[rows] += sand * (0.1 - section.clay[rows])
        section.bedded[rows] *= 1 - 0.7 * sand
        charge = self.charge(section.x[rows], section.y[rows]) + self.charged
        held = sand * porosity / section.porosity[rows] * ramp(charge, -0.6, 0.6)
        stable, hydrate = section.stable(rows), section.hydrate["sands"]
        hydrate[rows] = np.maximum(hydrate[rows], self.hydrate * held * stable)
        section.gas[rows] += self.gas * held * (section.depth[rows] > section.base[rows])


class Carbonate(Bed):
    """A thin cemented bed."""

    def __init__(self, rng, basin):
        size = log_uniform(rng, 0.7, 4), log_uniform(rng, 250, 1500)
        super().__init__(rng, basin, rng.uniform(0.03, 1.2), *size)
        self.cement = rng.uniform(0.3, 0.8)

    def lay(self, section):
        rows, inside = self.within(section)
        section.cement[rows] = np.maximum(section.cement[rows], self.cement * inside)
        section.clay[rows] *= 1 - 0.6 * self.cement * inside


class Slide(Bed):
    """A mass-transport deposit: dense, and without its bedding."""

    def __init__(self, rng, basin):
        size = rng.uniform(15, 55), log_uniform(rng, 1200, 3500)
        super().__init__(rng, basin, rng.uniform(0.15, 1.2), *size)
        self.denser = rng.uniform(0.04, 0.12)

    def lay(self, section):
        rows, inside = self.within(section)
        section.porosity[rows] *= 1 - self.denser * inside
        section.bedded[rows] *= 1 - 0.7 * inside


class Layer:
    """Hydrate in the pores of a layer that rests on the base."""

    def __init__(self, rng, supply):
        places = np.array([anywhere(rng) for _ in range(200)])
        self.supply, bare = supply, rng.uniform(0, 0.7)  # the share of the block without it
        self.cover = -np.quantile(supply(*places.T), bare)
        self.saturation, self.thickness_m = log_uniform(rng, 0.1, 0.35), rng.uniform(30, 120)
        self.taper = rng.uniform(0.15, 1)  # the share of the thickness over which it fades upward
        self.richness, self.swelling = Field(rng, 2000), Field(rng, 3500)

    def lay(self, section):
        at = section.x, section.y
        thickness = self.thickness_m * np.exp(0.25 * self.swelling(*at))
        height = (section.base - section.depth) / np.minimum(thickness, 0.7 * section.base)
        rich = ramp(self.supply(*at) + self.cover, -0.5, 0.7) * np.exp(0.2 * self.richness(*at))
        profile = ramp(height, 1 + self.taper / 3, 1 - self.taper) * section.stable()
        section.hydrate["layer"] += self.saturation * rich * profile * section.coarseness


class Lean:
    """A few per cent of hydrate through the zone. It fades toward the base, and makes no BSR."""

    def __init__(self, rng, saturation):
        self.saturation, self.top = saturation, rng.uniform(0.1, 0.45)
        self.richness, self.variation = Field(rng, 5000), rng.uniform(0.15, 0.5)

    def lay(self, section):
        share = section.depth / section.base
        profile = ramp(share, self.top - 0.08, self.top + 0.15) * ramp(share, 1, 0.85)
        rich = np.exp(self.variation * self.richness(section.x, section.y))
        section.hydrate["lean"] += self.saturation * rich * profile * section.coarseness


class Gas:
    """Free gas under the base. ``kinship`` is its correlation with the map ``supply``."""

    def __init__(self, rng, supply, kinship, cover):
        self.supply, self.kinship, self.cover = supply, kinship, cover
        self.own, self.richness = Field(rng, rng.uniform(3000, 7000)), Field(rng, 1500)
        self.saturation, self.thickness_m = log_uniform(rng, 0.006, 0.05), log_uniform(rng, 12, 80)
        self.choosiness = rng.uniform(0.5, 2)

    def lay(self, section):
        at = section.x, section.y
        supply = self.kinship * self.supply(*at) + np.sqrt(1 - self.kinship**2) * self.own(*at)
        rich = ramp(supply + self.cover, -0.6, 0.8) ** 2 * np.exp(0.4 * self.richness(*at))
        below = section.depth - section.base
        profile = ramp(below, 0, 1) * ramp(below / self.thickness_m, 1.3, 0.3)
        section.gas += self.saturation * rich * profile * section.coarseness**self.choosiness


class Chimney:
    """A pipe of broken, domed beds, with hydrate in veins. Some have a carbonate cap."""

    def __init__(self, rng, radius_m, saturation):
        self.outline = Lobe(rng, anywhere(rng), radius_m, rng.uniform(1, 2), rng.uniform(0.3, 0.8))
        self.saturation = saturation
        self.top = rng.uniform(0, 0.08) if rng.random() < 0.5 else rng.uniform(0.08, 0.5)
        self.lean_with_depth, self.veining = rng.uniform(-0.3, 0.6), wander(rng, 2400, 8)
        self.blanking, self.dome_m = rng.uniform(0.5, 0.9), rng.uniform(0, 12)
        self.gas = log_uniform(rng, 0.002, 0.02) * (rng.random() < 0.7)
        self.cap = rng.uniform(0.2, 0.6) * (rng.random() < 0.3)

    def lay(self, section):
        extent = self.outline(section.x, section.y)
        rows = np.flatnonzero(extent)
        extent, depth, base = extent[rows], section.depth[rows], section.base[rows]
        below_top = depth - self.top * base - 25 * (1 - extent)
        inside = extent * ramp(below_top, 0, 10)
        section.bedded[rows] *= 1 - self.blanking * inside
        section.level[rows] += self.dome_m * extent * ramp(depth, 0, 60)
        veining = np.exp(0.25 * beds.read(self.veining, section.level[rows]) - 0.03)
        rich = self.saturation * veining * (1 - self.lean_with_depth * (depth / base - 0.5))
        veins = section.hydrate["chimneys"]
        veins[rows] = np.maximum(veins[rows], np.minimum(rich, 0.7) * inside * section.stable(rows))
        section.gas[rows] += (
            self.gas * extent * ramp(depth - base, 0, 2) * ramp(depth - base, 120, 20)
        )
        cap = self.cap * extent * ramp(np.abs(below_top - 2), 2, 1)
        section.cement[rows] = np.maximum(section.cement[rows], cap)
