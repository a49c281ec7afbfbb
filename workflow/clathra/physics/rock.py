"""The calibrated rock model that wells hand to sections and synthetics.

A *rock table* describes hydrate-free sediment against depth, in the columns of ``Rock`` plus
``depth_mbsf``. Wells fit one; ``typical_rock_table`` stands in where there is no well.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from clathra.physics.constants import Array, Values
from clathra.physics.elastic import Medium, grain_mixture, suspension
from clathra.physics.stpbe import HYDRATE_SOFTNESS, consolidation_at, stpbe

MOST_HYDRATE = 0.95  # the highest saturation that sections and synthetics give the model
TYPICAL_GRAIN_DENSITY = 2680.0  # kg/m3


class Rock(NamedTuple):
    """The host sediment, and the two constants of ``stpbe``; arrays broadcast."""

    porosity: Values
    clay_fraction: Values
    grain_density_kg_m3: Values
    consolidation: Values
    hydrate_softness: Values


def rock_at(table: pd.DataFrame, depth: Values) -> Rock:
    """A rock table read at depths below the seafloor; its end rows hold beyond it."""
    return Rock(*(np.interp(depth, table["depth_mbsf"], table[name]) for name in Rock._fields))


def typical_rock_table(depth: Array) -> pd.DataFrame:
    """Deep-sea mud that compacts from a porosity of 0.70 towards 0.35 over 250 m."""
    rock = Rock(
        porosity=0.35 + 0.35 * np.exp(-depth / 250),
        clay_fraction=0.6,
        grain_density_kg_m3=TYPICAL_GRAIN_DENSITY,
        consolidation=consolidation_at(np.maximum(depth, 1.0), 50.0),
        hydrate_softness=HYDRATE_SOFTNESS,
    )
    return pd.DataFrame({"depth_mbsf": depth, **rock._asdict()})


def with_hydrate(rock: Rock, water: Medium, saturation: Values = 0.0) -> Medium:
    """The rock with hydrate in a fraction of its pores, and water in the rest."""
    grains = grain_mixture(rock.clay_fraction, rock.grain_density_kg_m3)
    return stpbe(
        grains, water, rock.porosity, saturation, rock.consolidation, rock.hydrate_softness
    )


def with_uniform_gas(rock: Rock, water: Medium, gas: Medium, saturation: Values) -> Medium:
    """The rock with free gas spread evenly through its pore water: the slowest case."""
    return with_hydrate(rock, suspension([1 - saturation, saturation], [water, gas]))


def with_patchy_gas(rock: Rock, water: Medium, gas: Medium, saturation: Values) -> Medium:
    """The rock with free gas in patches: the fastest case."""
    return patchy_mixture(with_hydrate(rock, water), with_hydrate(rock, gas), saturation)


def patchy_mixture(wet: Medium, gassy: Medium, saturation: Values) -> Medium:
    """Patches of equal rigidity, whose P-wave moduli average harmonically (Hill, 1963)."""
    term = 4 * wet.shear / 3
    modulus = 1 / ((1 - saturation) / (wet.bulk + term) + saturation / (gassy.bulk + term))
    density = (1 - saturation) * wet.density + saturation * gassy.density
    return Medium(modulus - term, wet.shear, density)
