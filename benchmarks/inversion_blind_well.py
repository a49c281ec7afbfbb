"""Impedance away from the wells against the truth and against PyLops, and the time each takes.

python -m benchmarks.inversion_blind_well
"""

import logging
import time
import warnings

import numpy as np
import pandas as pd
from pylops.avo.poststack import PoststackInversion

from clathra.earth.wavelet import synthetic
from clathra.physics.wavelets import ricker
from clathra.seismic.inversion.impedance import invert
from clathra.seismic.inversion.settings import ImpedanceSettings
from tests.inversion.blind import blind_errors
from tests.inversion.earths import random_earth

TRACES, SAMPLES, STEP = 4000, 1500, 0.001


def timings() -> dict[str, float]:
    """CPU seconds for a line as long as the paper's, below its seafloor."""
    wavelet = ricker(STEP * np.arange(-60, 61), 45)
    background = np.full((TRACES, SAMPLES), 15, np.float32)
    beds = np.random.default_rng(0).normal(0, 0.03, background.shape).astype(np.float32)
    traces = synthetic(beds, wavelet)
    start = time.process_time()
    invert(traces, background, wavelet, STEP, ImpedanceSettings())
    middle = time.process_time()
    with warnings.catch_warnings(action="ignore"):
        PoststackInversion(traces.T, wavelet / 2, background.T, explicit=True, epsI=0.01)
    return {"model_based": middle - start, "pylops": time.process_time() - middle}


def main() -> None:
    logging.disable(logging.WARNING)
    errors = pd.DataFrame([blind_errors(random_earth(seed)) for seed in range(10)])
    print("RMS error of impedance in the seismic band, %")
    print((100 * pd.concat([errors, errors.agg(["median", "max"])])).round(2).to_string())
    print(f"No worse than PyLops on {(errors['model_based'] <= errors['pylops']).sum()} lines")
    print(f"CPU seconds on {TRACES} x {SAMPLES} samples:", pd.Series(timings()).round(2).to_dict())


if __name__ == "__main__":
    main()
