"""How a file is read, as plain values: what ``clathra inspect`` shows."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from clathra.errors import InputError, note
from clathra.formats.cells import read_numbers
from clathra.formats.conversion import stored_values
from clathra.formats.dlis import is_dlis
from clathra.formats.headings import heading_unit
from clathra.formats.logs import as_run, bin_columns, read_t2_bins, recognise_logs
from clathra.formats.recognition import Found, Given, as_columns, sources
from clathra.formats.segy import Segy, open_segy
from clathra.formats.segy_grid import describe_grid, with_numbering
from clathra.formats.segy_sorting import holds_gathers, is_sorted_by_cmp, is_volume
from clathra.formats.settings import SegyReading
from clathra.formats.sheet import Sheet
from clathra.formats.tables import choose_sheet, holds, read_sheets, recognise_table
from clathra.formats.text import first_bytes, is_text
from clathra.formats.vocabulary import SHEET, quantity, table_kinds
from clathra.formats.workbook import is_workbook

T2_BINS = "nmr_t2_bins"
_SEISMIC_SUFFIX = re.compile(r"\.(sgy|segy|seg|su)(_|$)", re.IGNORECASE)
# A table that fits several kinds is taken for the first.
_KINDS = ("pits", "plugs", "pressure_cores", "chlorinity", "sulfate", "checkshots", "core_porosity")
_LAST_KINDS = ("logs", "deviation", "velocities", "horizons", "surfaces", "outline")
_ONLY_IN_LOGS = ("resistivity", "gamma_ray", "caliper", "neutron_porosity")
_BLOCK_SAMPLES = 4_000_000


def describe(path: Path, settings: Mapping[str, Any], kind: str | None = None) -> dict[str, Any]:
    """Shape, axes, units and recognised columns. Whatever else is worth saying goes to the notes.

    ``settings`` may hold ``reading``, ``curves`` and ``columns``. ``kind`` is the kind of table,
    where it is not to be told from the columns.
    """
    if is_seismic(path):
        reading = SegyReading.model_validate(settings.get("reading", {}))
        segy = open_segy(path, reading)
        return {**describe_segy(segy, reading), "sum_abs": _sum_abs(segy)}
    tables = {"logs": settings.get("curves"), **settings.get("columns", {})}
    givens = {name: as_columns(tables.get(name)) for name in table_kinds()}
    named = {key: column for given in givens.values() for key, column in given.items()}
    if kind in givens or SHEET in named:
        kind = kind or next(name for name, given in givens.items() if SHEET in given)
        sheets = [choose_sheet(path, kind, givens[kind], _section(kind))]
    else:
        sheets = read_sheets(path, named)
    kinds = [kind or table_kind(sheet, givens) for sheet in sheets]
    first = next((index for index, each in enumerate(kinds) if each), 0)
    if sheets[0].format == "dlis":
        return _describe_frames(sheets, givens)
    for sheet, each in zip(sheets, kinds, strict=True):
        if sheet is not sheets[first]:
            note("input", f"{sheet.label} holds {each or 'no known table'}, and is not shown.")
    return _describe_sheet(sheets[first], kinds[first], givens)


def _describe_frames(frames: list[Sheet], givens: Mapping[str, Given]) -> dict[str, Any]:
    """The frame with most recognised curves in full, and every frame's channels."""
    described = [_describe_sheet(frame, "logs", givens) for frame in frames]
    listed = {
        frame.name: {
            "index": frame.index_type,
            "rows": len(frame.lines),
            "channels": [*each["columns"], *frame.arrays],
            "units": [column.unit for column in frame.columns],
            "recognised": list(each["recognised"]),
        }
        for frame, each in zip(frames, described, strict=True)
    }
    return max(described, key=lambda each: len(each["recognised"])) | {"frames": listed}


def is_seismic(path: Path) -> bool:
    """Whether to read a file as SEG-Y or Seismic Unix data."""
    if is_dlis(path):
        return False
    if _SEISMIC_SUFFIX.search(path.suffix):
        return True
    tabular = path.suffix.lower() in (".las", ".lis", ".csv", ".tsv", ".txt") or is_workbook(path)
    return not tabular and not is_text(first_bytes(path, 4000))


def describe_segy(segy: Segy, reading: SegyReading | None = None) -> dict[str, Any]:
    """What the headers of a seismic file say."""
    reading, moved = reading or SegyReading(), dict[str, int]()
    if reading.inline is None and reading.crossline is None:
        segy, moved = with_numbering(segy, reading, None)
    layout, headers = segy.layouts[0], segy.headers
    per_shot = len(headers) / headers["shot"].nunique()
    channelled = 1 < headers["channel"].nunique() <= per_shot and per_shot >= 6
    spread = headers["offset_m"].nunique() >= min(per_shot, 12) >= 6 and headers["shot"].any()
    shots = holds_gathers(headers) or spread or (channelled and not headers["cdp"].is_unique)
    gathers = "gathers" if is_sorted_by_cmp(headers) else "shots"
    shown = headers.drop(columns=["file", "file_trace"])
    grid = describe_grid(headers) if is_volume(headers) else {}
    return {
        "kind": "su" if layout.is_su else "segy",
        "holds": "3-D volume" if is_volume(headers) else gathers if shots else "stack",
        "traces": len(headers),
        "samples": len(segy.twt_s),
        "dt_us": _plain(segy.interval_s * 1e6),
        "first_twt_s": _plain(segy.twt_s[0]),
        "last_twt_s": _plain(segy.twt_s[-1]),
        "format": layout.sample_format,
        "endian": "big" if layout.order == ">" else "little",
        **({"grid": grid | ({"header_bytes": moved} if moved else {})} if grid else {}),
        "headers": {name: _spread(shown[name]) for name in shown if shown[name].any()},
    }


def _sum_abs(segy: Segy) -> float:
    step = max(_BLOCK_SAMPLES // len(segy.twt_s), 1)
    blocks = (segy.read(slice(at, at + step)) for at in range(0, len(segy.headers), step))
    return float(sum(np.abs(block).sum(dtype=float) for block in blocks))


def table_kind(sheet: Sheet, givens: Mapping[str, Given]) -> str | None:
    """The kind of table that a sheet's columns make it, if any."""

    def has(kind: str, *keys: str) -> bool:
        quantities, given = table_kinds()[kind].quantities, givens.get(kind, {})
        return any(sources(sheet, quantities[key], given, "") for key in keys)

    if sheet.is_log_file or (has("logs", "depth") and has("logs", *_ONLY_IN_LOGS)):
        return "logs"
    is_timed = has("surfaces", "seafloor", "bsr", "time")
    for kind in ("cube_velocities", "surfaces") if has("surfaces", "crossline") else ():
        if holds(sheet, kind, givens.get(kind, {})) and (is_timed or kind != "surfaces"):
            return kind
    for kind in (*_KINDS, *_LAST_KINDS):
        if holds(sheet, kind, givens.get(kind, {})):
            if kind == "core_porosity" and has("logs", "vp", "vs"):
                continue
            if kind == "surfaces" and not is_timed:
                continue
            return kind
    return T2_BINS if has("logs", "depth") and len(bin_columns(sheet)) >= 8 else None


def _section(kind: str) -> str:
    return "@.curves" if kind == "logs" else f"@.columns.{kind}"


def _describe_sheet(sheet: Sheet, kind: str | None, givens: Mapping[str, Given]) -> dict[str, Any]:
    found: dict[str, Found] = {}
    if kind is None:
        note("warning", "No kind of table is recognised from these columns.", "@.columns")
    elif kind == T2_BINS:
        read_t2_bins(sheet.path)
    elif kind != "logs":
        found = recognise_table(sheet, kind, givens[kind])
        if kind == "outline":
            from clathra.formats.outline import table_shape  # shapely and pyproj are slow to import

            table_shape(sheet, found, givens[kind])
    else:
        found = _recognise_logs(sheet, givens["logs"])
    return {
        "kind": sheet.format if sheet.is_log_file else "table",
        "holds": kind,
        **({"well": well} if (well := well_name(sheet)) else {}),
        **({"sheet": sheet.name} if sheet.name else {}),
        "rows": len(sheet.lines),
        "curves": len(sheet.columns),
        **_depths(sheet, found),
        "columns": [sheet.heading(index) for index in range(len(sheet.columns))],
        "recognised": {key: _describe_column(each) for key, each in found.items()},
    }


def _recognise_logs(sheet: Sheet, given: Given) -> dict[str, Found]:
    """A sound log file is described even if it would not do as a well, and the notes say why."""
    refusals: list[InputError] = []
    found = recognise_logs(sheet, given, refusals if sheet.is_log_file else None)
    if "depth" in found and len(found) > 1:
        try:
            as_run(found)  # for its warnings
        except InputError as refusal:
            refusals.append(refusal)
    for error in refusals:
        note("warning", f"As a well's logs this would be refused. {error.cause}. {error.mend}")
    if list(found) == ["depth"] and not refusals:
        note("warning", "No curve with values is recognised.", "@.curves")
    return found


def well_name(sheet: Sheet) -> str:
    """The well that a LAS header names, or a title row such as Lamont's ``HOLE: 995B``."""
    titles = (" ".join(cells).strip() for _, cells in sheet.above)
    named = (re.fullmatch(r"(?i)#? ?(?:hole|well)(?: name)?\s*[:=]\s*(.{1,60})", t) for t in titles)
    return sheet.well or next((match[1] for match in named if match), "")


def _depths(sheet: Sheet, found: dict[str, Found]) -> dict[str, Any]:
    """The ends of a LAS file's index or of a table's depth, in the file's own unit."""
    if sheet.is_log_file and sheet.columns:
        index, unit = 0, sheet.columns[0].unit
    elif "depth" in found:
        source = found["depth"].source
        index, unit = source.index, source.given.unit or source.unit or "m"
    elif candidates := sources(sheet, quantity("depth"), {}, ""):
        index, unit = candidates[0].index, heading_unit(candidates[0].heading, quantity("depth"))
    else:
        return {}
    ends: list[Any] = list(sheet.columns[index].cells)
    try:
        decimal = found["depth"].source.given.decimal if "depth" in found else None
        in_table = not sheet.is_log_file and "depth" in found
        values = stored_values(source) if in_table else read_numbers(sheet, index, decimal, "")
        ends = values[np.isfinite(values)].tolist()
    except InputError:
        pass  # an index of clock times is shown as it stands
    first, last = (ends[0], ends[-1]) if ends else (None, None)
    return {"first_depth": first, "last_depth": last, "depth_unit": unit}


def _describe_column(found: Found) -> dict[str, Any]:
    source = found.source
    if source.quantity.is_text:
        return {"column": source.heading, "values": int(np.sum(found.values != ""))}
    return {
        "column": source.heading,
        "unit": found.unit.name if found.unit else None,
        "read_as": source.quantity.column,
        "values": int(np.isfinite(found.values).sum()),
        **_spread(pd.Series(found.values)),
    }


def _spread(values: pd.Series) -> dict[str, Any]:
    if values.isna().all():
        return {}
    return {name: _plain(values.agg(name)) for name in ("min", "median", "max")}


def _plain(value: float) -> float | int:
    value = float(f"{value:.10g}")
    return int(value) if value.is_integer() else value
