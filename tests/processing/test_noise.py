import numpy as np
import pytest
from scipy import fft, linalg, signal

from clathra.seismic.processing.deconvolution import prediction_error_filters
from clathra.seismic.processing.filters import trapezoid
from clathra.seismic.processing.settings import Deconvolution
from clathra.seismic.processing.stacking import prepare
from tests.processing.survey import SEAFLOOR, WATER, Survey, amplitudes, middle

BASE = Survey()
BAND = {"corners_hz": [2, 4, 90, 110]}


def cleaned(survey, traces=None, **settings):
    design, _, read = survey.design(traces, **settings)
    return prepare(design, read, np.arange(len(survey.headers)))


def test_editing_drops_the_bad_traces_and_no_others():
    traces, rng = BASE.traces.copy(), np.random.default_rng(1)
    channel, shot = BASE.headers["channel"], BASE.headers["shot"]
    traces[channel == 1] = 0
    traces[channel == 3] += rng.normal(0, 0.3, (BASE.shots, BASE.twt.size))
    traces[channel == 12] *= -1
    traces[channel == 32] *= 0.1
    traces[shot == 7] *= 0.05
    traces[100, 300], traces[200, 10] = 80, np.nan
    bad = channel.isin([1, 3, 12, 32]) | (shot == 7) | channel.index.isin([100, 200])
    assert list(cleaned(BASE, traces).headers.index) == list(np.flatnonzero(~bad))


@pytest.mark.parametrize(
    "survey", [Survey(noise=0, dip_deg=8), Survey(water_depth=250, channels=40)]
)
def test_sound_traces_pass_editing_and_swell_removal_unchanged(survey):
    gather, plain = cleaned(survey), cleaned(survey, swell=False, editing=False)
    assert len(gather.headers) == len(survey.headers)
    assert np.abs(gather.traces - plain.traces).max() < 0.01 * np.abs(plain.traces).max()


def test_swell_removal_takes_out_most_of_the_swell():
    settings = {"bandpass": BAND, "editing": False}
    truth, noisy = cleaned(BASE, **settings).traces, BASE.but(swell=1)
    left, without = (cleaned(noisy, swell=on, **settings).traces - truth for on in (True, False))
    assert np.linalg.norm(left) < 0.1 * np.linalg.norm(without)


def test_swell_on_every_trace_raises_the_low_cut():
    swell = np.sin(2 * np.pi * 5 * BASE.twt + np.arange(len(BASE.headers))[:, None] ** 2)
    corners = BASE.design((BASE.traces + swell).astype(np.float32))[0].conditioner.corners
    assert trapezoid(np.array([5.0, 20.0]), corners) == pytest.approx([0, 1], abs=0.05)


def test_the_direct_wave_is_muted():
    gather = cleaned(Survey(noise=0))
    above = gather.traces[:, BASE.twt < 2 * BASE.water_depth / WATER - 0.15]
    assert np.abs(above).max() < 0.005 * np.abs(gather.traces).max()


def test_the_default_filter_keeps_the_wavelets_peak():
    survey = Survey(noise=0)
    filtered, plain = (cleaned(survey, bandpass=on).traces.max(axis=1) for on in (True, False))
    assert filtered == pytest.approx(plain, rel=0.015)


@pytest.mark.parametrize(("method", "gap"), [("spiking", 1), ("predictive", 6)])
def test_prediction_filters_match_scipys_toeplitz_solver(method, gap):
    trace = signal.lfilter([1, 0.5], [1, -0.8, 0.3], np.random.default_rng(0).normal(size=400))
    power = np.abs(fft.rfft(trace, 512)) ** 2
    found = prediction_error_filters(power[None], 0.004, Deconvolution(method=method))[0]
    lags = np.correlate(trace, trace, "full")[399:430]
    lags[0] *= 1.001
    assert found[gap:] == pytest.approx(-linalg.solve_toeplitz(lags[:-gap], lags[gap:]), abs=1e-5)


def test_predictive_deconvolution_removes_a_bubble():
    beds = ((300.0, 1700.0, 0.1, 0.0),)
    survey = Survey(beds=beds, bubble=0.4, noise=0.005)
    stack = middle(survey.process(deconvolution={"gap_ms": 60, "length_ms": 200})[0])["stack"]
    seafloor, deeper = amplitudes(survey, stack)
    bubble = amplitudes(survey, stack.assign_coords(twt_s=stack["twt_s"] - 0.08))[0]
    assert abs(bubble) < 0.05 * seafloor
    assert deeper / seafloor == pytest.approx(0.1 / SEAFLOOR, rel=0.06)


@pytest.mark.parametrize("changes", [{}, {"causal": True, "polarity": -1}, {"dip_deg": 3}])
def test_multiples_give_the_seafloors_coefficient_and_are_subtracted(changes):
    survey = Survey(water_depth=450, below_seafloor=1.35, channels=20, noise=0.005, **changes)
    truth = survey.but(multiples=False).process(bandpass=BAND)
    line, design, _ = survey.process(bandpass=BAND)
    assert truth[1].water_bottom is None
    assert design.water_bottom.reflectivity == pytest.approx(SEAFLOOR, rel=0.04)
    untreated = survey.process(bandpass=BAND, multiples=False)[0]
    left, without = (middle(each)["stack"] - truth[0]["stack"] for each in (line, untreated))
    assert np.linalg.norm(left) < 0.2 * np.linalg.norm(without)


def test_a_bed_where_the_multiple_would_be_is_not_taken_for_it():
    beds = ((250.0, 1650.0, 0.05, 0.0), (285.0, 1900.0, -0.08, 0.0))
    survey = Survey(water_depth=450, beds=beds, multiples=False)
    seafloor, _, bed = survey.times(5e5)
    assert bed == pytest.approx(2 * seafloor, abs=0.005)
    assert survey.design()[0].water_bottom is None
