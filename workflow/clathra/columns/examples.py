"""Measuring many candidate earths, to have examples to learn from."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from clathra.columns.attributes import Measurer
from clathra.columns.bright_beds import Attributes
from clathra.columns.ground import Random
from clathra.columns.plays import SAND
from clathra.physics.constants import Array

_EVERY = 3  # bins; neighbours repeat each other
_CHARGED = 0.2  # of the column that a bed's impedance could stand for, from which it holds hydrate


class Items(NamedTuple):
    """Bins, bright beds or pieces of candidates: what was measured, and what they hold."""

    attributes: Attributes
    amounts: Array
    candidate: np.ndarray

    @classmethod
    def joined(cls, parts: Sequence[tuple[Attributes, Array]]) -> Self:
        attributes = {name: np.vstack([part[0][name] for part in parts]) for name in parts[0][0]}
        candidate = np.repeat(np.arange(len(parts)), [len(part[1]) for part in parts])
        return cls(attributes, np.concatenate([part[1] for part in parts]).clip(0), candidate)


class Examples(NamedTuple):
    """What is learned from.

    A bin's amounts are each play's column, the gas, and the layer's height; its sand is only that
    which no bright bed shows. A bed's are whether it holds hydrate, and its size. Pieces are those
    of the beds that do, and their amount is their column.
    """

    bins: Items
    beds: Items
    pieces: Items


def simulate(measurers: Sequence[Measurer], count: int, rng: Random) -> Examples:
    """Candidates under the lines, more of them under the longer ones."""
    lengths = np.sqrt([len(each.simulator.panel.distance) for each in measurers])
    bins, beds, pieces = [], [], []

    def some(attributes: Attributes, kept: slice | np.ndarray) -> Attributes:
        return {name: values[kept].astype("f4") for name, values in attributes.items()}

    for number in range(count):
        measurer = measurers[rng.choice(len(measurers), p=lengths / lengths.sum())]
        window, truth = measurer.simulator.draw(rng)
        bodies = measurer.inverter.bodies(window)
        bright = measurer.bright_beds(window, bodies)
        column = bright.share_out(truth.sand)
        size = np.bincount(bright.bed, bright.size)
        charged = np.bincount(bright.bed, column) > _CHARGED * size
        filled = charged[bright.bed]
        beds.append((bright.of_beds, np.column_stack([charged, size])))
        pieces.append((some(bright.of_pieces, filled), column[filled]))
        amounts = np.column_stack([truth.columns, truth.gas, truth.layer_height])
        shown = np.bincount(bright.bin, column * filled, len(amounts))
        amounts[:, SAND] = np.where(truth.sand.any(), amounts[:, SAND] - shown + 1e-3, 0)
        kept = slice(number % min(_EVERY, len(window.base)), None, _EVERY)
        bins.append((some(measurer(window, bodies), kept), amounts[kept]))
    return Examples(*map(Items.joined, (bins, beds, pieces)))
