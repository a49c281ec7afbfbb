"""Where in depth each bin's hydrate and gas lie. The profiles add up to the posterior's columns."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy.ndimage import gaussian_filter1d

from clathra.columns.along_lines import Bins
from clathra.columns.attributes import Measurer
from clathra.columns.plays import LAYER, LEAN_TOP, PLAYS, SAND
from clathra.columns.tracks import Track
from clathra.earth.contents import LEVELS, ZONE_CELLS
from clathra.earth.sediment import GAS_MIXINGS
from clathra.physics.constants import Array
from clathra.physics.rock import MOST_HYDRATE
from clathra.physics.totals import CONCENTRATED_SATURATION

_GAS_M = 25.0  # the depth under the base over which gas fades, where no reflection says
_BY_REFLECTIONS = 0.4  # the share of a layer's or the gas's shape that follows the bodies
_FAINT_SAND_M = 0.3  # the weight of the sands that no bright bed shows
_FAINT = 1e-3
_DESCRIPTIONS = {
    "sh": "Hydrate saturation, mean",
    "sh_low": "Hydrate saturation, scaled to the column's P90",
    "sh_high": "Hydrate saturation, scaled to the column's P10",
    "hydrate": "Rise in log impedance from hydrate",
    "gas": "Fall in log impedance from free gas",
}


def profiles_of(
    measurer: Measurer, track: Track, bins: Bins, bed_chances: Array
) -> tuple[xr.Dataset, pd.DataFrame]:
    """Profiles on (bin, level), and the columns by bin that follow from them."""
    panel, sediment = measurer.simulator.panel, measurer.simulator.sediment
    reading, base_mbsf, cells = track.reading, track.base, np.arange(panel.cells)
    rows = zip(measurer.bodies, panel.bins.base, strict=True)
    bodies = np.array([np.interp(LEVELS * base, cells, row, right=0) for row, base in rows])
    bodies = gaussian_filter1d(bodies, 1.0, axis=0)
    depth, size = np.outer(base_mbsf, LEVELS), base_mbsf[:, None] / ZONE_CELLS
    pores, zone = sediment.at("porosity", depth) * size, LEVELS < 1
    height = base_mbsf[:, None] - depth

    def unit(shape: Array, weights: Array = pores) -> Array:
        return np.asarray(shape / (np.sum(shape * weights, axis=1, keepdims=True) + 1e-12))

    hard = np.maximum(bodies, 0) * zone
    ramp = np.clip(1 - height / (3 * reading.layer_height[:, None]), 0, None) * zone
    tops = [*(play.top for play in PLAYS.values()), LEAN_TOP]
    shapes = [unit((top < LEVELS) * zone + 0 * depth) for top in tops]
    followed = unit((hard + 10 * _FAINT) * np.sqrt(ramp))
    shapes[LAYER] = unit((1 - _BY_REFLECTIONS) * unit(ramp) + _BY_REFLECTIONS * followed)
    sands, in_beds = reading.sands, np.zeros(depth.shape)
    slack = 2 * size[sands.bin]  # so that no thin bed falls between levels
    own = np.abs(depth[sands.bin] - (sands.top + sands.bottom)[:, None] / 2)
    own = (own <= (sands.bottom - sands.top)[:, None] / 2 + slack) * (hard[sands.bin] + _FAINT)
    amounts = (sands.column * bed_chances[sands.bed])[:, None]
    np.add.at(in_beds, sands.bin, amounts * unit(own * zone, pores[sands.bin]))
    shapes[SAND] = unit(in_beds + _FAINT_SAND_M * unit((hard + 10 * _FAINT) * zone))
    parts = [column[:, None] * shape for column, shape in zip(bins.columns.T, shapes, strict=True)]
    sh, column = np.minimum(sum(parts), MOST_HYDRATE), bins.columns.sum(axis=1)
    fading = np.exp(np.minimum(height, 0) / _GAS_M) * ~zone
    soft = (np.maximum(-bodies, 0) + 10 * _FAINT) * np.sqrt(fading)
    gas = reading.gas[:, None] * (
        (1 - _BY_REFLECTIONS) * unit(fading, size) + _BY_REFLECTIONS * unit(soft, size)
    )
    values = {
        "sh": sh,
        "sh_low": sh * np.minimum(bins.low / (column + 1e-9), 1)[:, None],
        "sh_high": np.minimum(
            sh * np.maximum(bins.high / (column + 1e-9), 1)[:, None], MOST_HYDRATE
        ),
        "hydrate": sediment.hydrate_effect(depth, sh),
        "gas": gas,
    }
    # Gas spread evenly needs the least to explain the fall, and gas in patches the most.
    chance = np.maximum(reading.gas_chance, 0.05)[:, None]
    low, high = (
        np.sum(chance * sediment.gas_saturation(depth, gas / chance, mixing) * pores, axis=1)
        for mixing in GAS_MIXINGS.values()
    )
    rich = np.sum((sh - parts[SAND]) * (sh >= CONCENTRATED_SATURATION) * pores, axis=1)
    table = {
        "porosity": np.sum((sh + 1e-9 * zone) * pores, axis=1)
        / np.sum((sh + 1e-9 * zone) * size, axis=1),
        "concentrated_column_m": np.minimum(bins.columns[:, SAND] + np.maximum(rich, 0), column),
        "free_gas_column_m": np.sqrt(low * high),
        "free_gas_column_low_m": low,
        "free_gas_column_high_m": high,
    }
    return as_dataset(values, panel.distance), pd.DataFrame(table)


def as_dataset(values: dict[str, Array], distance: Array) -> xr.Dataset:
    """Named profiles on (bin, level); those that are not given are zero."""
    empty = np.zeros((distance.size, LEVELS.size))
    level = {
        "units": "1",
        "long_name": "Time below the seafloor over that of the base of stability",
    }
    return xr.Dataset(
        {
            name: (
                ("bin", "level"),
                values.get(name, empty).astype("f4"),
                {"units": "1", "long_name": text},
            )
            for name, text in _DESCRIPTIONS.items()
        },
        {"distance_m": ("bin", distance), "level": ("level", LEVELS, level)},
    )
