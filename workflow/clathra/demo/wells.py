"""Logs and cores from a hole in the known earth, as a contractor would deliver them."""

from typing import NamedTuple

import lasio
import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d

from clathra.demo.earth import Earth
from clathra.demo.rocks import sense
from clathra.physics.constants import KILO, Array
from clathra.physics.methane import CAGE_CONCENTRATION, STANDARD_MOLAR_VOLUME

_LOG_UNITS = {"DEPT": "m", "GR": "gAPI", "CALI": "in", "RHOB": "g/cm3", "DRHO": "g/cm3"}
_LOG_UNITS |= {"NPHI": "%", "RDEP": "ohm.m", "DTCO": "us/ft"}
_STEP_M = 0.1524
_INCH_M, _FOOT_M = 0.0254, 0.3048
_BIT_M = 9.875 * _INCH_M


class Delivery(NamedTuple):
    """A well's files. The logs are in ``_LOG_UNITS``, and the core tables name their own."""

    logs: pd.DataFrame
    chlorinity: pd.DataFrame
    core_porosity: pd.DataFrame
    pressure_cores: pd.DataFrame


def drill(earth: Earth, x: float, y: float, rng: np.random.Generator, datum: float = 0) -> Delivery:
    """Log and core a hole to 130 m below the base. ``datum`` is the log depth at the seafloor."""
    depth = np.arange(_STEP_M / 2, float(earth.base(x, y)) + 130.0, _STEP_M)
    sensed = sense(earth, np.array([x]), np.array([y]), depth)
    truth = pd.DataFrame(
        {
            "depth": depth,
            **{name: values[0] for name, values in sensed.ground._asdict().items()},
            "density": np.asarray(sensed.medium.density)[0],
            "vp": np.asarray(sensed.medium.vp)[0],
            "resistivity": sensed.resistivity[0],
        }
    )
    return Delivery(
        _logs(truth, datum, rng),
        _chlorinity(truth, earth.salinity_psu, rng),
        _core_porosity(truth, earth.grain_density_kg_m3, rng),
        _pressure_cores(truth, float(earth.base(x, y)), rng),
    )


def as_las(logs: pd.DataFrame, name: str) -> lasio.LASFile:
    """The logs as a LAS object, under the contractor's mnemonics and units."""
    las = lasio.LASFile()
    las.well["WELL"].value, las.well["NULL"].value = name, -999.25
    for mnemonic, curve in logs.items():
        las.append_curve(mnemonic, curve.to_numpy(), unit=_LOG_UNITS[mnemonic])
    return las


def _logs(truth: pd.DataFrame, datum: float, rng: np.random.Generator) -> pd.DataFrame:
    def measured(values: pd.Series, noise: float, drift: float = 0.0) -> Array:
        """Blurred by the tool, with relative noise and a slow relative drift."""
        blurred = gaussian_filter1d(values.to_numpy(), 1.5)
        return blurred * (1 + noise * _wander(rng, truth, 0.2) + drift * _wander(rng, truth, 15.0))

    washout = sum(
        rng.uniform(0.05, 0.13) * np.exp(-(((truth.depth - at) / rng.uniform(0.6, 2.2)) ** 2))
        for at in rng.uniform(8, truth.depth.max(), 6)
    )
    water_seen = np.minimum(2.5 * np.asarray(washout), 0.5)
    density = measured(truth.density, 0.008, 0.002) * (1 - water_seen) + 1030 * water_seen
    hydrogen = truth.porosity * (1 - 0.8 * truth.gas_saturation) + 0.08 * truth.clay_fraction
    logs = pd.DataFrame(
        {
            "DEPT": truth.depth + datum,
            "GR": measured(25 + 95 * truth.clay_fraction, 0.04),
            "CALI": (_BIT_M + 0.008 + 0.002 * _wander(rng, truth, 0.5) + washout) / _INCH_M,
            "RHOB": density / KILO,
            "DRHO": 0.6 * water_seen + 0.012 * _wander(rng, truth, 0.2),
            "NPHI": 100 * (measured(hydrogen, 0.03) * (1 - water_seen) + water_seen),
            "RDEP": measured(truth.resistivity, 0.02, 0.01),
            "DTCO": 1e6 * _FOOT_M / measured(truth.vp, 0.006, 0.002),
        }
    )
    return logs[truth.depth > 3.0]


def _wander(rng: np.random.Generator, truth: pd.DataFrame, length_m: float) -> Array:
    values = gaussian_filter1d(rng.normal(size=len(truth)), length_m / _STEP_M)
    return values * np.sqrt(2 * np.sqrt(np.pi) * length_m / _STEP_M)


def _samples(truth: pd.DataFrame, spacing_m: float, rng: np.random.Generator) -> pd.DataFrame:
    every = round(spacing_m / _STEP_M)
    rows = np.arange(0, len(truth) - every, every)
    return truth.iloc[rows + rng.integers(0, every, rows.size)]


def _chlorinity(truth: pd.DataFrame, salinity: float, rng: np.random.Generator) -> pd.DataFrame:
    cores = _samples(truth, 6.0, rng)
    in_place = 559 * salinity / 35 * (1 - 0.03 * cores.depth / truth.depth.max())
    water, melt = 1 - cores.hydrate_saturation, 0.80 * cores.hydrate_saturation
    measured = in_place * water / (water + melt) + rng.normal(0, 2.0, len(cores))
    return pd.DataFrame({"Depth (mbsf)": cores.depth, "Chlorinity (mM)": measured}).round(2)


def _core_porosity(truth: pd.DataFrame, grains: float, rng: np.random.Generator) -> pd.DataFrame:
    cores = _samples(truth, 9.0, rng)
    return pd.DataFrame(
        {
            "Depth (mbsf)": cores.depth,
            "Porosity (%)": 100 * (cores.porosity + rng.normal(0, 0.012, len(cores))),
            "Grain density (g/cm3)": (grains + rng.normal(0, 20, len(cores))) / KILO,
        }
    ).round(3)


def _pressure_cores(truth: pd.DataFrame, base: float, rng: np.random.Generator) -> pd.DataFrame:
    metre = truth.rolling(7, center=True, min_periods=1).mean()
    cores = metre.iloc[np.searchsorted(truth.depth, base * np.array([0.35, 0.7, 0.82, 0.93]))]
    litres, dissolved, in_hydrate = 1.9, 60.0, 0.95 * CAGE_CONCENTRATION
    per_pore = dissolved + cores.hydrate_saturation * (in_hydrate - dissolved)  # mol/m3
    at_bench = 293.15 / 273.15 * STANDARD_MOLAR_VOLUME
    gas = litres * cores.porosity * per_pore * at_bench * rng.normal(1, 0.04, len(cores))
    return pd.DataFrame(
        {
            "Depth (mbsf)": cores.depth,
            "Core volume (L)": litres,
            "Gas volume (L)": gas,
            "Porosity (v/v)": cores.porosity,
        }
    ).round(3)
