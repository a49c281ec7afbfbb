"""What a reviewer must know of the estimate: the evidence that it used, and its doubts."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from clathra.columns.fusion import Fusion
from clathra.columns.panels import Recording
from clathra.columns.plays import NAMES
from clathra.columns.shared import Shared
from clathra.errors import note

_NOTABLE_NOVELTY = 1.15


def describe(fusion: Fusion, shared: Shared, recordings: Mapping[str, Recording]) -> dict[str, Any]:
    """The content of columns.json, and the warnings that go with it."""
    prior = fusion.prior
    before = [*prior.presence, prior.lean_chance]
    sizes = np.column_stack([shared.factor, shared.lean / prior.lean_saturation])
    plays = {
        name: {
            "chance_before_wells": float(chance),
            "chance": float(np.mean(size > 0)),
            "factor": float(np.median(size[size > 0])) if size.any() else None,
            "factor_error": float(np.log(size[size > 0]).std()) if size.any() else None,
        }
        for name, chance, size in zip(NAMES, before, sizes.T, strict=True)
    }
    lines = {
        name: {
            "bins": len(track.distance),
            "true_amplitude": recordings[name].true_amplitude,
            "angle_stacks": recordings[name].angles is not None,
            "velocity_analyses": int(track.advances.from_velocity.sum()),
            "bsr_times": int((~track.advances.from_velocity).sum()),
        }
        for name, track in fusion.tracks.items()
    }
    if not fusion.wells:
        text = "No well logs the stability zone, so nothing checks what the reflections suggest."
        note("warning", f"{text} Lean hydrate comes from the prior alone.", "wells", weight="high")
    if fusion.novelty > _NOTABLE_NOVELTY:
        text = (
            f"The lines lie {fusion.novelty:.1f} times as far from the candidate earths as "
            "those do from each other, so the errors are widened. Check the picks and the wavelet."
        )
        note("warning", text, weight="high")
    return {"plays": plays, "lines": lines, "novelty": fusion.novelty}
