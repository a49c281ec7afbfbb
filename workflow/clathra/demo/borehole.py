"""A cased land borehole that crosses the water table, and the test pits of its density sonde.

The sonde is not built from spines and ribs. Each detector sees the casing, the gap and the rock
with a weight that decays into the wall, scatters in proportion to that mean density and is
attenuated by it. Gamma rays also stream along a gap of air, whatever the rock. The tables have the
names and units of a user's files.
"""

from itertools import product
from typing import NamedTuple

import lasio
import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d

from clathra.physics.constants import Array, Values


class _Detector(NamedTuple):
    gain_cps: float
    attenuation_cm3_g: float
    reach_mm: float
    streaming_cps_mm: float
    natural_cps_api: float
    gain_in_air: float


_DETECTORS = {
    "lsd": _Detector(1.1e6, 3.05, 150.0, 65.0, 0.30, 1.22),
    "msd": _Detector(3.6e5, 1.90, 110.0, 70.0, 0.20, 1.14),
    "ssd": _Detector(2.6e5, 1.15, 80.0, 40.0, 0.10, 1.07),
}
_FLUIDS_G_CM3 = {"water": 1.0, "air": 0.0}
_CASINGS_MM = {"none": 0.0, "pvc": 2.5}
_PVC_G_CM3 = 1.44
_PIT_GAMMA_RAY_API = {1.70: 55.0, 1.90: 48.0, 2.18: 42.0, 2.59: 30.0, 2.85: 35.0}
_PIT_STANDOFFS_MM = (0.0, 2.5, 5.0, 7.5, 10.0, 12.5)
_PIT_TIME_S, _LOG_TIME_S = 300.0, 4.0
_STEP_M, _WATER_TABLE_M, _TOTAL_DEPTH_M = 0.1, 32.0, 80.0
# Top in m, density in g/cm3 and gamma ray in API: soil and weathered rock, a ledge too dense to
# be measured in air, and limestone with a clay-filled fracture zone.
_BEDS = (
    (0.0, 1.82, 60.0),
    (7.0, 1.98, 52.0),
    (15.0, 2.14, 45.0),
    (22.0, 2.66, 22.0),
    (24.5, 2.22, 42.0),
    (36.0, 2.48, 32.0),
    (43.0, 2.69, 20.0),
    (58.0, 2.30, 65.0),
    (61.0, 2.71, 18.0),
)


def pit_table(seed: int) -> pd.DataFrame:
    """Long readings in five pits: wet and dry, open and cased, at six standoffs."""
    random = np.random.default_rng([seed, 1])
    rows = []
    for (density, gamma_ray), fluid, casing, gap in product(
        _PIT_GAMMA_RAY_API.items(), _FLUIDS_G_CM3, _CASINGS_MM, _PIT_STANDOFFS_MM
    ):
        row = {"density_g_cm3": density, "fluid": fluid, "casing": casing, "standoff_mm": gap}
        for name, detector in _DETECTORS.items():
            natural = detector.natural_cps_api * gamma_ray
            rate = _count_rate(detector, density, fluid == "air", _CASINGS_MM[casing], gap)
            row[f"{name}_cps"] = _counted(rate + natural, _PIT_TIME_S, random)
            row[f"{name}_background_cps"] = round(natural, 1)
        rows.append(row)
    return pd.DataFrame(rows)


def borehole_truth(seed: int) -> pd.DataFrame:
    """The rock's density and gamma ray as the sonde averages them, and the gap behind casing."""
    random = np.random.default_rng([seed, 2])
    depth = np.arange(1.0, _TOTAL_DEPTH_M, _STEP_M).round(2)
    tops, density, gamma_ray = np.array(_BEDS).T
    bed = np.searchsorted(tops, depth, side="right") - 1

    def wander(length_m: float) -> Array:
        smooth = gaussian_filter1d(random.standard_normal(len(depth)), length_m / _STEP_M)
        return smooth / smooth.std()

    washout = 14 * np.exp(-(((depth - 59.5) / 0.7) ** 2))
    return pd.DataFrame(
        {
            "depth_m": depth,
            "density_g_cm3": gaussian_filter1d(density[bed], 1.5) + 0.015 * wander(0.6),
            "gamma_ray_api": gaussian_filter1d(gamma_ray[bed], 1.5) + 2 * wander(0.3),
            "gap_mm": 5 + 5 * np.tanh(0.8 * wander(1.2)) + washout,
        }
    )


def borehole_log(seed: int) -> pd.DataFrame:
    """Count rates through PVC casing, with natural gamma and counting noise."""
    random, truth = np.random.default_rng([seed, 3]), borehole_truth(seed)
    dry = (truth.depth_m < _WATER_TABLE_M).to_numpy()
    log = truth[["depth_m", "gamma_ray_api"]].round(2)
    for name, detector in _DETECTORS.items():
        rate = _count_rate(detector, truth.density_g_cm3, dry, _CASINGS_MM["pvc"], truth.gap_mm)
        natural = detector.natural_cps_api * truth.gamma_ray_api
        log[f"{name}_cps"] = _counted(rate + natural, _LOG_TIME_S, random)
    return log


def borehole_las(seed: int) -> lasio.LASFile:
    """``borehole_log`` under the contractor's mnemonics."""
    las, log = lasio.LASFile(), borehole_log(seed)
    las.append_curve("DEPT", log.depth_m.to_numpy(), unit="m")
    las.append_curve("GR", log.gamma_ray_api.to_numpy(), unit="gAPI")
    for name in _DETECTORS:
        las.append_curve(name.upper(), log[f"{name}_cps"].to_numpy(), unit="cps")
    return las


def _count_rate(
    detector: _Detector, density: Values, dry: np.ndarray | bool, casing_mm: float, gap_mm: Values
) -> Values:
    past_casing = np.exp(-casing_mm / detector.reach_mm)
    past_gap = np.exp(-(casing_mm + gap_mm) / detector.reach_mm)
    fluid = np.where(dry, _FLUIDS_G_CM3["air"], _FLUIDS_G_CM3["water"])
    seen = _PVC_G_CM3 * (1 - past_casing) + fluid * (past_casing - past_gap) + density * past_gap
    scattered = detector.gain_cps * seen * np.exp(-detector.attenuation_cm3_g * seen)
    streamed = detector.streaming_cps_mm * gap_mm
    return np.where(dry, detector.gain_in_air * scattered + streamed, scattered)


def _counted(rate: Values, time_s: float, random: np.random.Generator) -> Values:
    return np.round(random.poisson(rate * time_s) / time_s, 2)
