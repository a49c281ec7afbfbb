"""The block, and random shapes on its map and down a hole."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

CRS = "EPSG:32652"
CENTRE_M = np.array([650_000.0, 4_000_000.0])
HALF_WIDTHS_M = np.array([2500.0, 2000.0])


def ramp(value, start, end):
    """Rises smoothly from 0 at ``start`` to 1 at ``end``."""
    share = np.clip((value - start) / (end - start), 0, 1)
    return share * share * (3 - 2 * share)


def log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def anywhere(rng, reach=1.0):
    """A point in the block, or in one ``reach`` times as wide."""
    return CENTRE_M + reach * HALF_WIDTHS_M * rng.uniform(-1, 1, 2)


def wander(rng, count, samples):
    """A series of unit variance, smooth over about so many samples."""
    smooth = gaussian_filter1d(rng.normal(size=count), samples, mode="wrap")
    return smooth * np.sqrt(2 * np.sqrt(np.pi) * samples)


class Field:
    """A random map of zero mean and unit variance, from waves of about ``wavelength_m``."""

    def __init__(self, rng, wavelength_m, spread=0.6, waves=20):
        size = 2 * np.pi / wavelength_m * np.exp(rng.normal(0, spread, waves))
        azimuth = rng.uniform(0, np.pi) + rng.normal(0, 0.8, waves)
        self.east, self.north = size * np.cos(azimuth), size * np.sin(azimuth)
        self.phase = rng.uniform(0, 2 * np.pi, waves)
        self.weight = 1 / size / np.sqrt(np.sum(size**-2.0) / 2)

    def __call__(self, x, y):
        east, north = np.asarray(x) - CENTRE_M[0], np.asarray(y) - CENTRE_M[1]
        angle = east[..., None] * self.east + north[..., None] * self.north + self.phase
        return np.cos(angle) @ self.weight


class Lobe:
    """A ragged ellipse: 1 inside, falling to 0 over the outer share ``edge`` of its radius."""

    def __init__(self, rng, centre, radius_m, elongation=1.0, edge=0.4):
        self.centre, self.radius_m, self.edge = centre, radius_m, edge
        self.stretch, self.azimuth = np.sqrt(elongation), rng.uniform(0, np.pi)
        self.ragged = Field(rng, 2.5 * radius_m, waves=8)

    def __call__(self, x, y):
        turned = (x - self.centre[0] + 1j * (y - self.centre[1])) * np.exp(-1j * self.azimuth)
        out = np.hypot(turned.real / self.stretch, turned.imag * self.stretch) / self.radius_m
        out = out * np.exp(0.15 * self.ragged(x, y))
        return ramp(out, 1 + self.edge / 2, 1 - self.edge / 2)
