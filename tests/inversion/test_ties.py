from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from clathra.errors import InputError
from clathra.physics.wavelets import rotate_phase
from clathra.seismic.inversion.settings import TieSettings
from clathra.seismic.ties.amplitude import scale_stack
from clathra.seismic.ties.tie import tie_wells
from clathra.seismic.ties.wells import profile_of
from tests.inversion.earths import DEPTH


@pytest.fixture
def tie(barren, inverted):
    def run(well=barren.wells[0], line=barren.line, **settings):
        ties, wavelet = tie_wells(line, [profile_of(well, inverted.host)], TieSettings(**settings))
        return ties[0], wavelet

    return run


def true_checkshots(earth, late=0.0):
    velocity, _ = earth.elastic(*earth.ground(0.0, 0.0))
    twt = 2 * earth.water_depth(0.0, 0.0) / 1500 + np.cumsum(1 / velocity[0]) + late
    return pd.DataFrame({"depth_mbsf": DEPTH + 0.25, "twt_s": twt})[::40]


def test_a_well_on_the_line_ties_with_no_shift(tie):
    found, _ = tie()
    assert found.on_line and found.correlation > 0.9
    assert abs(found.shift) <= 0.001 and abs(found.phase_deg) < 15


def test_late_checkshots_show_as_the_shift(tie, barren):
    found, _ = tie(replace(barren.wells[0], checkshots=true_checkshots(barren.earth, 0.011)))
    assert found.shift == pytest.approx(-0.011, abs=0.001)


def test_a_tie_searches_no_farther_than_the_datums_may_differ(tie, barren):
    late = replace(barren.wells[0], checkshots=true_checkshots(barren.earth, 0.04))
    assert abs(tie(late, max_stretch=0)[0].shift) <= 0.0205
    assert tie(late, datum_error_ms=50)[0].shift == pytest.approx(-0.04, abs=0.001)


def test_checkshots_mend_a_sonic_log_that_reads_fast(tie, barren):
    well = barren.wells[0]
    fast = replace(well, logs=well.logs.assign(vp_m_s=1.08 * well.logs["vp_m_s"]))
    assert tie(fast)[0].correlation < 0.7
    assert tie(replace(fast, checkshots=true_checkshots(barren.earth)))[0].correlation > 0.9


def test_checkshots_that_run_backwards_are_refused(tie, barren):
    backwards = pd.DataFrame({"depth_mbsf": [0, 100], "twt_s": [2.5, 2.4]})
    with pytest.raises(InputError, match="wells.W.checkshots"):
        tie(replace(barren.wells[0], checkshots=backwards))


@pytest.mark.parametrize("phase", [70, 180])
def test_the_well_gives_the_wavelet_where_the_seafloor_does_not(tie, barren, phase):
    line = barren.line
    turned = replace(
        line,
        stack=line.stack.copy(data=rotate_phase(line.stack.to_numpy(), phase)),
        summary=line.summary | {"wavelet_source": "spectrum"},
    )
    found, wavelet = tie(line=turned)
    true = barren.earth.wavelet(line.step * (np.arange(wavelet.size) - wavelet.size // 2))
    assert np.corrcoef(wavelet, rotate_phase(true, phase))[0, 1] > 0.9
    assert found.correlation > 0.9


def test_a_well_off_the_line_is_hung_from_the_seafloor(tie, barren, caplog):
    caplog.set_level("INFO", "clathra")
    well = barren.wells[0]
    moved = replace(well, summary=well.summary | {"y_m": 3000.0})
    found, _ = tie(replace(moved, checkshots=true_checkshots(barren.earth, 0.5)))
    assert found.distance == pytest.approx(3000) and not found.good
    assert found.origin == barren.line.seafloor[found.trace]
    assert "3,000 m off the line" in caplog.text


def test_a_well_with_no_logs_to_tie_is_reported(tie, barren, caplog):
    well = barren.wells[0]
    assert np.isnan(tie(replace(well, logs=well.logs[["depth_mbsf"]]))[0].correlation)
    assert "too little sonic or density log" in caplog.text


def test_the_seafloor_and_the_tie_both_find_the_true_scale(tie, barren, inverted):
    found, wavelet = tie()
    velocity, density = barren.earth.elastic(*barren.earth.ground(0.0, 0.0))
    mud, sea = velocity[0, 0] * density[0, 0], 1500 * 1030
    true = np.median(barren.line.column("seafloor_amplitude")) * (mud + sea) / (mud - sea)
    scaling = scale_stack(barren.line, wavelet, inverted.host, [found], TieSettings())
    assert [estimate.scale for estimate in scaling.estimates] == pytest.approx([true] * 2, rel=0.1)


def test_a_gain_that_changes_along_the_line_is_followed(barren, inverted):
    line = barren.line
    gain = np.linspace(0.4, 1.6, len(line.stack))
    gained = replace(
        line,
        stack=line.stack.copy(data=line.stack.to_numpy() * gain[:, None]),
        horizons=line.horizons.assign(seafloor_amplitude=line.column("seafloor_amplitude") * gain),
    )
    ratio = scale_stack(gained, line.wavelet, inverted.host, [], TieSettings()).by_trace / gain
    assert ratio.std() < 0.08 * ratio.mean()


def test_traces_muted_at_the_seafloor_leave_the_scale_alone(barren, inverted):
    line = barren.line
    amplitude = line.column("seafloor_amplitude") * (np.arange(len(line.stack)) < 15)
    muted = replace(line, horizons=line.horizons.assign(seafloor_amplitude=amplitude))
    whole, part = (
        scale_stack(each, line.wavelet, inverted.host, [], TieSettings()).by_trace.mean()
        for each in (line, muted)
    )
    assert part == pytest.approx(whole, rel=0.1)


def test_a_sonic_log_that_reads_three_percent_fast_is_stretched_back(tie, barren, inverted):
    well = barren.wells[0]
    fast = replace(well, logs=well.logs.assign(vp_m_s=1.03 * well.logs["vp_m_s"]))
    found, _ = tie(fast)
    assert found.stretch == pytest.approx(0.03, abs=0.01)
    assert found.correlation > max(0.9, tie(fast, max_stretch=0)[0].correlation)
    true = barren.line.seafloor[found.trace] + profile_of(well, inverted.host).lag
    tied = np.interp(found.traces["depth_mbsf"], found.profile.depth, true)
    assert found.traces["twt_s"].to_numpy() == pytest.approx(tied, abs=0.003)


def test_unrelated_logs_seldom_beat_the_chance_level(barren, inverted):
    profile, rng = profile_of(barren.wells[0], inverted.host), np.random.default_rng(0)
    steps = np.diff(profile.log_impedance, prepend=profile.log_impedance[0])
    others = [
        replace(profile, log_impedance=np.cumsum(np.roll(steps[::-1], rng.integers(steps.size))))
        for _ in range(20)
    ]
    (true, *ties), _ = tie_wells(barren.line, [profile, *others], TieSettings())
    assert true.good and true.by_shift.idxmax() == pytest.approx(true.shift, abs=0.001)
    assert sum(each.correlation > each.chance for each in ties) <= 3
    assert np.median([each.correlation / each.chance for each in ties]) > 0.5


def test_no_well_is_tied_beside_a_step_in_the_seafloor(tie, barren):
    line, nearest = barren.line, tie()[0].trace
    flags = (np.abs(np.arange(len(line.stack)) - nearest) <= 1).astype(int)
    found, _ = tie(line=replace(line, horizons=line.horizons.assign(seafloor_step=flags)))
    assert abs(found.trace - nearest) == 2


def test_the_multiple_and_the_rock_model_are_weighed_by_their_errors(barren, inverted):
    def scale(multiple):
        line = barren.line
        return scale_stack(line, line.wavelet, inverted.host, [], TieSettings(), multiple).by_trace[
            0
        ]

    model, sure, vague = scale(None), scale((0.4, 1e-4)), scale((0.4, 40.0))
    amplitude = np.median(barren.line.column("seafloor_amplitude"))
    assert sure == pytest.approx(amplitude / 0.4 * (1 - 0.4**2), rel=0.05)
    assert vague == pytest.approx(model, rel=1e-3)
    assert sure < scale((0.4, 0.06)) < model


def test_what_lies_just_under_a_deep_mute_makes_no_body(barren):
    line, stack = barren.line, barren.line.stack.copy()
    lag = line.twt - line.seafloor[:10, None] - 0.1
    stack[:10] = np.where(lag > 0, abs(stack).max().item() * np.sin(60 * lag), 0) * (lag < 0.15)
    sections = barren._replace(line=replace(line, stack=stack)).invert().sections
    detail = np.log(sections["impedance"] / sections["background"])
    assert abs(detail[:10].where(lag < 0.15)).max() < 1e-6 < abs(detail[10:]).max()
