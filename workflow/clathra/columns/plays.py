"""The ways in which hydrate occurs, and the things that can be mistaken for it.

Each function draws one at random into a candidate earth. The ranges span drilled sites, from
Blake Ridge's muds to the sands of the Nankai Trough and the chimneys of the Ulleung Basin.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from clathra.columns.ground import Ground, Random, between, patches, wander
from clathra.columns.panels import BIN_M
from clathra.physics.constants import Array


@dataclass
class Changes:
    """What is added to a candidate's ground, on (bin, slice)."""

    vp: Array  # in the logarithm, by lithology
    density: Array
    gas: Array  # the fall in ln Vp
    bedding: Array  # the share of the beds' contrast that is left
    porosity: Array
    response: Array  # a factor on what hydrate does to slowness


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
    hardness = rng.uniform(0, 0.16)
    for _ in range(rng.integers(1, 6)):
        charged = charged if together else patches(rng, ground.bins, everywhere=0.1)
        at = rng.integers(ground.bins)
        depth = ground.base[at] * rng.uniform(0.15, 1.03)
        age = float(np.interp(depth, ground.trend.depth, ground.age[at]))
        thickness = between(rng, 2.5, 25) * (charged if lens else patches(rng, ground.bins, 0.9))
        share = ground.bed(age, thickness)
        _harden(rng, changes, share, hardness)
        changes.porosity += share * (
            min(rng.uniform(0.36, 0.55), ground.trend.porosity[0]) - changes.porosity
        )
        filled = share * (np.minimum(4 * charged, 1) if lens else np.minimum(charged, 1.1))[:, None]
        saturation = np.maximum(saturation, usual * rng.uniform(0.8, 1.15) * filled)
        if gassy:
            reach = ground.above(ground.base + between(rng, 15, 100)) - ground.above(ground.base)
            changes.gas += between(rng, 0.1, 0.4) * filled * reach
    return saturation


def chimneys(rng: Random, ground: Ground, changes: Changes) -> Array:
    """Upright pipes in which hydrate fills fractures, and the beds are broken up."""
    saturation = np.zeros(ground.age.shape, np.float32)
    for _ in range(rng.integers(1, 3)):
        top = ground.base * rng.uniform(0, 0.5)
        height = np.clip((ground.trend.depth - top[:, None]) / between(rng, 5, 80), 0, 1)
        tilt = np.exp(
            rng.normal(0, 0.5) * (np.minimum(ground.trend.depth / ground.base.mean(), 1) - 0.5)
        )
        filled = (
            between(rng, 0.07, 0.45) * _pipe(rng, ground, changes, height)[:, None] * height * tilt
        )
        saturation = np.maximum(saturation, filled)
    # Level fractures stiffen the sediment about half as much as hydrate in its pores does.
    changes.response *= 1 - rng.uniform(0, 0.55) * (saturation > 0)
    return saturation


class Play(NamedTuple):
    """How to draw a play's saturation, and the assumption that gives its chance."""

    draw: Callable[[Random, Ground, Changes], Array]
    chance: str
    length_m: float  # over which an error of its column stays alike
    advance: float  # its effect on travel time, over that of as much hydrate in mud
    attributes: tuple[str, ...]  # the groups that bear on it


PLAYS = {
    "layer": Play(
        layer,
        "layer_chance",
        1500.0,
        1.0,
        (
            "layer_fit",
            "bsr",
            "hard",
            "hard_by_depth",
            "soft",
            "waveform",
            "waveform_nearby",
            "loudness",
            "same_beds",
            "blanking",
            "setting",
        ),
    ),
    "sand": Play(
        sands,
        "sand_chance",
        1000.0,
        1.5,  # the sand itself is fast too
        ("hard", "hard_nearby", "hard_by_depth", "soft", "same_beds", "avo", "setting"),
    ),
    "chimney": Play(
        chimneys, "chimney_chance", 300.0, 0.75, ("blanking", "pull_up", "loudness", "setting")
    ),
}
# Lean hydrate reflects nothing, so no candidate has it. It follows the others in every table.
NAMES = (*PLAYS, "lean")
LENGTHS = np.array([*(play.length_m for play in PLAYS.values()), 2000.0])
ADVANCES = np.array([*(play.advance for play in PLAYS.values()), 1.0])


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
    """Wet sands, carbonate, soft beds, changes of unit and empty pipes, at any depth."""
    for _ in range(rng.poisson(rng.choice([1, 3.5]))):
        thickness, hardness = {
            "sand": (between(rng, 2, 25), rng.uniform(0.03, 0.28)),
            "carbonate": (between(rng, 0.8, 10), rng.uniform(0.2, 0.8)),
            "soft": (between(rng, 2, 20), -rng.uniform(0.03, 0.15)),
            "unit": (between(rng, 50, 400), rng.normal(0.02, 0.05)),
        }[str(rng.choice(["sand", "carbonate", "soft", "unit"], p=[0.45, 0.25, 0.15, 0.15]))]
        age = rng.uniform(0, ground.trend.depth[-1] * 0.85)
        share = ground.bed(age, thickness * patches(rng, ground.bins, everywhere=0.4))
        _harden(rng, changes, share, hardness)
    if rng.random() < 0.1:
        _pipe(rng, ground, changes, np.ones(ground.age.shape, np.float32))


def _harden(rng: Random, changes: Changes, share: Array, log_impedance: float) -> None:
    by_density = rng.uniform(0.25, 0.7)
    changes.density += np.float32(log_impedance * by_density) * share
    changes.vp += np.float32(log_impedance * (1 - by_density)) * share


def _pipe(rng: Random, ground: Ground, changes: Changes, height: Array) -> Array:
    """Blank the beds in a pipe, and return how far into it each bin lies, from 0 to 1."""
    x, radius = BIN_M * np.arange(ground.bins), between(rng, 90, 650)
    inside = (radius - np.abs(x - rng.uniform(x[0], x[-1]))) / (radius * between(rng, 0.1, 1))
    inside = np.clip(inside, 0, 1) * np.exp(0.1 * wander(rng, ground.bins, 150)).clip(max=1)
    reach = ground.above(ground.base + rng.choice([0, between(rng, 20, 400)]))
    changes.bedding *= 1 - rng.uniform(0.15, 0.9) * inside[:, None] * height * reach
    return np.asarray(inside)
