"""The barren frame of an earth: its seafloor, temperature, structure and compaction."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from clathra.physics.stability import equilibrium_temperature
from tests.earths import beds
from tests.earths.shapes import CENTRE_M, Field, anywhere, log_uniform, ramp, wander


def pressure_at(depth_below_sea_level_m):
    return 101_325 + 1032 * 9.81 * depth_below_sea_level_m


class Basin:
    """Maps take map coordinates in m. Depths are below the seafloor."""

    def __init__(self, rng, water_depth_m=None):
        drawn = rng.uniform(800, 2800)
        self.water_depth_m = water_depth_m or drawn
        self.water_vp = rng.uniform(1478, 1500)
        self.salinity_psu = rng.uniform(33.5, 35)
        self.seafloor_temperature_c = rng.uniform(0.3, 3) + 3 * np.exp(1 - drawn / 800)
        self._depths = np.linspace(300, 7000, 135)
        self._melting_c = equilibrium_temperature(pressure_at(self._depths), self.salinity_psu)
        base = log_uniform(rng, 140, 450)
        warming = self._melting(self.water_depth_m + base) - self.seafloor_temperature_c
        self.gradient_c_per_km = float(np.clip(1000 * warming / base, 25, 120))
        self._heat = Field(rng, 5000), rng.uniform(0.01, 0.04)

        self._slope = rng.normal(0, 0.012, 2)
        self._relief = Field(rng, 4000), rng.uniform(2, 14)
        self._fold = Field(rng, rng.uniform(3000, 7000), spread=0.4), log_uniform(rng, 8, 50)
        self._fold_in_seafloor = rng.uniform(0, 0.4)
        self._eroded = rng.uniform(0, 0.7)  # the share of the fold that reaches the seafloor
        self._tilt = rng.normal(0, 0.015, 2)
        self._thickening = Field(rng, 7000), rng.uniform(0.02, 0.07)
        strike = rng.uniform(0, np.pi)
        self._faults = [
            (
                anywhere(rng),
                strike + rng.normal(0, 0.3) + np.pi * rng.integers(2),
                rng.uniform(4, 30),
            )
            for _ in range(rng.integers(0, 5))
        ]

        self.sediment = "ooze" if rng.random() < 0.2 else "clastic"
        ooze = self.sediment == "ooze"
        self._top_porosity = rng.uniform(0.72, 0.8) if ooze else rng.uniform(0.58, 0.74)
        self._deep_porosity = rng.uniform(0.42, 0.55) if ooze else rng.uniform(0.3, 0.44)
        self._compaction_m = rng.uniform(250, 600) if ooze else rng.uniform(130, 450)
        self._clay = rng.uniform(0.2, 0.45) if ooze else rng.uniform(0.4, 0.7)
        series = [beds.bedding(rng, self.sediment) for _ in range(2)]
        self._facies = Field(rng, 4000), rng.uniform(0.2, 0.6)
        self._looseness = Field(rng, 6000), rng.uniform(0.004, 0.015)
        fabric = 0.8 * wander(rng, beds.COUNT, 5) + 0.6 * wander(rng, beds.COUNT, 120)
        series = np.vstack([*series, fabric])
        self._beds = np.hstack([series, gaussian_filter1d(series, 2 / beds.STEP_M)])

    def _melting(self, depth_below_sea_level_m):
        return np.interp(depth_below_sea_level_m, self._depths, self._melting_c)

    def water_depth(self, x, y):
        tilt = self._slope[0] * (x - CENTRE_M[0]) + self._slope[1] * (y - CENTRE_M[1])
        folded = self._fold_in_seafloor * _at(self._fold, x, y)
        return self.water_depth_m + tilt + _at(self._relief, x, y) - folded

    def gradient(self, x, y):
        """In K/m."""
        return self.gradient_c_per_km / 1000 * (1 + _at(self._heat, x, y))

    def base(self, x, y):
        """Depth of the base of stability."""
        water, gradient, base = self.water_depth(x, y), self.gradient(x, y), 300.0
        for _ in range(15):
            base = (self._melting(water + base) - self.seafloor_temperature_c) / gradient
        return base

    def level(self, x, y, depth, faulted=True):
        """The stratigraphic level, in m: it is constant along a bed."""
        tilt = self._tilt[0] * (x - CENTRE_M[0]) + self._tilt[1] * (y - CENTRE_M[1])
        growth = self._eroded + (1 - self._eroded) * (1 - np.exp(-depth / 350))
        level = depth * (1 + _at(self._thickening, x, y)) + (_at(self._fold, x, y) + tilt) * growth
        for (east, north), strike, throw in self._faults if faulted else ():
            turned = (x - east + 1j * (y - north)) * np.exp(-1j * strike)
            slip = throw * np.exp(-((turned.real / 2500) ** 2) - (turned.imag / 1500) ** 2)
            level -= slip * growth * (ramp(turned.imag - 0.55 * depth, -12, 12) - 0.5)
        return level

    def trend(self, x, y, depth):
        """Porosity and clay fraction of the mud, without its beds."""
        lost = (self._top_porosity - self._deep_porosity) * np.exp(-depth / self._compaction_m)
        soupy, deep = 0.06 * np.exp(-depth / 8), 1 - 0.3 * ramp(depth, 500, 2500)
        return (self._deep_porosity + lost + soupy) * deep + _at(self._looseness, x, y), self._clay

    def bedding(self, x, y, level, deep):
        """What the beds add to porosity and to clay, and their stiffness in standard deviations.

        Beds that are ``deep``, below any well, are smoothed, so that thick layers can sample them.
        """
        turn = _at(self._facies, x, y)
        span = beds.COUNT * beds.STEP_M
        values = beds.read(self._beds, (level + 200) % span + span * deep)
        return *(np.cos(turn) * values[:2] + np.sin(turn) * values[2:4]), values[4]


def _at(scaled_field, x, y):
    field, size = scaled_field
    return size * field(x, y)
