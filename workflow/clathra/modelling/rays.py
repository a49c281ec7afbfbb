"""Rays through flat layers: where and when each event arrives, and at what angle."""

from typing import NamedTuple

import numpy as np

from clathra.modelling.earth import LayeredEarth
from clathra.physics.constants import Array, Values
from clathra.physics.reflectivity import reflectivity_series

MOST_INTERFACES = 8
_STRONGEST = 3
_BISECTIONS = 50


class Path(NamedTuple):
    """The depth that a ray crosses at each velocity, on the last axis."""

    thickness_m: Array
    velocity_m_s: Array

    def offset_m(self, slowness: Values) -> Array:
        sine, cosine = self._angles(slowness)
        return np.sum(self.thickness_m * sine / cosine, axis=-1)

    def time_s(self, slowness: Values) -> Array:
        return np.sum(self.thickness_m / (self.velocity_m_s * self._angles(slowness)[1]), axis=-1)

    def fresnel_m(self, slowness: Values, frequency_hz: float) -> Array:
        """``sqrt((dx / dp) / w)``: the stretch of receivers that makes up one plane wave."""
        spread = self.thickness_m * self.velocity_m_s / self._angles(slowness)[1] ** 3
        return np.sqrt(spread.sum(axis=-1) / (2 * np.pi * frequency_hz))

    def arrival_s(self, offset_m: Array) -> Array:
        """The time of the ray that comes up at each offset."""
        low, high = np.zeros_like(offset_m), np.full_like(offset_m, 1 / self.velocity_m_s.max())
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            short = self.offset_m(middle) < np.abs(offset_m)
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return self.time_s(low) + low * (np.abs(offset_m) - self.offset_m(low))

    def _angles(self, slowness: Values) -> tuple[Array, Array]:
        sine = np.multiply.outer(slowness, self.velocity_m_s)
        return sine, np.sqrt(1 - sine**2)


def reflection_path(
    earth: LayeredEarth, interface: int, water_m: Values | None = None, up_as_shear: bool = False
) -> Path:
    """Down to an interface (1 is the seafloor) of a flat earth and back.

    ``water_m`` is the depth crossed in water, both ways together: twice the sea's by default.
    """
    thickness, down = np.diff(earth.top_m[0])[1:interface], earth.vp_m_s[0, 1:interface]
    up = earth.vs_m_s[0, 1:interface] if up_as_shear else down
    water = np.asarray(2 * earth.top_m[0, 1] if water_m is None else water_m)[..., np.newaxis]
    below = np.broadcast_to(np.tile(thickness, 2), (*water.shape[:-1], 2 * len(thickness)))
    return Path(np.concatenate([water, below], -1), np.concatenate([earth.vp_m_s[0, :1], down, up]))


def main_interfaces(earth: LayeredEarth, frequency_hz: float) -> list[int]:
    """Every interface of a few flat layers; of many, the seafloor and the strongest others.

    Those lie at least a quarter of a wavelength apart.
    """
    tops = earth.top_m[0]
    if len(tops) - 1 <= MOST_INTERFACES:
        return list(range(1, len(tops)))
    strength = np.abs(reflectivity_series(earth.vp_m_s[0] * earth.density_kg_m3[0]))
    chosen = [1]
    for index in np.argsort(-strength[1:]) + 1:
        apart = np.abs(tops[chosen] - tops[index]).min() > earth.vp_m_s[0, index] / frequency_hz / 4
        if apart and len(chosen) <= _STRONGEST:
            chosen.append(int(index))
    return sorted(chosen)


def event_times(
    earth: LayeredEarth,
    interfaces: list[int],
    source_depth_m: float,
    offset_m: Array,
    depth_m: Array,
) -> dict[str, Array]:
    """Arrivals at receivers in the water or on the seafloor, named as in Shin and others (2006).

    D is the direct wave, Rn the reflection from interface n, C the conversion to S at the first
    interface under the seafloor, and M the first wave that the sea surface sends down again.
    """
    floor, speed = earth.top_m[0, 1], earth.vp_m_s[0, 0]
    water = 2 * floor - source_depth_m - depth_m
    events = {"D": np.hypot(offset_m, depth_m - source_depth_m) / speed}
    # On the seafloor, R1 is part of the direct wave.
    for interface in interfaces[int(depth_m.min() >= floor) :]:
        events[f"R{interface}"] = reflection_path(earth, interface, water).arrival_s(offset_m)
    if len(interfaces) > 1 and (earth.vs_m_s[0, 1 : interfaces[1]] > 0).all():
        events["C"] = reflection_path(earth, interfaces[1], water, True).arrival_s(offset_m)
    # At a towed streamer the downgoing multiple is only the ghost of R1.
    towed = depth_m.max() < floor / 4
    path = water + 2 * floor if towed else 2 * floor - source_depth_m + depth_m
    events["M"] = np.hypot(offset_m, path) / speed
    return events
