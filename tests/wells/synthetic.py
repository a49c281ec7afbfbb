"""Seeded wells with a known saturation, made with other rock and constants than the estimator's.

The estimator assumes STPBE and Archie. Here velocity is by effective medium, three-phase Biot,
BGTL or the weighted equation, with Lee's softer hydrate; and clay conducts. Fractures are spheroids
in a differential medium, where the estimator has endless sheets or a high Archie exponent.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d

from clathra.physics import biot, effective_medium
from clathra.physics.elastic import Medium, grain_mixture, suspension
from clathra.physics.methane import methane_gas
from clathra.physics.settings import Site
from clathra.physics.stability import stability_base
from clathra.physics.water import hydrostatic_pressure, pore_water, water_resistivity
from clathra.physics.weighted_equation import Phase, weighted_equation
from clathra.wells.conditioning import condition_logs
from clathra.wells.interpretation import interpret_well
from clathra.wells.settings import WellSettings

STEP = 0.1524
HYDRATE = Medium(6.41e9, 2.54e9, 915.0)
ROCKS = ("load_bearing", "pore_filling", "three_phase_biot", "bgtl", "weighted")


class Well(NamedTuple):
    """What a user would bring, and the ``truth`` behind it."""

    measured: pd.DataFrame
    settings: WellSettings
    site: Site
    chlorinity: pd.DataFrame | None
    truth: pd.DataFrame
    core_porosity: pd.DataFrame | None = None
    sulfate: pd.DataFrame | None = None

    @property
    def column(self):
        return float((self.truth["porosity"] * self.truth["sh"]).sum() * self.step)

    @property
    def step(self):
        return float(self.measured["depth_m"].diff().median())

    def without(self, *curves):
        return self._replace(measured=self.measured.drop(columns=list(curves), errors="ignore"))

    def told(self, **settings):
        return self._replace(settings=WellSettings(**self.settings.model_dump() | settings))

    def interpret(self, **evidence):
        logs = condition_logs(self.measured, self.settings, self.core_porosity)
        evidence = {"sulfate": self.sulfate} | evidence
        return interpret_well(logs, self.settings, self.site, self.chlorinity, **evidence)


def make_well(seed, kind="pores", samples=None, every_curve=False):
    """``kind`` is pores, fractures or barren. Odd seeds have chlorinity samples."""
    rng = np.random.default_rng([seed, ("pores", "fractures", "barren").index(kind)])
    between = rng.uniform
    water_depth, seafloor = between(1100, 2600), between(0.5, 4)
    gradient, salinity = between(0.045, 0.1), between(32, 35)
    base = float(stability_base(water_depth, seafloor, gradient, salinity))
    bottom = base + between(30, 130)
    depth = np.linspace(0.5, bottom, samples) if samples else np.arange(0.5, bottom, STEP)
    step = depth[1] - depth[0]

    def wander(length):
        values = gaussian_filter1d(rng.normal(size=depth.size), length / step, mode="wrap")
        return values * np.sqrt(2 * np.sqrt(np.pi) * length / step)

    sand = gaussian_filter1d((wander(2.0) > between(0.6, 2.0)).astype(float), 0.2 / step)
    sand *= kind != "fractures"
    clay = np.clip(between(0.4, 0.7) * (1 - 0.8 * sand) + 0.04 * wander(1.5), 0.02, 0.9)
    deep, length = between(0.35, 0.48), between(150, 400)
    porosity = deep + (between(0.62, 0.74) - deep) * np.exp(-depth / length)
    porosity += 0.015 * wander(1.0) - between(0.02, 0.12) * sand
    sh = _hydrate(rng, kind, depth, base, sand, wander)
    gassy = kind != "barren" and rng.random() < 0.6
    sg = gassy * between(0.005, 0.04) * ((depth > base) & (depth < base + between(8, 25)))

    temperature, pressure = seafloor + gradient * depth, hydrostatic_pressure(water_depth + depth)
    in_situ = salinity * (1 - between(0, 0.04) * depth / bottom)
    water = pore_water(in_situ, temperature, pressure)
    fluid = suspension([1 - sg, sg], [water, methane_gas(temperature, pressure)])
    grains = grain_mixture(clay, between(2630, 2740) - 40 * sand)
    load = 9.81 * np.cumsum((1 - porosity) * (grains.density - water.density)) * step + 5e3
    rock = ROCKS[seed // 2 % (2 if kind == "fractures" else len(ROCKS))]
    brine = water_resistivity(in_situ, temperature, pressure)
    a, m, n = between(0.9, 1.3), between(2.0, 2.7) - between(0, 0.2) * sand, between(1.8, 2.4)
    in_pores = sh * (kind == "pores")
    wet_share = 1 - in_pores - sg
    conductivity = porosity**m * wet_share**n / (a * brine)
    conductivity += between(0, 0.15) * clay * (1 - porosity) * wet_share ** (n - 1)
    resistivity = 1 / conductivity
    medium = velocities(rock, rng, grains, fluid, porosity, in_pores, load, clay)
    vp, vs, density = medium.vp, medium.vs, medium.density
    if kind == "fractures":
        share = sh * porosity / (1 - sh + sh * porosity)
        dip = np.clip(between(60, 88) + 3 * wander(3.0), 0, 90)
        resistivity, (vp, vs, density) = _veined(rng, resistivity, medium, share, dip)
        porosity = share + (1 - share) * porosity

    def logged(values, blur, noise, drift=0.0):
        smooth = np.exp(gaussian_filter1d(np.log(values), blur / step))
        return smooth * (1 + noise * wander(0.1) + drift * wander(20.0))

    washout = sum(
        between(0.04, 0.12) * np.exp(-(((depth - at) / between(0.5, 2.0)) ** 2))
        for at in between(5, bottom, rng.integers(1, 8))
    )
    seen, quality = np.minimum(2.5 * washout, 0.5), between(0.6, 1.4)
    measured = pd.DataFrame(
        {
            "depth_m": depth,
            "gamma_ray_api": logged(20 + between(80, 120) * clay, 0.15, 0.05),
            "caliper_m": 0.26 + washout + 0.002 * wander(0.3),
            "density_kg_m3": logged(density, 0.1, 0.008 * quality, 0.002) * (1 - seen)
            + 1030 * seen,
            "resistivity_ohm_m": logged(resistivity, 0.12, 0.025 * quality, 0.015),
            "vp_m_s": logged(vp, 0.25, 0.007 * quality, 0.003),
        }
    )
    if every_curve:
        liquid, hydrate = porosity * (1 - sh - sg), porosity * sh
        measured["vs_m_s"] = logged(vs, 0.25, 0.04, 0.02)
        measured["nmr_porosity"] = logged(liquid, 0.2, 0.04, 0.01)
        index = 2.3 * (1 - porosity) + 1.75 * hydrate + 8.8 * liquid + porosity * sg
        measured["permittivity"] = logged(index**2, 0.1, 0.04)
    elif rng.random() < 0.25:
        measured = measured.drop(columns="caliper_m")
    shown = depth >= (0 if samples else rng.choice([0, 0, 0.15 * base]))
    truth = pd.DataFrame(
        {"depth_mbsf": depth, "porosity": porosity, "sh": sh, "sg": sg, "rock": rock, "n": n}
    )
    # The BSR, or the gradient, is known only so well.
    bsr = base * rng.normal(1, 0.02) if rng.random() < 0.5 else None
    site = Site(
        seafloor_temperature_c=seafloor,
        geothermal_gradient_c_per_km=None if bsr else 1000 * gradient * rng.normal(1, 0.06),
        salinity_psu=salinity,
    )
    return Well(
        measured[shown].reset_index(drop=True),
        WellSettings(water_depth_m=water_depth, bsr_mbsf=bsr),
        site,
        _chlorinity(rng, depth, sh, in_situ) if seed % 2 else None,
        truth[shown].reset_index(drop=True),
    )


def score(well, result):
    """How a well's estimate stands to its truth."""
    table, truth, column = result.saturation, well.truth["sh"], result.summary["hydrate_column_m"]
    bearing, stable = truth > 0.02, table["depth_mbsf"] <= result.summary["stability_base_mbsf"]
    return {
        "bearing": int(bearing.sum()),
        "squared_error": ((table["sh"] - truth)[bearing] ** 2).sum(),
        "archie_squared_error": ((table.get("sh_archie", np.nan) - truth)[bearing] ** 2).sum(),
        "held": int(truth.between(table["sh_low"], table["sh_high"])[bearing].sum()),
        "fracture_probability": table["fracture_probability"][bearing].mean(),
        "mean_sh": table["sh"][stable].mean(),
        "true_column": well.column,
        "column": column["mean"],
        "total_held": column["p90"] <= well.column <= column["p10"],
    }


def pool(scores):
    """The figures of a set of wells with hydrate, from a table of their scores."""
    bearing = scores["bearing"].sum()
    return {
        "wells": len(scores),
        "rmse": np.sqrt(scores["squared_error"].sum() / bearing),
        "archie_rmse": np.sqrt(scores["archie_squared_error"].sum() / bearing),
        "depths_held": scores["held"].sum() / bearing,
        "totals_held": scores["total_held"].mean(),
        "column_bias": scores["column"].sum() / scores["true_column"].sum() - 1,
        "fracture_probability": scores["fracture_probability"].mean(),
    }


def _hydrate(rng, kind, depth, base, sand, wander):
    """A zone with a sharp or gradual top, ending at the base or above; even, or mostly in sands."""
    bottom = base * rng.choice([1.0, 1.0, rng.uniform(0.7, 0.95)])
    top = bottom - base * rng.uniform(0.15, 0.5)
    onset = np.clip((depth - top) / (rng.uniform(0.02, 0.7) * (bottom - top)), 0, 1)
    level = rng.uniform(0.08, 0.3 if kind == "fractures" else 0.4)
    if kind == "pores" and rng.random() < 0.4:
        level = rng.uniform(0, 0.1) + rng.uniform(0.35, 0.65) * sand
    level = level * np.exp(0.2 * wander(2.0))
    return np.minimum(level * onset * (depth <= bottom), 0.85) * (kind != "barren")


def velocities(rock, rng, grains, fluid, porosity, sh, load, clay):
    state = (grains, fluid, porosity, sh, load)
    if rock == "bgtl":
        return biot.bgtl(*state, clay, rng.uniform(1.1, 1.8), HYDRATE)
    if rock == "weighted":
        phases = [Phase(m.vp, m.vs, m.density) for m in (grains, fluid, HYDRATE)]
        return weighted_equation(phases, porosity, sh, rng.uniform(1.1, 1.3))
    law = biot.three_phase_biot if rock == "three_phase_biot" else getattr(effective_medium, rock)
    return law(*state, rng.uniform(4, 9), HYDRATE)


def _veined(rng, resistivity, host, share, dip):
    """Mud with veins of finite size, by a law that the estimator does not have.

    Resistivity is by the differential scheme for aligned, insulating oblate spheroids (Mendelson
    and Cohen, 1982), read between its two principal values. The moduli lie between their Reuss and
    Voigt bounds, the stiffer the steeper the veins.
    """
    aspect, steep = np.exp(rng.uniform(np.log(0.02), np.log(0.07))), np.sin(np.radians(dip)) ** 2
    along, across = 1 / (1 - np.pi * aspect / 4), 2 / (np.pi * aspect)
    exponent = along + rng.uniform(0.6, 1.0) * steep * (across - along)
    resistivity = 1 / ((1 - share) ** exponent / resistivity + share / rng.uniform(100, 600))
    density = (1 - share) * host.density + share * HYDRATE.density

    def speed(of_host, of_hydrate, stiff):
        voigt = (1 - share) * of_host + share * of_hydrate
        reuss = 1 / ((1 - share) / of_host + share / of_hydrate)
        return np.sqrt(voigt**stiff * reuss ** (1 - stiff) / density)

    stiff = rng.uniform(0.5, 1.0) * steep
    vp = speed(host.density * host.vp**2, HYDRATE.density * HYDRATE.vp**2, stiff)
    return resistivity, (vp, speed(host.shear, HYDRATE.shear, stiff / 2), density)


def _chlorinity(rng, depth, sh, salinity):
    """Cores are off depth by about 0.3 m, and sample rock a little unlike the hole's."""
    at = np.sort(rng.uniform(1, depth[-1], int(depth[-1] / 8)))
    sampled = np.interp(at + rng.normal(0, 0.3, at.size), depth, sh) * rng.normal(1, 0.1, at.size)
    sampled = np.minimum(sampled, 0.9)
    dilution = (1 - sampled) / (1 - sampled + 0.79 * sampled)
    chloride = np.interp(at, depth, salinity) * 559 / 35 * dilution + rng.normal(0, 2, at.size)
    return pd.DataFrame({"depth_mbsf": at, "chlorinity_mm": chloride})
