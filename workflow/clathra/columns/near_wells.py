"""Bringing the posterior of the bins near a well into agreement with its log."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from clathra.columns.kinematics import matern
from clathra.columns.logged import Logged
from clathra.columns.panels import BIN_M
from clathra.columns.plays import CHIMNEY, LENGTHS, NAMES, SAND
from clathra.physics.constants import Array

_ROUNDS = 2
_REACH = 0.7  # of a play's length, over which a well corrects the lines


class Pull(NamedTuple):
    """By draw: a well's column, and the mean and error of each play in its nearest bin."""

    well: Logged
    true: Array
    mean: Array
    sd: Array


Pulls = list[Pull]


def distances(places: Array, well: Logged) -> Array:
    """In m; very far where either has no position."""
    return np.asarray(np.nan_to_num(np.hypot(*(places - well.place).T), nan=1e7))


def pulls_in_turn(
    wells: Sequence[tuple[Logged, Array, Array, Array, Array]],
) -> Pulls:
    """Each well's pull, after those before it have pulled.

    Each well comes with its column, its nearest bin's place, and the mean and error there on
    (draw, play). A second round mends what the later wells did to the earlier ones.
    """
    if not wells:
        return []
    logged, true, places, means, sds = zip(*wells, strict=True)
    mean, sd = np.stack(means, axis=1), np.stack(sds, axis=1)
    pulls: Pulls = []
    for number in [*range(len(wells))] * _ROUNDS:
        # A well off the line has done all that it may in the first round.
        if len(pulls) < len(wells) or distances(np.array(places), logged[number])[number] < BIN_M:
            there = mean[:, number].copy(), sd[:, number].copy()
            pulls.append(Pull(logged[number], true[number], *there))
            pull_to_well(mean, sd, np.array(places), pulls[-1])
    return pulls


def pull_to_well(mean: Array, sd: Array, places: Array, pull: Pull) -> None:
    """Krige what is left of a well's misfit onto the bins around it, and narrow their errors."""
    well, true, expected, spread = pull
    apart = distances(places, well)
    if apart.min() > 2 * LENGTHS.max():
        return
    covered = np.append(well.coverage, well.coverage[SAND])
    miss = true - expected @ covered
    # A misfit beyond the errors shows them to be too small there, in the play that the logs show.
    own = np.array([name == well.play for name in NAMES]) * np.maximum(miss, 0)[:, None]
    shares = expected / (expected.sum(axis=1, keepdims=True) + 1e-9)
    variance = spread**2 + (own / 2) ** 2 + (np.minimum(miss, 0)[:, None] * shares / 2) ** 2
    unlogged = expected**2 @ (covered * (1 - covered))
    gain = variance * covered / (variance @ covered**2 + well.rich_sd**2 + unlogged)[:, None]
    alike = matern(apart[:, None], _REACH * LENGTHS)
    # The misfit reaches the bins that are as unsure as the well's, and always those next to it.
    reach = alike * np.clip(
        sd / (spread[:, None] + 1e-9), matern(apart[:, None], LENGTHS[CHIMNEY]), 1
    )
    mean += reach * (gain * miss[:, None])[:, None]
    np.maximum(mean, 0, out=mean)
    sd *= np.sqrt(1 - alike**2 * (gain @ covered)[:, None, None])
