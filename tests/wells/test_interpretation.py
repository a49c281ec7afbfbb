"""Whole wells with a known truth. ``benchmarks.wells_accuracy`` is the study at full size."""

import numpy as np
import pandas as pd
import pytest

from clathra.errors import InputError
from clathra.physics.elastic import grain_mixture
from clathra.physics.rock import rock_at, with_hydrate
from clathra.physics.settings import Site
from clathra.physics.stability import stability_base
from clathra.physics.stpbe import consolidation_at, stpbe
from clathra.physics.water import hydrostatic_pressure, pore_water, water_resistivity
from clathra.report.wells.chapter import marine_chapter
from clathra.wells import methods
from clathra.wells.conditioning import condition_logs
from clathra.wells.profiles import flagged
from clathra.wells.responses import invert_rising
from clathra.wells.settings import WellSettings
from tests.wells.synthetic import Well, make_well, pool, score

DEPTH = np.arange(1.0, 260, 0.5)
BED = (DEPTH > 120) & (DEPTH < 170)
BASE = float(stability_base(2000, 0.2, 0.1, 35))
WATER_STATE = (35.0, 0.2 + 0.1 * DEPTH, hydrostatic_pressure(2000 + DEPTH))


def textbook_well(sh=0.3 * BED, a=1.0, m=2.4, n=2.0):
    """Noiseless logs by Archie and STPBE, for which the single methods are exact."""
    porosity = 0.45 + 0.25 * np.exp(-DEPTH / 200) + 0.02 * np.sin(DEPTH / 3)
    alpha = consolidation_at(DEPTH, 60.0)
    rock = stpbe(grain_mixture(0.6, 2680.0), pore_water(*WATER_STATE), porosity, sh, alpha)
    wet = a * water_resistivity(*WATER_STATE) / porosity**m
    curves = {"density_kg_m3": rock.density, "vp_m_s": rock.vp, "vs_m_s": rock.vs}
    return Well(
        pd.DataFrame({"depth_m": DEPTH, "resistivity_ohm_m": wet / (1 - sh) ** n, **curves}),
        WellSettings(water_depth_m=2000),
        Site(seafloor_temperature_c=0.2, geothermal_gradient_c_per_km=100, salinity_psu=35),
        None,
        pd.DataFrame({"depth_mbsf": DEPTH, "porosity": porosity, "sh": sh}),
    )


def scored(kind, seeds):
    wells = [make_well(seed, kind) for seed in seeds]
    return pd.DataFrame([score(well, well.interpret()) for well in wells])


def test_pore_filling_is_found_within_0_03_and_better_than_by_archie(archie_only):
    found = pool(scored("pores", range(0, 15, 3)))
    assert found["rmse"] < min(0.03, found["archie_rmse"])
    assert found["depths_held"] > 0.7
    assert abs(found["column_bias"]) < 0.1
    assert found["fracture_probability"] < 0.2


def test_fractures_are_recognised_and_not_read_as_archie_reads_them(archie_only):
    found = pool(scored("fractures", range(3)))
    assert found["rmse"] < found["archie_rmse"] / 2
    assert found["fracture_probability"] > 0.8


def test_noise_does_not_become_hydrate_in_barren_wells(archie_only):
    assert scored("barren", range(3))["mean_sh"].max() < 0.01


def test_single_methods_invert_their_own_laws_and_all_vanish_without_hydrate(tmp_path):
    well = textbook_well()
    well.measured["nmr_porosity"] = well.truth["porosity"] * (1 - well.truth["sh"])
    result = well.interpret()
    table = result.saturation
    for name in ("archie", "stpbe", "stpbe_vs", "nmr"):
        assert table[f"sh_{name}"].to_numpy() == pytest.approx(well.truth["sh"], abs=0.01), name
    assert table["porosity"].to_numpy() == pytest.approx(well.truth["porosity"], abs=0.002)
    for name in set(methods.METHODS) - {"crim"}:
        valid = ~flagged(table, f"{name}_invalid") & ~BED
        assert not valid.any() or abs(table[f"sh_{name}"][valid].median()) < 0.05, name
    assert flagged(table, "contact_cement_invalid").all()
    assert set(result.summary["methods_skipped"]) == {"crim", "chlorinity", "pressure_core"}
    assert result.summary["stability_base_mbsf"] == pytest.approx(176.9, abs=0.5)
    marine_chapter("$A_1$", condition_logs(well.measured, well.settings), result).save(tmp_path)
    assert {file.stem for file in tmp_path.glob("*.png")} == {"logs", "methods", "calibration"}


def test_a_response_is_inverted_beyond_its_ends_and_past_a_dip():
    values = np.array([-0.2, 0.0, 0.31, 1.5, 2.2, np.nan])
    assert invert_rising(lambda sh: 2 * sh, values) == pytest.approx(
        values / 2, abs=1e-5, nan_ok=True
    )
    below, above = invert_rising(lambda sh: sh * (sh - 0.4), np.array([-0.01, 0.12]))
    assert below < 0
    assert above == pytest.approx(0.6, abs=1e-4)


def test_the_rock_table_gives_back_the_wet_and_the_hydrate_bearing_velocity(archie_only):
    well, wet = textbook_well(), textbook_well(sh=0.0 * BED)
    rock, water = rock_at(well.interpret().rock, DEPTH), pore_water(*WATER_STATE)
    for logs, sh in ((wet.measured, 0.0), (well.measured, 0.3 * BED)):
        ratio = with_hydrate(rock, water, sh).vp / logs["vp_m_s"]
        assert ratio[BED].mean() == pytest.approx(1, abs=0.01)


def test_the_column_is_the_integral_of_the_profile_and_its_error_does_not_average_away(archie_only):
    result = textbook_well().interpret()
    table, column = result.saturation, result.summary["hydrate_column_m"]
    assert column["mean"] == pytest.approx((table["porosity"] * table["sh"]).sum() / 2, rel=0.01)
    band = ((table["sh_high"] - table["sh_low"]) / table["sh"])[BED].mean()
    assert (column["p10"] - column["p90"]) / column["mean"] > 0.7 * band


def test_cores_calibrate_the_saturation_exponent(archie_only):
    well = textbook_well(n=2.6).without("vp_m_s", "vs_m_s").told(fractures={"probability": 0})
    sh = well.truth["sh"][::8]
    cores = pd.DataFrame(
        {"depth_mbsf": DEPTH[::8], "chlorinity_mm": 559 / (1 + sh / (1 - sh) / 1.257)}
    )
    uncored, cored = well.interpret(), well._replace(chlorinity=cores).interpret()
    assert cored.summary["archie"]["n"] == pytest.approx(2.6, abs=0.05)
    assert uncored.saturation["sh"][BED].mean() > 0.34
    assert cored.saturation["sh"][BED].mean() == pytest.approx(0.3, abs=0.02)
    assert cored.methods.query("method == 'sh_archie'")["core_bias"].abs().max() < 0.01


def test_hydrate_below_the_computed_base_is_flagged_and_counted(archie_only, notes):
    deep = (DEPTH > BASE + 5) & (DEPTH < BASE + 20)
    table = textbook_well(sh=0.5 * deep).interpret().saturation
    assert flagged(table, "hydrate_below_base")[deep].all()
    assert table["sh"][deep].mean() > 0.4
    assert "reads as hydrate" in notes()


def test_gas_is_bracketed_and_kept_out_of_the_baseline_and_the_hydrate(archie_only):
    well = make_well(1)
    table, gas = well.interpret().saturation, well.truth["sg"] > 0
    truth = well.truth["sg"][gas].mean()
    assert table["sg_uniform"][gas].median() == pytest.approx(truth, rel=0.5)
    assert table["sg_patchy"][gas].median() > truth
    assert flagged(table, "hydrate_free")[gas].mean() < 0.02
    assert table["sh"][gas].mean() < 0.005


def test_each_zone_gets_its_own_formation_factor(archie_only):
    upper = {"top_mbsf": 0, "base_mbsf": 80, "archie": {"m": 2.0}}
    lower = {"top_mbsf": 80, "base_mbsf": 300}
    well = textbook_well(m=np.where(DEPTH < 80, 2.0, 2.6))
    result = well.told(zones={"upper": upper, "lower": lower}, archie={"a": 1}).interpret()
    zones = result.summary["archie"]["zones"]
    assert (zones["upper"]["m"], zones["lower"]["m"]) == pytest.approx((2.0, 2.6), abs=0.03)


def test_a_well_all_in_hydrate_keeps_its_priors_and_says_so(archie_only, notes):
    well = textbook_well(sh=0.5 + 0 * DEPTH)
    result = well._replace(measured=well.measured[DEPTH < 150]).interpret()
    assert result.summary["archie"]["a_m_source"] == "prior"
    assert result.saturation["sh"].mean() == pytest.approx(0.5, abs=0.08)
    assert "no hydrate-free interval" in notes()


def test_separated_propagation_curves_point_to_fractures(archie_only):
    well = textbook_well(sh=0.5 * BED).without("vp_m_s", "vs_m_s")
    long = well.measured["resistivity_ohm_m"]
    short = long / np.where(BED, 1.4, 1.02)
    table = well._replace(measured=well.measured.assign(p40h_ohm_m=long, p16h_ohm_m=short))
    table = table.interpret().saturation
    assert (flagged(table, "anisotropic") == BED).all()
    assert table["fracture_probability"][BED].mean() > 0.9
    assert well.interpret().saturation["fracture_probability"][BED].mean() < 0.5


@pytest.mark.parametrize("missing", ["resistivity_ohm_m", "vp_m_s", "density_kg_m3"])
def test_the_interval_holds_the_truth_with_a_curve_missing(archie_only, missing):
    well = make_well(4).without(missing)
    column = well.interpret().summary["hydrate_column_m"]
    assert column["p90"] < well.column < column["p10"]


def test_density_alone_gives_no_column_rather_than_zero(notes):
    result = textbook_well().without("resistivity_ohm_m", "vp_m_s", "vs_m_s").interpret()
    assert result.summary["hydrate_column_m"] is None
    assert result.saturation["sh"].isna().all()
    assert "No log" in notes()


def test_a_log_wholly_below_the_base_gives_no_column_rather_than_zero(archie_only):
    well = textbook_well().told(bsr_mbsf=177)
    result = well._replace(measured=well.measured[DEPTH > 220]).interpret()
    assert result.summary["hydrate_column_m"] is None


def with_a_spike():
    well = make_well(2, "barren")
    well.measured.loc[400, ["resistivity_ohm_m", "vp_m_s"]] *= [30, 1.5]
    return well.interpret().saturation


def test_a_lone_spike_is_flagged_and_adds_no_hydrate(archie_only):
    table, plain = with_a_spike(), make_well(2, "barren").interpret().saturation
    assert flagged(table, "spike")[400]
    # The two ensembles are random, and one member more with lean hydrate adds 0.0002.
    assert table["sh"][400] <= plain["sh"][400] + 0.001


def test_a_lone_spike_is_not_a_bed(archie_only):
    assert with_a_spike()["sh"][400] < 0.02


def test_an_interval_that_misses_the_log_is_refused():
    with pytest.raises(InputError, match="hydrate_free_mbsf"):
        textbook_well().told(hydrate_free_mbsf=[(2020, 2060)]).interpret()
