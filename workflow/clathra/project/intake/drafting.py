"""``clathra init --from``: a config drafted from a folder of files, and what it still lacks.

Nothing is guessed that a file does not tell: such a setting is written as a comment.
"""

import json
import os
import re
import unicodedata
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from clathra.errors import InputError, locate
from clathra.formats.description import T2_BINS
from clathra.formats.headings import is_known
from clathra.formats.segy_grid import is_same_grid, overlap
from clathra.formats.surfaces import GRID_SUFFIXES, horizon_named
from clathra.formats.vocabulary import SHEET
from clathra.project.intake.survey_files import SurveyFile, survey_files

_OF_WELLS = (
    "chlorinity", "sulfate", "pressure_cores", "core_porosity", "checkshots", "deviation", T2_BINS,
)  # fmt: skip
_OF_LINES = ("velocities", "horizons")
_OF_CUBES = {"cube_velocities": "velocities", "surfaces": "horizons"}
_SURFACE_SUFFIXES = (*GRID_SUFFIXES, ".txt", ".dat", ".xyz", ".csv")
_NO_FULL_STACK = re.compile(r"(?i)near|mid|far|angle|deg|vel|vrms")
_OWN_SECTIONS = {"pits": ("density_tools", "calibration"), "plugs": ("plugs", "table")}
_GENERAL_WORDS = {"log", "logs", "data", "well", "hole", "site", "lwd", "wireline", "run", "raw"}


@dataclass(frozen=True)
class _Wanted:
    """A setting that only the user can give."""

    meaning: str
    needed: bool = True


@dataclass
class _Draft:
    project: Path
    folder: Path
    settings: dict[str, Any] = field(default_factory=dict)
    questions: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)

    def path(self, file: SurveyFile) -> str:
        """Files stay where they are: relative to the project if inside it, else absolute."""
        inside = file.path.is_relative_to(self.project)
        return str(file.path.relative_to(self.project) if inside else file.path)

    def label(self, file: SurveyFile) -> str:
        return str(file.path.relative_to(self.folder)) + (f" ({file.sheet})" if file.sheet else "")

    def add(self, section: str, name: str) -> str:
        """Start an entry under a name that is safe and not yet taken."""
        entries = self.settings.setdefault(section, {})
        safe = re.sub(r"[^\w .,+#()-]+", "_", unicodedata.normalize("NFC", name))
        safe = re.sub(r"^\W+|[ .,(-]+$", "", safe[:54]) or section
        taken = {each.casefold() for each in entries}
        names = (safe if count == 1 else f"{safe}-{count}" for count in range(1, len(taken) + 2))
        name = next(each for each in names if each.casefold() not in taken)
        entries[name] = {}
        return name

    def use(self, file: SurveyFile, entry: dict[str, Any], key: str) -> None:
        """Record a file's sheet in its entry, and ask about whatever would stop its reading."""
        if file.sheet and file.holds == "logs":
            entry["curves"] = {SHEET: file.sheet}
        elif file.sheet and file.holds != T2_BINS:
            entry.setdefault("columns", {})[file.holds] = {SHEET: file.sheet}
        if file.problem:
            mend = locate(file.problem.mend, key)
            self.questions.append(f"{self.label(file)}: {file.problem.cause}. {mend}")


def draft_config(folder: Path, project: Path) -> tuple[str, str]:
    """The text of a config for the files under ``folder``, and an account of it for the user."""
    draft = _Draft(project.resolve(), folder.resolve())
    files = survey_files(draft.folder)
    draft.settings = {
        "name": draft.project.name,
        "crs": _Wanted("projected CRS of all coordinates, such as EPSG:32652", needed=False),
        "site": {
            "seafloor_temperature_c": _Wanted("temperature of the bottom water"),
            "geothermal_gradient_c_per_km": _Wanted("unless a BSR gives it"),
        },
    }
    _add_wells(draft, [file for file in files if file.holds == "logs"])
    _add_lines(draft, [f for f in files if "traces" in f.facts and "grid" not in f.facts])
    _add_cubes(draft, [file for file in files if "grid" in file.facts])
    for file in files:
        _add_table(draft, file)
    assessment = draft.settings.pop(
        "assessment", {"area_km2": _Wanted("or an outline", needed="cubes" not in draft.settings)}
    )
    if not {"wells", "lines", "cubes", "plugs", "density_tools"} & set(draft.settings):
        cause = "No logs, seismic lines or calibration tables are recognised here"
        mend = "\n".join(["`clathra inspect FILE` shows how one is read.", *draft.unused[:20]])
        raise InputError(cause, mend, folder)
    draft.settings["assessment"] = assessment
    wanted = _wanted(draft.settings, "") + draft.questions
    heading = "# Drafted by `clathra init`. Fill in the commented settings, and check the rest."
    counts = [
        f"{section}: {', '.join(draft.settings[section])}"
        for section in ("wells", "lines", "cubes", "density_tools", "plugs")
        if section in draft.settings
    ]
    blocks = {"Found:": counts, "Still to supply:": wanted, "Not used:": draft.unused}
    account = ["\n  ".join([title, *lines]) for title, lines in blocks.items() if lines]
    return "\n".join([heading, *_as_yaml(draft.settings, ""), ""]), "\n".join(account)


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFC", text).casefold())


def _mentions(text: str, name: str) -> bool:
    """Whether a name stands in a text as whole words: UB-1 is in ub1_cl, but not in UB-12."""
    pattern = r"[\W_]*".join(map(re.escape, re.findall(r"\d+|[^\W\d_]+", "".join(_words(name)))))
    text = unicodedata.normalize("NFC", text).casefold()
    return bool(pattern and re.search(rf"(?<![^\W_]){pattern}(?![^\W_])", text))


def _owner(draft: _Draft, file: SurveyFile, section: str) -> str | None:
    """The entry that a file's header, name or folder mentions; the longest, if several."""
    for text in (file.well, file.path.stem, draft.label(file)):
        names = [name for name in draft.settings.get(section, {}) if _mentions(text, name)]
        if names or (text and text == file.well and file.holds == "logs"):
            return max(names, key=len, default=None)
    return None


def _stem_name(file: SurveyFile) -> str:
    """A file's name without words for its content, or else its folder's name."""
    stem = file.path.stem
    while (last := re.search(r"(?:^|[\W_]+)([^\W_]{2,})$", stem)) and (
        is_known(last[1]) or last[1].casefold() in _GENERAL_WORDS
    ):
        stem = stem[: last.start()]
    return stem or file.path.parent.name


def _add_wells(draft: _Draft, files: list[SurveyFile]) -> None:
    groups: dict[str, list[SurveyFile]] = {}
    for file in sorted(files, key=lambda each: (not each.well, len(each.well or each.path.stem))):
        name = _owner(draft, file, "wells") or _same_stem(file, groups)
        if name and file.well and groups[name][0].well and not _is_same_well(file.well, name):
            name = None
        name = name or draft.add("wells", file.well or _stem_name(file))
        groups.setdefault(name, []).append(file)
    for name, group in groups.items():
        entry = draft.settings["wells"][name]
        paths = list(dict.fromkeys(draft.path(file) for file in group))
        entry["logs"] = paths if len(paths) > 1 else paths[0]
        for file in group:
            draft.use(file, entry, f"wells.{name}")
        entry["water_depth_m"] = _Wanted("leave it out only for a well on land")
        top = min(file.facts.get("top_m", float("inf")) for file in group)
        datum = "the depth scale's reading at the seafloor: 0 for logs in mbsf"
        start = f"; not where the logs start ({top:z.1f} m)" if top < float("inf") else ""
        entry["seafloor_log_depth_m"] = _Wanted(datum + start)
        position = _Wanted("or longitude_deg and latitude_deg, to place the well", needed=False)
        entry |= {"x_m": position, "y_m": position}
        if any("lsd" in file.facts.get("quantities", ()) for file in group):
            entry["density_tool"] = _Wanted("the entry of density_tools for its count rates")


def _is_same_well(stated: str, name: str) -> bool:
    """ODP 164-995B is 995B, but A-1 ST2 is not A-1."""
    return "".join(_words(stated)).endswith("".join(_words(name)))


def _same_stem(file: SurveyFile, groups: dict[str, list[SurveyFile]]) -> str | None:
    same = (name for name in groups if not file.well and _words(name) == _words(_stem_name(file)))
    return next(same, None)


def _add_lines(draft: _Draft, files: list[SurveyFile]) -> None:
    groups: dict[tuple[Path, str], list[SurveyFile]] = {}
    for file in files:
        shot = file.facts["headers"].get("shot", {"min": 0, "max": 1})
        stem = re.sub(r"(?i)[\W_]*(part|reel|tape|file)[\W_]*\d+$", "", file.path.stem)
        if file.holds == "shots" and shot["min"] == shot["max"]:
            stem = re.sub(r"[\W_]*\d+$", "", stem)  # a file for each shot
        groups.setdefault((file.path.parent, stem), []).append(file)
    for (parent, stem), group in groups.items():
        group.sort(key=lambda file: [int(n) for n in re.findall(r"\d+", file.path.stem)])
        name = draft.add("lines", stem or parent.name)
        entry = draft.settings["lines"][name]
        paths, holds = [draft.path(file) for file in group], group[0].holds
        headers = group[0].facts["headers"]
        entry["segy"] = paths if len(paths) > 1 else paths[0]
        entry["kind"] = holds if holds in ("shots", "gathers") else "stack"
        if holds == "shots" and not {"offset_m", "group_x_m", "group_y_m"} & set(headers):
            entry["geometry"] = _Wanted("the headers have no offsets or coordinates")


def _add_cubes(draft: _Draft, files: list[SurveyFile]) -> None:
    """Files on one grid are parts of a cube, unless they cover the same ground."""
    groups: list[list[SurveyFile]] = []
    for file in sorted(files, key=lambda each: bool(_NO_FULL_STACK.search(each.path.stem))):
        alike = (g for g in groups if is_same_grid(file.facts["grid"], g[0].facts["grid"]))
        if (group := next(alike, None)) is None:
            groups.append([file])
        elif any(overlap(file.facts["grid"], other.facts["grid"]) for other in group):
            mend = "Is it one of its `angle_stacks`, or its `velocities`?"
            draft.questions.append(f"{draft.label(file)} covers {draft.label(group[0])}. {mend}")
        else:
            group.append(file)
    for group in groups:
        stem = os.path.commonprefix([file.path.stem for file in group])
        stem = (
            re.sub(r"(?i)[\W_]*(part|reel|tape|file)?[\W_]*\d*$", "", stem) if group[1:] else stem
        )
        name = draft.add("cubes", stem or group[0].path.parent.name)
        entry, grid = draft.settings["cubes"][name], group[0].facts["grid"]
        paths = [draft.path(file) for file in group]
        entry["segy"] = paths if len(paths) > 1 else paths[0]
        moved: dict[str, Any] = dict(grid.get("header_bytes", {}))
        if "corners_m" not in grid:
            moved |= dict.fromkeys(("cdp_x", "cdp_y"), _Wanted("the byte of the traces' position"))
        if moved:
            entry["reading"] = {"header_bytes": moved}


def _add_to_cube(draft: _Draft, file: SurveyFile) -> None:
    entries, key = draft.settings.get("cubes", {}), _OF_CUBES[file.holds or "surfaces"]
    name = _owner(draft, file, "cubes") or (next(iter(entries)) if len(entries) == 1 else None)
    if name is None or (key == "velocities" and key in entries[name]):
        draft.questions.append(f"{draft.label(file)}: which of the cubes has this as its `{key}`?")
        return
    entry, path = entries[name], draft.path(file)
    entry[key] = [*entry.get(key, ()), path] if key == "horizons" else path
    if file.holds:
        draft.use(file, entry, f"cubes.{name}")


def _add_table(draft: _Draft, file: SurveyFile) -> None:
    kind, label = file.holds, draft.label(file)
    is_surface = kind is None and "cubes" in draft.settings and horizon_named(file.path.stem)
    if kind == "velocities" and "cubes" in draft.settings and "lines" not in draft.settings:
        _add_to_cube(draft, replace(file, holds="cube_velocities", problem=None))
    elif kind in _OF_CUBES or (is_surface and file.path.suffix.lower() in _SURFACE_SUFFIXES):
        _add_to_cube(draft, file)
    elif kind in (*_OF_WELLS, *_OF_LINES):
        section = "wells" if kind in _OF_WELLS else "lines"
        entries = draft.settings.get(section, {})
        name = _owner(draft, file, section) or (next(iter(entries)) if len(entries) == 1 else None)
        if name is None or kind in entries[name]:
            draft.questions.append(f"{label}: which of the {section} has this as its `{kind}`?")
            return
        entries[name][kind] = {"table": draft.path(file)} if kind == T2_BINS else draft.path(file)
        draft.use(file, entries[name], f"{section}.{name}")
    elif kind in _OWN_SECTIONS:
        section, key = _OWN_SECTIONS[kind]
        name = draft.add(section, file.sheet or file.path.stem)
        draft.settings[section][name][key] = draft.path(file)
        draft.use(file, draft.settings[section][name], f"{section}.{name}")
    elif kind == "outline" and "assessment" not in draft.settings:
        draft.settings["assessment"] = {"outline": draft.path(file)}
        draft.use(file, draft.settings["assessment"], "assessment")
    elif kind in (None, "outline"):
        why = "a second outline" if kind else "no kind of input is recognised"
        if file.problem:
            why = locate(f"{file.problem.cause}. {file.problem.mend}", "")
        draft.unused.append(f"{label}: {why}")


def _wanted(settings: dict[str, Any], prefix: str) -> list[str]:
    lines = []
    for key, value in settings.items():
        if isinstance(value, dict):
            lines += _wanted(value, f"{prefix}{key}.")
        elif isinstance(value, _Wanted) and value.needed:
            lines.append(f"{prefix}{key}: {value.meaning}")
    return lines


def _as_yaml(settings: dict[str, Any], indent: str) -> list[str]:
    lines = []
    for key, value in settings.items():
        if isinstance(value, _Wanted):
            lines.append(f"{indent}# {key}:  # {value.meaning}")
        elif isinstance(value, dict):
            lines += [f"{indent}{_quoted(key)}:", *_as_yaml(value, f"{indent}  ")]
        elif isinstance(value, list):
            lines += [f"{indent}{key}:", *(f"{indent}  - {_quoted(item)}" for item in value)]
        else:
            lines.append(f"{indent}{key}: {value if isinstance(value, int) else _quoted(value)}")
    return lines


def _quoted(text: str) -> str:
    plain = re.fullmatch(r"(?!(?i:y|n|yes|no|on|off|true|false|null)$)(/|[^\W\d])[\w./-]*", text)
    return text if plain else json.dumps(text, ensure_ascii=False)
