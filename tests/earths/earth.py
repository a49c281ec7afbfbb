"""A known earth in three dimensions, which can be sampled anywhere."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from tests.earths.basin import Basin, pressure_at
from tests.earths.bodies import Section
from tests.earths.plays import HYDRATE_KINDS, PLAYS, RECIPES, decoys
from tests.earths.rocks import Rock, random_rock
from tests.earths.shapes import CENTRE_M, HALF_WIDTHS_M

GAS_PER_HYDRATE = 172.3 * 0.96  # m3 at 0 C and 1 atm with full cages, times the cages' occupancy
DRILLED_BELOW_BASE_M = 130.0
VISIBLE_BSR = -0.03  # a reflection coefficient about as strong as the beds'


class Ground(NamedTuple):
    """Arrays on (place, depth). Porosity counts hydrate, veins too, as pore space."""

    porosity: np.ndarray
    clay: np.ndarray
    hydrate: np.ndarray  # saturation
    gas: np.ndarray  # saturation
    veins: np.ndarray  # the share of the whole volume that is hydrate in fractures
    cement: np.ndarray
    fabric: np.ndarray  # stiffness that porosity does not explain, in standard deviations
    volumes: dict[str, np.ndarray]  # hydrate's share of the whole volume, by play


class Elastic(NamedTuple):
    """Arrays on (place, depth), in m/s and kg/m3."""

    vp: np.ndarray
    vs: np.ndarray
    density: np.ndarray
    quality: np.ndarray


@dataclass(frozen=True)
class Earth:
    """``x`` and ``y`` are map coordinates, one or many, and depths are m below the seafloor."""

    play: str
    basin: Basin
    rock: Rock
    bodies: tuple

    def ground(self, x, y, depth):
        x, y = _places(x, y)
        depth = np.broadcast_to(depth, (len(x), np.shape(depth)[-1]))
        level = self.basin.level(x, y, depth)
        porosity, clay = self.basin.trend(x, y, depth)
        base = self.basin.base(x, y)
        deep = depth > base + DRILLED_BELOW_BASE_M
        looser, muddier, _ = self.basin.bedding(x, y, level, deep)
        coarseness = np.exp(np.clip(3 * looser - 6 * muddier, -1, 1) - 0.07)
        filled = [np.full(depth.shape, value) for value in (clay, 1.0, 0.0, 0.0)]
        held = {kind: np.zeros(depth.shape) for kind in HYDRATE_KINDS}
        section = Section(x, y, base, depth, level, coarseness, porosity, *filled, held)
        for body in self.bodies:
            body.lay(section)

        looser, muddier, fabric = self.basin.bedding(x, y, section.level, deep)
        pores = np.clip(section.porosity + section.bedded * looser, 0.2, 0.86)
        pores *= 1 - 0.7 * section.cement
        clay = np.clip(section.clay + section.bedded * muddier, 0.02, 0.95)
        # Veins push the sediment apart, and so add to its pore space.
        veins = held["chimneys"] * pores / (1 - held["chimneys"] * (1 - pores))
        pores *= 1 - veins
        disseminated = held["layer"] + held["lean"]
        room = pores * (1 - held["sands"]) / np.maximum(1, disseminated / 0.6)
        volumes = {kind: room * held[kind] for kind in ("layer", "lean")}
        volumes |= {"sands": pores * held["sands"], "chimneys": veins}
        porosity, gas = pores + veins, np.minimum(section.gas, 0.3)
        hydrate = sum(volumes.values()) / porosity
        fabric = fabric * section.bedded
        return Ground(porosity, clay, hydrate, gas, veins, section.cement, fabric, volumes)

    def temperature(self, x, y, depth):
        return self.basin.seafloor_temperature_c + self.basin.gradient(*_places(x, y)) * depth

    def elastic(self, x, y, depth, ground=None):
        ground = ground or self.ground(x, y, depth)
        pressure = pressure_at(self.basin.water_depth(*_places(x, y)) + depth)
        temperature = np.minimum(self.temperature(x, y, depth), 60)
        gassy = ground.gas / (ground.gas + 0.003)
        quality = 1 / ((1 - gassy) / self.rock.quality + gassy / self.rock.gas_quality)
        return Elastic(*self.rock.elastic(ground, depth, temperature, pressure), quality)

    def profile(self, x, y, depth):
        """Every true property at one place, as a table."""
        ground = self.ground(x, y, depth)
        elastic, temperature = self.elastic(x, y, depth, ground), self.temperature(x, y, depth)
        columns = {
            "porosity": ground.porosity,
            "clay_fraction": ground.clay,
            "hydrate_saturation": ground.hydrate,
            "gas_saturation": ground.gas,
            "vein_fraction": ground.veins,
            "cement": ground.cement,
            "vp_m_s": elastic.vp,
            "vs_m_s": elastic.vs,
            "density_kg_m3": elastic.density,
            "resistivity_ohm_m": self.rock.resistivity(
                ground, temperature, self.basin.salinity_psu
            ),
            "temperature_c": temperature,
        }
        return pd.DataFrame({"depth_m": depth} | {name: row[0] for name, row in columns.items()})

    def columns(self, x, y, samples=600, phase=0.5):
        """The hydrate column in m at each place, by play."""
        step = self.basin.base(*_places(x, y)) / samples
        volumes = self.ground(x, y, step * (np.arange(samples) + phase)).volumes
        return {kind: (volumes[kind] * step).sum(axis=1) for kind in HYDRATE_KINDS}

    def column(self, x, y):
        return sum(self.columns(x, y).values())

    def gas_by_play(self, cell_m=62.5):
        """Gas in the block's hydrate, in m3. Each cell is sampled at depths of its own."""
        axes = [np.arange(cell_m / 2 - half, half, cell_m) for half in HALF_WIDTHS_M]
        x, y = (grid.ravel() + at for grid, at in zip(np.meshgrid(*axes), CENTRE_M, strict=True))
        phase = (0.618034 * np.arange(x.size) % 1)[:, None]
        scale = 4 * HALF_WIDTHS_M.prod() * GAS_PER_HYDRATE
        return {kind: float(m.mean() * scale) for kind, m in self.columns(x, y, 60, phase).items()}

    def bsr_reflectivity(self, x, y):
        """What hydrate and gas add to the reflection between 8 m above the base and 8 m below."""
        depth = self.basin.base(*_places(x, y)) + np.arange(-7.5, 8)
        ground, none = self.ground(x, y, depth), np.zeros(depth.shape)
        pores = (ground.porosity - ground.veins) / (1 - ground.veins)
        wet = ground._replace(porosity=pores, hydrate=none, gas=none, veins=none)
        full, empty = (self.elastic(x, y, depth, each) for each in (ground, wet))
        added = np.log(full.vp * full.density / (empty.vp * empty.density))
        return np.tanh((added[:, 8:].mean(axis=1) - added[:, :8].mean(axis=1)) / 2)

    def truth(self, x, y):
        """A row for each place: its hydrate, its horizons and the velocity between them."""
        x, y = (each[:, 0] for each in _places(x, y))
        water, base, samples = self.basin.water_depth(x, y), self.basin.base(x, y), 400
        step = base[:, None] / samples
        depth = step * (np.arange(samples) + 0.5)
        ground = self.ground(x, y, depth)
        lag = (2 * step / self.elastic(x, y, depth, ground).vp).sum(axis=1)
        parts = {f"{k}_column_m": (ground.volumes[k] * step).sum(axis=1) for k in HYDRATE_KINDS}
        seafloor, bsr = 2 * water / self.basin.water_vp, self.bsr_reflectivity(x, y)
        table = {"x_m": x, "y_m": y, "hydrate_column_m": sum(parts.values()), **parts}
        table |= {"water_depth_m": water, "base_depth_m": base}
        table |= {"seafloor_twt_s": seafloor, "base_twt_s": seafloor + lag}
        table |= {"mean_velocity_m_s": 2 * base / lag}
        return pd.DataFrame(table | {"bsr_reflectivity": bsr, "bsr_visible": bsr < VISIBLE_BSR})


def _places(x, y):
    return (np.reshape(each, (-1, 1)).astype(float) for each in np.broadcast_arrays(x, y))


def random_earth(seed, play, water_depth_m=None):
    """One earth of a play. Plays of one seed have nothing in common."""
    frame, rocks, barren, fill = np.random.default_rng([seed, PLAYS.index(play)]).spawn(4)
    basin = Basin(frame, water_depth_m)
    bodies = (*decoys(barren, basin), *RECIPES[play](fill, basin))
    return Earth(play, basin, random_rock(rocks), bodies)
