import pytest

from tests.processing.elastic import BUBBLE_PERIOD, ElasticLine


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
