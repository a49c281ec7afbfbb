"""Each kind of data moves the column the right way, and bad data lose nothing."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.ndimage import uniform_filter1d

from clathra.columns.estimate import estimate_line, fit_survey
from clathra.earth.contents import Contents
from clathra.physics.reflectivity import from_velocities, zoeppritz
from clathra.seismic.inversion.interpret import invert_line
from clathra.seismic.inversion.settings import InversionSettings
from tests.columns.conftest import case_of
from tests.columns.surveys import X, survey_line, true_velocities
from tests.inversion.earths import DEPTH
from tests.inversion.surveys import site_of


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def width(table):
    return (table["hydrate_column_high_m"] - table["hydrate_column_low_m"]).mean()


@pytest.fixture(scope="module")
def drilled(mound):
    return mound.estimate([mound.well(0.0), mound.well(3450.0, "dry")])


def test_the_column_follows_a_layer_out_to_barren_ground(mound, drilled):
    table = drilled.line_columns
    assert rms(table["hydrate_column_m"] - mound.truth) < 0.3 * rms(mound.truth)
    assert table["play"][mound.truth > 5].eq("layer").all()
    assert table["play"][mound.truth == 0].eq("none").mean() > 0.8
    inside = (table["hydrate_column_low_m"] <= mound.truth + 0.1) & (
        mound.truth <= table["hydrate_column_high_m"]
    )
    assert inside.mean() > 0.7


def test_the_line_passes_through_its_wells(drilled):
    wells = drilled.well_columns
    assert wells["calibrated_column_m"].tolist() == pytest.approx(
        wells["log_column_m"], rel=0.05, abs=0.3
    )


def test_a_line_read_later_gets_the_column_that_it_had_in_the_fit(mound):
    columns, fitted = fit_survey({"L": mound.given}, [mound.well(0.0)], learned=mound.learned)
    later = estimate_line(pickle.loads(pickle.dumps(fitted)), mound.given).traces
    pd.testing.assert_frame_equal(later, columns.line_columns.drop(columns="line"))


def test_a_well_is_predicted_without_itself(mound, drilled):
    doubled = mound.estimate([mound.well(0.0, peak=0.6), mound.well(3450.0, "dry")])
    first, second = (each.cross_validation.iloc[0] for each in (drilled, doubled))
    assert second["logged_column_m"] == pytest.approx(2 * first["logged_column_m"], rel=0.01)
    assert second["predicted_column_m"] == pytest.approx(first["predicted_column_m"], rel=0.1)


def test_with_no_well_the_interval_is_wider_and_holds_the_truth(mound, drilled, caplog):
    alone = mound.estimate().line_columns
    assert width(alone) > 1.3 * width(drilled.line_columns)
    assert (
        alone["hydrate_column_low_m"].mean()
        < mound.truth.mean()
        < alone["hydrate_column_high_m"].mean()
    )
    assert "nothing checks" in caplog.text


def test_a_dry_well_on_a_bsr_takes_its_hydrate_away(gas_alone):
    before = gas_alone.column().mean()
    after = gas_alone.column([gas_alone.well(0.0), gas_alone.well(900.0, "V")]).mean()
    assert after < min(0.3 * before, 0.4)


def with_lean_likelihood(well, log_likelihood):
    saturation = np.linspace(0, 0.12, 13)
    zone = {"saturation": saturation, "log_likelihood": log_likelihood(saturation)}
    return replace(well, summary=well.summary | {"lean_zone": zone})


def test_lean_hydrate_follows_the_wells_and_stays_open_where_they_cannot_tell(gas_alone):
    wells = [gas_alone.well(0.0), gas_alone.well(2500.0, "V")]
    found, open_, none = (
        gas_alone.estimate([with_lean_likelihood(well, curve) for well in wells]).line_columns
        for curve in (
            lambda s: -0.5 * ((s - 0.05) / 0.005) ** 2,
            lambda s: 0 * s,
            lambda s: -0.5 * (s / 0.003) ** 2,
        )
    )
    porosity = gas_alone.earth.ground(0.0, 0.0)[0][0]
    base = gas_alone.earth.base(0.0, 0.0)
    pores = np.sum((porosity * np.gradient(DEPTH))[(0.2 * base < DEPTH) & (base > DEPTH)])
    assert found["lean_column_m"].mean() == pytest.approx(0.05 * pores, rel=0.2)
    assert open_["hydrate_column_low_m"].max() < 0.1
    assert open_["hydrate_column_high_m"].mean() > 0.04 * pores
    assert none["hydrate_column_high_m"].mean() < 0.01 * pores


def test_velocities_show_a_layer_that_the_reflections_miss(mound, gas_alone):
    """The stack is that of gas alone in both cases, and the velocities are 1 % too high."""
    line = gas_alone.given.line
    line = replace(line, horizons=line.horizons.assign(bsr_twt_s=np.nan))
    rich, barren = (true_velocities(case.earth, line) for case in (mound, gas_alone))
    top = np.abs(X) < 500
    slow, plain, fast = (
        gas_alone.column(line=line, velocities=v)[top].mean() for v in (barren, None, rich)
    )
    assert slow < 0.7 * plain and fast > 1.5 * plain


def test_a_pick_that_jumps_to_another_reflection_is_no_hydrate(gas_alone):
    """It is 25 ms early over a third of the line, as a column of 30 m would make it."""
    line, wells = gas_alone.given.line, [gas_alone.well(0.0), gas_alone.well(900.0, "V")]
    early = line.horizons["bsr_twt_s"] - 0.025 * (X > 1500)
    assert early[X > 1500].notna().any()
    jumping = replace(line, horizons=line.horizons.assign(bsr_twt_s=early))
    assert gas_alone.column(wells, line=jumping)[X > 1500].mean() < 1.5


def angle_stacks(earth, line, shear):
    """Zoeppritz's amplitudes of the step at the base, where hydrate raises Vs by ``shear``."""
    angles, sections = np.array([8.0, 32.0]), []
    speed, density = earth.elastic(*earth.ground(0.0, 0.0))
    above, below = (np.searchsorted(DEPTH, earth.base(0.0, 0.0) + n) for n in (-5, 5))
    media = [
        from_velocities(speed[0, n], 450 * more, density[0, n])
        for n, more in ((above, shear), (below, 1))
    ]
    near_base = np.exp(-(((line.twt - line.base[:, None]) / 0.03) ** 4))
    for angle in np.radians(angles):
        gain = zoeppritz(*media, angle) / zoeppritz(*media, 0.0)
        sections.append(line.stack.to_numpy() * (1 + (gain - 1) * near_base))
    dims, ones = ("angle_deg", "trace", "twt_s"), np.ones(line.stack.shape)
    return xr.Dataset(
        {
            "amplitude": (dims, np.array(sections)),
            "mean_angle_deg": (dims, angles[:, None, None] * ones),
            "stack_angle_deg": (dims[1:], 0 * ones),
            "fold": ("trace", ones[:, 0]),
        },
        {"angle_deg": angles},
    )


def test_angle_stacks_tell_a_rigid_layer_from_gas(mound):
    """Hydrate stiffens the frame, so its BSR grows less with angle than that of gas alone."""
    given = mound.given
    stiff, soft = (
        given.recording._replace(angles=angle_stacks(mound.earth, given.line, s))
        for s in (2.0, 1.0)
    )
    of_stiff, of_soft = (
        mound.estimate(recording=each).line_columns["reflection_column_m"][np.abs(X) < 1000].mean()
        for each in (stiff, soft)
    )
    assert of_stiff > 1.1 * of_soft


def test_a_well_that_contradicts_the_line_widens_the_interval(mound, gas_alone, caplog):
    """The dry well is on the BSR, since off it the interval there is wide in any case."""
    dry = gas_alone.well(1500.0, "dry")
    odd = replace(mound.well(0.0), summary=mound.well(0.0).summary | {"x_m": 3550.0})
    agreed, surprised = (gas_alone.estimate([dry, well]) for well in (gas_alone.well(3550.0), odd))
    assert width(surprised.line_columns[:60]) > 1.5 * width(agreed.line_columns[:60])
    assert "Well W logs a hydrate column of" in caplog.text


def test_automatic_gain_is_found_and_its_amplitudes_are_not_believed(mound, caplog):
    def gained(stack):
        return stack / np.sqrt(uniform_filter1d(stack.to_numpy().astype(float) ** 2, 125))

    assert mound.given.recording.true_amplitude
    case = case_of(mound.earth, change=gained)
    assert not case.given.recording.true_amplitude and "automatic gain" in caplog.text
    table = case.estimate([mound.well(0.0)]).line_columns
    assert (
        table["hydrate_column_low_m"].mean()
        < mound.truth.mean()
        < table["hydrate_column_high_m"].mean()
    )


def test_the_stacks_unit_does_not_matter(mound):
    tiny = survey_line(mound.earth, lambda stack: 1e-9 * stack)
    found = mound.column(line=tiny.line, recording=tiny.recording)
    assert found.to_numpy() == pytest.approx(mound.column(), rel=0.05, abs=0.05)


def test_dead_traces_are_empty_and_leave_their_neighbours_alone(mound):
    line, dead = mound.given.line, np.isin(np.arange(X.size), [3, 40, 41, 42])
    column = mound.column(line=replace(line, stack=line.stack * ~dead[:, None]))
    assert (column.isna() == dead).all()
    assert column.mean() == pytest.approx(mound.column()[~dead].mean(), rel=0.15)


def test_traces_beyond_a_step_in_the_seafloor_are_no_chimney(mound):
    line, beyond = mound.given.line, np.arange(X.size) >= X.size - 8
    stack = line.stack.copy(data=np.where(beyond[:, None], np.roll(line.stack, -6, 1), line.stack))
    stepped = replace(line, stack=stack, horizons=line.horizons.assign(seafloor_step=beyond * 1))
    column = mound.column(line=stepped)
    assert column[beyond].to_numpy() == pytest.approx(column[~beyond].iloc[-1], abs=0.1)


@pytest.mark.parametrize("traces", [1, 3])
def test_a_line_of_a_few_traces_is_measured(mound, traces):
    line, recording, *_ = mound.given
    kept = slice(20, 20 + traces)
    short = replace(
        line, stack=line.stack[kept], velocity=line.velocity[kept], horizons=line.horizons[kept]
    )
    case = case_of(
        mound.earth, line=short, recording=recording._replace(scale=recording.scale[kept])
    )
    assert case.column([mound.well(0.0)]).to_numpy() == pytest.approx(mound.truth[kept], rel=0.2)


def test_an_unknown_stability_zone_gives_empty_columns_not_zeros(mound, caplog):
    unknown = dict.fromkeys(["stability_base_mbsf", "stability_base_twt_s", "bsr_twt_s"], np.nan)
    line = mound.given.line
    assert mound.column(line=replace(line, horizons=line.horizons.assign(**unknown))).isna().all()
    assert "no hydrate is measured" in caplog.text


def test_the_sections_add_up_to_the_columns_and_gas_is_never_hydrate(mound, drilled):
    line, table = mound.given.line, drilled.line_columns
    contents = Contents(drilled.profiles, table)
    found = invert_line(
        line, [mound.well(0.0)], InversionSettings(), site_of(mound.earth), contents=contents
    )
    low, sh, high = (found.sections[name].to_numpy() for name in ("sh_low", "sh", "sh_high"))
    thickness = line.velocity.to_numpy() * line.step / 2 * (line.twt > line.seafloor[:, None])
    column = np.sum(
        sh * found.host.at("porosity", np.cumsum(thickness, axis=1)) * thickness, axis=1
    )
    assert column.mean() == pytest.approx(table["hydrate_column_m"].mean(), rel=0.12)
    assert (low <= sh + 1e-6).all() and (sh <= high + 1e-6).all()
    assert not high[line.twt >= line.base[:, None]].any()


def test_the_free_gas_lies_between_its_even_and_patchy_cases(mound, drilled):
    porosity, _, gas = mound.earth.ground(0.0, 0.0)
    row = drilled.line_columns.iloc[np.abs(X).argmin()]
    assert (
        row["free_gas_column_low_m"] < 0.5 * np.sum(porosity * gas) < row["free_gas_column_high_m"]
    )


def test_a_few_wild_velocities_do_not_hide_what_the_others_show(mound, gas_alone):
    line = gas_alone.given.line
    line = replace(line, horizons=line.horizons.assign(bsr_twt_s=np.nan))
    true = true_velocities(mound.earth, line)
    wild = true.copy()
    for cdp, factor in zip(true["cdp"].unique()[-8:], [1.2, 1, 0.85, 1.15], strict=False):
        wild.loc[wild["cdp"] == cdp, "vsediment_m_s"] *= factor
    clean, spoiled = (gas_alone.column(line=line, velocities=each) for each in (true, wild))
    assert np.sqrt(np.mean((spoiled - clean) ** 2)) < 0.15 * clean.max()
