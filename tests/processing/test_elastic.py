import numpy as np
import pytest

from clathra.modelling.earth import LayeredEarth
from clathra.physics.reflectivity import scattering
from tests.processing.elastic import BUBBLE_PERIOD, ElasticLine, ideal_stack


def test_the_studys_truth_is_zoeppritzs_mean_over_the_offsets_for_thick_layers():
    earth = LayeredEarth.flat([0, 1500, 1800], [1500, 1500, 1100], [0, 0, 400], [1030, 1545, 1600])
    offsets, lags = np.arange(100.0, 2000, 25), np.linspace(-0.01, 0.01, 41)
    seafloor, bsr = ideal_stack(earth, offsets, [lags, 0.4 + lags], 30.0)
    slowness = np.sin(np.arctan(offsets / 3600)) / 1500
    below = scattering(earth.medium(1), earth.medium(2), slowness).reflection.real
    assert seafloor.max() == pytest.approx(0.2, rel=0.002)
    assert bsr.min() == pytest.approx((1 - 0.2**2) * below.mean(), rel=0.005)


def test_raw_elastic_shots_give_the_bsrs_amplitude_and_the_velocity_above_it():
    line = ElasticLine(
        5, water_depth=900, shots=16, streamer=1000, frequency=18, cell=6.5, chimney_at=-750
    )
    errors = line.errors(line.traces)
    assert errors["bubble_period_s"] == pytest.approx(BUBBLE_PERIOD, abs=0.008)
    assert errors["true_bsr_over_seafloor"] < -0.5
    assert abs(errors["bsr_amplitude"]) < 0.05
    assert abs(errors["mean_velocity"]) < 0.005
    assert abs(errors["rms_velocity"]) < 0.01  # the streamer is short
