import logging

import numpy as np
import pytest

from clathra.modelling.avo import measure_avo
from clathra.modelling.earth import LayeredEarth
from clathra.modelling.layered import PlaneWaves, layered_reflection
from clathra.modelling.solver import simulate
from clathra.physics.reflectivity import zoeppritz
from tests.modelling.truths import FIVE_LAYERS, planned

# Shallow water whose multiple crosses the primaries, soft mud, and a gas bed near tuning.
SECOND_MODEL = LayeredEarth.flat(
    [0, 260, 410, 505, 545],
    [1480, 1650, 2050, 1420, 1900],
    [0, 420, 800, 560, 700],
    [1030, 1600, 1750, 1650, 1900],
)


def shoot(earth, **settings):
    _, _, (shot,), (grid,) = planned(earth, **({"surveys": ["streamer"]} | settings))
    return grid, shot, simulate(earth, grid, shot)["pressure"].to_numpy()


def errors(avo):
    near = avo[avo["angle_deg"] <= 30]
    assert (near.groupby("interface").size() == 31).all()
    return (near["r_modelled"] - near["r_zoeppritz"]).abs().groupby(near["interface"]).max()


@pytest.fixture(scope="module")
def five_layers():
    """At half the paper's frequency; examples/shin2006 runs it at 25 Hz."""
    return shoot(FIVE_LAYERS, frequency_hz=12.5)


def test_the_bsr_is_reversed_against_the_seafloor(five_layers):
    _, shot, gather = five_layers
    times = 3.1 + 2 * np.cumsum([0, 300 / 1950 + 225 / 2400])
    lags = np.linspace(-0.06, 0.06, 61)
    seafloor, bsr = (np.interp(time + lags, shot.time_s, gather[0]) for time in times)
    assert np.corrcoef(seafloor, bsr)[0, 1] < -0.98


def test_five_layer_coefficients_match_zoeppritz_and_the_tabulated_values(five_layers):
    avo = measure_avo(FIVE_LAYERS, *five_layers)
    assert errors(avo).index.tolist() == [1, 2, 3, 4]
    assert errors(avo).max() < 0.015
    at_30 = avo.loc[avo["angle_deg"] == 30, "r_modelled"]
    assert at_30.tolist() == pytest.approx([0.3432, 0.0976, -0.2445, 0.2751], abs=0.015)


def test_a_second_model_matches_zoeppritz_through_overlapping_events():
    avo = measure_avo(SECOND_MODEL, *shoot(SECOND_MODEL, frequency_hz=20))
    assert errors(avo).max() < 0.015
    assert avo["interference"].abs().max() > 0.03


def test_the_grids_own_dispersion_is_not_mistaken_for_a_weaker_reflection():
    grid = {"order": 4, "spacing_m": 260 / 70.5, "correct_time_dispersion": False}
    avo = measure_avo(SECOND_MODEL, *shoot(SECOND_MODEL, frequency_hz=20, grid=grid))
    assert errors(avo).max() < 0.015


def test_the_measurement_follows_the_gather_and_not_the_model_it_is_told(five_layers):
    grid, shot, _ = five_layers
    other = FIVE_LAYERS.at(0.0)
    other.density_kg_m3[0, -1], other.vs_m_s[0, -1] = 1500, 1300
    waves = PlaneWaves(other, shot, 55)
    gather = waves.traces(layered_reflection(other, waves.omega, waves.slowness))
    last = measure_avo(FIVE_LAYERS, grid, shot, gather).query("interface == 4 and angle_deg <= 30")
    truth = zoeppritz(other.medium(3), other.medium(4), np.radians(last["angle_deg"].to_numpy()))
    assert np.abs(last["r_modelled"] - truth).max() < 0.015
    assert np.abs(last["r_modelled"] - last["r_zoeppritz"]).min() > 0.1


def test_a_short_streamer_gives_only_the_angles_that_it_covers(five_layers, caplog):
    grid, shot, gather = five_layers
    short = shot._replace(receiver_x_m=shot.receiver_x_m[:60])
    with caplog.at_level(logging.WARNING):
        avo = measure_avo(FIVE_LAYERS, grid, short, gather[:60])
    assert "ends too soon" in caplog.text
    assert avo["offset_m"].max() < short.receiver_x_m[-1]
    assert (avo["r_modelled"] - avo["r_zoeppritz"]).abs().max() < 0.015
