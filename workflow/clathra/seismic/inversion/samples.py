"""Some of a tile's samples in one flat list, and the sums over them under each trace."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from clathra.earth.line import Tile
from clathra.earth.sediment import Sediment
from clathra.physics.constants import Array


@dataclass(frozen=True)
class ZoneSamples:
    """The samples that are ``inside``, a mask on (trace, time)."""

    tile: Tile
    host: Sediment
    inside: np.ndarray

    @cached_property
    def trace(self) -> np.ndarray:
        return np.nonzero(self.inside)[0]

    @cached_property
    def depth(self) -> Array:
        return self.tile.depth[self.inside]

    @cached_property
    def thickness(self) -> Array:
        return np.asarray(self.tile.velocity[self.inside] * self.tile.line.step / 2)

    @cached_property
    def depth_share(self) -> Array:
        """Depth over that of the base of stability."""
        return self.depth / self.tile.column("stability_base_mbsf")[self.trace]

    def section(self, values: Array) -> Array:
        """The values in their places, and zero elsewhere."""
        section = np.zeros(self.inside.shape, np.float32)
        section[self.inside] = values
        return section

    def total(self, values: Array) -> Array:
        """The sum under each trace."""
        return np.bincount(self.trace, values, len(self.inside)).astype(float)

    def metres(self, saturation: Array) -> Array:
        """Porosity times saturation times each sample's thickness."""
        return saturation * self.host.at("porosity", self.depth) * self.thickness

    def column(self, saturation: Array) -> Array:
        """Porosity times saturation, integrated over depth, in m."""
        return self.total(self.metres(saturation))


Samples = ZoneSamples  # its name in release 0.1.0
