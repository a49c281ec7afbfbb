"""Measured reflection coefficients against Zoeppritz's, with default settings, on random layers.

python -m benchmarks.modelling_avo [FIRST_SEED] [COUNT]
"""

import sys
import time

import numpy as np

from clathra.earth.wavelet import Wavelet
from clathra.modelling.avo import measure_avo
from clathra.modelling.earth import LayeredEarth
from clathra.modelling.experiment import plan_experiment
from clathra.modelling.settings import ModelSettings
from clathra.modelling.solver import simulate


def random_model(seed: int) -> tuple[LayeredEarth, float]:
    """Water, sediment, hydrate, gas and sediment; and a frequency."""
    between = np.random.default_rng(seed).uniform
    tops = np.cumsum(between([0, 200, 60, 40, 20], [0, 1500, 300, 220, 150]))
    vp = between([1470, 1600, 1950, 1350, 1800], [1520, 1950, 2600, 1700, 2300])
    vs = between([0, 300, 600, 400, 550], [0, 750, 1200, 780, 1000])
    density = between([1030, 1500, 1650, 1550, 1800], [1030, 1850, 1900, 1850, 2050])
    return LayeredEarth.flat(tops, vp, vs, density), float(between(15, 30))


def worst_errors(earth: LayeredEarth, frequency_hz: float) -> str:
    settings = ModelSettings(frequency_hz=frequency_hz, surveys=["streamer"], snapshots_s=[])
    signature = Wavelet.named(settings.wavelet, frequency_hz)
    _, _, (shot,), (grid,) = plan_experiment(earth, settings, signature)
    start = time.process_time()
    avo = measure_avo(earth, grid, shot, simulate(earth, grid, shot)["pressure"].to_numpy())
    avo = avo[avo["angle_deg"] <= 30]
    by_interface = avo.assign(error=(avo["r_modelled"] - avo["r_zoeppritz"]).abs()).groupby(
        "interface"
    )
    return (
        f"errors {by_interface['error'].max().round(4).tolist()} "
        f"to {by_interface['angle_deg'].max().astype(int).tolist()} degrees, "
        f"interference up to {avo['interference'].abs().max():.3f}, "
        f"{time.process_time() - start:.0f} s of CPU"
    )


if __name__ == "__main__":
    first, count = (int(value) for value in (sys.argv[1:] or (5, 12)))
    for seed in range(first, first + count):
        print(seed, worst_errors(*random_model(seed)), flush=True)
