"""Bringing the posterior of the bins near a well into agreement with its log."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from clathra.columns.kinematics import matern
from clathra.columns.logged import Logged
from clathra.columns.panels import BIN_M
from clathra.columns.plays import CHIMNEY, LENGTHS
from clathra.physics.constants import Array

_ROUNDS = 2
_EXPLAINED = 0.95  # the share of a bin's local variance that a well in it removes


class Misfit(NamedTuple):
    """On (draw, play): a well's columns, and the mean and the error in its nearest bin."""

    well: Logged
    true: Array
    mean: Array
    sd: Array
    reach: float  # the share of a play's length over which the well corrects the lines


Misfits = list[Misfit]


def distances(places: Array, well: Logged) -> Array:
    """In m; very far where either has no position."""
    return np.asarray(np.nan_to_num(np.hypot(*(places - well.place).T), nan=1e7))


def misfits_in_turn(wells: Sequence[Misfit], places: Array) -> Misfits:
    """Each well's misfit, after kriging those before it. ``places`` are their nearest bins'.

    A second round mends what the later wells did to the earlier ones.
    """
    if not wells:
        return []
    mean = np.stack([each.mean for each in wells], axis=1)
    sd = np.stack([each.sd for each in wells], axis=1)
    misfits: Misfits = []
    for number, given in [*enumerate(wells)] * _ROUNDS:
        # A well off the line has done all that it may in the first round.
        if len(misfits) < len(wells) or distances(places, given.well)[number] < BIN_M:
            misfits.append(given._replace(mean=mean[:, number].copy(), sd=sd[:, number].copy()))
            krige_misfit(mean, sd, places, misfits[-1])
    return misfits


def krige_misfit(mean: Array, sd: Array, places: Array, misfit: Misfit) -> None:
    """Krige what is left of each play's misfit onto the bins around, and narrow their errors."""
    well, true, expected, spread, _ = misfit
    apart = distances(places, well)
    if apart.min() > 2 * LENGTHS.max():
        return
    covered = np.minimum(2 * well.covered, 1)
    alike = matern(apart[:, None], misfit.reach * LENGTHS)
    # The misfit reaches the bins that are as unsure as the well's, and always those next to it.
    reach = alike * np.clip(
        sd / (spread[:, None] + 1e-9), matern(apart[:, None], LENGTHS[CHIMNEY]), 1
    )
    mean += reach * (covered * (true - expected))[:, None]
    np.maximum(mean, 0, out=mean)
    sd *= np.sqrt(1 - _EXPLAINED * covered * alike**2)
