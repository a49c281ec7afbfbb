"""Known earths that share nothing with the demo's, nor with the model that the inversion assumes.

Velocity follows Lee's weighted equation, and gas softens it by Wood's law or in patches. The
accumulation is a Gaussian mound, whose profile, thinning and gas differ from seed to seed.
"""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy.ndimage import gaussian_filter1d

from clathra.physics.stability import stability_base

PROFILES = ("block", "ramp", "sands", "bell")
GASES = ("wood", "constant", "patchy", "none")
DEPTH = np.arange(0.25, 520, 0.5)


@dataclass(frozen=True)
class Earth:
    seed: int = 0
    water_depth_m: float = 1800.0
    seafloor_temperature_c: float = 2.0
    gradient_c_per_km: float = 70.0
    salinity_psu: float = 35.0
    dip: tuple[float, float] = (0.04, 0.02)
    bed_porosity: float = 0.02
    radii_m: tuple[float, float] = (1400.0, 1100.0)
    peak: float = 0.3
    thickness_m: float = 70.0
    thinning: float = 0.0  # thickness goes as richness to this power
    profile: str = "block"
    gas: str = "patchy"
    gas_thickness_m: float = 20.0
    weight: float = 1.2
    corners_hz: tuple[float, ...] = (8, 16, 60, 85)
    noise: float = 0.02  # of the seafloor's peak
    step_s: float = 0.002

    def water_depth(self, x, y):
        return self.water_depth_m + 0.012 * x + 10 * np.sin(y / 1300 + self.seed)

    def base(self, x, y):
        depth, gradient = self.water_depth(x, y), self.gradient_c_per_km / 1e3
        return stability_base(depth, self.seafloor_temperature_c, gradient, self.salinity_psu)

    def richness(self, x, y):
        mound = np.exp(-((x / self.radii_m[0]) ** 2 + (y / self.radii_m[1]) ** 2) / 2)
        return np.maximum(mound - 0.1, 0) / 0.9

    def ground(self, x, y):
        """Porosity, hydrate and gas saturation on (position, DEPTH)."""
        x, y = np.atleast_1d(x)[:, None], np.atleast_1d(y)[:, None]
        levels = np.arange(-400, 1000, 0.5)
        beds = gaussian_filter1d(np.random.default_rng(self.seed).normal(size=levels.size), 3)
        beds = np.interp(DEPTH + self.dip[0] * x + self.dip[1] * y, levels, beds / beds.std())
        porosity = (
            0.36 + 0.3 * np.exp(-DEPTH / 300) + self.bed_porosity * beds * np.tanh(DEPTH / 15)
        )
        richness, above = self.richness(x, y), self.base(x, y) - DEPTH
        height = above / (self.thickness_m * richness**self.thinning + 1e-6)
        profile = {
            "block": 1.0 * (height < 1),
            "ramp": np.clip(1 - height / 1.8, 0, 1),
            "sands": (height < 1.3) * (0.3 + 1.4 * (beds < -0.3)),
            "bell": np.exp(-(((height - 0.35) / 0.6) ** 2)),
        }[self.profile]
        stable = np.clip(2 * above + 0.5, 0, 1)
        hydrate = self.peak * richness ** (1 - self.thinning) * (richness > 0) * profile * stable
        amount = {
            "wood": 0.012 * richness,
            "constant": 0.004 * np.clip(richness / 0.15, 0, 1),
            "patchy": 0.08 * richness,
            "none": 0 * richness,
        }[self.gas] * (self.peak > 0)
        under = np.clip(2 * (above + self.gas_thickness_m) + 0.5, 0, 1) * (1 - stable)
        return porosity, hydrate, amount * under

    def elastic(self, porosity, hydrate, gas):
        """Velocity and density."""
        shares = np.array([porosity * (1 - hydrate), porosity * hydrate, 1 - porosity])
        speeds, densities = np.array([1500.0, 3350.0, 4300.0]), np.array([1030.0, 910.0, 2680.0])
        density = np.tensordot(densities, shares, 1)
        wood = (density * np.tensordot(1 / (densities * speeds**2), shares, 1)) ** -0.5
        weight = np.minimum(self.weight * porosity * (1 - hydrate), 1)
        modulus = (
            density / (weight / wood + (1 - weight) * np.tensordot(1 / speeds, shares, 1)) ** 2
        )
        softening = 7.0 / modulus if self.gas == "patchy" else porosity / 5e7
        density = density - 870 * porosity * gas
        return (density * (1 / modulus + gas * softening)) ** -0.5, density

    def column(self, x, y):
        porosity, hydrate, _ = self.ground(x, y)
        return 0.5 * np.sum(porosity * hydrate, axis=1)

    def in_time(self, x, y, twt):
        """Log impedance at the given times, and the times of the seafloor and of the base."""
        velocity, density = self.elastic(*self.ground(x, y))
        seafloor = 2 * self.water_depth(x, y) / 1500
        bottoms = seafloor[:, None] + np.cumsum(1 / velocity, axis=1)
        edges = np.append(twt, 2 * twt[-1] - twt[-2]) - (twt[1] - twt[0]) / 2
        rows, bases = [], []
        for top, times, values, base in zip(
            seafloor, bottoms, np.log(velocity * density), self.base(x, y), strict=True
        ):
            knots = np.concatenate([[-1.0, top], times, [99.0]])
            values = np.concatenate([[np.log(1500 * 1030)], values, values[-1:]])
            integral = np.interp(edges, knots, np.append(0, np.cumsum(values * np.diff(knots))))
            rows.append(np.diff(integral) / np.diff(edges))
            bases.append(np.interp(base, DEPTH + 0.25, times))
        return np.array(rows), seafloor, np.array(bases)

    def wavelet(self, lags):
        """Ormsby's."""
        a, b, c, d = (f**2 * np.sinc(f * lags) ** 2 for f in self.corners_hz)
        f1, f2, f3, f4 = self.corners_hz
        return ((d - c) / (f4 - f3) - (b - a) / (f2 - f1)) / (f4 + f3 - f2 - f1)

    def stack(self, x, y, rng):
        """A stack in arbitrary units, from primaries modelled four times as finely as sampled."""
        first = np.floor(2 * self.water_depth(x, y).min() / 1500 / 0.1) * 0.1 - 0.2
        fine = first + self.step_s / 4 * np.arange(4 * round(0.95 / self.step_s))
        impedance = np.exp(self.in_time(x, y, fine)[0])
        coefficients = np.diff(impedance) / (impedance[:, 1:] + impedance[:, :-1])
        twt = fine[::4]
        traces = coefficients @ self.wavelet(twt - (fine[1:, None] + fine[:-1, None]) / 2)
        noise = gaussian_filter1d(rng.normal(size=traces.shape), 0.0015 / self.step_s, axis=1)
        traces += self.noise * np.abs(traces).max(axis=1).mean() * noise / noise.std()
        number = np.arange(1, x.size + 1)
        along = {"cdp": ("trace", number), "x_m": ("trace", x), "y_m": ("trace", y)}
        return xr.DataArray(
            (traces * 10 ** rng.uniform(-2, 4)).astype(np.float32),
            dims=("trace", "twt_s"),
            coords={"trace": number, "twt_s": twt, **along},
        )


def random_earth(seed, barren=False):
    """Sixteen seeds in a row give every profile over every kind of gas."""
    between = np.random.default_rng([seed, 1]).uniform
    low, high = between(5, 10), between(45, 75)
    return Earth(
        seed=seed,
        water_depth_m=between(1200, 2500),
        seafloor_temperature_c=between(1, 4),
        gradient_c_per_km=between(55, 90),
        dip=(between(-0.06, 0.06), between(-0.06, 0.06)),
        bed_porosity=between(0.01, 0.025),
        radii_m=(between(1000, 1400), between(800, 1150)),
        peak=between(0.2, 0.45) * (not barren),
        thickness_m=between(35, 85),
        thinning=(0, 0, 0.5)[seed % 3],
        profile=PROFILES[seed % 4],
        gas=GASES[seed // 4 % 4],
        gas_thickness_m=between(10, 35),
        weight=between(1.1, 1.45),
        corners_hz=(low, 2 * low, high, 1.4 * high),
        noise=between(0.01, 0.05),
    )
