"""Which warnings bear on the answer, and in what order a reader should meet them."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

Note = dict[str, Any]

# The share of an item's gas that a warning puts in doubt. Only the order of warnings follows.
_SHARES = {"high": 1.0, "medium": 0.25, "low": 0.04, "none": 0.0}
# For a warning that states no weight. Steps that are not listed interpret, and weigh "medium".
_STEP_WEIGHTS = {
    "read_well": "low",
    "calibrate_tool": "low",
    "take_stack": "low",
    "index_cube": "low",
    "design_line": "low",
    "join_chunks": "low",
    "compute_stress": "none",
    "convert_velocity": "none",
}
_PARTS_APART = ("modelling", "calibration", "validation")


class Doubts(NamedTuple):
    """Groups of like warnings that bear on the answer, weightiest first; and all the others."""

    bearing: list[list[Note]]
    apart: list[Note]


def weigh_warnings(
    parts: Sequence[Mapping[str, Any]], settings: Mapping[str, Any], answered: bool
) -> Doubts:
    """Sort the chapters' warnings. In a project with no answer, none is set apart.

    A warning counts for its weight times its item's share: the whole for the assessment, and an
    equal share for each line and each well. Warnings that differ only in their numbers and their
    item's name are one group, whose weights add up.
    """
    groups: dict[str, list[Note]] = {}
    apart = []
    for part in parts:
        entering = [
            item["anchor"]
            for item in part["chapters"]
            if not answered or _enters_answer(part["name"], item["title"], settings)
        ]
        for item in part["chapters"]:
            share = 1 / len(entering) if item["anchor"] in entering else 0.0
            for note in (note for note in item["notes"] if note["kind"] == "warning"):
                note = note | {"title": item["title"], "anchor": item["anchor"]}
                note["share"] = share * _SHARES[_weight(note)]
                if note["share"] or not answered:
                    groups.setdefault(_wording(note), []).append(note)
                else:
                    apart.append(note)
    return Doubts(sorted(groups.values(), key=_group_share, reverse=True), apart)


def _enters_answer(part: str, title: str, settings: Mapping[str, Any]) -> bool:
    """A land well does not, and a density tool does only if a marine well was logged with it."""
    wells = settings["wells"]
    marine = {name: well for name, well in wells.items() if well["water_depth_m"] is not None}
    if part == "wells":
        return title in marine or title not in wells
    if part == "calibration":
        tools = (f"Density tool {well['density_tool']}" for well in marine.values())
        return title in (*tools, *(f"Borehole {name}" for name in marine))
    return part not in _PARTS_APART


def _weight(note: Note) -> str:
    return note.get("weight") or _STEP_WEIGHTS.get(note.get("step", ""), "medium")


def _wording(note: Note) -> str:
    unnamed = re.sub(rf"(?<!\w){re.escape(note['title'])}(?!\w)", "", note["text"])
    return re.sub(r"[-+]?\d[\d,.]*", "", unnamed)


def _group_share(group: list[Note]) -> float:
    """Each item counts once, however often it repeats the warning."""
    return round(sum({note["anchor"]: note["share"] for note in group}.values()), 9)
