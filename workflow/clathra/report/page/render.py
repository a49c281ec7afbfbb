"""Binding the chapters, the answer and the provenance into one offline page."""

import base64
import os
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2
import yaml

from clathra.formats.results import read_json
from clathra.report.amounts import GAS_BASIS, three_figures, total_row, volume_unit
from clathra.report.page.doubts import weigh_warnings
from clathra.report.tables import heading, is_figure

_HERE = Path(__file__).parent
_PARTS = {
    "assessment": "Volumes and maps",
    "wells": "Wells",
    "lines": "Lines",
    "modelling": "Modelling",
    "calibration": "Calibration",
    "validation": "Validation",
}
_LEAST_PLAY = 0.002  # of the gas; a play with less has no row
_TOTALS = {
    "gas_in_place_m3": "Gas in hydrate",
    "concentrated_gas_m3": "– concentrated (saturation of 0.3 or more)",
    "dispersed_gas_m3": "– dispersed",
    "gas_in_place_m3_per_km2": "Gas in hydrate, per km²",
    "free_gas_m3": "Free gas under the hydrate, counted apart",
    "hydrate_volume_m3": "Solid hydrate",
}


def render_page(
    summary: Mapping[str, Any] | None,
    chapters: Iterable[str | Path],
    provenance: Mapping[str, Any],
    missing: Sequence[str],
    results: str | Path,
    viewers: Iterable[str | Path] = (),
) -> str:
    """The page, from the chapters' folders under ``results``. All text is escaped."""
    parts, cubes = _gather(chapters, Path(results)), provenance["settings"].get("cubes", {})
    notes = [
        {"item": item["title"], "anchor": item["anchor"], **note}
        for part in parts
        for item in part["chapters"]
        for note in item["notes"]
    ]
    methods = tomllib.loads((_HERE / "methods.toml").read_text("utf-8"))
    for part in (part for part in parts if part["name"] == "lines" and cubes):
        lines = provenance["settings"]["lines"]
        part["title"] = "Lines and cubes" if lines else "Cubes"
        shared = [each for each in methods["lines"] if lines or each["title"] == "Horizons"]
        methods["lines"] = shared + methods["cubes"]
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["heading"] = heading
    environment.tests["figure"] = is_figure
    return environment.from_string((_HERE / "page.html").read_text("utf-8")).render(
        style=(_HERE / "page.css").read_text("utf-8"),
        summary=summary,
        headline=summary and _headline(summary),
        totals=summary and _totals(summary),
        gas_basis=GAS_BASIS,
        missing=missing,
        parts=parts,
        viewers={Path(page).stem: os.path.relpath(page, results) for page in viewers},
        doubts=weigh_warnings(parts, provenance["settings"], answered=summary is not None),
        notes={kind: _merged(notes, kind) for kind in ("input", "choice")},
        methods=[method for part in parts for method in methods.get(part["name"], [])],
        provenance=provenance,
        cubes=cubes,
        settings=yaml.safe_dump(provenance["settings"], allow_unicode=True, sort_keys=False),
    )


def _gather(folders: Iterable[str | Path], results: Path) -> list[dict[str, Any]]:
    """The parts that have chapters, with those of one title joined."""
    joined: dict[tuple[str, str], dict[str, Any]] = {}
    for folder in map(Path, folders):
        chapter = read_json(folder / "chapter.json")
        blank = {"title": chapter["title"], "anchor": f"chapter-{len(joined)}"}
        item = joined.setdefault(
            (chapter["part"], chapter["title"]), blank | {"summary": "", "blocks": [], "notes": []}
        )
        item["summary"] = f"{item['summary']} {chapter['summary']}".strip()
        if chapter["blocks"] and chapter["part"] == folder.parent.parent.name == "lines":
            item["blocks"].append({"kind": "heading", "text": folder.name.capitalize()})
        item["blocks"] += [_embedded(block, folder, results) for block in chapter["blocks"]]
        for note in chapter["notes"]:
            if all(note["text"] != known["text"] for known in item["notes"]):
                item["notes"].append(note)
    return [
        {"name": name, "title": title, "chapters": chapters}
        for name, title in _PARTS.items()
        if (chapters := [item for (part, _), item in joined.items() if part == name])
    ]


def _embedded(block: dict[str, Any], folder: Path, results: Path) -> dict[str, Any]:
    if "file" not in block:
        return block
    file = folder / block["file"]
    block = block | {"path": os.path.relpath(file, results)}
    if block["kind"] == "figure":
        block["data"] = base64.b64encode(file.with_suffix(".webp").read_bytes()).decode()
    return block


def _merged(notes: list[dict[str, str]], kind: str) -> list[dict[str, Any]]:
    """The notes of one kind, by the item that they concern."""
    by_item: dict[str, dict[str, Any]] = {}
    for note in notes:
        if note["kind"] == kind:
            blank = {"title": note["item"], "anchor": note["anchor"], "notes": []}
            by_item.setdefault(note["anchor"], blank)["notes"].append(note)
    return list(by_item.values())


def _headline(summary: Mapping[str, Any]) -> dict[str, str] | None:
    total = summary["gas_in_place_m3"] or summary["gas_in_place_m3_per_km2"]
    if total is None:
        return None
    size, unit = volume_unit(total["p10"])
    cases = {case: three_figures(value / size) for case, value in total.items()}
    if not summary["gas_in_place_m3"]:
        return cases | {"unit": f"{unit} per km²", "tcf": ""}
    return cases | {"unit": unit, "tcf": three_figures(summary["gas_in_place_tcf"]["p50"])}


def _totals(summary: Mapping[str, Any]) -> list[dict[str, str]]:
    rows, whole = [], (summary["gas_in_place_m3"] or {}).get("p10", 0.0)
    for key, title in _TOTALS.items():
        if summary[key]:
            is_gas, is_part = key != "hydrate_volume_m3", title.startswith("–")
            rows.append(total_row(title, summary[key], is_gas, whole * is_part))
        if key == "dispersed_gas_m3":
            plays = (summary.get("gas_by_play_m3") or {}).items()
            rows += [
                total_row(f"Of the gas, by play: {heading(play)}", total, whole=whole)
                for play, total in plays
                if total and total["p10"] > _LEAST_PLAY * whole
            ]
    return rows
