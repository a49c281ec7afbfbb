"""The plays. Each is a function that draws the bodies of an earth."""

from tests.earths.bodies import Carbonate, Chimney, Gas, Layer, Lean, Sand, Slide
from tests.earths.shapes import CENTRE_M, Field, log_uniform


def decoys(rng, basin):
    """Hard or blank bodies with no hydrate of their own. Every play has them."""
    bodies = [Slide(rng, basin) for _ in range(rng.integers(0, 2))]
    bodies += [Sand(rng, basin, rng.uniform(0.15, 1.5)) for _ in range(rng.integers(1, 4))]
    return bodies + [Carbonate(rng, basin) for _ in range(rng.integers(0, 3))]


def nothing(rng, basin):
    return []


def gas_only(rng, basin):
    bodies = [_gas(rng, rng.uniform(0.3, 2))]
    if rng.random() < 0.3:
        bodies += [Chimney(rng, log_uniform(rng, 100, 300), 0) for _ in range(rng.integers(1, 4))]
    return bodies


def layer(rng, basin):
    supply = Field(rng, rng.uniform(3500, 8000))
    return [Layer(rng, supply), Gas(rng, supply, rng.uniform(0, 0.8), rng.uniform(0.4, 2))]


def sands(rng, basin):
    gassy = rng.random() < 0.5
    bodies = [
        Sand(
            rng,
            basin,
            rng.uniform(0.25, 0.95),
            hydrate=rng.uniform(0.45, 0.85),
            gas=gassy * log_uniform(rng, 0.02, 0.1),
        )
        for _ in range(rng.integers(1, 5))
    ]
    return bodies + ([_gas(rng, rng.uniform(-0.5, 1.5))] if gassy else [])


def chimneys(rng, basin):
    # Drilled chimneys log columns of 10-40 m, so those in a thick zone are leaner.
    radius = log_uniform(rng, 150, 350)
    saturation = rng.uniform(0.15, 0.38) * min(170 / float(basin.base(*CENTRE_M)), 1) ** 0.8
    bodies = [
        Chimney(rng, radius * rng.lognormal(0, 0.3), saturation * rng.lognormal(-0.03, 0.25))
        for _ in range(rng.integers(4, 13))
    ]
    if rng.random() < 0.2:
        bodies.append(Chimney(rng, radius, 0))
    if rng.random() < 0.5:
        bodies.append(Lean(rng, rng.uniform(0.003, 0.02)))
    return bodies + ([_gas(rng, rng.uniform(-0.3, 1.5))] if rng.random() < 0.7 else [])


def lean(rng, basin):
    return [Lean(rng, rng.uniform(0.025, 0.08))]


def mixed(rng, basin):
    parts = rng.choice([layer, sands, chimneys, lean], rng.integers(2, 4), replace=False)
    bodies = [body for part in parts for body in part(rng, basin)]
    spare_gas = [body for body in bodies if isinstance(body, Gas)][1:]
    return [body for body in bodies if body not in spare_gas]


def _gas(rng, cover):
    return Gas(rng, Field(rng, 5000), 0, cover)


RECIPES = {play.__name__: play for play in (nothing, gas_only, layer, sands, chimneys, lean, mixed)}
PLAYS = tuple(RECIPES)
BARREN_PLAYS = ("nothing", "gas_only")
HYDRATE_KINDS = ("layer", "sands", "chimneys", "lean")
