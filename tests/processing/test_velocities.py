import numpy as np
import pandas as pd
import pytest

from clathra.errors import InputError
from clathra.seismic.processing.settings import Processing
from clathra.seismic.velocities.dix import complete_table
from clathra.seismic.velocities.velocity_field import VelocityField
from clathra.seismic.velocities.velocity_model import compaction_trend, consistent
from tests.earths import random_survey
from tests.processing.airgun import AirGun
from tests.processing.scoring import errors_of_velocity
from tests.processing.survey import BEDS, SEAFLOOR, WATER, Survey, amplitudes, middle

LAGS = np.array([2 * thickness / speed for thickness, speed, *_ in BEDS[:2]])
ABOVE_BSR = np.sqrt(np.average([bed[1] ** 2 for bed in BEDS[:2]], weights=LAGS))
DEEP = Survey(water_depth=2000, channels=48, shots=28, frequency=35, below_seafloor=0.65)


def function(survey, **settings):
    table = survey.design(**settings)[1].velocities
    cdps = table["cdp"].unique()
    return table[table["cdp"] == cdps[cdps.size // 2]]


def at(table, column, lag):
    return np.interp(table["seafloor_twt_s"].iloc[0] + lag, table["twt_s"], table[column])


@pytest.mark.parametrize("changes", [{}, {"dip_deg": 7}, {"causal": True, "polarity": -1}])
def test_hydrate_under_two_kilometres_of_water_is_resolved(changes):
    table = function(DEEP.but(**changes))
    assert at(table, "vsediment_m_s", LAGS.sum()) == pytest.approx(ABOVE_BSR, rel=0.02)
    assert at(table, "vsediment_sd_m_s", LAGS.sum()) < 0.03 * ABOVE_BSR
    assert at(table, "vint_m_s", LAGS[0] + LAGS[1] / 2) == pytest.approx(BEDS[1][1], rel=0.04)


def test_a_short_streamer_admits_that_it_resolves_little(caplog):
    table = function(DEEP.but(group_interval=6.25, shot_interval=12.5, noise=0.1))
    speed, sd = (at(table, name, LAGS.sum()) for name in ("vsediment_m_s", "vsediment_sd_m_s"))
    assert sd > 0.05 * speed
    assert abs(speed - ABOVE_BSR) < 2 * sd
    assert "hardly resolve" in caplog.text


@pytest.mark.parametrize(
    "changes",
    [
        {"water_depth": 110, "near_offset": 40, "group_interval": 12.5},
        {"water_depth": 3000, "noise": 0.25, "swell": 3},
        {"dip_deg": -6, "shots": 40},
        {"near_offset": 20, "bubble": 0.5, "frequency": 20},
        {"near_offset": 400, "water_depth": 500},
        {"frequency": 150, "interval": 0.001, "below_seafloor": 0.3, "water_depth": 400},
    ],
)
def test_the_seafloor_is_found_and_not_the_direct_wave(changes):
    survey = Survey(**changes)
    conditioner = survey.design(velocity_analysis=False, multiples=False)[0].conditioner
    truth = survey.times(conditioner.layout.bins["x_m"])[:, 0]
    assert conditioner.seafloor_twt == pytest.approx(truth, abs=0.012)


def test_a_hint_chooses_the_seafloor():
    design = Survey().design(seafloor_twt_s=1.45, velocity_analysis=False)[0]
    assert np.median(design.conditioner.seafloor_twt) > 1.25


def test_peg_leg_multiples_are_not_picked():
    seafloor, speeds = 0.5, np.array([1500.0, 1700.0, 1900.0, 2150.0, 2400.0])
    times = np.array([seafloor, 0.72, 0.95, 1.33, 1.7])
    integral = np.cumsum(speeds**2 * np.diff(times, prepend=0))
    times, integral = (
        np.append(times, times + seafloor),
        np.append(integral, integral + integral[0]),
    )
    picks = pd.DataFrame({"twt_s": times, "vnmo_m_s": np.sqrt(integral / times), "sd_m_s": 8.0})
    picks = picks.sort_values("twt_s")
    kept = consistent(picks, compaction_trend(seafloor, 2.5, Processing()))
    assert list(picks.index[kept]) == [0, 1, 2, 3, 4]


def test_without_picks_the_trend_is_used_and_called_so(caplog):
    table = function(Survey(channels=2))
    assert table["vint_m_s"].to_numpy() == pytest.approx(table["vint_trend_m_s"].to_numpy())
    assert "not measured" in caplog.text


def test_precise_stacking_velocities_give_dixs_intervals():
    times, speeds = np.array([2.0, 2.3, 2.8]), np.array([1500.0, 1900.0, 1700.0])
    vrms = np.sqrt(np.cumsum(speeds**2 * np.diff(times, prepend=0)) / times)
    given = pd.DataFrame({"twt_s": times, "vrms_m_s": vrms})
    table = complete_table(given, np.array([1]), 3.0, 1e-5)
    assert np.interp(times - 0.1, table["twt_s"], table["vint_m_s"]) == pytest.approx(
        speeds, rel=1e-3
    )
    with pytest.raises(InputError, match="no cdp"):
        complete_table(given.assign(cdp=[1, np.nan, 1]), np.array([1]), 3.0, 0.01)


def test_velocities_between_analyses_follow_the_seafloor():
    twt = np.arange(0, 3, 0.02) + 0.02

    def vrms(seafloor):
        return np.sqrt(
            (WATER**2 * np.minimum(twt, seafloor) + 1900**2 * np.maximum(twt - seafloor, 0)) / twt
        )

    rows = [
        {"cdp": cdp, "twt_s": twt, "vrms_m_s": vrms(1.0), "seafloor_twt_s": 1.0} for cdp in (1, 3)
    ]
    field = VelocityField(
        pd.concat(map(pd.DataFrame, rows)), np.arange(1, 4), np.array([1, 1.4, 1])
    )
    assert field.at(1, twt, "vrms_m_s") == pytest.approx(vrms(1.4), rel=1e-6)


def test_offsets_that_are_too_long_by_a_fifth_are_reported(caplog):
    survey = Survey()
    wrong = survey.but()
    wrong.headers["offset_m"] *= 1.2
    wrong.design(survey.traces)
    assert "does not move out as a reflection through seawater" in caplog.text


def test_a_bsr_between_rich_hydrate_and_gas_is_not_taken_for_a_stray_pick():
    beds = ((110.0, 1570.0, 0.06, 0.0), (110.0, 2150.0, -0.15, 0.0), (100.0, 1480.0, 0.08, 0.0))
    survey = Survey(beds=(*beds, BEDS[3]), water_depth=1200, group_interval=50, shots=30)
    line, _, analysis = survey.process()
    assert analysis.picks["kept"].all()
    seafloor, _, bsr, *_ = amplitudes(survey, middle(line)["stack"])
    assert bsr / seafloor == pytest.approx(-0.15 / SEAFLOOR, rel=0.06)


def test_thin_beds_with_absorption_and_ghosts_leave_no_bias_in_the_mean_velocity():
    found = []
    for seed in range(4, 8):
        survey = AirGun(seed=seed, shots=22, quality=80, depths=(5, 7))
        lag, truth = survey.to_bsr()
        for _, table in survey.design()[1].velocities.groupby("cdp"):
            found.append([at(table, f"vsediment{part}_m_s", lag) / truth for part in ("", "_sd")])
    ratio, sd = np.array(found).T
    assert ratio.mean() == pytest.approx(1, abs=0.003)
    assert (np.abs(ratio - 1) < 2 * sd).all()
    assert sd.max() < 0.006


def test_chimneys_read_fast_though_far_rays_pass_beside_them_and_their_errors_are_honest():
    errors = errors_of_velocity(random_survey(18, "chimneys", lines=1))
    inside = errors["truth_m_s"] > 1.05 * errors["truth_m_s"].median()
    excess = errors[["found_m_s", "truth_m_s"]][inside].mean() - errors["truth_m_s"].median()
    assert inside.sum() >= 2
    assert excess["found_m_s"] == pytest.approx(excess["truth_m_s"], rel=0.5)
    surprise = (errors["found_m_s"] - errors["truth_m_s"]) / errors["sd_m_s"]
    assert np.sqrt(np.mean(surprise**2)) < 2
