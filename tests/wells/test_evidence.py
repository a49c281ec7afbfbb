"""What a BSR, chloride, sulfate and a barren hole do to presence and amount."""

import numpy as np
import pandas as pd
import pytest

from clathra.project.plans.wells import references
from clathra.project.project import Project
from clathra.wells.conditioning import condition_logs
from clathra.wells.pore_water import sulfate_zone
from clathra.wells.profiles import flagged
from tests.wells.earths import earth_well
from tests.wells.synthetic import make_well
from tests.wells.test_interpretation import BED, DEPTH, textbook_well

pytestmark = pytest.mark.usefixtures("archie_only")
SEAWATER = pd.DataFrame({"depth_mbsf": DEPTH[::10], "chlorinity_mm": 559.0})


def column(well, **evidence):
    return well.interpret(**evidence).summary["hydrate_column_m"]


def sulfate(depth, values):
    return pd.DataFrame({"depth_mbsf": depth, "sulfate_mm": values})


def test_a_bsr_allows_for_an_unseen_lean_zone_and_chloride_overrules_it():
    well = make_well(2, "barren")
    well = well._replace(measured=well.measured[well.measured["depth_m"].between(60, 120)])
    plain, with_bsr = column(well.told(bsr_mbsf=None)), column(well.told(bsr_mbsf=140))
    cored = column(well.told(bsr_mbsf=140)._replace(chlorinity=SEAWATER))
    assert plain["p90"] == 0
    assert with_bsr["mean"] > 1.2 * plain["mean"]
    assert cored["p10"] < 0.2 < 1 < with_bsr["p10"]


def test_sulfate_ends_where_it_first_runs_out():
    depth = [1, 4, 8, 12, 16, 20, 40, 80]
    assert sulfate_zone(sulfate(depth, [27, 20, 12, 5, 0.4, 0, 6, 1])).base == 12
    assert sulfate_zone(sulfate(depth, [28, 28, 0, 27, 27, 26, 26, 25])).base == 80


def test_no_hydrate_is_counted_in_sulfate_and_the_logs_dissent_is_told(notes):
    table = textbook_well().interpret(sulfate=sulfate([5, 70, 140, 146], [28, 16, 4, 0])).saturation
    assert (table["sh_high"][DEPTH < 139] == 0).all()
    assert table["sh"][BED & (DEPTH > 146)].min() > 0.1
    assert "where the pore water holds sulfate" in notes()


def test_cores_that_deny_the_logs_give_a_warning_and_an_interval_that_spans_both(notes):
    well = textbook_well()
    found = column(well._replace(chlorinity=SEAWATER))
    assert found["p90"] < 0.2 * well.column < 0.85 * well.column < found["p10"]
    assert "Cores and logs conflict" in notes()


@pytest.mark.parametrize(("a", "m", "sh"), [(0.7, 2.1, 0.45), (1.5, 2.5, 0.3)])
def test_a_barren_hole_gives_a_baseline_to_one_that_is_all_hydrate(a, m, sh):
    """Resistivity alone cannot tell unusual rock from more hydrate, or from less."""
    wet = textbook_well(sh=0 * DEPTH, a=a, m=m).told(barren=True).interpret().summary
    well = textbook_well(sh=sh + 0 * DEPTH, a=a, m=m).without("vp_m_s", "vs_m_s")
    well = well._replace(measured=well.measured[DEPTH < 130], truth=well.truth[DEPTH < 130])
    well = well.told(fractures={"probability": 0})
    alone, helped = column(well), column(well, references=[wet])
    assert wet["hydrate_column_m"]["p10"] == 0
    assert abs(helped["p50"] - well.column) < abs(alone["p50"] - well.column) / 2
    assert helped["p50"] == pytest.approx(well.column, rel=0.05)
    assert helped["p90"] < well.column < helped["p10"]


def test_only_a_barren_hole_nearby_is_an_input_of_other_wells(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "log.las").touch()
    places = {"A": (0, False), "B": (900, False), "dry": (3e3, True), "far": (2e5, True)}
    wells = {
        name: {"logs": "log.las", "water_depth_m": 2000, "x_m": 4e5 + x, "y_m": 4e6, "barren": dry}
        for name, (x, dry) in places.items()
    }
    site = {"seafloor_temperature_c": 2, "geothermal_gradient_c_per_km": 50}
    inputs = references(Project({"wells": wells, "site": site, "crs": "EPSG:32652"}))
    assert inputs(pd.Series({"well": "A"})) == ["results/wells/dry/summary.json"]
    assert inputs(pd.Series({"well": "dry"})) == []


def test_a_supplied_porosity_stands_in_for_density():
    well = textbook_well()
    well.measured["porosity"] = well.truth["porosity"]
    result = well.without("density_kg_m3").interpret()
    assert result.saturation["porosity"].to_numpy() == pytest.approx(
        well.truth["porosity"], abs=0.01
    )
    assert result.summary["hydrate_column_m"]["p50"] == pytest.approx(well.column, rel=0.1)


def test_doubled_velocity_is_left_out_unless_resistivity_bears_it_out(notes):
    skipped = (DEPTH > 40) & (DEPTH < 55)
    well = textbook_well(sh=0.9 * (np.abs(DEPTH - 140) < 5))
    well.measured.loc[skipped, "vp_m_s"] *= 2
    logs = condition_logs(well.measured, well.settings)
    assert (flagged(logs, "cycle_skip") == skipped).all()
    assert (logs["vp_m_s"].isna() == skipped).all()
    assert not flagged(logs, "density_replaced")[skipped].any()
    assert "skipped" in notes()


def test_a_wet_sand_that_has_washed_out_is_not_hydrate():
    well, sand = textbook_well(sh=0 * DEPTH), (DEPTH > 60) & (DEPTH < 72)
    well.measured["gamma_ray_api"] = np.where(sand, 30.0, 80.0)
    well.measured["caliper_m"] = np.where(sand, 0.32, 0.25)
    well.measured.loc[sand, ["resistivity_ohm_m", "vp_m_s", "density_kg_m3"]] *= [1.9, 1.1, 1.05]
    assert well.interpret().saturation["sh"][sand].mean() < 0.03


def test_a_sand_full_of_gas_near_the_base_is_not_hydrate():
    well, gas = textbook_well(sh=0 * DEPTH), (DEPTH > 160) & (DEPTH < 182)
    well.measured.loc[gas, ["resistivity_ohm_m", "vp_m_s"]] *= [1 / (1 - 0.25) ** 2, 0.88]
    summary = well.interpret().summary
    assert summary["hydrate_column_m"]["p50"] < 0.3
    assert summary["stability_base_with_logs_mbsf"] == pytest.approx(160, abs=3)


def test_gas_that_fades_below_the_base_does_not_pull_the_baseline_down(test_data):
    well = earth_well(6004, "chimneys")
    table, truth = well.interpret().saturation, well.truth
    gassy = truth["gas_saturation"] > 0.8 * truth["gas_saturation"].max()
    assert (truth["vp_m_s"] / table["wet_vp_m_s"])[gassy].mean() < 0.97
    assert table["sh"].mean() == pytest.approx(truth["sh"].mean(), rel=0.5)


def test_the_step_under_a_washed_out_top_is_not_hydrate(test_data):
    assert column(earth_well(6001, "nothing"))["p50"] < 0.3


def test_rich_beds_do_not_rule_out_the_lean_zone_around_them(test_data):
    well = earth_well(6003, "mixed")
    found = column(well)
    assert found["p90"] < well.column < found["p10"]


def test_a_chloride_baseline_that_hydrate_has_bent_is_no_sign_of_fractures(test_data):
    well = earth_well(6000, "mixed")
    result = well.interpret()
    assert result.saturation["fracture_probability"].max() < 0.5
    assert result.summary["hydrate_column_m"]["p50"] == pytest.approx(well.column, rel=0.3)


def test_a_lean_zones_likelihood_peaks_at_the_truth_whatever_the_prior():
    sh = 0.05 * np.interp(DEPTH, [40, 70, 170, 178], [0, 1, 1, 0])
    chloride = 559 / (1 + sh / (1 - sh) / 1.257)
    well = textbook_well(sh=sh)._replace(chlorinity=SEAWATER.assign(chlorinity_mm=chloride[::10]))
    usual, doubting = (
        well.told(assumptions={"lean_chance": chance}).interpret().summary for chance in (0.5, 0.01)
    )
    lean = usual["lean_zone"]
    peak = lean["saturation"][np.argmax(lean["log_likelihood"])]
    assert peak == pytest.approx(well.column / lean["pore_column_m"], abs=0.012)
    assert doubting["lean_zone"]["log_likelihood"] == pytest.approx(lean["log_likelihood"])
    assert doubting["lean_zone"]["prior_chance"] < lean["prior_chance"] / 3
    assert usual["hydrate_column_m"]["p90"] < well.column < usual["hydrate_column_m"]["p10"]
    assert usual["hydrate_column_quantiles_m"][10] == pytest.approx(
        usual["hydrate_column_m"]["p50"]
    )


def test_the_interval_holds_veins_that_look_like_more_hydrate_in_pores():
    well = make_well(6, "fractures")
    summary = well.interpret().summary
    assert summary["hydrate_column_m"]["p90"] < well.column < summary["hydrate_column_m"]["p10"]
    assert max(summary["column_errors_m"], key=summary["column_errors_m"].get) == "fabric"


def test_cores_that_scatter_among_veins_give_their_mean(test_data):
    well = earth_well(115, "chimneys")
    assert column(well)["p50"] == pytest.approx(well.column, rel=0.1)


def test_mud_that_is_rich_through_the_stability_zone_may_be_a_chimney(test_data):
    well = earth_well(122, "chimneys")
    assert well.chlorinity is None
    found = column(well)
    assert found["p90"] < well.column < found["p10"]
