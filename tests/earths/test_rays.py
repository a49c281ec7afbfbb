"""The forward model of the test earths against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.signal import hilbert

from clathra.physics import reflectivity
from tests.earths import random_survey
from tests.earths.acquisition import Acquisition, pulses
from tests.earths.rays import sideways_delay, trace_rays, zoeppritz
from tests.earths.seismic import layers_under
from tests.earths.shapes import CENTRE_M


@pytest.mark.parametrize("angle", [0, 15, 35])
def test_coefficients_match_the_products_own_solution_of_zoeppritz(angle):
    upper, lower = (1900.0, 600.0, 1800.0), (1450.0, 500.0, 1750.0)
    media = (reflectivity.from_velocities(*medium) for medium in (upper, lower))
    found = zoeppritz(np.sin(np.radians(angle)) / upper[0], *upper, *lower)
    assert found == pytest.approx(reflectivity.zoeppritz(*media, np.radians(angle)))


def test_times_match_snells_law_through_every_layer():
    earth = random_survey(0, "layer", water_depth_m=1000).earth
    layers = layers_under(earth, CENTRE_M[0] + np.arange(2), np.full(2, CENTRE_M[1]), 0.6, 1)
    seafloor, water, k = layers.seafloor_s[0], earth.basin.water_vp, 400
    time, _, spread = trace_rays(2400.0, seafloor, water, *(layers[n][0] for n in (5, 6, 7)))
    seconds, vp = np.append(seafloor, np.diff(layers.lag_s[0, : k + 1])), layers.vp[0, : k + 1]

    def slant(p):
        return seconds / np.sqrt(1 - (p * vp) ** 2)

    p = brentq(lambda p: slant(p) @ vp**2 * p - 2400, 0, 0.9999 / vp.max())
    assert time[k] == pytest.approx(slant(p).sum(), abs=5e-4)
    assert spread[0] == pytest.approx(np.hypot(2400, seafloor * water), rel=0.002)


def test_a_slanting_ray_leaves_a_narrow_fast_pipe():
    depth, vp = np.arange(321.0), np.where(np.arange(41) == 20, 1700.0, 1600.0)
    lag = 2 * depth / vp[:, None]
    delay = sideways_delay(20, 5.0, np.full(depth.size, 0.5 / 1700), depth, lag)[-1]
    assert delay == pytest.approx((lag[0, -1] - lag[20, -1]) / np.cos(np.pi / 6), rel=0.02)


def test_absorption_follows_the_spectral_ratio_of_constant_q():
    wavelet = pulses(Acquisition(), 0.002, False)
    first, later = np.abs(np.fft.rfft(wavelet.table[0, [0, 20], 0], 500))[:, 15:70]
    expected = np.exp(-np.pi * np.arange(15, 70) * 20 * wavelet.loss_step_s)
    assert later / first == pytest.approx(expected, rel=0.02)


def test_the_seafloor_and_its_multiple_arrive_on_time_and_in_proportion():
    quiet = {"shot_noise": 0, "swell": 0, "bad_channels": False, "causal": False, "bubble": 0}
    survey = random_survey(1, "nothing", water_depth_m=900, frequency_hz=60, channels=4, **quiet)
    survey = replace(survey, earth=replace(survey.earth, bodies=()))
    headers, traces, twt = survey.shots()
    envelope = np.abs(hilbert(traces[headers["channel"] == 1]))
    near = headers[headers["channel"] == 1]
    true = survey.truth(shots=True).set_index("cdp").loc[near["cdp"], "seafloor_twt_s"].to_numpy()
    peaks = []
    for bounces in (1, 2):
        due = np.hypot(bounces * true, near["offset_m"].iloc[0] / survey.earth.basin.water_vp)
        windowed = envelope * (np.abs(twt - due[:, None]) < 0.015)
        assert np.median(np.abs(twt[windowed.argmax(axis=1)] - due)) < 0.003
        peaks.append(np.median(windowed.max(axis=1)) / survey.acquisition.unit)
    # The multiple is R squared, and has spread twice as far.
    assert peaks[1] == pytest.approx(peaks[0] ** 2 / 2, rel=0.35)
