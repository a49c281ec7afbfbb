"""The demo's hydrate outside its layer: a sand, and chimneys with hydrate in fractures."""

from dataclasses import dataclass

import numpy as np

from clathra.physics.constants import Array, Values


def smoothstep(value: Values) -> Array:
    """Rises smoothly from 0 to 1 as its argument does."""
    value = np.clip(value, 0, 1)
    return np.asarray(value**2 * (3 - 2 * value))


@dataclass(frozen=True)
class Sand:
    """A lens of clean sand that dips with the beds. The depth is that of its middle."""

    centre_m: tuple[float, float] = (2000.0, 1100.0)
    radii_m: tuple[float, float] = (950.0, 1100.0)
    depth_m: float = 100.0
    thickness_m: float = 18.0
    porosity: float = 0.42
    clay_fraction: float = 0.1
    saturation: float = 0.7

    def share(self, x: Array, y: Array, off_middle_m: Array, step_m: float) -> Array:
        """The share of sand in samples that lie so far from the bed's middle."""
        east, north = x - self.centre_m[0], y - self.centre_m[1]
        radius = np.hypot(east / self.radii_m[0], north / self.radii_m[1])
        half = self.thickness_m / 2 * smoothstep((1 - radius) / 0.5)
        inside = np.clip((half - np.abs(off_middle_m)) / step_m + 0.5, 0, 1)
        return np.minimum(inside, 2 * half / step_m)


@dataclass(frozen=True)
class Chimney:
    """A pipe of broken beds, with veins of hydrate from its top to the base of stability."""

    centre_m: tuple[float, float]
    radius_m: float = 280.0
    top_m: float = 25.0
    saturation: float = 0.25

    def share(self, x: Array, y: Array, depth: Array) -> Array:
        """1 inside the pipe and 0 outside."""
        radius = np.hypot(x - self.centre_m[0], y - self.centre_m[1]) / self.radius_m
        return smoothstep((1 - radius) / 0.4) * smoothstep((depth - self.top_m) / 15)


# Line L2 crosses the first. The others lie between the lines, as most chimneys do.
CHIMNEYS = (
    Chimney((-560.0, -1750.0)),
    Chimney((-2100.0, -1500.0), radius_m=240.0, top_m=45.0),
    Chimney((1700.0, -1600.0), radius_m=300.0, top_m=10.0, saturation=0.22),
    Chimney((-1900.0, 1800.0), radius_m=260.0, saturation=0.28),
)
