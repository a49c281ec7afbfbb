"""Logs and pore water from a hole in a known earth."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d

from tests.earths.earth import DRILLED_BELOW_BASE_M
from tests.earths.shapes import log_uniform, ramp, wander

LOG_UNITS = {
    "DEPT": "m",
    "GR": "gAPI",
    "CALI": "in",
    "RHOB": "g/cm3",
    "RDEP": "ohm.m",
    "DTCO": "us/ft",
}
STEP_M = 0.1524
_BIT_IN = 9.875


class Well(NamedTuple):
    """What a hole delivers, and the truth from the seafloor down. Depths are below the seafloor."""

    x_m: float
    y_m: float
    water_depth_m: float
    logs: pd.DataFrame
    chlorinity: pd.DataFrame | None
    sulfate: pd.DataFrame
    truth: pd.DataFrame

    @property
    def column_m(self):
        return float((self.truth["porosity"] * self.truth["hydrate_saturation"]).sum() * STEP_M)

    @property
    def logged_column_m(self):
        """The part of the true column that lies below the top of the logs."""
        logged = self.truth[self.truth["depth_m"] >= self.logs["DEPT"].iloc[0]]
        return self._replace(truth=logged).column_m


def drill(earth, x, y, rng):
    """Most holes are logged while drilling. The others lose their top to the drill pipe."""
    bottom = float(earth.basin.base(x, y)) + rng.uniform(40, DRILLED_BELOW_BASE_M)
    truth = earth.profile(x, y, np.arange(STEP_M / 2, bottom, STEP_M))
    wireline = rng.random() < 0.25
    top = rng.uniform(35, 75) if wireline else rng.uniform(2, 20)
    logs = _logs(truth, wireline, rng)[truth["depth_m"] > top].reset_index(drop=True)
    chlorinity, sulfate = _pore_water(earth, truth, rng)
    water_depth = round(float(earth.basin.water_depth(x, y)) + rng.normal(0, 1.5), 1)
    cored = rng.random() < 0.5
    return Well(
        float(x), float(y), water_depth, logs, chlorinity if cored else None, sulfate, truth
    )


def _logs(truth, wireline, rng):
    depth = truth["depth_m"].to_numpy()

    def wavering(length_m):
        return wander(rng, depth.size, length_m / STEP_M)

    def measured(values, blur_m, scatter, drift):
        error = scatter * wavering(0.15) + drift * (wavering(15) + rng.normal())
        return gaussian_filter1d(np.asarray(values), blur_m / STEP_M) * (1 + error)

    washout = np.exp(-depth / 15) * rng.uniform(0, 3)
    for at in rng.uniform(0, depth[-1], rng.poisson(10 if wireline else 4)):
        washout += rng.uniform(1, 5) * np.exp(-(((depth - at) / rng.uniform(0.5, 2.5)) ** 2))
    loose_sand = ramp(truth["clay_fraction"], 0.2, 0.1) * ramp(truth["hydrate_saturation"], 0.3, 0)
    washout += rng.uniform(0, 2.5) * gaussian_filter1d(loose_sand.to_numpy(), 3)
    water_seen = np.clip(0.07 * (washout - 0.8), 0, 0.5)
    density = measured(truth["density_kg_m3"], 0.2, 0.009, 0.003)
    gamma = rng.uniform(10, 30) + rng.uniform(80, 120) * truth["clay_fraction"]
    gamma *= (1 - truth["vein_fraction"]) * (1 - 0.5 * water_seen)
    conductivity = measured(1 / truth["resistivity_ohm_m"], 0.25, 0.02, 0.015)
    # A sonic tool hears the water in the hole where the beds are slower, and reads a little fast.
    slowness = 1 / np.maximum(truth["vp_m_s"], 1450) / rng.uniform(1, 1.012)
    return pd.DataFrame(
        {
            "DEPT": depth,
            "GR": measured(gamma, 0.2, 0.04, 0.01),
            "CALI": _BIT_IN + (1.0 if wireline else 0.25) + 0.08 * wavering(0.5) + washout,
            "RHOB": (density + water_seen * (1030 - density)) / 1000,
            "RDEP": 1 / (conductivity * (1 + 0.15 * water_seen)),
            "DTCO": 304_800 * measured(slowness, 0.35, 0.007, 0.003),
        }
    )


def _pore_water(earth, truth, rng):
    """Chloride, freshened by the hydrate that melts in the core, and sulfate."""
    every = round(rng.uniform(4, 10) / STEP_M)
    rows = np.arange(0, len(truth) - every, every)
    cores = truth.iloc[rows + rng.integers(0, every, rows.size)]
    depth = cores["depth_m"].to_numpy()
    freshening = rng.uniform(-0.01, 0.1) * (1 - np.exp(-depth / rng.uniform(80, 400)))
    in_place = 559 * earth.basin.salinity_psu / 35 * (1 - freshening)
    # A sample of 10 cm meets more or less hydrate than its bed holds, above all among veins.
    patchy = np.where(cores["vein_fraction"] > 0.005, 0.45, 0.15)
    held = cores["hydrate_saturation"].to_numpy() * rng.lognormal(-(patchy**2) / 2, patchy)
    held = np.minimum(held, 0.92)
    chloride = in_place * (1 - held) / (1 - held + 0.79 * held) + rng.normal(0, 2, depth.size)
    starved = earth.play == "nothing" and earth.basin.sediment == "ooze"
    gone_m = 2000 if starved else log_uniform(rng, 5, 30)
    sulfate = np.abs(28.5 * np.maximum(1 - depth / gone_m, 0) + rng.normal(0, 0.3, depth.size))
    return (
        pd.DataFrame({"Depth (mbsf)": depth, name: values}).round(2)
        for name, values in {"Chloride (mM)": chloride, "Sulfate (mM)": sulfate}.items()
    )
