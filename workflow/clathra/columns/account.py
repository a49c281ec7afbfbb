"""What a reviewer must know of the estimate: the evidence that it used, and its doubts."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from clathra.columns.along_lines import SurveyDraws
from clathra.columns.panels import Recording
from clathra.columns.plays import CHIMNEY, NAMES
from clathra.errors import note
from clathra.physics.constants import Array

_NOTABLE_NOVELTY = 1.15
_NEAR_M = 1000.0
_LISTED_BEDS = 20


def describe(
    draws: SurveyDraws, totals: Array, recordings: Mapping[str, Recording]
) -> dict[str, Any]:
    """The content of columns.json, and the warnings that go with it.

    ``totals`` is each play's sum over all bins, on (draw, play).
    """
    fusion, shared, prior = draws.fusion, draws.shared, draws.fusion.prior
    piped = prior.presence[CHIMNEY]
    leans = (prior.lean, 1 - piped), (prior.between_chimneys, piped)
    before = [*prior.presence, sum(lean.chance * share for lean, share in leans)]
    there = np.column_stack([shared.present, shared.lean > 0])
    tracks = fusion.tracks.values()
    saturation = sum(lean.chance * lean.median * share for lean, share in leans)
    lean = saturation * sum(track.lean_pores.sum() for track in tracks)
    alone = [*np.vstack([track.reading.columns for track in tracks]).sum(axis=0), lean]
    bins = sum(len(track.distance) for track in tracks)
    plays = {
        name: {
            "chance_before_wells": float(before[n]),
            "chance": float(there[:, n].mean()),
            "column_before_wells_m": float(alone[n] / bins),
            "column_m": float(totals[:, n].mean() / bins),
        }
        for n, name in enumerate(NAMES)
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
    elif min(fusion.nearest(well)[2] for well in fusion.wells) > _NEAR_M:
        text = "No well lies within 1 km of a line, so wells count only as samples of like ground."
        note("warning", text, "wells", weight="medium")
    novelty = fusion.reflected.novelty
    if novelty > _NOTABLE_NOVELTY:
        text = (
            f"The lines lie {novelty:.1f} times as far from the candidate earths as "
            "those do from each other, so the errors are widened. Check the picks and the wavelet."
        )
        note("warning", text, weight="high")
    return {"plays": plays, "lines": lines, "bright_beds": _bright_beds(draws), "novelty": novelty}


def _bright_beds(draws: SurveyDraws) -> list[dict[str, Any]]:
    """The beds that could hold the most, with their chances before and after the wells."""
    rows = []
    for name, track in draws.fusion.tracks.items():
        sands, after = track.reading.sands, draws.bed_chances(track)
        depths, columns = sands.mean((sands.top + sands.bottom) / 2), sands.mean(sands.column)
        for bed, size in enumerate(np.bincount(sands.bed, sands.column)):
            along = track.distance[sands.bin[sands.bed == bed]]
            row = {
                "from_m": along.min(),
                "to_m": along.max(),
                "depth_mbsf": depths[bed],
                "column_if_full_m": columns[bed],
                "chance_before_wells": sands.chance[bed],
                "chance": after[bed],
            }
            rows.append((-size, {"line": name} | {key: float(v) for key, v in row.items()}))
    return [row for _, row in sorted(rows, key=lambda each: each[0])[:_LISTED_BEDS]]
