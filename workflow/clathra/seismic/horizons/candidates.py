"""The rival BSRs of a line, each with its probability on every column.

Two logistic models give it: that a stretch of trough is the BSR, and that the BSR is then on a
column to which the stretch is followed. ``benchmarks/bsr_weights.py`` fits their weights.
"""

import tomllib
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from clathra.physics.constants import Array
from clathra.seismic.horizons.evidence import BsrEvidence, log_prior, measure, terms
from clathra.seismic.horizons.following import follow
from clathra.seismic.horizons.panel import FLOOR, SHORTEST_M, RowTrack, SearchImage
from clathra.seismic.horizons.settings import FITTED_BSR_CHANCE, PickingAssumptions
from clathra.seismic.horizons.stretches import SAME_ROWS, find_stretches, shared

WEIGHTS = Path(__file__).with_name("bsr_weights.toml")
_FEWEST_RIVALS, _LEAST_CHANCE = 3, 0.03  # so many rivals are kept, and any others as likely as this


class Candidate(NamedTuple):
    """A possible BSR: its strongest stretch, and its track along the line."""

    stretch: RowTrack
    evidence: BsrEvidence
    chance: float  # that the stretch is the BSR
    track: RowTrack
    present: Array  # the chance, if so, that the BSR is on each column of the track


class Guide(NamedTuple):
    """A sure pick on a line that crosses this one. The amplitude is relative to the seafloor's."""

    column: int
    row: int
    probability: float
    amplitude: float


@cache
def _weights() -> dict[str, dict[str, float]]:
    return tomllib.loads(WEIGHTS.read_text("utf-8"))


def _log_odds(model: str, values: Mapping[str, Any]) -> Any:
    return sum(weight * values[name] for name, weight in _weights()[model].items())


def find_candidates(panel: SearchImage, assumed: PickingAssumptions) -> list[Candidate]:
    """The candidate BSRs, the likeliest first.

    Stretches that lie on one track add their odds, and other stretches compete with them. The odds
    are not multiplied, so doubtful fragments that line up do not make a sure BSR.
    """
    stretches = find_stretches(panel)
    found = [measure(panel, stretch) for stretch in stretches]
    priors = np.array([log_prior(panel, stretch) for stretch in stretches])
    priors += special.logit(assumed.bsr_chance) - special.logit(FITTED_BSR_CHANCE)
    odds = np.exp(priors + [_log_odds("stretch", terms(evidence)) for evidence in found])
    unclaimed, candidates = np.ones(len(odds), bool), list[Candidate]()
    for index in np.argsort(-odds):
        stretch = stretches[index]
        near = odds * [
            _rivalry(panel, stretch, other.columns, assumed.rivalry_m) for other in stretches
        ]
        if not unclaimed[index] or (
            len(candidates) >= _FEWEST_RIVALS and odds[index] < _LEAST_CHANCE * (1 + near.sum())
        ):
            continue
        candidate = _follow_stretch(panel, stretch, found[index])
        own = unclaimed & [_lies_on(other, candidate.track) for other in stretches]
        own[index] = True
        unclaimed &= ~own
        candidates.append(candidate._replace(chance=float(near[own].sum() / (1 + near.sum()))))
    return sorted(candidates, key=lambda candidate: -candidate.chance)


def _follow_stretch(panel: SearchImage, stretch: RowTrack, evidence: BsrEvidence) -> Candidate:
    track, column_terms = follow(panel, stretch, evidence)
    present = special.expit(_log_odds("column", column_terms)) * panel.searched[track]
    return Candidate(stretch, evidence, 0.0, track, present)


def _lies_on(stretch: RowTrack, track: RowTrack) -> bool:
    """Whether at least half of a stretch is on a track."""
    return 2 * shared(track, stretch) >= len(stretch.columns)


def _rivalry(panel: SearchImage, stretch: RowTrack, columns: np.ndarray, rivalry_m: float) -> float:
    """How far two places compete for the BSR: 1 if they overlap, and 0 if far apart."""
    gap = max(stretch.columns[0] - columns[-1], columns[0] - stretch.columns[-1], 0)
    return float(np.exp(-((gap * panel.column_m / rivalry_m) ** 2)))


def guided(
    panel: SearchImage, candidates: list[Candidate], guides: Sequence[Guide], rivalry_m: float
) -> list[Candidate]:
    """Update the candidates with the sure picks of crossing lines.

    Where two lines differ, the surer one holds, so both end with the same pick. A guide raises a
    probability only to its own, since one soft bed would mislead both lines alike.
    """
    for guide in sorted(guides, key=lambda guide: -guide.probability):
        there = [_at_guide(candidate, guide) for candidate in candidates]
        agreeing = [
            c
            for c, (same, present) in zip(candidates, there, strict=True)
            if same and present > 0.5  # more likely there than not
        ]
        against = [
            c.chance * present
            for c, (same, present) in zip(candidates, there, strict=True)
            if not same
        ]
        if max(against, default=0) > guide.probability or not panel.searched[guide[:2]]:
            continue
        chosen = agreeing[0] if agreeing else _from_guide(panel, guide)
        away = (chosen.track.columns - guide.column) * panel.column_m / SHORTEST_M
        rest, others = [c for c in candidates if c is not chosen], []
        chosen = chosen._replace(
            chance=max(chosen.chance, guide.probability),
            present=np.maximum(chosen.present, np.exp(-(away**2))),
        )
        for other in rest:
            # Another piece of the same reflector is no rival.
            if _lies_on(other.stretch, chosen.track):
                chosen, other = (
                    _without_shared_columns(chosen, other),
                    _without_shared_columns(other, chosen),
                )
            else:
                close = _rivalry(panel, other.stretch, np.array([guide.column]), rivalry_m)
                other = other._replace(chance=other.chance * (1 - guide.probability * close))
            others.append(other)
        candidates = sorted([chosen, *others], key=lambda candidate: -candidate.chance)
    return candidates


def _without_shared_columns(candidate: Candidate, other: Candidate) -> Candidate:
    """Give up the columns on which another candidate follows the same trough, and is likelier."""
    _, own, its = np.intersect1d(candidate.track.columns, other.track.columns, return_indices=True)
    same = np.abs(candidate.track.rows[own] - other.track.rows[its]) <= SAME_ROWS
    beaten = candidate.chance * candidate.present[own] < other.chance * other.present[its]
    present = candidate.present.copy()
    present[own[same & beaten]] = 0
    return candidate._replace(present=present)


def _at_guide(candidate: Candidate, guide: Guide) -> tuple[bool, float]:
    """Whether a candidate passes through a guide, and its probability of being present there."""
    index = guide.column - candidate.track.columns[0]
    if not 0 <= index < len(candidate.present):
        return False, 0.0
    same = abs(candidate.track.rows[index] - guide.row) <= SAME_ROWS
    return bool(same), float(candidate.present[index])


def _from_guide(panel: SearchImage, guide: Guide) -> Candidate:
    half = round(SHORTEST_M / 2 / panel.column_m)
    columns = np.arange(max(guide.column - half, 0), min(guide.column + half + 1, len(panel.image)))
    stretch = RowTrack(columns, np.full(len(columns), guide.row))
    evidence = measure(panel, stretch)._replace(amplitude=max(guide.amplitude, FLOOR))
    found = _follow_stretch(panel, stretch, evidence)
    # The track passes through the guide, whatever this line shows there.
    off = guide.row - found.track.rows[guide.column - found.track.columns[0]]
    fade = np.exp(-(((found.track.columns - guide.column) * panel.column_m / SHORTEST_M) ** 2))
    rows = found.track.rows + np.round(off * fade).astype(int)
    return found._replace(track=found.track._replace(rows=rows))
