"""The switching filter against Gaussian algebra, and against every path counted out."""

from itertools import product

import numpy as np
import pytest
from scipy.special import logsumexp, softmax
from scipy.stats import multivariate_normal

from clathra.wells import occurrence
from clathra.wells.assumptions import WellAssumptions
from clathra.wells.switching import Chain, Process, draw_paths, run_filter

READINGS = np.array([0.1, 0.0, 0.9, 1.2, np.nan, 0.7, 0.1])
CELLS, KNOWN = READINGS.size, np.isfinite(READINGS)
MEMORY, STEP, NOISE = 0.9, 0.02, 0.06
APART = np.abs(np.arange(CELLS) - np.arange(CELLS)[:, None])
DRIFT = STEP / (1 - MEMORY**2) * MEMORY**APART
COVARIANCE = (DRIFT + NOISE * np.eye(CELLS))[np.ix_(KNOWN, KNOWN)]
PROCESS = Process(
    readings=READINGS[:, None],
    design=np.tile([0.0, 1.0], (CELLS, 1, 1)),
    mean=np.zeros(2),
    covariance=np.diag([1.0, DRIFT[0, 0]]),
    memory=np.array([MEMORY]),
    steps=np.full((CELLS, 1, 1, 1), STEP),
    largest=np.ones((1, 1)),
    step_log_prior=np.zeros((CELLS, 1)),
    owner=np.zeros(1, dtype=np.intp),
    power=np.ones(1),
    noise=np.full((CELLS, 1), NOISE),
    variability=np.ones(1),
    most_variability=np.ones(1),
    adaptation=0.0,
    reversion=0.0,
)


def chain(levels, moves):
    response = np.tile(levels, (CELLS, 1))[..., None]
    start, none = np.full(len(levels), 1 / len(levels)), np.zeros(response.shape)
    return Chain(start, moves, moves, np.zeros(CELLS), none[..., 0], response, none, none)


def test_one_state_is_a_gaussian_process():
    one = chain([0.0], np.ones((1, 1)))
    filtered = run_filter(PROCESS, one)
    exact = multivariate_normal(cov=COVARIANCE).logpdf(READINGS[KNOWN]) + 3.5 * np.log(2 * np.pi)
    assert filtered.log_evidence.sum() == pytest.approx(exact - 0.5 * np.log(2 * np.pi))
    drift = draw_paths(PROCESS, one, filtered, 8000, np.random.default_rng(0)).terms[..., 1]
    gain = DRIFT[:, KNOWN] @ np.linalg.inv(COVARIANCE)
    assert drift.mean(axis=0) == pytest.approx(gain @ READINGS[KNOWN], abs=0.01)
    assert np.cov(drift.T) == pytest.approx(DRIFT - gain @ DRIFT[KNOWN], abs=0.002)


def test_two_states_match_the_sum_over_all_paths():
    moves = np.array([[0.85, 0.15], [0.15, 0.85]])
    paths = np.array(list(product([0, 1], repeat=CELLS)))
    fits = multivariate_normal(cov=COVARIANCE).logpdf((READINGS - 0.6 * paths)[:, KNOWN])
    weights = fits + np.log(moves[paths[:, :-1], paths[:, 1:]]).sum(axis=1) + np.log(0.5)
    two = chain([0.0, 0.6], moves)
    filtered = run_filter(PROCESS, two)
    exact = logsumexp(weights) + 3 * np.log(2 * np.pi)
    assert filtered.log_evidence.sum() == pytest.approx(exact, abs=0.05)
    drawn = draw_paths(PROCESS, two, filtered, 4000, np.random.default_rng(0)).state
    assert drawn.mean(axis=0) == pytest.approx(softmax(weights) @ paths, abs=0.04)


@pytest.mark.parametrize("bsr", [False, True])
@pytest.mark.parametrize(("base", "fractures"), [(0, 0.0), (25, 1.0), (900, 0.15)])
def test_the_priors_chances_add_up_to_one(bsr, base, fractures):
    methane = occurrence.methane_prior(WellAssumptions(), bsr)
    for chances in occurrence.transitions(methane, base, fractures, sands=fractures, mud=0.5):
        assert chances.min() >= 0
        assert chances.sum(axis=-1) == pytest.approx(1)


def test_a_rare_transition_is_not_lost_over_many_cells():
    """With nothing to read, the paths must follow the chain's own law."""
    cells, rate = 400, 0.002
    per_cell = ("design", "steps", "step_log_prior", "noise")
    blind = PROCESS._replace(
        readings=np.full((cells, 1), np.nan),
        **{name: np.repeat(getattr(PROCESS, name)[:1], cells, axis=0) for name in per_cell},
    )
    moves, none = np.array([[1 - rate, rate], [0, 1]]), np.zeros((cells, 2, 1))
    ending = Chain(np.full(2, 0.5), moves, moves, np.zeros(cells), none[..., 0], none, none, none)
    drawn = draw_paths(blind, ending, run_filter(blind, ending), 1000, np.random.default_rng(0))
    exact = 0.5 * (1 - rate) ** np.arange(1, cells + 1)
    assert (drawn.state == 0).mean(axis=0) == pytest.approx(exact, abs=0.04)
