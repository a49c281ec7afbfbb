"""The estimator's parts against closed forms."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import fft, special
from scipy.ndimage import gaussian_filter1d

from clathra.columns import patchy, pipes, pull_up, shared, structure
from clathra.columns.panels import Window
from clathra.earth import forward
from clathra.earth.budget import ErrorBudget
from clathra.physics.reflectivity import from_velocities, zoeppritz
from clathra.physics.wavelets import ricker

TWO = forward.Layers(
    *(np.array([each]) for each in ([1900.0, 1800], [600.0, 560], [1750.0, 1720], [95.0, 90]))
)


def test_travel_times_are_twice_thickness_over_velocity():
    assert forward.travel_times(TWO)[0] == pytest.approx([0, 0.1, 0.2])


@pytest.mark.parametrize("degrees", [0, 15, 30])
def test_the_fast_model_reflects_as_zoeppritz_does(degrees):
    upper, lower = (from_velocities(*(each[0, n] for each in TWO[:3])) for n in (0, 1))
    found = forward.primaries(forward.log_elastic_impedance(TWO, np.radians(degrees)))
    assert found[0, 0] == pytest.approx(zoeppritz(upper, lower, np.radians(degrees)), abs=0.001)


def test_a_cell_that_an_interface_cuts_takes_the_mean():
    values = forward.in_time(np.array([[1.0, 3.0]]), forward.travel_times(TWO), 0.04, 6)
    assert values[0] == pytest.approx([1, 1, 2, 3, 3, 3])


def test_absorption_takes_exp_of_minus_pi_f_t_over_q_and_keeps_the_reference_on_time():
    frequency = fft.rfftfreq(250, 0.004)
    spike = forward.arrivals(np.array([0.4]), frequency, 80.0, 40.0)
    made = fft.rfft(forward.convolve(np.ones((1, 1)), spike, np.ones(frequency.size)))[0]
    assert made[40] == pytest.approx(np.exp(-np.pi * 40 * 0.4 / 80))
    assert np.angle(made[20]) < 0


def beds(shifts):
    rng, cells = np.random.default_rng(0), np.arange(120)
    at, size = rng.uniform(0, 120, 60), rng.normal(size=60)
    return np.array([ricker(cells[:, None] - at - shift, 0.19) @ size for shift in shifts])


def test_a_chimneys_pull_up_is_measured_on_a_fold_and_a_fault_has_none():
    bins = np.arange(80)
    pipe = np.clip((6 - np.abs(bins - 25)) / 2, 0, 1)
    true = 4 * np.sin(bins / 25) - 3.5 * pipe + 3 * (bins > 58)
    relief = structure.relief(structure.correlate(beds(true)))
    assert relief == pytest.approx(true - true[0], abs=0.5)
    narrow = structure.highs(relief, 0.5 * pipe)[0]
    assert narrow[25] == pytest.approx(3.5, abs=0.6) and narrow[45:].max() < 0.4
    height, chance = pull_up.pull_up(beds(true))
    assert height == pytest.approx(3.5 * pipe, abs=0.6)
    assert chance[25] > 0.95 and chance[45:].max() < 0.1


def test_a_dim_pipe_is_outlined_where_its_edges_are_too_steep_to_follow():
    bins = np.arange(80)
    pipe = 1.0 * (np.abs(bins - 25) <= 4)
    stack = beds(4 * np.sin(bins / 25) - 13 * pipe + 3 * (bins > 58)) * (1 - 0.5 * pipe)[:, None]
    stack[45:70, 40:48] *= 5  # a bright lens makes no pipe of the ground beside it
    window = Window(stack, None, np.ones(stack.shape, bool), *np.outer([80, 0, 0], np.ones(80)))
    extent, dimming, _ = pipes.find_pipes(window, np.zeros(80), stack.std())
    assert extent == pytest.approx(pipe, abs=0.4)
    assert 0.6 < dimming[25] / np.log(2) < 1  # the limits on quiet and loud cells take some off


def test_small_folds_all_along_a_line_are_no_chimney():
    rough = gaussian_filter1d(np.random.default_rng(1).normal(0, 3, 100), 2)
    assert pull_up.pull_up(beds(rough))[0].mean() < 0.15


@pytest.mark.parametrize("chance", [0.02, 0.4, 0.9])
def test_visibility_keeps_the_mean_chance(chance):
    scores = special.ndtri((np.arange(4000) + 0.5) / 4000)
    assert shared.chance_given(np.array(chance), scores, 0.55).mean() == pytest.approx(
        chance, abs=0.002
    )


def test_the_chains_find_a_normal_posterior():
    rng = np.random.default_rng(0)
    draws = shared.sample_scores(lambda z: -0.5 * ((z[:, 0] - 2) / 0.3) ** 2, 6, rng)
    assert draws[:, 0].mean() == pytest.approx(2 / 1.09, abs=0.03)
    assert draws[:, 0].std() == pytest.approx(0.3 / np.sqrt(1.09), rel=0.07)
    assert draws[:, 1:].std() == pytest.approx(1, rel=0.05)


@pytest.mark.parametrize("measured", [-1.0, 3.0, 11.0])
def test_a_layer_with_gaps_is_updated_as_by_summing_over_draws(measured):
    rng = np.random.default_rng(0)
    layer = (rng.random(400_000) < 0.4) * rng.normal(8, 2, 400_000)
    weights = np.exp(-0.5 * ((measured - layer) / 2) ** 2) / 2
    wide = np.hypot(2, patchy.BLUNDER_M)
    weights += 0.1 * np.exp(-0.5 * ((measured - layer.mean()) / wide) ** 2) / wide
    columns = shared.Moments(*np.zeros((3, 1, 2)))
    for table, value in zip(columns, (0.4, layer.mean(), layer.var()), strict=True):
        table[0, 0] = value
    likelihood = patchy.add_times(
        columns, np.array([measured - layer.mean()]), np.array([4.0]), 0.1
    )
    assert np.exp(likelihood) == pytest.approx(weights.mean(), rel=0.02)
    assert columns.chance[0, 0] == pytest.approx(np.average(layer != 0, weights=weights), abs=0.01)
    assert columns.mean[0, 0] == pytest.approx(np.average(layer, weights=weights), abs=0.05)


def test_an_error_of_scale_multiplies_and_one_of_baseline_adds():
    row = SimpleNamespace(porosity=np.array([1.0]), background=np.array([-20.0, 1.0]))
    assert ErrorBudget({"background": 1.0}).apply(10.0, vars(row)) == pytest.approx([0, 11])
    scaled = ErrorBudget({"porosity": 1.0}).apply(10.0, vars(row))
    assert scaled == pytest.approx(10 * np.exp(np.sqrt(np.log(1.01))))


def test_a_layer_far_thicker_than_the_times_allow_gains_next_to_nothing():
    one = np.ones(1)
    huge = shared.Moments(*(np.full((1, 1, 3), value) for value in (0.5, 1e3, 1e6)))
    survey = SimpleNamespace(lean=0 * one, lean_variability=one, response=one, case=np.array([0]))
    survey.columns, survey.of_times = lambda *_: huge, lambda error: error
    place = patchy.Places(None, None, one, np.full((1, 1, 1), -1e3), 4 * one[None], 81 * one, 0.1)
    assert place.predicted(survey, one[None])[1] < 5
