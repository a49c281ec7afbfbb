"""A known earth: dipping beds, a layer of hydrate over gas, a hydrate sand and chimneys.

Coordinates are in metres from the middle of the block, and depth is below the seafloor.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from clathra.demo.bodies import CHIMNEYS, Chimney, Sand, smoothstep
from clathra.physics.constants import KILO, Array, Values
from clathra.physics.stability import stability_base

BLOCK_HALF_WIDTHS = (3000.0, 2500.0)
_CHIMNEY_BLANKING = 0.8  # the share of the beds' contrast that a chimney destroys


class DemoGround(NamedTuple):
    """What the earth holds, on (position, depth). Porosity and saturation count the veins."""

    porosity: Array
    clay_fraction: Array
    hydrate_saturation: Array
    gas_saturation: Array
    vein_fraction: Values = 0.0  # of the whole volume


@dataclass(frozen=True)
class Earth:
    """The defaults are modelled on the Ulleung Basin."""

    seed: int = 0
    water_depth_m: float = 2050.0
    seafloor_slope: tuple[float, float] = (0.010, -0.005)
    seafloor_temperature_c: float = 0.3
    gradient_c_per_km: float = 100.0
    salinity_psu: float = 34.0
    seafloor_porosity: float = 0.70
    deep_porosity: float = 0.38
    compaction_length_m: float = 260.0
    bed_dip: tuple[float, float] = (0.035, 0.020)
    bed_thickness_m: float = 9.0
    bed_porosity_contrast: float = 0.06  # between the muddiest and the sandiest bed
    centre_m: tuple[float, float] = (-200.0, 100.0)
    radii_m: tuple[float, float] = (2300.0, 1700.0)
    peak_saturation: float = 0.30  # mean over the beds, just above the base in the middle
    hydrate_thickness_m: float = 85.0
    top_taper: float = 0.5  # the share of that thickness over which saturation builds up
    sand_preference: float = 0.4
    patchiness: float = 0.2
    gas_saturation: float = 0.03
    gas_thickness_m: float = 28.0
    sand: Sand | None = Sand()
    chimneys: tuple[Chimney, ...] = CHIMNEYS
    # The rock, for demo.rocks. None of it is what the pipeline assumes.
    grain_contacts: float = 5.5
    load_bearing_share: float = 0.7
    grain_density_kg_m3: float = 2660.0
    archie: tuple[float, float, float] = (1.15, 2.25, 2.15)

    def water_depth(self, x: Values, y: Values) -> Array:
        tilt = self.seafloor_slope[0] * x + self.seafloor_slope[1] * y
        return self.water_depth_m + tilt + 4.0 * self._undulation(1, 3500.0, x, y)

    def gradient(self, x: Values, y: Values) -> Array:
        """The geothermal gradient in K/m, which wanders by about 1.5 %."""
        return self.gradient_c_per_km / KILO * (1 + 0.015 * self._undulation(2, 5000.0, x, y))

    def base(self, x: Values, y: Values) -> Array:
        """The base of hydrate stability."""
        depth, gradient = self.water_depth(x, y), self.gradient(x, y)
        return stability_base(depth, self.seafloor_temperature_c, gradient, self.salinity_psu)

    def richness(self, x: Values, y: Values) -> Array:
        """About 1 in the middle of the layer, and exactly 0 outside it."""
        east, north = x - self.centre_m[0], y - self.centre_m[1]
        radius = np.hypot(east / self.radii_m[0], north / self.radii_m[1])
        edge = smoothstep((1 + 0.08 * self._undulation(3, 3000.0, x, y) - radius) / 0.55)
        return edge * np.exp(self.patchiness * (self._undulation(4, 2200.0, x, y) - 0.1))

    def trend_porosity(self, depth: Array) -> Array:
        loss = self.seafloor_porosity - self.deep_porosity
        return self.deep_porosity + loss * np.exp(-depth / self.compaction_length_m)

    def ground(self, x: Array, y: Array, depth: Array) -> DemoGround:
        """The earth under each position, at evenly spaced depths."""
        x, y = x[:, None], y[:, None]
        above_base, step = self.base(x, y) - depth, depth[1] - depth[0]
        # A sample that the base cuts holds a share of each side, so the BSR moves smoothly.
        stable = np.clip(above_base / step + 0.5, 0, 1)
        sandiness, in_veins = self._sandiness(x, y, depth), np.zeros_like(stable)
        for chimney in self.chimneys:
            inside = chimney.share(x, y, depth)
            sandiness += _CHIMNEY_BLANKING * inside * (0.5 - sandiness)
            in_veins += chimney.saturation * inside * stable
        porosity, clay, hydrate, gas, _ = self._layer(x, y, depth, sandiness, above_base, stable)
        if sand := self.sand:
            middle = sand.depth_m + self._lift(*sand.centre_m) - self._lift(x, y)
            share = sand.share(x, y, depth - middle, step)
            volume = (1 - share) * porosity * hydrate
            volume += share * sand.porosity * sand.saturation * stable
            porosity = porosity + share * (sand.porosity - porosity)
            clay, hydrate = clay + share * (sand.clay_fraction - clay), volume / porosity
        # Veins push the sediment apart, and so add to its pore space.
        veins = in_veins * porosity / (1 - in_veins * (1 - porosity))
        porosity = porosity + veins * (1 - porosity)
        return DemoGround(porosity, clay, hydrate + in_veins * (1 - hydrate), gas, veins)

    def _layer(
        self, x: Array, y: Array, depth: Array, sand: Array, above_base: Array, stable: Array
    ) -> DemoGround:
        """The beds, with hydrate over gas that fades out sideways."""
        richness = self.richness(x, y)
        thickness = self.hydrate_thickness_m * (0.75 + 0.25 * richness)
        profile = smoothstep((1 - above_base / thickness) / self.top_taper)
        share = 1 + self.sand_preference * (2 * sand - 1)
        gas_profile = smoothstep((1 + above_base / self.gas_thickness_m) / 0.6)
        return DemoGround(
            porosity=self.trend_porosity(depth) - self.bed_porosity_contrast * (sand - 0.5),
            clay_fraction=0.7 - 0.45 * sand,
            hydrate_saturation=np.minimum(self.peak_saturation * richness * profile * share, 0.85)
            * stable,
            gas_saturation=self.gas_saturation * richness * gas_profile * share * (1 - stable),
        )

    def _sandiness(self, x: Array, y: Array, depth: Array) -> Array:
        """From 0 in mud to 1 in sand. Beds dip and fold at depth, under a drape at the seafloor."""
        rng = np.random.default_rng([self.seed, 5])
        tops = np.cumsum(0.5 + rng.exponential(self.bed_thickness_m, 1500)) - 1500.0
        edges = np.column_stack([tops - 0.25, tops + 0.25]).ravel()
        values = np.roll(np.repeat(rng.beta(1.3, 1.3, tops.size), 2), -1)
        level = np.where(depth < 20.0, 700.0 + depth, depth + self._lift(x, y))
        fine = np.arange(-800.0, 3000.0, 0.1)
        width = max(round((depth[1] - depth[0]) / 0.1), 1)
        beds = np.convolve(np.interp(fine, edges, values), np.ones(width) / width, "same")
        return 0.5 + (np.interp(level, fine, beds) - 0.5) * (0.4 + 0.6 * smoothstep(depth / 40))

    def _lift(self, x: Values, y: Values) -> Array:
        """How much higher a bed lies here than in the middle of the block."""
        return self.bed_dip[0] * x + self.bed_dip[1] * y + 6.0 * self._undulation(6, 2500.0, x, y)

    def _undulation(self, stream: int, wavelength: float, x: Values, y: Values) -> Array:
        """A smooth random surface with unit variance."""
        rng = np.random.default_rng([self.seed, stream])
        waves = 12
        east, north = rng.normal(0, 2 * np.pi / wavelength / np.sqrt(2), (2, waves))
        phase = np.multiply.outer(x, east) + np.multiply.outer(y, north)
        return np.cos(phase + rng.uniform(0, 2 * np.pi, waves)).sum(-1) * np.sqrt(2 / waves)


def random_earth(seed: int, barren: bool = False) -> Earth:
    """A layer alone, of another depth, dip, richness and rock; no hydrate or gas if ``barren``."""
    rng = np.random.default_rng([seed, 0])

    def between(low: float, high: float) -> float:
        return float(rng.uniform(low, high))

    def pair(size: float) -> tuple[float, float]:
        return between(-size, size), between(-size, size)

    return Earth(
        seed=seed,
        water_depth_m=between(1200, 2600),
        seafloor_slope=pair(0.015),
        seafloor_temperature_c=between(0.3, 4),
        gradient_c_per_km=between(50, 95),
        salinity_psu=between(33, 35),
        seafloor_porosity=between(0.62, 0.72),
        deep_porosity=between(0.32, 0.42),
        compaction_length_m=between(200, 400),
        bed_dip=pair(0.05),
        bed_thickness_m=between(5, 14),
        bed_porosity_contrast=between(0.04, 0.09),
        centre_m=pair(500),
        radii_m=(between(1600, 2500), between(1300, 2000)),
        peak_saturation=between(0.18, 0.40) * (not barren),
        hydrate_thickness_m=between(50, 110),
        top_taper=between(0.1, 0.9),
        sand_preference=between(0.1, 0.7),
        patchiness=between(0.1, 0.3),
        gas_saturation=between(0.01, 0.05) * (not barren),
        gas_thickness_m=between(15, 45),
        sand=None,
        chimneys=(),
        grain_contacts=between(4.5, 8),
        load_bearing_share=between(0.3, 1),
        grain_density_kg_m3=between(2630, 2720),
        archie=(between(0.95, 1.3), between(2.0, 2.5), between(1.8, 2.4)),
    )


Ground = DemoGround  # its name in release 0.1.0
