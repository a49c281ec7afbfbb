"""Calibrations fitted to the pits of sondes whose response is known."""

import numpy as np
import pandas as pd
import pytest

from clathra.calibration.pits import correct_readings, net_readings
from clathra.calibration.settings import PitSettings
from clathra.calibration.tool import ToolCalibration
from clathra.errors import InputError
from clathra.formats.results import read_json, write_json
from tests.calibration import tools
from tests.calibration.tools import calibrate, errors_percent, pit_table, published_tool


def test_fit_recovers_the_published_coefficients():
    fluids = calibrate(pit_table(published_tool)).fluids
    for fitted, printed in (
        (fluids["air"].conversions["lsd"], (4.5529, -0.8745)),
        (fluids["air"].conversions["ssd"], (15.1336, -3.2025)),
        (fluids["air"].pairs["lsd_ssd"].rib_slope, (1.2275, 0.6881)),
        (fluids["water"].pairs["lsd_ssd"].rib_slope, (0.8209, 0.5901)),
    ):
        assert fitted.coefficients == pytest.approx(printed, abs=1e-6)
        assert fitted.r_squared == pytest.approx(1)
    assert not fluids["air"].pairs["lsd_ssd"].curved


def test_valid_range_of_the_published_sonde_ends_between_its_limit_and_its_chart_edge():
    valid = calibrate(pit_table(published_tool)).valid_density_g_cm3
    assert 2.35 <= valid["air"][1] <= 2.5
    assert valid["water"][1] >= 2.59


@pytest.mark.parametrize("fluid", tools.FLUIDS)
@pytest.mark.parametrize("kind", tools.KINDS)
def test_standoffs_are_corrected_within_one_and_a_half_percent(kind, fluid):
    for seed in range(4):
        tool = tools.KINDS[kind](seed)
        calibration = calibrate(pit_table(tool, fluids=[fluid], time_s=300, seed=seed))
        errors = errors_percent(tool, calibration, fluid)
        assert len(errors) > 120
        assert errors.abs().max() < 1.5


@pytest.mark.parametrize("pits", [(1.9, 2.3), (1.6, 2.0, 2.4)])
def test_two_or_three_pits_calibrate_a_straight_sonde(pits):
    calibration = calibrate(pit_table(published_tool, pits, ["water"]))
    assert calibration.valid_density_g_cm3["water"] == pytest.approx((pits[0], pits[-1]), rel=0.02)
    assert errors_percent(published_tool, calibration, "water").abs().max() < 0.01


def test_noisy_pits_narrow_the_valid_range():
    def width(time_s):
        pits = pit_table(published_tool, fluids=["air"], time_s=time_s)
        return np.ptp(calibrate(pits).valid_density_g_cm3["air"] or 0)

    assert width(1) < 0.5 * width(1000)


def test_natural_gamma_is_subtracted_even_if_written_once_for_a_pit():
    pits = pit_table(published_tool, fluids=["air"])
    natural = pits.density_kg_m3 / 50
    written = natural.where(pits.standoff_m == 0)
    pits = pits.assign(lsd_cps=pits.lsd_cps + natural, lsd_background_cps=written)
    air = calibrate(pits).fluids["air"]
    assert air.conversions["lsd"].coefficients == pytest.approx((4.5529, -0.8745))
    assert air.background_cps == pytest.approx({"lsd": natural.mean()})


def test_casing_against_the_wall_is_a_standoff_and_not_the_spine():
    bare = pit_table(published_tool, fluids=["air"]).assign(casing=None)
    cased = pit_table(
        lambda rock, gap, fluid: published_tool(rock, gap + 2.5, fluid), fluids=["air"]
    )
    air = calibrate(pd.concat([bare, cased.assign(casing="PVC")])).fluids["air"]
    assert air.conversions["lsd"].coefficients == pytest.approx((4.5529, -0.8745))
    assert air.pairs["lsd_ssd"].standoff.rms_mm < 0.01


def test_a_casing_that_leaves_the_rib_is_reported_and_can_be_left_out(notes):
    bare = pit_table(published_tool, fluids=["water"]).assign(casing="none")
    pits = pd.concat([bare, bare.assign(casing="steel", lsd_cps=0.8 * bare.lsd_cps)])
    correct_readings(net_readings(pits, PitSettings()), calibrate(pits), PitSettings())
    assert "casing `steel`" in notes()
    assert calibrate(pits).valid_density_g_cm3["water"] is None
    assert errors_percent(published_tool, calibrate(pits, casings=["none"]), "water").max() < 0.01


def test_pits_without_standoffs_give_conversions_and_say_what_is_missing(notes):
    water = calibrate(pit_table(published_tool).query("standoff_m == 0")).fluids["water"]
    assert set(water.conversions) == {"lsd", "ssd"}
    assert not water.pairs
    assert "standoff cannot be corrected" in notes()


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda pits: pits.query("standoff_m > 0"), "against the wall in two pits"),
        (lambda pits: pits.query("density_kg_m3 == 1900"), "against the wall in two pits"),
        (lambda pits: pits.replace("air", "oil"), "the fluid `oil`"),
        (lambda pits: pits.replace(0.0, np.nan), "has no standoff"),
        (lambda pits: pits.assign(ssd_cps=1e8 / pits.ssd_cps), "ssd_cps does not fall"),
        (lambda pits: pits.assign(lsd_background_cps=120.0), "no counts in the 2.85 g/cm3 pit"),
    ],
)
def test_unusable_pits_are_refused_with_the_cause(spoil, message):
    with pytest.raises(InputError, match=message):
        calibrate(spoil(pit_table(published_tool)))


def test_calibration_survives_its_file(tmp_path):
    calibration = calibrate(pit_table(tools.leaking_tool(0)))
    write_json(calibration.model_dump(), tmp_path / "calibration.json")
    read = ToolCalibration(**read_json(tmp_path / "calibration.json"))
    assert read.model_dump() == calibration.model_dump()
