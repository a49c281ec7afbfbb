"""What each file in a folder is, as far as its content tells."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from clathra.errors import InputError
from clathra.formats.description import describe_segy, is_seismic, table_kind, well_name
from clathra.formats.logs import log_sheets, recognise_logs
from clathra.formats.segy import open_segy
from clathra.formats.sheet import Sheet
from clathra.formats.tables import read_sheets, recognise_table
from clathra.formats.text import read_text
from clathra.formats.vocabulary import table_kinds
from clathra.project.intake.inspection import kept_notes

MOST_FILES = 10_000
_DOCUMENTS = (".pdf", ".png", ".jpg", ".jpeg", ".md", ".html", ".docx", ".pptx", ".yaml", ".yml")


@dataclass
class SurveyFile:
    """A file, or one sheet of a workbook."""

    path: Path
    holds: str | None = None  # a kind of table, "shots", "gathers", "stack" or "3-D volume"
    sheet: str = ""  # given only where the workbook has several
    well: str = ""  # as the file names it
    facts: dict[str, Any] = field(default_factory=dict)
    problem: InputError | None = None


def survey_files(folder: Path) -> list[SurveyFile]:
    """Every file under a folder, but for hidden ones, documents and Clathra's own results."""
    if not folder.is_dir():
        raise InputError("There is no such folder", "Name the folder of survey files.", folder)
    paths: list[Path] = []
    for parent, folders, names in os.walk(folder):
        is_project = Path(parent, "config", "config.yaml").exists()
        skipped = ("__MACOSX", "results") if is_project else ("__MACOSX",)
        folders[:] = [name for name in folders if name[0] != "." and name not in skipped]
        paths += [Path(parent, name) for name in names if not name.startswith((".", "~$"))]
        if len(paths) > MOST_FILES:
            cause = f"There are more than {MOST_FILES:,} files here"
            raise InputError(cause, "Name a folder that holds one survey.", folder)
    with kept_notes():
        data = [path for path in sorted(paths) if path.suffix.lower() not in _DOCUMENTS]
        return [each for path in data for each in _identify(path)]


def _identify(path: Path) -> Iterator[SurveyFile]:
    try:
        if set("{}") & set(str(path)):
            raise InputError("Snakemake reads braces in a path as a pattern", "Rename it.")
        if path.suffix.lower() in (".geojson", ".json"):
            yield SurveyFile(path, "outline" if _has_polygon(path) else None)
        elif is_seismic(path):
            facts = describe_segy(open_segy(path))
            yield SurveyFile(path, facts["holds"], facts=facts)
        else:
            sheets = read_sheets(path, {})
            if sheets[0].format == "dlis":  # its frames are read together
                sheets = log_sheets(path, {})[:1]
            yield from (_identify_sheet(sheet, len(sheets) > 1) for sheet in sheets)
    except InputError as error:
        yield SurveyFile(path, problem=error)


def _has_polygon(path: Path) -> bool:
    return bool(re.search(r'"(Multi)?Polygon"', read_text(path)))


def _identify_sheet(sheet: Sheet, one_of_several: bool) -> SurveyFile:
    kind = table_kind(sheet, {})
    file = SurveyFile(sheet.path, kind, sheet.name if one_of_several else "", well_name(sheet))
    try:
        if kind == "logs":
            found = recognise_logs(sheet, {})
            file.holds = kind if len(found) > 1 else None
            file.facts = {"quantities": set(found), "top_m": np.nanmin(found["depth"].values)}
        elif kind in table_kinds():
            recognise_table(sheet, kind, {})
    except InputError as error:
        file.problem = error
    return file
