import numpy as np
import pandas as pd
import pytest

from clathra.errors import InputError
from clathra.physics.wavelets import ricker
from clathra.seismic.horizons.depth import WellTie
from clathra.seismic.horizons.interpretation import interpret
from clathra.seismic.horizons.seafloor import find_seafloor
from clathra.seismic.horizons.settings import Picking
from tests.horizons.lines import Recipe, make_line
from tests.horizons.studies import earth_lines

NO_BSR = Picking(bsr=False)


def small(**changes):
    return make_line(Recipe(**{"length_m": 1500, "bed_strength": 0.01, **changes}))


def seafloor_error(line, stack=None, settings=NO_BSR):
    picks = interpret(line.stack if stack is None else stack, line.site, settings).horizons
    return np.abs(picks["seafloor_twt_s"].to_numpy() - line.seafloor_s).max()


@pytest.mark.parametrize("phase", [0, 60, -90, 135, 180])
def test_the_source_phase_is_measured_and_the_seafloor_becomes_a_peak(phase):
    line = small(phase_deg=phase)
    found = interpret(line.stack, line.site, NO_BSR)
    assert abs((found.summary["phase_deg"] - phase + 180) % 360 - 180) < 5
    assert found.horizons["seafloor_twt_s"].to_numpy() == pytest.approx(line.seafloor_s, abs=0.001)
    assert (found.horizons["seafloor_amplitude"] > 0).all()


def test_the_wavelet_is_the_ricker_that_made_the_line(result):
    wavelet = result.wavelet
    expected = ricker(wavelet["time_s"].to_numpy(), 40)
    assert wavelet["amplitude"].to_numpy() == pytest.approx(expected, abs=0.05)
    assert result.summary["peak_frequency_hz"] == pytest.approx(40, rel=0.08)


def test_a_given_phase_of_zero_leaves_the_stack_alone(line):
    found = interpret(line.stack, line.site, Picking(phase_deg=0, bsr=False))
    assert found.stack.to_numpy() == pytest.approx(line.stack.to_numpy(), rel=1e-5)


def test_the_ringing_ahead_of_a_clean_wavelet_is_not_the_seafloor():
    assert seafloor_error(small(wavelet="band", noise=0.0, interval_s=0.004)) < 0.002


@pytest.mark.parametrize("depth", [25, 150])
def test_a_soft_seafloor_is_picked_over_a_harder_bed(depth):
    assert seafloor_error(small(seafloor=0.12, extra_beds=((depth, 0, 0.25),))) < 0.004


def test_a_steep_seafloor_is_followed_on_sparse_traces():
    assert seafloor_error(small(slope=0.3, spacing_m=50, water_depth_m=2000)) < 0.002


def test_a_direct_wave_left_in_the_stack_is_passed_over():
    line = small(water_depth_m=330, slope=0)
    direct = 2 * float(abs(line.stack).max()) * ricker(line.stack["twt_s"].to_numpy() - 0.1, 40)
    assert seafloor_error(line, line.stack + direct.astype(np.float32)) < 0.002


def test_dead_traces_and_a_stretch_mute_take_the_seafloor_of_their_neighbours():
    line = small(slope=0, relief_m=0)
    mute = line.seafloor_s + 0.02 * (12 - np.arange(len(line.seafloor_s)))
    stack = line.stack.where(line.stack["twt_s"].to_numpy() > mute[:, None], np.float32(0))
    stack[30:34] = 0
    assert seafloor_error(line, stack) < 0.002


def test_noise_alone_has_no_seafloor_and_no_horizons(line):
    noise = np.random.default_rng(0).normal(size=line.stack.shape).astype(np.float32)
    found = interpret(line.stack.copy(data=noise), line.site)
    assert found.summary["seafloor_source"] == "none"
    assert found.horizons.filter(regex="_twt_s|_mbsf").isna().all(axis=None)


def test_a_seafloor_too_shallow_to_pick_comes_from_the_nearest_well():
    line = small(water_depth_m=30, slope=0, relief_m=0, bsr=0)
    wells = [
        WellTie("far", 6e5, 4e6, 90.0, None, pd.DataFrame()),
        WellTie("near", 5e5, 4e6, 30.0, None, pd.DataFrame()),
    ]
    found = interpret(line.stack, line.site, wells=wells)
    assert found.horizons["seafloor_twt_s"].to_numpy() == pytest.approx(0.04)
    assert found.summary["stability_source"] == "no_zone"


@pytest.mark.parametrize("traces", [1, 2, 7])
def test_a_line_of_very_few_traces_has_its_seafloor(line, traces):
    picks = interpret(line.stack[60 : 60 + traces], line.site).horizons
    assert picks["seafloor_twt_s"].to_numpy() == pytest.approx(
        line.seafloor_s[60:][:traces], abs=0.002
    )


def test_an_empty_stack_and_a_window_off_the_record_are_refused(line):
    with pytest.raises(InputError, match="Every sample"):
        interpret(line.stack * 0, line.site)
    with pytest.raises(InputError, match="outside the record"):
        interpret(line.stack, line.site, Picking(seafloor_window_s=(8, 9)))


@pytest.mark.parametrize("above_s", [0.05, 0.08, 0.12, 0.16])
def test_a_record_that_starts_just_above_the_seafloor_keeps_it(above_s):
    line = small(seafloor=0.12, extra_beds=((150, 0, 0.2),))
    cut = line.stack.sel(twt_s=slice(line.seafloor_s.min() - above_s, None))
    assert seafloor_error(line, cut) < 0.002


@pytest.mark.parametrize("depth", [160, 225])
def test_a_seafloor_as_early_as_a_direct_wave_is_known_by_the_beds_under_it(depth):
    line = small(water_depth_m=depth, slope=0.03, bed_strength=0.03, extra_beds=((500, 0, 0.3),))
    assert seafloor_error(line) < 0.002


def test_traces_that_a_step_cuts_off_are_flagged(caplog):
    line = small(slope=0.1)
    stack = line.stack.copy()
    stack[-3:] = stack[-3:].roll(twt_s=25).to_numpy()
    stack[:20] = stack[:20].roll(twt_s=20).to_numpy()
    flags = interpret(stack, line.site, NO_BSR).horizons["seafloor_step"]
    assert list(np.flatnonzero(flags)) == [19, 20, 57, 58, 59]
    assert "from trace 57 to 58" in caplog.text


@pytest.mark.parametrize(
    ("lag_s", "size", "bright"),
    [(0.17, 5, slice(20, 35)), (0.17, 5, slice(10, 50)), (0.06, 4, slice(20, 35))],
)
def test_a_seafloor_is_kept_where_a_far_brighter_bed_comes_and_goes(lag_s, size, bright):
    line = small(noise=0.08)
    lag = line.stack["twt_s"].to_numpy() - line.seafloor_s[bright, None] - lag_s
    stack = line.stack.copy()
    stack[bright] += (size * float(abs(line.stack).max()) * ricker(lag, 40)).astype(np.float32)
    assert seafloor_error(line, stack) < 0.002


def test_a_bright_bed_that_dips_away_does_not_take_the_seafloor_with_it():
    twt, trace = np.arange(1, 2, 0.004), np.arange(300)[:, None]
    bed = 1.435 + np.clip(0.004 * (trace - 100), 0, 0.1)
    noise = np.random.default_rng(0).normal(0, 0.01, (300, twt.size))
    stack = ricker(twt - 1.4, 30) + 7 * (trace < 125) * ricker(twt - bed, 30) + noise
    assert find_seafloor(stack, twt, 25.0, None)[105:] == pytest.approx(100, abs=1.5)


def test_the_seafloor_is_found_under_water_that_automatic_gain_made_loud():
    line = earth_lines(1305, ["L4"])[0]
    assert seafloor_error(line) < 0.004


def test_a_record_that_starts_under_the_seafloor_has_none():
    line = earth_lines(1303, ["L4"])[0]
    stack = line.stack.sel(twt_s=slice(line.seafloor_s.max() + 0.16, None))
    assert find_seafloor(stack.to_numpy(), stack["twt_s"].to_numpy(), 25.0, None) is None


def test_ringing_at_the_top_of_a_short_record_is_no_bedding():
    line = small(wavelet="band", noise=0.0, slope=0)
    stack = line.stack.sel(twt_s=slice(line.seafloor_s.min() - 0.08, None))
    assert seafloor_error(line, stack) < 0.002
