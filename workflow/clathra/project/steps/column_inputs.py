"""Reading what the columns stage takes from the lines, and what the lines take back from it."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any

import pandas as pd
import xarray as xr

from clathra.columns.estimate import SurveyLine
from clathra.columns.panels import Recording
from clathra.earth.line import Line
from clathra.earth.well import Well
from clathra.errors import logger
from clathra.formats.netcdf import open_dataset
from clathra.formats.results import read_json, read_result
from clathra.physics.settings import Site
from clathra.project.steps.inversion_inputs import in_section, measured, read_line
from clathra.seismic.inversion.interpret import tie_line
from clathra.seismic.inversion.settings import InversionSettings


def read_survey_line(entry: dict[str, Any], wells: Sequence[Well]) -> SurveyLine:
    """The line that ``plans.columns.line_entries`` describes, tied to the wells."""
    files = entry["files"]
    line = read_line(SimpleNamespace(**files))
    shots = read_json(files["processing"]) if "processing" in files else {}
    angles = open_dataset(files["angles"]) if "angles" in files else None
    with in_section(f"lines.{entry['name']}"), _without_notes():
        return tie_survey_line(line, wells, entry, shots, angles, read_result(files["stacking"]))


def tie_survey_line(
    line: Line,
    wells: Sequence[Well],
    entry: dict[str, Any],
    shots: dict[str, Any],
    angles: xr.Dataset | None,
    stacking: pd.DataFrame,
) -> SurveyLine:
    """Tie a line that is in memory. ``shots`` is its processing.json, and empty for a stack."""
    tied = tie_line(
        line,
        wells,
        InversionSettings(**entry["settings"]),
        Site(**entry["site"]),
        measured(shots, "seafloor_reflectivity"),
        entry["true_amplitude"],
    )
    recording = Recording(
        tied.wavelet,
        tied.scaling.by_trace,
        tied.scaling.error,
        tied.scaling.seafloor_share,
        tied.true_amplitude,
        measured(shots, "inverse_quality_factor"),
        angles,
    )
    return SurveyLine(line, recording, tied.host, stacking)


@contextmanager
def _without_notes() -> Iterator[None]:
    """Each line's own inversion makes the same ties, and reports them in the line's chapter."""

    def unless_note(record: logging.LogRecord) -> bool:
        return not hasattr(record, "note")

    logger.addFilter(unless_note)
    try:
        yield
    finally:
        logger.removeFilter(unless_note)
