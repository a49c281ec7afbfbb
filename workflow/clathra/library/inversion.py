"""A line's well ties, and its sections of impedance and saturation."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
import xarray as xr

from clathra.errors import InputError
from clathra.library.arguments import by_name, settings_for
from clathra.library.horizons import line_record
from clathra.library.hydrate_columns import HydrateColumns
from clathra.library.result import Notes, Result, step
from clathra.library.storage import stored_sections, stored_summary, stored_table
from clathra.library.wells import well_record
from clathra.project.steps.inversion_inputs import contents_of, measured, rows_of
from clathra.report.chapter import Chapter
from clathra.report.inversion.chapter import inversion_chapter
from clathra.seismic.inversion import interpret
from clathra.seismic.inversion.settings import InversionSettings


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class InvertedLine(Result):
    """A line's impedance and saturation, as ``invert_line`` returns them.

    Attributes
    ----------
    sections : dict of xarray.DataArray
        ``impedance`` and its ``background`` in kg/m2/s; saturation ``sh``, ``sh_low``, ``sh_high``.
    tables : dict of pandas.DataFrame
        The well ``ties``; and the line's ``horizons``, ``columns`` and ``well_columns``.
    summary : dict
        The amplitude scale, the wavelet, and each tie's shift and correlation.

    Examples
    --------
    >>> sorted(inverted.sections)
    ['background', 'impedance', 'sh', 'sh_high', 'sh_low']
    """

    sections: dict[str, xr.DataArray]
    tables: dict[str, pd.DataFrame]
    summary: dict[str, Any]

    def _draw(self) -> Chapter:
        return inversion_chapter(self.name, self.summary, self.sections, self.tables)


def invert_line(columns: HydrateColumns, name: str) -> InvertedLine:
    """Tie the wells to a line, and invert it for acoustic impedance.

    The low frequencies, and the saturation, are those of ``estimate_columns``. So this step shows
    the answer as sections, and does not change it. The method is in docs/methods/inversion.md.

    Parameters
    ----------
    columns : HydrateColumns
        From ``estimate_columns``.
    name : str
        Of one of its lines.

    Examples
    --------
    >>> inverted = clathra.invert_line(columns, "L1")
    >>> 1.4e6 < float(inverted.sections["impedance"].median()) < 4e6
    True
    """
    [columns] = by_name([columns], HydrateColumns, "estimate_columns").values()
    if name not in columns.lines:
        raise InputError(f"There is no line {name}", f"Name one of: {', '.join(columns.lines)}.")
    line = columns.lines[name]
    given, entry = line.processed, line.processed.settings
    contents = contents_of(columns.line_columns, columns.profiles, name)
    notes: Notes = []
    with step("invert_line", notes):
        result = interpret.invert_line(
            line_record(line),
            [well_record(well) for well in columns.wells.values()],
            settings_for(InversionSettings, entry),
            entry.site,
            given.velocities,
            measured(given.summary, "seafloor_reflectivity"),
            contents,
            entry.known_true_amplitude,
        )
        sections = stored_sections(dict(result.sections.items()))
    tables = {
        "horizons": line.horizons,
        "columns": contents.columns,
        "well_columns": rows_of(columns.well_columns, name),
        "ties": stored_table(result.ties),
    }
    summary = stored_summary(result.summary)
    return InvertedLine(name=name, notes=notes, sections=sections, tables=tables, summary=summary)
