from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from clathra.physics.rock import rock_at, with_hydrate
from clathra.physics.settings import Site
from clathra.seismic.inversion.calibration import WELL_COLUMNS, calibrate_columns
from clathra.seismic.inversion.interpret import invert_line
from clathra.seismic.inversion.settings import InversionSettings
from clathra.seismic.inversion.shapes import HYDRATE_STYLES, shape
from tests.inversion.earths import random_earth
from tests.inversion.surveys import drill, pick, site_of


def mean_and_error(columns):
    means = columns.mean(numeric_only=True)
    return means["hydrate_column_m"], np.linalg.norm(means.filter(regex="^error_"))


def test_saturation_undoes_the_rock_model_and_is_odd(inverted):
    host, depth, saturation = inverted.host, np.array([20.0, 101, 200]), np.array([0.05, 0.3, 0.7])
    filled = with_hydrate(rock_at(host.table, depth), host.water(depth), saturation)
    excess = np.log(filled.impedance / host.wet(depth).impedance)
    assert host.hydrate_saturation(depth, excess) == pytest.approx(saturation, abs=0.002)
    assert host.hydrate_saturation(depth, -excess) == pytest.approx(-saturation, abs=0.002)


def test_the_column_follows_the_accumulation_out_to_barren_ground(survey, inverted):
    column, truth = inverted.columns["hydrate_column_m"], survey.truth()
    assert column.mean() == pytest.approx(truth.mean(), rel=0.15)
    assert np.corrcoef(column, truth)[0, 1] > 0.97
    assert column[truth == 0].mean() < 0.02 * truth.max()


@pytest.mark.parametrize(
    "earth",
    [
        {"profile": "ramp", "gas": "wood"},
        {"gas": "constant"},
        {"thinning": 0.5},
        {"dip": (-0.001, 0)},
    ],
    ids=["no sharp top", "gas that does not fade", "a lens", "parallel beds"],
)
def test_hard_cases_stay_within_their_stated_error(survey_of, earth):
    survey = survey_of(**earth)
    column, error = mean_and_error(survey.invert().columns)
    assert abs(column - survey.truth().mean()) < 2 * error < column


def test_the_cases_bracket_the_true_saturation_and_gas_is_never_hydrate(survey, inverted):
    line, sections = survey.line, inverted.sections
    trace = line.nearest(0, 0)[0]
    inside = np.searchsorted(line.twt, line.base[trace] - 0.03)
    assert (
        sections["sh_low"][trace, inside] < survey.earth.peak < sections["sh_high"][trace, inside]
    )
    assert (sections["sh_low"] <= sections["sh"]).all()
    assert (sections["sh"] <= sections["sh_high"]).all()
    outside = (line.twt >= line.base[:, None]) | (line.twt < line.seafloor[:, None] - line.step)
    assert not sections["sh_high"].to_numpy()[outside].any()


def test_the_free_gas_lies_between_its_even_and_patchy_cases(survey, inverted):
    porosity, _, gas = survey.earth.ground(0.0, 0.0)
    row = inverted.columns.iloc[survey.line.nearest(0, 0)[0]]
    true = 0.5 * np.sum(porosity * gas)
    assert row["free_gas_column_low_m"] < true < row["free_gas_column_high_m"]


def test_the_stacks_unit_does_not_matter(survey, inverted):
    line = survey.line
    amplitude = 1e-9 * line.column("seafloor_amplitude")
    tiny = replace(
        line, stack=1e-9 * line.stack, horizons=line.horizons.assign(seafloor_amplitude=amplitude)
    )
    found = survey._replace(line=tiny).invert().columns["hydrate_column_m"]
    assert found.to_numpy() == pytest.approx(inverted.columns["hydrate_column_m"], abs=0.01)


def test_without_wells_the_rock_is_stated_and_the_error_is_wider(survey, inverted, caplog):
    column, error = mean_and_error(survey.invert(wells=[]).columns)
    assert "typical deep-sea mud" in caplog.text
    assert abs(column - survey.truth().mean()) < 2 * error
    assert error > 2 * mean_and_error(inverted.columns)[1]


@pytest.mark.parametrize("gap", [(-55, -15), (-999, -35)], ids=["a gap", "a late start"])
def test_a_well_that_misses_part_of_its_hydrate_does_not_scale_the_line(survey, gap, caplog):
    well = survey.wells[0]
    missed = (well.logs["depth_mbsf"] - well.base).between(*gap)
    logs, saturation = well.logs.copy(), well.saturation.copy()
    logs.loc[missed, ["vp_m_s", "density_kg_m3"]] = saturation.loc[missed, "sh"] = np.nan
    summary = well.summary | {
        "hydrate_column_m": {"mean": 0.5 * (saturation["porosity"] * saturation["sh"]).sum()},
        "logged_top_mbsf": logs["depth_mbsf"][~missed].min(),
    }
    found = survey.invert([replace(well, logs=logs, saturation=saturation, summary=summary)])
    assert found.well_columns.empty and "miss part of its hydrate" in caplog.text
    column, error = mean_and_error(found.columns)
    assert abs(column - survey.truth().mean()) < min(2 * error, 0.2 * column)


def test_barren_ground_holds_no_hydrate(barren):
    found = barren.invert()
    assert not found.columns["hydrate_column_m"].any()
    assert not found.sections["sh"].any()


def test_a_rich_well_is_not_carried_onto_a_barren_line(survey, barren):
    well = replace(survey.wells[0], summary=survey.wells[0].summary | {"y_m": 5000.0})
    assert barren.invert([well]).columns["hydrate_column_m"].mean() < 0.02 * well.column


def test_an_unknown_stability_zone_gives_empty_columns_not_zeros(barren, caplog):
    unknown = dict.fromkeys(["stability_base_mbsf", "stability_base_twt_s"], np.nan)
    line = replace(barren.line, horizons=barren.line.horizons.assign(**unknown))
    found = invert_line(line, [], InversionSettings(), Site())
    assert found.columns["hydrate_column_m"].isna().all()
    assert np.isfinite(found.sections["impedance"]).all()
    assert "no hydrate is measured" in caplog.text


def test_dead_traces_are_empty_and_leave_their_neighbours_alone(survey, inverted):
    dead = np.isin(np.arange(len(survey.line.stack)), [3, 40, 41, 42])
    line = replace(
        survey.line, stack=survey.line.stack.copy(data=survey.line.stack.values * ~dead[:, None])
    )
    column = survey._replace(line=line).invert().columns["hydrate_column_m"]
    assert (column.isna() == dead).all()
    assert column.mean() == pytest.approx(
        inverted.columns["hydrate_column_m"][~dead].mean(), rel=0.1
    )


@pytest.mark.parametrize("traces", [1, 3])
def test_a_line_of_a_few_traces_is_measured(survey, traces):
    line, kept = survey.line, slice(20, 20 + traces)
    short = replace(
        line, stack=line.stack[kept], velocity=line.velocity[kept], horizons=line.horizons[kept]
    )
    column = survey._replace(line=short).invert().columns["hydrate_column_m"]
    assert column.to_numpy() == pytest.approx(survey.truth()[kept], rel=0.4)


def test_a_well_on_one_line_scales_every_line_and_keeps_its_own_error():
    errors = dict.fromkeys(["error_amplitude_m", "error_rock_model_m", "error_background_m"], 2.0)
    line = pd.DataFrame(
        {"hydrate_column_m": [5.0], "error_time_to_depth_m": 0.0, "remote_sd_m": 0.5, **errors}
    )
    well = pd.DataFrame([("W", 1, 0.0, 10.0, 1.0, 5.0, 0.001)], columns=list(WELL_COLUMNS))
    table, compared = calibrate_columns({"a": line, "b": line}, {"a": well, "b": well[:0]})
    assert table["hydrate_column_m"].to_numpy() == pytest.approx(10, rel=0.005)
    assert table["error_rock_model_m"].to_numpy() == pytest.approx(1.0, rel=0.02)
    assert table["error_background_m"].to_numpy() == pytest.approx(1.0, rel=0.02)
    assert table["error_amplitude_m"].max() < 0.05
    assert list(table["line"]) == ["a", "b"] and list(compared["line"]) == ["a"]


def test_a_line_that_misses_a_wells_hydrate_draws_a_warning(caplog):
    errors = dict.fromkeys(["error_amplitude_m", "error_rock_model_m", "error_background_m"], 0.5)
    line = pd.DataFrame(
        {"hydrate_column_m": [5.0], "error_time_to_depth_m": 0.0, "remote_sd_m": 0.5, **errors}
    )
    seen, missed = (
        pd.DataFrame([(name, 1, 0.0, 10.0, 1.0, seismic, 1.0)], columns=list(WELL_COLUMNS))
        for name, seismic in (("V", 9.0), ("W", 0.3))
    )
    calibrate_columns({"a": line, "b": line}, {"a": seen, "b": missed})
    assert "Well W logs a column of 10.0 m, but line b shows" in caplog.text
    assert "Well V" not in caplog.text


@pytest.mark.parametrize("style", HYDRATE_STYLES)
def test_a_shape_holds_its_thickness_and_nothing_below_the_base(style):
    away = np.arange(-0.02, 0.3, 1e-4) + 5e-5
    values = shape(away, np.array([0.06]), style, 1e-4)[0]
    assert values.sum() * 1e-4 == pytest.approx(0.06, rel=1e-3)
    assert values.max() == pytest.approx(1, abs=0.01) and values[away < 0].max() < 1e-9


def test_hydrate_in_sands_raises_no_unseen_layer_on_a_poor_flank():
    earth, rng = random_earth(18), np.random.default_rng(1)
    wells = [drill(earth, x, y, rng, f"W{x:g}") for x, y in ((150.0, 0.0), (-700.0, 200.0))]
    x, y = np.full(200, 1500.0), np.linspace(-2500, 2500, 200)
    line = pick(earth, earth.stack(x, y, rng), wells)
    found = invert_line(line, wells, InversionSettings(), site_of(earth)).columns
    assert found["hydrate_column_m"].mean() == pytest.approx(earth.column(x, y).mean(), rel=0.5)
