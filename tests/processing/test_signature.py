import numpy as np
import pytest

from clathra.formats.results import read_json, read_result
from clathra.physics.wavelets import ricker
from clathra.seismic.processing.summary import describe
from tests.processing.airgun import AirGun
from tests.processing.survey import Survey, middle

GUN = AirGun(shots=14, water_depth=1200, channels=36, below_seafloor=0.9, depths=(5, 7), bubble=0.5)


def below_seafloor(survey, **settings):
    """The mean stack from the seafloor's peak down, over that peak; and the design."""
    line, design, _ = survey.process(**settings)
    trace = survey.finely(middle(line)["stack"].mean("trace"))
    peak = trace.argmax()
    return trace[peak - 200 : peak + 1800] / trace[peak], design


def as_ideal(survey, design):
    """The same earth under a Ricker wavelet, with no bubble and no ghosts."""
    wave, lag = design.signature.after[35:86], survey.interval * np.arange(-25, 26)
    trials = np.arange(25.0, 55.0, 0.5)
    frequency = max(trials, key=lambda f: np.corrcoef(wave, ricker(lag, f))[0, 1])
    ideal = survey.but(causal=False, polarity=1, bubble=0, depths=(0, 0), frequency=frequency)
    return below_seafloor(ideal)[0]


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"polarity": -1, "seed": 5, "noise": 0.06, "bubble_period": 0.075},
        {"direct": False, "seed": 6},
        {"bubble_period": 0.24, "seed": 7},  # the BSR's own lag
        {"bubble_period": 0.24, "seed": 7, "group_interval": 12.5, "shot_interval": 25},
    ],
)
def test_designature_gives_the_stack_of_a_ricker_wavelet_and_keeps_the_bsr(changes):
    survey = GUN.but(**changes)
    found, design = below_seafloor(survey)
    truth = as_ideal(survey, design)
    assert design.signature.bubble_period_s == pytest.approx(survey.bubble_period, abs=0.005)
    bsr = slice(1000, 1350)
    assert found[bsr].min() == pytest.approx(truth[bsr].min(), rel=0.1)
    assert np.abs(found - truth).max() < 0.15


@pytest.mark.parametrize(
    "changes", [{}, {"frequency": 22}, {"direct": False}, {"direct": False, "group_interval": 8}]
)
def test_neither_ringing_nor_a_bed_along_the_seafloor_is_taken_for_a_bubble(changes):
    beds = ((90.0, 1580.0, 0.12, 0.0), (110.0, 1950.0, -0.15, 0.0))
    design = Survey(beds=beds, causal=True, **changes).design(velocity_analysis=False)[0]
    assert design.signature.bubble_period_s is None
    assert not describe(design)["designatured"]


def test_designature_is_left_off_when_asked_or_with_deconvolution():
    for settings in ({"designature": False}, {"deconvolution": True}):
        conditioner = GUN.design(velocity_analysis=False, **settings)[0].conditioner
        assert conditioner.debubble is conditioner.shaping is None
        assert conditioner.ghost_depths == ()


def test_deghosting_restores_amplitude_against_angle():
    def wide_over_near(survey, **settings):
        angles = middle(survey.process(angles={"edges_deg": [0, 15, 25, 35]}, **settings)[0])
        traces = survey.finely(angles["amplitude"].mean("trace").fillna(0))
        peaks = np.abs(traces).max(axis=1)
        return peaks[-1] / peaks[0]

    survey = GUN.but(bubble=0, depths=(3, 4), frequency=30)
    truth = wide_over_near(survey.but(depths=(0, 0)))
    assert wide_over_near(survey) < 0.85 * truth
    depths = {"source_depth_m": 3, "streamer_depth_m": 4}
    assert wide_over_near(survey, deghosting=depths) == pytest.approx(truth, rel=0.06)


def test_ghost_depths_come_from_the_settings_then_the_headers_then_a_notch():
    def depths(survey, **given):
        design = survey.design(deghosting=given or True, velocity_analysis=False)[0]
        return design.conditioner.ghost_depths

    survey = GUN.but(bubble=0, depths=(4, 11))
    assert depths(survey) == pytest.approx([11], abs=0.4)
    survey.headers["source_depth_m"] = 4.0
    assert depths(survey) == pytest.approx([4, 11], abs=0.4)
    survey.headers["group_elevation_m"] = -12.0
    assert depths(survey, source_depth_m=5) == (5, 12)
    assert depths(GUN.but(bubble=0, depths=(0, 0))) == ()


@pytest.mark.parametrize("quality", [40, np.inf])
def test_absorption_is_measured_without_bias_and_within_its_errors(quality):
    line = GUN.but(
        bubble=0,
        channels=12,
        shots=8,
        noise=0.004,
        water_depth=800,
        interval=0.004,
        frequency=36,
        quality=quality,
        contrast=0.05,
    )
    found = [line.but(seed=seed).design()[0].absorption for seed in range(10)]
    inverse, sd = np.array(found).T
    assert inverse.mean() == pytest.approx(1 / quality, abs=2 * sd.mean() / np.sqrt(sd.size))
    assert 0.5 < np.std((inverse - 1 / quality) / sd) < 1.5
    stated = sum(each.quality_factor[0] is not None for each in found)
    assert stated >= 3 if np.isfinite(quality) else stated <= 1


def test_viking_grabens_wavelet_does_not_ring(field_results):
    folder = field_results("viking_graben") / "lines" / "line12"
    assert read_json(folder / "processing.json")["designatured"]
    wavelet = read_result(folder / "wavelet.csv")["amplitude"].to_numpy()
    later = wavelet[wavelet.argmax() :] / wavelet.max()
    beyond_first_side_lobe = np.flatnonzero(np.diff(np.sign(later)))[1] + 1
    assert np.abs(later[beyond_first_side_lobe:]).max() < 0.25
