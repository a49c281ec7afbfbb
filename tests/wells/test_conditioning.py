import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from clathra.errors import InputError
from clathra.wells.conditioning import condition_logs
from clathra.wells.measured import check_datum, with_nmr
from clathra.wells.profiles import flagged
from clathra.wells.settings import LogSettings

DEPTH = np.arange(20, 140, 0.2)
BED = (DEPTH > 70) & (DEPTH < 73)
POROSITY = 0.65 - 0.0007 * DEPTH
DENSITY = 2680 - POROSITY * 1650
MARINE = LogSettings(water_depth_m=1500)


def hole(**changes):
    noise = np.random.default_rng(0).normal(size=(2, DEPTH.size))
    curves = {
        "depth_m": DEPTH,
        "density_kg_m3": DENSITY + 8 * noise[0] - 250 * BED,
        "resistivity_ohm_m": 0.3 / POROSITY**2.3 * (1 + 0.02 * noise[1]),
    }
    return pd.DataFrame(curves).assign(**changes)


@pytest.mark.parametrize(
    ("curves", "flag"),
    [
        ({"caliper_m": 0.40 + 0.06 * BED}, "washout"),
        ({"differential_caliper_m": 0.01 + 0.06 * BED}, "washout"),
        ({"density_correction_kg_m3": 10 + 90.0 * BED}, "large_correction"),
        ({}, "low_density"),
    ],
)
def test_a_washout_gets_the_density_of_the_rock_behind_it(curves, flag):
    logs = condition_logs(hole(**curves), MARINE)
    assert flagged(logs, flag)[BED].all()
    assert flagged(logs, "density_replaced")[~BED].mean() < 0.01
    assert logs["density_kg_m3"][BED].to_numpy() == pytest.approx(DENSITY[BED], abs=15)


@pytest.mark.parametrize("contrast", [0.6, 20.0], ids=["porous bed", "hydrate lens"])
def test_low_density_that_resistivity_bears_out_is_kept(contrast):
    measured = hole(resistivity_ohm_m=lambda t: t["resistivity_ohm_m"] * np.where(BED, contrast, 1))
    assert condition_logs(measured, MARINE)["density_kg_m3"].equals(measured["density_kg_m3"])


def test_a_hole_wide_throughout_is_judged_by_its_trend_and_says_so(notes):
    settings = LogSettings(water_depth_m=1500, bit_size_in=9.875)
    logs = condition_logs(hole(caliper_m=0.40 + 0.06 * BED), settings)
    assert (flagged(logs, "washout") == BED).all()
    assert "wider than the bit" in notes()


def test_a_long_washout_takes_core_porosity():
    long = (DEPTH > 60) & (DEPTH < 90)
    cores = pd.DataFrame({"depth_mbsf": [60, 70, 75, 80, 90], "porosity": 0.5})
    logs = condition_logs(hole(caliper_m=0.26 + 0.1 * long), MARINE, cores)
    assert logs["density_porosity"][BED].to_numpy() == pytest.approx(0.5)


def test_a_zones_grain_density_overrides_that_of_cores():
    cores = pd.DataFrame({"depth_mbsf": [30, 60, 90], "porosity": 0.6, "grain_density_kg_m3": 2720})
    opal = {"top_mbsf": 0, "base_mbsf": 50, "grain_density_g_cm3": 2.45}
    logs = condition_logs(hole(), LogSettings(water_depth_m=1500, zones={"ooze": opal}), cores)
    assert logs["grain_density_kg_m3"].to_numpy() == pytest.approx(
        np.where(DEPTH <= 50, 2450, 2720)
    )
    assert logs["density_porosity"][0] == pytest.approx((2450 - DENSITY[0]) / 1420, abs=0.01)


def test_an_all_mud_hole_is_not_stretched_into_sand():
    logs = condition_logs(hole(gamma_ray_api=80 + 8 * np.sin(DEPTH)), MARINE)
    assert logs["clay_fraction"].between(0.4, 0.65).all()


def test_neutron_below_density_porosity_flags_gas():
    measured = hole(density_kg_m3=DENSITY, neutron_porosity=POROSITY - 0.15 * BED)
    gas = flagged(condition_logs(measured, MARINE), "neutron_gas")
    assert gas[BED].all()
    assert gas.sum() < 1.3 * BED.sum()


def test_the_datum_shifts_depth_and_drops_the_water_column():
    logs = condition_logs(hole(), LogSettings(water_depth_m=1500, seafloor_log_depth_m=30.1))
    assert logs["depth_mbsf"].to_numpy() == pytest.approx(DEPTH[DEPTH > 30.1] - 30.1)


def test_a_land_hole_keeps_its_tools_density_and_flags():
    tool = pd.DataFrame({"density_kg_m3": DENSITY, "density_correction_kg_m3": 300.0})
    tool["flags"] = np.where(BED, "negative_standoff", "")
    logs = condition_logs(
        pd.DataFrame({"depth_m": DEPTH, "lsd_cps": 900.0}), LogSettings(), None, tool
    )
    assert logs["density_kg_m3"].equals(tool["density_kg_m3"])
    assert list(logs["flags"]) == list(tool["flags"])


@pytest.mark.parametrize(("top", "datum"), [(2011.0, None), (50.0, "the rig floor")])
def test_depth_from_the_rig_floor_is_refused_without_a_datum(top, datum):
    depth = pd.Series([top, top + 300])
    with pytest.raises(InputError, match="seafloor_log_depth_m"):
        check_datum(depth, datum, 2000, 0)
    check_datum(depth, datum, 2000, 2011)


def test_a_datum_below_the_log_is_refused():
    with pytest.raises(InputError, match="seafloor_log_depth_m"):
        condition_logs(hole(), LogSettings(water_depth_m=1500, seafloor_log_depth_m=1511))


def test_nmr_extends_the_depth_axis_but_does_not_bridge_its_gaps():
    at = np.r_[np.arange(30, 60, 0.5), np.arange(100, 160, 0.5)]
    merged = with_nmr(hole(), pd.DataFrame({"depth_m": at, "nmr_porosity": 0.4})).set_index(
        "depth_m"
    )
    assert merged["nmr_porosity"].loc[61:99].isna().all()
    assert merged["nmr_porosity"].loc[101:159.5].eq(0.4).all()
    assert merged.index[-1] == 159.5


def test_overlapping_zones_are_refused():
    zones = {"a": {"top_mbsf": 0, "base_mbsf": 60}, "b": {"top_mbsf": 50, "base_mbsf": 90}}
    with pytest.raises(ValidationError, match="overlap"):
        LogSettings(zones=zones)


def test_a_datum_that_is_neither_the_seafloor_nor_the_rig_floor_is_doubted(caplog):
    check_datum(pd.Series([134.0, 600.0]), None, 2778, 134)
    assert "neither 0 nor the 2778 m" in caplog.text


@pytest.mark.parametrize(
    ("contrast", "caliper", "mended"),
    [(1.0, np.nan, True), (0.55, np.nan, False), (2.0, np.nan, False), (1.0, 0.3, False)],
    ids=["washout", "porous unit", "hydrate", "in gauge"],
)
def test_a_long_low_density_at_the_end_of_a_log_is_mended_if_nothing_confirms_it(
    contrast, caliper, mended
):
    end = DEPTH > 118
    measured = hole(density_kg_m3=DENSITY - 280 * end, caliper_m=caliper)
    measured.loc[end, "resistivity_ohm_m"] *= contrast
    density = condition_logs(measured, MARINE)["density_kg_m3"].to_numpy()
    expected = DENSITY if mended else DENSITY - 280
    assert density[DEPTH > 122] == pytest.approx(expected[DEPTH > 122], abs=40)
