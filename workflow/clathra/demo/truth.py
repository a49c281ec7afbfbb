"""What the known earth really holds. Only tests and the report's validation read this."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from clathra.demo.earth import BLOCK_HALF_WIDTHS, Earth
from clathra.physics.constants import MEGA, Array
from clathra.physics.methane import VOLUME_RATIO

_OCCUPANCY = 0.95
_CELL_M = 100.0


def hydrate_column(earth: Earth, x: Array, y: Array) -> Array:
    """Porosity times saturation, integrated over depth, in m."""
    ground = earth.ground(x, y, np.arange(0.5, earth.base(x, y).max() + 2))
    return (ground.porosity * ground.hydrate_saturation).sum(axis=1)


def block_totals(column: Callable[[Array, Array], Array]) -> dict[str, float]:
    """The area, hydrate and gas in place inside the block, given ``column(x, y)``."""
    axes = (np.arange(-half + _CELL_M / 2, half, _CELL_M) for half in BLOCK_HALF_WIDTHS)
    x, y = (grid.ravel() for grid in np.meshgrid(*axes))
    hydrate = float(column(x, y).sum()) * _CELL_M**2
    return {
        "area_km2": x.size * _CELL_M**2 / MEGA,
        "hydrate_volume_m3": hydrate,
        "gas_in_place_m3": hydrate * VOLUME_RATIO * _OCCUPANCY,
    }


def gas_by_play(earth: Earth) -> dict[str, float]:
    """Gas in place in m3: that of the layer, and what the sand and then the chimneys add."""
    earths = replace(earth, sand=None, chimneys=()), replace(earth, chimneys=()), earth
    totals = [block_totals(partial(hydrate_column, each))["gas_in_place_m3"] for each in earths]
    return dict(zip(("layer", "sand", "chimney"), np.diff([0, *totals]).tolist(), strict=True))
