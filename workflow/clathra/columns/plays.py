"""The ways in which hydrate occurs, and the things that can be mistaken for it.

Each function draws one at random into a candidate earth. The ranges span drilled sites, from
Blake Ridge's muds to the sands of the Nankai Trough and the chimneys of the Ulleung Basin.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from clathra.columns.ground import Ground, Random, Trend, between, patches, wander
from clathra.columns.panels import BIN_M
from clathra.physics.constants import Array

_GRAIN_EXCESS = 1620.0  # kg/m3, by which grains are denser than pore water
_PACKED = (0.34, 0.45)  # the porosity of a fully packed sand
_PACKING = (0, 1.8)  # cut off at 1, so nearly half are fully packed, as drilled sands often are
_POROSITY_SD, _RESPONSE_SD = 0.02, 0.1  # how far other sands stray from the logged ones
_MOST_BY_SAND = 0.4  # the share of a logged bed's rise in ln Vp that it may have when wet
_MOST_DOME_M = 15.0  # by which rising fluids and growing veins lift the beds in a chimney


class SandRock(NamedTuple):
    """Hydrate sands as logged, and the mud beside them. A slowness is NaN with no sonic log."""

    chance: float  # that the survey's sands are like these
    depth: float
    saturation: float
    porosity: float
    slowness: float
    mud_saturation: float
    mud_porosity: float
    mud_slowness: float


@dataclass
class Changes:
    """What is added to a candidate's ground, on (bin, slice)."""

    vp: Array  # in the logarithm, by lithology
    density: Array
    gas: Array  # the fall in ln Vp
    bedding: Array  # the share of the beds' contrast that is left
    porosity: Array
    response: Array  # a factor on what hydrate does to slowness
    thinning: Array  # the share of a slice's thickness that is lost, which domes the beds under it
    sand_porosity: Array  # by slice
    sand_hardness: float  # how much higher a wet sand's ln Vp is than that of mud
    sand_response: float | None  # the factor ``response`` in sands, where logs have measured it

    @classmethod
    def none(cls, rng: Random, ground: Ground, logged: SandRock | None = None) -> Self:
        """Plain mud. Sands are as logged, or else between the mud's porosity and fully packed."""
        zero, mud = np.zeros(ground.age.shape, np.float32), ground.trend.porosity
        packed, packing = rng.uniform(*_PACKED), np.clip(rng.uniform(*_PACKING), 0, 1)
        sand = mud + packing * (np.minimum(packed, mud) - mud)
        hardness, response = rng.uniform(0, 0.12), None
        if logged is not None and rng.random() < logged.chance:
            loss = logged.mud_porosity - logged.porosity
            packing = np.clip(loss / max(logged.mud_porosity - packed, _POROSITY_SD), 0, 1)
            sand = logged.porosity + (1 - packing) * (mud - logged.mud_porosity)
            sand = np.minimum(sand + rng.normal(0, _POROSITY_SD), mud + _POROSITY_SD)
            hardness, response = _as_logged(rng, ground.trend, logged, hardness)
        fields = zero.copy(), zero.copy(), zero.copy(), zero + 1, zero + mud, zero + 1
        return cls(*fields, zero.copy(), sand.astype(np.float32), hardness, response)

    def add_sand(self, rng: Random, ground: Ground, share: Array) -> Array:
        """Make a bed of wet sand, laminated with mud or not, and return its net sand."""
        trend = ground.trend
        net = share * np.float32(min(rng.uniform(0.5, 1.4), 1))
        packing = trend.porosity - self.sand_porosity
        self.density += net * np.log1p(_GRAIN_EXCESS * packing / trend.density)
        self.vp += net * np.float32(self.sand_hardness * rng.uniform(0.6, 1.4))
        self.porosity += net * (self.sand_porosity - self.porosity)
        return net


def _as_logged(
    rng: Random, trend: Trend, logged: SandRock, hardness: float
) -> tuple[float, float | None]:
    """A wet sand's hardness, and the factor on hydrate's effect, that give the logged velocity."""
    if np.isnan(logged.slowness + logged.mud_slowness):
        return hardness, None
    linear = np.interp(logged.depth, trend.depth, trend.response)
    curved = np.interp(logged.depth, trend.depth, trend.curvature)
    in_sand, in_mud = (
        porosity * saturation * (linear + curved * saturation)
        for porosity, saturation in (
            (logged.porosity, logged.saturation),
            (logged.mud_porosity, logged.mud_saturation),
        )
    )
    wet = logged.mud_slowness + in_mud
    hardness = min(hardness, _MOST_BY_SAND * max(np.log(wet / logged.slowness), 0))
    response = (wet * np.exp(-hardness) - logged.slowness) / in_sand
    return hardness, float(max(response, 0) * np.exp(rng.normal(0, _RESPONSE_SD)))


def layer(rng: Random, ground: Ground, changes: Changes) -> Array:
    """Hydrate in the pores above the base of stability, richer in the sandier beds."""
    strength = patches(rng, ground.bins, everywhere=0.2)
    thinning = rng.choice([0, rng.random()])
    most = min(between(rng, 25, 150), 0.8 * ground.base.mean())
    thickness = most * np.maximum(strength, 0.02) ** thinning
    thickness *= np.exp(rng.uniform(0, 0.4) * wander(rng, ground.bins, 1500))
    height = (ground.base[:, None] - ground.trend.depth) / thickness[:, None]
    shape = np.clip((1 - height) / rng.choice([between(rng, 0.03, 1), 1, rng.random()]), 0, 1)
    if rng.random() < 0.2:  # richest some way above the base
        shape *= np.clip(height / rng.uniform(0.1, 0.5) + rng.uniform(0, 0.7), 0, 1)
    shape = shape.astype(np.float32) ** np.float32(rng.uniform(0.8, 1.6))
    contrast = np.float32(rng.uniform(0, 0.7))
    shape *= np.exp(contrast * np.clip(ground.beds, -2.5, 2.5) - contrast**2 / 2)
    changes.bedding *= 1 - rng.choice([0, 0, 0.6 * rng.random()]) * np.minimum(
        shape * strength[:, None], 1
    )
    return np.asarray(between(rng, 0.12, 0.45) * (strength ** (1 - thinning))[:, None] * shape)


def sands(rng: Random, ground: Ground, changes: Changes) -> Array:
    """Sand beds at any depth, filled with hydrate in the stability zone and perhaps gas below."""
    saturation = np.zeros(ground.age.shape, np.float32)
    charged, usual = patches(rng, ground.bins, everywhere=0.1), rng.uniform(0.35, 0.8)
    together, lens, gassy = rng.random(3) < (0.4, 0.5, 0.4)
    for _ in range(rng.integers(1, 6)):
        charged = charged if together else patches(rng, ground.bins, everywhere=0.1)
        at = rng.integers(ground.bins)
        depth = ground.base[at] * rng.uniform(0.15, 1.03)
        age = float(np.interp(depth, ground.trend.depth, ground.age[at]))
        thickness = between(rng, 2.5, 25) * (charged if lens else patches(rng, ground.bins, 0.9))
        share = changes.add_sand(rng, ground, ground.bed(age, thickness))
        filled = share * (np.minimum(4 * charged, 1) if lens else np.minimum(charged, 1.1))[:, None]
        saturation = np.maximum(saturation, usual * rng.uniform(0.8, 1.15) * filled)
        if gassy:
            reach = ground.above(ground.base + between(rng, 15, 100)) - ground.above(ground.base)
            changes.gas += between(rng, 0.1, 0.4) * filled * reach
    return saturation


def chimneys(rng: Random, ground: Ground, changes: Changes) -> Array:
    """Upright pipes in which hydrate fills fractures, and the beds are broken up."""
    saturation = np.zeros(ground.age.shape, np.float32)
    dome = max(rng.uniform(-0.25, 1), 0) * _MOST_DOME_M
    for _ in range(rng.integers(1, 4)):
        top = ground.base * rng.uniform(0, 0.5)
        height = np.clip((ground.trend.depth - top[:, None]) / between(rng, 5, 80), 0, 1)
        tilt = np.exp(
            rng.normal(0, 0.5) * (np.minimum(ground.trend.depth / ground.base.mean(), 1) - 0.5)
        )
        inside = _pipe(rng, ground, changes, height, dome * rng.uniform(0.3, 1.3))
        filled = between(rng, 0.07, 0.45) * inside[:, None] * height * tilt
        saturation = np.maximum(saturation, filled)
    # Level fractures stiffen the sediment about half as much as hydrate in its pores does.
    changes.response *= 1 - rng.uniform(0, 0.55) * (saturation > 0)
    return saturation


class Play(NamedTuple):
    """How to draw a play's saturation, and all else that the estimator must know of it."""

    draw: Callable[[Random, Ground, Changes], Array]
    chance: str  # the assumption that gives its chance
    label: str
    length_m: float  # the correlation length of its column's error
    advance: float  # its effect on travel time, over that of as much hydrate in mud
    broad: bool  # whether travel times can measure it; a narrow play is an error in them
    top: float  # its shallowest depth, as a share of the stability zone
    lies: str  # how a log shows it: one of ``LIES``
    attributes: tuple[str, ...]  # the groups that bear on it; a sand is judged by its bright beds


LIES = ("base", "beds", "even")  # resting on the base, in rich beds, or evenly through the zone
PLAYS = {
    "layer": Play(
        draw=layer,
        chance="layer_chance",
        label="Layer at the base",
        length_m=1500.0,
        advance=1.0,
        broad=True,
        top=0.65,
        lies="base",
        attributes=(
            *("layer_fit", "bsr", "hard", "hard_by_depth", "soft", "waveform", "waveform_nearby"),
            *("loudness", "same_beds", "blanking", "setting"),
        ),
    ),
    "sand": Play(
        draw=sands,
        chance="sand_chance",
        label="Sands",
        length_m=1000.0,
        advance=1.5,  # the sand itself is fast too
        broad=False,
        top=0.0,
        lies="beds",
        attributes=(),
    ),
    "chimney": Play(
        draw=chimneys,
        chance="chimney_chance",
        label="Chimneys",
        length_m=300.0,
        advance=0.75,
        broad=False,
        top=0.1,
        lies="even",
        attributes=("blanking", "pull_up", "pipe", "loudness", "setting"),
    ),
}
# Lean hydrate reflects nothing, so no candidate has it. It follows the others in every table.
NAMES = (*PLAYS, "lean")
LEAN_TOP = 0.2  # the share of the stability zone under which it lies
LAYER, SAND, CHIMNEY = (NAMES.index(name) for name in ("layer", "sand", "chimney"))
LENGTHS = np.array([*(play.length_m for play in PLAYS.values()), 2000.0])
ADVANCES = np.array([*(play.advance for play in PLAYS.values()), 1.0])
WAYS = np.array([[play.lies == way for way in LIES] for play in PLAYS.values()], float)
TIMED = ADVANCES * [*(play.broad for play in PLAYS.values()), True]


def free_gas(rng: Random, ground: Ground, changes: Changes, above: Array) -> None:
    """Gas under the base, which may or may not follow the hydrate column ``above`` it."""
    strength = patches(rng, ground.bins, everywhere=0.35)
    if above.any() and rng.random() < 0.35:
        strength = (above / above.max()) ** rng.uniform(0.3, 1)
    thickness = between(rng, 8, 90) * np.maximum(strength, 0.02) ** rng.choice([0, rng.random()])
    below = ((ground.trend.depth - ground.base[:, None]) / thickness[:, None]).astype(np.float32)
    if rng.random() < 0.4:
        shape = np.exp(-1.5 * np.maximum(below, 0))
    else:
        shape = np.clip((1 - below) / between(rng, 0.05, 1), 0, 1)
    contrast = np.float32(rng.uniform(0, 0.8))
    shape *= np.exp(contrast * np.clip(ground.beds, -2, 2) - contrast**2 / 2)
    shape *= 1 - ground.above(ground.base)
    changes.gas += between(rng, 0.04, 0.6) * strength[:, None] * shape


def barren_features(rng: Random, ground: Ground, changes: Changes) -> None:
    """Wet sands, carbonate, slides, soft beds, changes of unit and empty pipes, at any depth."""
    kinds = {  # the chance, the thickness in m, and the rise in log impedance
        "sand": (0.4, between(rng, 2, 25), 0.0),
        "carbonate": (0.22, between(rng, 0.8, 10), rng.uniform(0.2, 0.8)),
        "slide": (0.12, between(rng, 8, 40), rng.uniform(0.08, 0.3)),
        "soft": (0.13, between(rng, 2, 20), -rng.uniform(0.03, 0.15)),
        "unit": (0.13, between(rng, 50, 400), rng.normal(0.02, 0.05)),
    }
    chances = [chance for chance, *_ in kinds.values()]
    for kind in rng.choice(list(kinds), rng.poisson(rng.choice([1, 3.5])), p=chances):
        _, thickness, hardness = kinds[kind]
        age, size = rng.uniform(0, ground.trend.depth[-1] * 0.85), between(rng, 0.7, 1.4)
        share = ground.bed(age, size * thickness * patches(rng, ground.bins, everywhere=0.3))
        if kind == "sand":
            changes.add_sand(rng, ground, share)
        else:
            by_density = rng.uniform(0.25, 0.7)
            changes.density += np.float32(hardness * by_density) * share
            changes.vp += np.float32(hardness * (1 - by_density)) * share
    if rng.random() < 0.1:
        dome = max(rng.uniform(-0.5, 1), 0) * _MOST_DOME_M
        _pipe(rng, ground, changes, np.ones(ground.age.shape, np.float32), dome)


def _pipe(rng: Random, ground: Ground, changes: Changes, height: Array, dome: float) -> Array:
    """Blank the beds in a pipe and raise them by ``dome`` m. Return each bin's share in it."""
    x, radius = BIN_M * np.arange(ground.bins), between(rng, 90, 550)
    inside = (radius - np.abs(x - rng.uniform(x[0], x[-1]))) / (radius * between(rng, 0.1, 1))
    inside = np.clip(inside, 0, 1) * np.exp(0.1 * wander(rng, ground.bins, 150)).clip(max=1)
    reach = ground.above(ground.base + rng.choice([0, between(rng, 20, 400), 400]))
    changes.bedding *= 1 - rng.triangular(-0.3, 0.8, 0.9) * inside[:, None] * height * reach
    cover = ground.above(np.minimum(between(rng, 40, 200), ground.base))
    lost = (dome * inside / (cover @ ground.trend.thickness))[:, None] * cover
    changes.thinning = np.clip(lost, changes.thinning, 0.5).astype(np.float32)
    return np.asarray(inside)
