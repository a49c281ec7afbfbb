"""An elastic earth as layers under a free sea surface, flat or varying along a line."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
import xarray as xr

from clathra.modelling.settings import Layer
from clathra.physics.constants import KILO, Array
from clathra.physics.elastic import Medium
from clathra.physics.reflectivity import from_velocities


class LayeredEarth(NamedTuple):
    """Layers from the water down, the last a half-space; arrays are (position, layer).

    Everything is linear between the positions ``x_m`` and constant beyond them, so one position
    makes a flat earth.
    """

    x_m: Array
    top_m: Array
    vp_m_s: Array
    vs_m_s: Array
    density_kg_m3: Array

    @classmethod
    def flat(cls, top_m: Array, vp_m_s: Array, vs_m_s: Array, density_kg_m3: Array) -> Self:
        """Flat layers, from a value of each property for each layer."""
        columns = np.array([top_m, vp_m_s, vs_m_s, density_kg_m3], dtype=float)
        return cls(np.zeros(1), *columns[:, np.newaxis])

    @classmethod
    def from_layers(cls, layers: Sequence[Layer]) -> Self:
        """The ``layers`` of a model's settings."""
        rows = [(n.top_m, n.vp_m_s, n.vs_m_s, n.density_g_cm3 * KILO) for n in layers]
        return cls.flat(*np.transpose(rows))

    @classmethod
    def from_dataset(cls, dataset: xr.Dataset) -> Self:
        return cls(*(dataset[name].to_numpy() for name in cls._fields))

    def to_dataset(self) -> xr.Dataset:
        layers = {name: (("x_m", "layer"), getattr(self, name)) for name in self._fields[1:]}
        return xr.Dataset(layers, coords={"x_m": self.x_m})

    @property
    def is_flat(self) -> bool:
        return len(self.x_m) == 1

    def at(self, x_m: Array | float) -> "LayeredEarth":
        """The columns at some positions; at one position, the flat earth that is like it."""
        x_m = np.atleast_1d(np.asarray(x_m, float))
        place = np.interp(x_m, self.x_m, np.arange(len(self.x_m)))
        left, right = np.floor(place).astype(int), np.ceil(place).astype(int)
        share = (place - left)[:, np.newaxis]
        return LayeredEarth(x_m, *(v[left] + share * (v[right] - v[left]) for v in self[1:]))

    def seafloor_m(self, x_m: Array | float) -> Array:
        """The top of the second layer; infinite where there is only water."""
        tops = self.at(x_m).top_m
        return tops[:, 1] if tops.shape[1] > 1 else np.full(len(tops), np.inf)

    def medium(self, layer: int) -> Medium:
        """A layer of the first column."""
        return from_velocities(*(values[0, layer] for values in self[2:]))


Earth = LayeredEarth  # its name in release 0.1.0
