"""Rock laws. Each earth draws one of four, with constants of its own. Units are SI."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

QUARTZ, CLAY, HYDRATE = (37e9, 44e9), (21e9, 7e9), (8.4e9, 3.5e9)  # bulk and shear moduli
WATER_DENSITY, HYDRATE_DENSITY = 1035.0, 925.0
HYDRATE_VP = np.sqrt((HYDRATE[0] + 4 / 3 * HYDRATE[1]) / HYDRATE_DENSITY)


class Host(NamedTuple):
    """The sediment between any fractures, with no gas."""

    porosity: np.ndarray
    hydrate: np.ndarray  # saturation of its pores
    bulk: np.ndarray  # of the grains
    shear: np.ndarray
    grain_density: float
    water_bulk: np.ndarray
    depth_m: np.ndarray

    @property
    def density(self):
        fill = WATER_DENSITY + self.hydrate * (HYDRATE_DENSITY - WATER_DENSITY)
        return self.grain_density + self.porosity * (fill - self.grain_density)

    @property
    def suspension(self):
        """Wood's bulk modulus."""
        fill = (1 - self.hydrate) / self.water_bulk + self.hydrate / HYDRATE[0]
        return 1 / (self.porosity * fill + (1 - self.porosity) / self.bulk)


def hill(first, second, share):
    """The Voigt-Reuss-Hill mean, with ``share`` of the second."""
    return (first + share * (second - first) + 1 / ((1 - share) / first + share / second)) / 2


def gassmann(dry, grains, fluid, porosity):
    biot = 1 - dry / grains
    return dry + biot**2 / (porosity / fluid + (biot - porosity) / grains)


def grain_pack(host, stiffness, hydrate_effect):
    """Hertz-Mindlin grains (Dvorkin and others, 1999). Hydrate bears load, or partly floats."""
    bearing = host.hydrate * (0.4 + 0.6 * hydrate_effect)
    bearing += (host.hydrate - bearing) * host.hydrate
    porosity, critical = host.porosity * (1 - bearing), 0.38
    share = (host.porosity - porosity) / (1 - porosity)
    bulk, shear = hill(host.bulk, HYDRATE[0], share), hill(host.shear, HYDRATE[1], share)
    poisson = (3 * bulk - 2 * shear) / (6 * bulk + 2 * shear)
    stress = 6500 * (host.depth_m + 1)
    contacts = 5.5 + 3 * stiffness
    pack = np.cbrt((contacts * (1 - critical) * shear / (np.pi * (1 - poisson))) ** 2 * stress / 18)
    pack_shear = pack * (0.8 + 0.4 * stiffness)  # some contacts slip
    loose = porosity > critical
    part = np.where(loose, (1 - porosity) / (1 - critical), porosity / critical)

    def bound(at_critical, mineral, shift):
        end = np.where(loose, 0, mineral)
        return 1 / (part / (at_critical + shift) + (1 - part) / (end + shift)) - shift

    zeta = pack_shear / 6 * (9 * pack + 8 * pack_shear) / (pack + 2 * pack_shear)
    floating = (host.hydrate - bearing) / (1 - bearing)
    fluid = 1 / ((1 - floating) / host.water_bulk + floating / HYDRATE[0])
    wet = gassmann(bound(pack, bulk, 4 / 3 * pack_shear), bulk, fluid, porosity)
    return wet, bound(pack_shear, shear, zeta)


def consolidation(host, stiffness, hydrate_effect):
    """Pride's frame, in which most of the hydrate counts as solid (after Lee and Waite, 2008)."""
    alpha = (75 - 40 * stiffness) * np.cbrt(100 / (host.depth_m + 3))
    open_pores = host.porosity * (1 - (0.7 + 0.25 * hydrate_effect) * host.hydrate)
    frame = (1 - open_pores) / (1 + alpha * open_pores)
    gamma = (1 + 2 * alpha) / (1 + alpha)
    shear = host.shear * (1 - open_pores) / (1 + gamma * alpha * open_pores)
    storage = 1 / host.suspension - frame / host.bulk
    return host.bulk * frame + (1 - frame) ** 2 / storage, shear


def weighted(host, stiffness, hydrate_effect):
    """A weighted mean of Wood's slowness and the time average (Lee and others, 1996)."""
    wood = np.sqrt(host.density / host.suspension)
    fill = (1 - host.hydrate) * np.sqrt(WATER_DENSITY / host.water_bulk) + host.hydrate / HYDRATE_VP
    grains = np.sqrt(host.grain_density / (host.bulk + 4 / 3 * host.shear))
    average = host.porosity * fill + (1 - host.porosity) * grains
    weight = (1.45 - 0.25 * stiffness) * host.porosity
    weight = np.minimum(weight, 1) * (1 - host.hydrate) ** (0.1 + 0.5 * hydrate_effect)
    return _on_mudrock_line(1 / (weight * wood + (1 - weight) * average), host.density)


def empirical(host, stiffness, hydrate_effect):
    """Erickson and Jarrard's (1998) curve for high porosities. Hydrate shortens transit time."""
    wet = 739 + 552 * host.porosity + 305 / ((host.porosity + 0.13) ** 2 + 0.0725)
    wet = 1500 + (wet - 1520) * (0.8 + 0.4 * stiffness)
    saved = (0.95 + 0.55 * hydrate_effect) * host.porosity * host.hydrate
    return _on_mudrock_line(1 / (1 / wet - saved * (1 / 1500 - 1 / HYDRATE_VP)), host.density)


def _on_mudrock_line(vp, density):
    """Moduli with the Vs of Castagna and others (1985), kept within what sediments have."""
    shear = density * np.clip((vp - 1360) / 1.16, 80, vp / 1.9) ** 2
    return density * vp**2 - 4 / 3 * shear, shear


LAWS = {law.__name__: law for law in (grain_pack, consolidation, weighted, empirical)}


@dataclass(frozen=True)
class Rock:
    """A law and its constants. Those without a unit or a common name run from 0 to 1."""

    law: str
    stiffness: float
    hydrate_effect: float
    grain_density: float
    gas_patchiness: float  # from Reuss's mean of the fluids to Voigt's
    vein_steepness: float  # likewise, of veins and host
    archie_a: float
    archie_m: float
    archie_n: float
    vein_exponent: float  # in place of n: steep veins cut the path of the current
    clay_conductivity_s_m: float
    quality: float
    gas_quality: float

    def elastic(self, ground, depth_m, temperature_c, pressure):
        """Vp, Vs and density."""
        veins = ground.veins
        porosity, hydrate = _between_veins(ground)
        water_vp = 1449 + temperature_c * (4.4 - 0.037 * temperature_c) + 1.63e-6 * pressure
        water = WATER_DENSITY * water_vp**2
        grains = [hill(*pair, ground.clay) for pair in zip(QUARTZ, CLAY, strict=True)]
        # The laws are for loose sediment: they see the pores as they were before any cement.
        loose = porosity / (1 - 0.7 * ground.cement)
        host = Host(loose, hydrate, *grains, self.grain_density, water, depth_m)
        bulk, shear = LAWS[self.law](host, self.stiffness, self.hydrate_effect)
        shear = shear * np.exp(0.15 * ground.fabric)
        bulk = bulk + 0.15 * shear * ground.fabric
        bulk = 1 / ((1 - ground.cement) / bulk + ground.cement / 20e9)
        shear = shear + ground.cement**2 * 7e9

        gas_bulk, gas_density = 2.0 * pressure, np.minimum(8.6e-6 * pressure, 240)
        even = 1 / ((1 - ground.gas) / water + ground.gas / gas_bulk)
        fluid = even + self.gas_patchiness * (water + ground.gas * (gas_bulk - water) - even)
        dry = np.minimum(1.2 * shear, 0.5 * grains[0])
        bulk *= gassmann(dry, grains[0], fluid, loose) / gassmann(dry, grains[0], water, loose)
        density = host._replace(porosity=porosity).density
        density = density - porosity * ground.gas * (WATER_DENSITY - gas_density)

        def veined(matrix, vein):
            across = 1 / ((1 - veins) / matrix + veins / vein)
            return across + self.vein_steepness * (matrix + veins * (vein - matrix) - across)

        density = density + veins * (HYDRATE_DENSITY - density)
        modulus = veined(bulk + 4 / 3 * shear, HYDRATE[0] + 4 / 3 * HYDRATE[1])
        return np.sqrt(modulus / density), np.sqrt(veined(shear, HYDRATE[1]) / density), density

    def resistivity(self, ground, temperature_c, salinity_psu):
        """Archie's law with conducting clay, in ohm m. Veins read far above their volume."""
        porosity, hydrate = _between_veins(ground)
        brine = (2.97 + temperature_c * (0.088 + 0.0003 * temperature_c)) * salinity_psu / 35
        water = 1 - hydrate - ground.gas
        fluid = brine + self.clay_conductivity_s_m * ground.clay / water
        exponent = self.archie_m + 0.3 * (ground.clay - 0.5) + 0.03 * ground.fabric
        host = self.archie_a / (fluid * porosity**exponent * water**self.archie_n)
        return host / (1 - ground.veins / ground.porosity) ** self.vein_exponent


def _between_veins(ground):
    pores = ground.porosity - ground.veins
    return pores / (1 - ground.veins), (ground.porosity * ground.hydrate - ground.veins) / pores


def random_rock(rng):
    return Rock(
        law=str(rng.choice(list(LAWS))),
        stiffness=rng.random(),
        hydrate_effect=rng.random(),
        grain_density=rng.uniform(2620, 2740),
        gas_patchiness=rng.uniform(0, 0.6),
        vein_steepness=rng.uniform(0.2, 0.9),
        archie_a=rng.uniform(0.9, 1.35),
        archie_m=rng.uniform(1.9, 2.5),
        archie_n=rng.uniform(1.8, 2.5),
        vein_exponent=rng.uniform(3.5, 8),
        clay_conductivity_s_m=rng.uniform(0, 0.5),
        quality=rng.uniform(80, 250),
        gas_quality=rng.uniform(20, 60),
    )
