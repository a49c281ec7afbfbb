"""The seafloor, the BSR and the stability zone of each line."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, overload

import numpy as np
import pandas as pd
import xarray as xr

from clathra.earth.line import Line
from clathra.formats.tables import read_table
from clathra.library.arguments import by_name, shared_crs
from clathra.library.lines import ProcessedLine
from clathra.library.result import Result, step
from clathra.library.storage import stored_sections, stored_summary, stored_table
from clathra.library.wells import InterpretedWell, placed
from clathra.report.chapter import Chapter
from clathra.report.horizons.chapter import horizons_chapter
from clathra.seismic.horizons.crossings import sure_picks
from clathra.seismic.horizons.depth import WellTie
from clathra.seismic.horizons.interpretation import LineInterpretation, interpret

Wells = InterpretedWell | Iterable[InterpretedWell]
_FirstLook = tuple[dict[str, Any], pd.DataFrame]  # a line's summary and its sure picks


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PickedLine(Result):
    """A line with its horizons, as ``pick_horizons`` returns it.

    Attributes
    ----------
    horizons : pandas.DataFrame
        By trace: the seafloor, the BSR and the base of stability, in time and in depth.
        ``bsr_twt_s`` is empty where a BSR is less likely than not.
    candidates : pandas.DataFrame
        The rival reflections that could be the BSR.
    stack, velocity : xarray.DataArray
        The zero-phase stack, and interval velocity in m/s.
    wavelet : pandas.DataFrame
        The zero-phase wavelet.
    summary : dict
        The evidence for the BSR, and what was measured on the way.
    processed : ProcessedLine
        The line as it was read.
    wells : dict of InterpretedWell
        The wells that guided the picks. The later steps use them too.

    Examples
    --------
    >>> round(float(line.horizons["seafloor_twt_s"].median()), 1)
    2.7
    """

    horizons: pd.DataFrame
    candidates: pd.DataFrame
    stack: xr.DataArray
    velocity: xr.DataArray
    wavelet: pd.DataFrame
    summary: dict[str, Any]
    processed: ProcessedLine
    wells: dict[str, InterpretedWell]

    def _draw(self) -> Chapter:
        return horizons_chapter(
            self.name, self.stack, self.wavelet, self.horizons, self.summary, self.candidates
        )


@overload
def pick_horizons(lines: ProcessedLine, wells: Wells = ()) -> PickedLine: ...
@overload
def pick_horizons(lines: Sequence[ProcessedLine], wells: Wells = ()) -> list[PickedLine]: ...
def pick_horizons(
    lines: ProcessedLine | Sequence[ProcessedLine], wells: Wells = ()
) -> PickedLine | list[PickedLine]:
    """Make a stack zero phase, pick its seafloor and BSR, and convert them to depth.

    A BSR is a reflection of reversed polarity that follows the seafloor and cuts the beds. Where
    there is none, the base of stability comes from the geothermal gradient. The method is in
    docs/methods/horizons.md.

    Parameters
    ----------
    lines : ProcessedLine, or a list of them
        From ``read_line``. Give all of a survey's lines in one call, since they guide each other's
        picks. A list gives a list back.
    wells : InterpretedWell, or a list of them
        All the survey's wells, on the lines or off them. They give velocities here, and calibrate
        the later steps.

    Examples
    --------
    >>> line = clathra.pick_horizons(stack, wells=[well])
    >>> 150 < float(line.horizons["stability_base_mbsf"].median()) < 200
    True
    """
    named = by_name(lines, ProcessedLine, "read_line")
    holes = by_name(wells, InterpretedWell, "interpret_well")
    shared_crs({f"line {name}": line.crs for name, line in named.items()} | placed(holes.values()))
    looks = {name: _first_look(line) for name, line in named.items()} if len(named) > 1 else {}
    picked = [
        _pick(line, holes, [look for other, look in looks.items() if other != name])
        for name, line in named.items()
    ]
    return picked[0] if isinstance(lines, ProcessedLine) else picked


def line_record(line: PickedLine) -> Line:
    """The line as the later stages take it."""
    wavelet = np.asarray(line.wavelet["amplitude"], float)
    return Line(line.stack, line.velocity, line.horizons, line.summary, wavelet)


def _first_look(line: ProcessedLine) -> _FirstLook:
    with step("look_for_bsr", []):
        result = _interpret(line)
        return stored_summary(result.summary), stored_table(sure_picks(result.horizons))


def _pick(
    line: ProcessedLine, wells: dict[str, InterpretedWell], others: list[_FirstLook]
) -> PickedLine:
    entry, notes = line.settings, list(line.notes)
    no_gradient = entry.site.geothermal_gradient_c_per_km is None
    guided = entry.picking.bsr and entry.picking.crossing_lines
    with step("pick_horizons", notes):
        result = _interpret(
            line,
            wells=[WellTie.of(name, well.summary, well.logs) for name, well in wells.items()],
            other_lines=[summary for summary, _ in others if no_gradient],
            crossing_lines=[picks for _, picks in others if guided],
        )
        sections = stored_sections({"stack": result.stack, "velocity": result.velocity})
    return PickedLine(
        name=line.name,
        notes=notes,
        horizons=stored_table(result.horizons),
        candidates=stored_table(result.candidates),
        stack=sections["stack"],
        velocity=sections["velocity"],
        wavelet=stored_table(result.wavelet),
        summary=stored_summary(result.summary),
        processed=line,
        wells=wells,
    )


def _interpret(line: ProcessedLine, **guides: Any) -> LineInterpretation:
    entry = line.settings
    picks = None
    if entry.horizons:
        picks = read_table(entry.horizons, "horizons", entry.model_dump(mode="json")["columns"])
    return interpret(
        line.stack,
        entry.site,
        entry.picking,
        stacking=line.velocities,
        picks=picks,
        processing=entry.processing,
        trace_spacing_m=line.summary.get("cdp_interval_m", entry.geometry.cdp_interval_m),
        **guides,
    )
