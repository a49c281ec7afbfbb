"""The likelihood of a thick zone of lean hydrate, with no prior on its saturation."""

from itertools import product

import numpy as np
from scipy.special import logsumexp

from clathra.physics.constants import Array
from clathra.wells.occurrence import states, states_named
from clathra.wells.profiles import Mask, curve
from clathra.wells.switching import Chain, Process, log_evidence

SATURATIONS = np.linspace(0.0, 0.12, 13)
UPPER_LIMIT = 0.2  # of the stability zone: the saturation is a mean from here to the base
# A zone's shapes, in shares of the stability zone. Dissolved methane nears saturation slowly with
# depth, so the top is gradual.
_TOPS, _TOP_WIDTH = (0.15, 0.3, 0.45, 0.6), 0.2
# Where a zone may end, and over what length it fades, as shares of the stability zone.
_BOTTOMS, _BOTTOM_WIDTH = (0.78, 0.9, 1.0, 1.12), 0.1
_TRIALS = np.array([0.03, 0.06])  # the logs' log likelihood is a parabola through these and 0
_RULED_OUT = 15.0  # a class of wet rock this far below the best in log likelihood is skipped


def lean_shapes(depth: Array, base: float) -> Array:
    """Saturation on (shape, depth), for a mean of 1 between ``UPPER_LIMIT`` and the base."""
    share = depth / max(base, 1.0)
    return np.array(
        [
            np.clip(0.5 + (share - top) / _TOP_WIDTH, 0, 1)
            * np.clip(0.5 + (bottom - share) / _BOTTOM_WIDTH, 0, 1)
            * ((1 - UPPER_LIMIT) / (bottom - top))
            for top, bottom in product(_TOPS, _BOTTOMS)
        ]
    )


def lean_log_likelihood(
    classes: list[tuple[float, Process]],
    chain: Chain,
    core_log_likelihood: Array,
    shapes: Array,
    used: Mask,
) -> Array:
    """The log likelihood of logs and cores at each of ``SATURATIONS``, less that at zero.

    It is averaged over the zone's ``shapes`` and the wet rock's ``classes``. Only the cells that
    are ``used`` count; the others hold gas or rich hydrate.
    """
    lean = np.flatnonzero(states_named("rising"))
    saturation = -np.expm1(-curve(states(), "level")[lean])
    trial_state = np.searchsorted(saturation, _TRIALS[-1])
    response = chain.response[:, lean[trial_state]] / saturation[trial_state]
    readings = np.where(used[:, None], classes[0][1].readings, np.nan)
    if_wet = [log_evidence(process._replace(readings=readings)).sum() for _, process in classes]
    by_logs = []
    for (prior, process), wet in zip(classes, if_wet, strict=True):
        if wet < max(if_wet) - _RULED_OUT:
            continue
        for shape in shapes:
            without_zone = [readings - trial * shape[:, None] * response for trial in _TRIALS]
            log_ratios = (
                np.array([log_evidence(process._replace(readings=x)).sum() for x in without_zone])
                - wet
            )
            curvature, slope = np.polyfit(_TRIALS, log_ratios / _TRIALS, 1)
            by_logs.append(prior + wet + SATURATIONS * (slope + min(curvature, 0) * SATURATIONS))
    by_cores = np.zeros((len(shapes), SATURATIONS.size))
    for cell in np.flatnonzero(used & core_log_likelihood.any(axis=1)):
        expected = np.outer(shapes[:, cell], SATURATIONS)
        by_cores += np.interp(
            expected, np.r_[0, saturation], np.r_[0, core_log_likelihood[cell, lean]]
        )
    total = logsumexp(
        np.array(by_logs) + np.tile(by_cores, (len(by_logs) // len(shapes), 1)), axis=0
    )
    return np.asarray(total - total[0])
