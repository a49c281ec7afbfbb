import numpy as np
import pytest
from pylops.avo.poststack import PoststackLinearModelling

from clathra.earth.wavelet import oversample, synthetic
from clathra.physics.reflectivity import reflectivity_series
from clathra.physics.wavelets import ricker
from clathra.seismic.inversion.background import three_point_smooth
from clathra.seismic.inversion.impedance import (
    METHODS,
    discrete_recursion,
    exponential_recursion,
    invert,
)
from clathra.seismic.inversion.settings import ImpedanceSettings
from tests.inversion.blind import blind_errors
from tests.inversion.earths import random_earth

LAGS = 0.001 * np.arange(-60, 61)
WAVELET = ricker(LAGS, 35)


def test_a_step_reflects_the_wavelet_times_half_its_size():
    trace = synthetic(0.2 * (np.arange(200) > 100), WAVELET)
    assert trace == pytest.approx(0.1 * ricker(0.001 * (np.arange(200) - 100.5), 35), abs=1e-6)


def test_the_synthetic_matches_pylops():
    model = np.convolve(np.random.default_rng(0).normal(size=400), np.hanning(15), "same")
    # PyLops puts a forward difference on the upper sample, so its wavelet takes the half step.
    operator = PoststackLinearModelling(ricker(LAGS - 0.0005, 35) / 2, nt0=400, kind="forward")
    assert synthetic(model, WAVELET) == pytest.approx(operator @ model, abs=1e-5)


def test_an_oversampled_ricker_is_the_ricker():
    fine = oversample(ricker(LAGS[::4], 35), 4)
    assert fine == pytest.approx(WAVELET, abs=1e-4)


def test_the_discrete_recursion_undoes_exact_coefficients():
    impedance = np.random.default_rng(0).uniform(2e6, 5e6, (3, 50))
    start = np.broadcast_to(impedance[:, :1], impedance.shape)
    assert discrete_recursion(reflectivity_series(impedance), start, 0) == pytest.approx(impedance)


def test_the_recursions_match_their_closed_forms():
    coefficients, background = np.array([0, 0.4, 0]), np.ones(3)
    assert discrete_recursion(coefficients, background, 0)[-1] == pytest.approx(1.4 / 0.6)
    assert exponential_recursion(coefficients, background, 0)[-1] == pytest.approx(np.exp(0.8))


def test_sync_forgets_a_spike_and_restarts_from_the_earlier_background():
    coefficients, background = 0.1 * (np.arange(30) == 10), np.linspace(2, 3, 30)
    found = exponential_recursion(coefficients, background, 4)
    assert found[10:14] == pytest.approx(background[6:10] * np.exp(0.2))
    assert found[14:] == pytest.approx(background[10:-4])


@pytest.mark.parametrize("method", METHODS)
def test_every_method_finds_a_thin_hard_bed_in_its_place(method):
    model = 15 + 0.1 * (np.abs(np.arange(400) - 200) <= 5) * np.ones((3, 1))
    settings = ImpedanceSettings(method=method, sync_ms=0)
    found = invert(synthetic(model, WAVELET), np.full(model.shape, 15.0), WAVELET, 0.001, settings)
    assert found[1].argmax() == 200
    assert 0.055 < found[1, 200] - 15 < 0.11


@pytest.mark.parametrize("method", METHODS)
def test_a_stack_that_the_background_explains_returns_the_background(method):
    background = 15 + 0.03 * (np.arange(300) > 150) * np.ones((2, 1))
    settings = ImpedanceSettings(method=method)
    found = invert(synthetic(background, WAVELET), background, WAVELET, 0.001, settings)
    assert found == pytest.approx(background)


def test_three_point_passes_give_binomial_weights():
    spike = 1.0 * (np.arange(9) == 4)
    assert three_point_smooth(spike, 2) == pytest.approx(np.array([0, 0, 1, 4, 6, 4, 1, 0, 0]) / 16)
    assert three_point_smooth(spike, 1, 0.8)[3:6] == pytest.approx([0.1, 0.8, 0.1])
    assert three_point_smooth(spike, 0) == pytest.approx(spike)


def test_impedance_at_a_blind_well_is_within_five_per_cent_and_no_worse_than_pylops():
    errors = blind_errors(random_earth(10), smoothing=[(0.3, 0.03)])
    assert errors["model_based"] < min(0.05, errors["background"] / 2)
    assert errors["model_based"] <= min(errors["pylops"], errors["discrete"])
