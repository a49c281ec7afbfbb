"""The fold of a finished stack. It has a module of its own so that joining starts quickly."""

from typing import Any

import numpy as np

from clathra.errors import InputError, NoteKind, note

_MUCH_EDITED = 0.25  # share of the traces


def with_fold(planned: dict[str, Any], fold: np.ndarray) -> dict[str, Any]:
    """The contents of ``processing.json``, given the number of traces stacked in each CDP."""
    traces = planned["traces"]
    left_out = traces - int(fold.sum())
    if left_out == traces:
        raise InputError("Editing leaves no trace to stack", "Review @.processing.editing.")
    text = f"{left_out:,} of {traces:,} traces are left out as dead or bad."
    kind: NoteKind = "warning" if left_out > _MUCH_EDITED * traces else "choice"
    note(kind, text, "@.processing.editing")
    return planned | {"traces_left_out": left_out, "median_fold": np.median(fold)}
