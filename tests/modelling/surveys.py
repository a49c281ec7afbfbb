"""Short stacks over each scenario, made by the demo's generator, whose rock is not our model's."""

from dataclasses import replace

import numpy as np
import pandas as pd

from clathra.demo.earth import random_earth
from clathra.demo.seismic import Acquisition, stack_line, true_times
from clathra.earth.wavelet import Wavelet
from clathra.modelling.observation import Survey
from clathra.modelling.sediment import Sediment
from clathra.physics.reflectivity import normal_incidence
from clathra.physics.rock import typical_rock_table
from clathra.physics.water import hydrostatic_pressure
from clathra.physics.wavelets import ricker

_DEPTH = np.arange(0.0, 1000.0)
HOST = typical_rock_table(_DEPTH).assign(
    temperature_c=3 + _DEPTH / 20,
    salinity_psu=35.0,
    pressure_pa=hydrostatic_pressure(1500 + _DEPTH),
)


def survey_over(scenario, seed):
    """275 m of stack with true picks, scaled by the seafloor of typical mud."""
    earth = random_earth(seed)
    has_hydrate, has_gas = scenario.startswith("hydrate"), scenario.endswith("gas")
    earth = replace(
        earth,
        peak_saturation=earth.peak_saturation * has_hydrate,
        gas_saturation=earth.gas_saturation * has_gas,
    )
    (east, north), rng = earth.centre_m, np.random.default_rng(seed)
    shooting = Acquisition(frequency_hz=rng.uniform(30, 60))
    stack = stack_line(earth, (east, north), (east + 275, north), shooting, rng)
    x, y = stack["x_m"].to_numpy(), stack["y_m"].to_numpy()
    floor, base = true_times(earth, x, y)
    peak = stack.max("twt_s").to_numpy()
    horizons = pd.DataFrame(
        {
            "cdp": stack["cdp"],
            "distance_m": x - east,
            "seafloor_twt_s": floor,
            "seafloor_amplitude": peak,
            "bsr_twt_s": base if has_hydrate or has_gas else np.nan,
            "stability_base_twt_s": base,
            "stability_base_mbsf": earth.base(x, y),
            "stability_base_sd_m": 8.0,
        }
    )
    time_s = np.arange(-30, 31) * shooting.sample_interval_s
    wavelet = Wavelet.sampled(time_s, ricker(time_s, shooting.frequency_hz))
    top = Sediment.at(HOST, 3.0)
    seafloor = normal_incidence(top.water.impedance, top.with_hydrate().impedance)
    return Survey(stack, horizons, wavelet, HOST, peak.mean() * (1 / seafloor - seafloor), 0.2)
