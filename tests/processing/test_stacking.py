import numpy as np
import pandas as pd
import pytest
import xarray as xr

from clathra.errors import InputError
from clathra.seismic.processing.design import design_line
from clathra.seismic.processing.design_dataset import design_from_dataset, design_to_dataset
from clathra.seismic.processing.geometry import lay_out
from clathra.seismic.processing.moveout import sum_gather
from clathra.seismic.processing.settings import Geometry, Processing
from clathra.seismic.processing.stacking import stack_chunk
from clathra.seismic.processing.summary import summarise
from tests.processing.survey import BEDS, SEAFLOOR, WATER, Survey, amplitudes, middle

BASE = Survey()
INTERCEPTS = np.array([SEAFLOOR, *(bed[2] for bed in BEDS)])


@pytest.fixture(scope="module")
def line():
    return BASE.process()[0]


def test_stack_is_proportional_to_reflectivity_at_its_angle(line):
    full = middle(line)
    angle = amplitudes(BASE, full["stack_angle_deg"])[2]
    expected = INTERCEPTS + np.array([0, 0, BEDS[1][3] * np.sin(np.radians(angle)) ** 2, 0, 0])
    found = amplitudes(BASE, full["stack"])
    assert found / found[0] * SEAFLOOR == pytest.approx(expected, rel=0.05)


def test_intercept_and_gradient_are_those_of_the_gas_reflector(line):
    full = middle(line)
    intercept, gradient = (amplitudes(BASE, full[name]) for name in ("intercept", "gradient"))
    scale = SEAFLOOR / intercept[0]
    assert intercept * scale == pytest.approx(INTERCEPTS, rel=0.05)
    assert gradient[[0, 2]] * scale == pytest.approx([0, BEDS[1][3]], abs=0.05)


def test_seafloor_angles_are_those_of_straight_rays(line):
    full = middle(line).sel(twt_s=2 * BASE.water_depth / WATER - 0.015, method="nearest")
    angles = np.degrees(np.arctan(BASE.headers["offset_m"].unique() / (2 * BASE.water_depth)))
    for part in full["angle_deg"]:
        inside = angles[
            (angles >= part.angle_low_deg.item()) & (angles < part.angle_high_deg.item())
        ]
        assert full["mean_angle_deg"].sel(angle_deg=part).mean() == pytest.approx(
            inside.mean(), abs=1
        )


def test_amplitude_does_not_follow_fold_or_water_depth():
    survey = Survey(dip_deg=5, noise=0, shots=30)
    stack = survey.process()[0]["stack"]
    peaks = np.abs(survey.finely(stack)).max(axis=1)
    assert np.ptp(peaks) < 0.05 * peaks.mean()


@pytest.mark.parametrize("chunks", [2, 7])
def test_chunks_and_threads_change_no_bit(chunks):
    survey = Survey(shots=90, water_depth=300, swell=1, interval=0.008, frequency=16)
    design, _, read = survey.design(velocity_analysis={"spacing_m": 900})
    stored = design_from_dataset(design_to_dataset(design), Processing())
    parts = [
        block for chunk in range(chunks) for block in stack_chunk(stored, read, chunk, chunks, 2)
    ]
    assert len(parts) == 3
    xr.testing.assert_identical(
        xr.concat(parts, "trace"), xr.concat(stack_chunk(design, read), "trace")
    )


def test_a_recording_delay_changes_nothing_that_was_recorded(line):
    first = 150
    layout, read = lay_out(BASE.headers, Geometry()), BASE.traces[:, first:].__getitem__
    design = design_line(layout, read, BASE.twt[first:], Processing())[0]
    delayed = middle(xr.concat(stack_chunk(design, read), "trace"))["stack"]
    assert amplitudes(BASE, delayed) == pytest.approx(
        amplitudes(BASE, middle(line)["stack"]), rel=0.02
    )


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_the_unit_of_the_samples_does_not_matter(line, unit):
    scaled = BASE.process(BASE.traces * np.float32(unit))[0]["stack"] / unit
    assert np.abs(scaled - line["stack"]).max() < 0.01 * np.abs(line["stack"]).max()


def test_moveout_reads_a_sine_to_one_per_cent_at_half_nyquist():
    twt, offset, velocity = np.arange(500) * 0.004, np.array([700.0]), 1600.0
    trace = np.sin(2 * np.pi * 62.5 * twt, dtype=np.float32)[None]
    sums = sum_gather(trace, np.array([0]), offset, offset * 0, twt, twt * 0 + velocity, 0.3)
    moved = np.hypot(twt, offset / velocity)
    assert not sums.weight[0, moved > 1.3 * twt].any()
    inside = (moved < 1.25 * twt) & (moved < 1.95)
    assert sums.amplitude[0, inside] == pytest.approx(
        np.sin(2 * np.pi * 62.5 * moved)[inside], abs=0.01
    )


def test_a_users_velocities_are_used_as_given(line):
    def seafloor(velocity):
        table = pd.DataFrame({"twt_s": [1.0], "vrms_m_s": [velocity]})
        return amplitudes(BASE, middle(BASE.process(velocities=table)[0])["stack"])[0]

    assert seafloor(WATER) == pytest.approx(amplitudes(BASE, middle(line)["stack"])[0], rel=0.02)
    assert abs(seafloor(1.2 * WATER)) < 0.6 * seafloor(WATER)


def test_with_every_step_off_the_stack_is_the_mean_along_hyperbolae():
    steps = ("mute", "divergence", "swell", "bandpass", "editing", "multiples", "angles")
    survey = Survey(noise=0)
    stacked = survey.process(**dict.fromkeys(steps, False), velocity_analysis=False)[0]
    path = 2 * survey.water_depth
    expected = np.mean(path / np.hypot(path, survey.headers["offset_m"]))
    assert amplitudes(survey, middle(stacked)["stack"])[0] == pytest.approx(expected, rel=0.03)
    assert set(stacked) == {"stack", "fold"}


def test_a_single_channel_gives_its_own_profile():
    survey = Survey(channels=1, shots=30)
    found = amplitudes(survey, survey.process()[0]["stack"])
    assert found / found[0] * SEAFLOOR == pytest.approx(INTERCEPTS, rel=0.15)


def test_a_line_with_nothing_to_stack_is_refused():
    with pytest.raises(InputError, match="hold no data"):
        BASE.design(np.zeros_like(BASE.traces))
    with pytest.raises(InputError, match="no channel 99"):
        BASE.design(editing={"channels": [99]})
    with pytest.raises(InputError, match="Nyquist"):
        BASE.design(bandpass={"corners_hz": [200, 300, 400, 500]})
    stacked, design, _ = BASE.process(editing={"shots": list(range(1, BASE.shots + 1))})
    with pytest.raises(InputError, match="no trace to stack"):
        summarise(design, stacked["fold"].to_numpy())


def test_the_stretch_mute_never_cuts_through_the_seafloors_wavelet():
    survey = Survey(water_depth=350, shots=4, group_interval=12.5, channels=64, noise=0)
    stack = survey.process(multiples=False)[0]["stack"]
    live = stack.sel(twt_s=slice(0.43, 0.51)) != 0
    assert 0 < live.all("twt_s").sum() == live.any("twt_s").sum() < len(live)
