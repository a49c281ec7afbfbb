"""The answer and its main warnings in plain text, for a terminal or a notebook."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from clathra.formats.results import read_json
from clathra.report.amounts import GAS_BASIS, three_figures, volume_unit
from clathra.report.page.doubts import Note, weigh_warnings

Parts = Mapping[str, Mapping[str, list[Note]]]  # notes, by part of the report and by item
_MAIN_WARNINGS = 3


def state_answer(summary: Mapping[str, Any] | None) -> list[str]:
    """Gas in place as a sentence, and the reason if it is zero or absent."""
    if summary is None:
        return ["No gas in place: the project has no line, and no well with a water_depth_m."]
    lines = [summary["reason"]] if summary["reason"] else []
    if gas := summary["gas_in_place_m3"] or summary["gas_in_place_m3_per_km2"]:
        size, unit = volume_unit(gas["p10"])
        p90, p50, p10 = (three_figures(gas[case] / size) for case in ("p90", "p50", "p10"))
        unit += "" if summary["gas_in_place_m3"] else " per km²"
        cases = f"P90 (low) {p90}, P50 {p50}, P10 (high) {p10} {unit}"
        lines.insert(0, f"Gas in hydrate, {GAS_BASIS}: {cases}.")
    return lines


def ranked_warnings(parts: Parts, settings: Mapping[str, Any], answered: bool) -> list[str]:
    """The warnings that bear on the answer, in the report's order. Like ones are given once."""
    described = [
        {
            "name": part,
            "chapters": [
                {"title": title, "anchor": f"{part} {title}", "notes": notes}
                for title, notes in items.items()
            ],
        }
        for part, items in parts.items()
    ]
    lines = []
    for first, *like in weigh_warnings(described, settings, answered).bearing:
        setting = f" [{first['setting']}]" if first["setting"] else ""
        more = f" (and {len(like)} like it)" if like else ""
        lines.append(f"{first['title']}: {first['text']}{setting}{more}")
    return lines


def answer_text(
    summary: Mapping[str, Any] | None, chapters: Iterable[str | Path], settings: Mapping[str, Any]
) -> str:
    """The contents of answer.txt, from the chapters' folders."""
    parts: dict[str, dict[str, list[Note]]] = {}
    for folder in chapters:
        chapter = read_json(Path(folder, "chapter.json"))
        notes = parts.setdefault(chapter["part"], {}).setdefault(chapter["title"], [])
        notes += [new for new in chapter["notes"] if all(new["text"] != n["text"] for n in notes)]
    lines = state_answer(summary)
    if warnings := ranked_warnings(parts, settings, summary is not None):
        shown = warnings[:_MAIN_WARNINGS]
        lines += ["", f"Main warnings ({len(shown)} of {len(warnings)}):"]
        lines += [f"- {text}" for text in shown]
    return "\n".join(lines) + "\n"
