"""The ``flags`` column of a log: the names of what holds at each sample, joined by ``;``."""

from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import ArrayLike


def join_flags(flags: Mapping[str, ArrayLike], earlier: Iterable[str] | None = None) -> list[str]:
    """For each sample, its earlier flags and the names of the masks that hold."""
    names = np.array(list(flags))
    raised = np.column_stack(list(flags.values()))
    _, first, kind = np.unique(
        np.packbits(raised, axis=1), axis=0, return_index=True, return_inverse=True
    )
    words = np.array([";".join(names[row]) for row in raised[first]])[kind.ravel()]
    if earlier is None:
        return words.tolist()
    return [f"{old};{new}".strip(";") for old, new in zip(earlier, words, strict=True)]
