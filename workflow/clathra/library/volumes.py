"""Gas in place, from the lines' columns or from wells alone."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd
import xarray as xr

from clathra.assessment import assess as stage
from clathra.assessment import well_columns
from clathra.assessment.cubes import SurveyCube
from clathra.assessment.plays import Plays
from clathra.assessment.settings import AssessmentSettings
from clathra.errors import InputError
from clathra.formats.outline import read_outline
from clathra.library.arguments import as_config, by_name, settings_for, shared_crs
from clathra.library.hydrate_columns import HydrateColumns
from clathra.library.result import Notes, Result, step
from clathra.library.storage import stored_summary, stored_table
from clathra.library.wells import InterpretedWell, placed
from clathra.report.answer import ranked_warnings, state_answer
from clathra.report.assessment.chapter import assessment_chapter
from clathra.report.chapter import Chapter


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GasInPlace(Result):
    """The answer, as ``assess`` returns it.

    Attributes
    ----------
    summary : dict
        ``gas_in_place_m3`` at 0 C and 1 atm, ``hydrate_volume_m3``, ``gas_by_play_m3`` and the rest
        of summary.json. Each total has ``p90`` (the low case), ``p50``, ``p10`` and ``mean``.
    tables : dict of pandas.DataFrame
        Such as ``sensitivity``, ``exceedance``, ``factors`` and ``wells``.
    maps : xarray.Dataset or None
        The hydrate column and the gas per km2, on ``y`` and ``x``.
    columns : HydrateColumns or None
        What the lines gave.
    wells : dict of InterpretedWell
        The wells that went in.

    Examples
    --------
    >>> "variance_share" in gas.tables["sensitivity"]
    True
    """

    summary: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    maps: xr.Dataset | None
    columns: HydrateColumns | None
    wells: dict[str, InterpretedWell]

    @property
    def warnings(self) -> list[str]:
        """The warnings of every step that bear on the answer, the weightiest first."""
        lines = {**self.columns.lines, **self.columns.cubes} if self.columns else {}
        own = {"Columns": self.columns.notes} if self.columns else {}
        parts = {
            "assessment": {"Assessment": self.notes} | own,
            "wells": {name: well.notes for name, well in self.wells.items()},
            "lines": {name: line.notes for name, line in lines.items()},
        }
        return ranked_warnings(parts, {"wells": {}}, answered=True)

    def _draw(self) -> Chapter:
        lines = {}
        if self.columns:
            lines = {"lines": self.columns.line_columns, "well_columns": self.columns.well_columns}
        return assessment_chapter(self.summary, self.tables | lines, self.maps)

    def _findings(self) -> list[str]:
        means = {play: gas["mean"] for play, gas in (self.summary["gas_by_play_m3"] or {}).items()}
        if not (total := sum(means.values())):
            return state_answer(self.summary)
        shares = ", ".join(f"{play} {mean / total:.0%}" for play, mean in means.items())
        return [*state_answer(self.summary), f"Share of the mean, by play: {shares}"]


def assess(
    evidence: HydrateColumns | InterpretedWell | Iterable[InterpretedWell] = (),
    *,
    crs: str | None = None,
    seed: int = 1,
    **settings: Any,
) -> GasInPlace:
    """Map the hydrate column over an area, and total it as gas in place.

    ``gas = area x mean hydrate column x cage occupancy x volume ratio``. Errors are carried by
    Monte Carlo. The gas is in place, not recoverable. The method is in docs/methods/assessment.md.

    Parameters
    ----------
    evidence : HydrateColumns, or one InterpretedWell or a list of them
        What ``estimate_columns`` returned, which carries the wells; or with no line, the wells.
    crs : str, optional
        That of the wells and lines by default.
    seed : int
        Of the random draws.
    **settings
        Any key of ``assessment`` in config.yaml. Give ``area_km2``, or a file as ``outline``.

    Examples
    --------
    >>> gas = clathra.assess(columns, outline="survey/block.csv")
    >>> total = gas.summary["gas_in_place_m3"]
    >>> 0 < total["p90"] < total["p50"] < total["p10"]
    True
    """
    if "assumptions" in settings:
        raise InputError("The assumptions act on the lines", "Give them to estimate_columns.")
    columns, plays, cubes = None, None, {}
    systems: dict[str, str | None] = {"the assessment": crs} if crs else {}
    if isinstance(evidence, HydrateColumns):
        columns, wells = evidence, evidence.wells
        plays = Plays(columns.play_factors, columns.cross_validation)
        systems |= {f"line {name}": line.processed.crs for name, line in columns.lines.items()}
        systems |= {f"cube {name}": cube.crs for name, cube in columns.cubes.items()}
        cubes = {name: SurveyCube.of(cube.bins) for name, cube in columns.cubes.items()}
    else:
        wells = by_name(evidence, InterpretedWell, "estimate_columns or interpret_well")
    crs = shared_crs(systems | placed(wells.values()))
    config = as_config("assess", crs=crs, seed=seed, assessment=settings)
    entry, outline = config.assessment, None
    crs = crs if systems or placed(wells.values()) else config.crs  # an outline may imply one
    notes: Notes = []
    with step("assess", notes):
        if entry.outline:
            outline = read_outline(entry.outline, crs, entry.model_dump(mode="json")["columns"])
        result = stage.assess(
            settings_for(AssessmentSettings, entry),
            {
                name: well_columns.AssessedWell(each.summary, each.saturation)
                for name, each in wells.items()
            },
            columns.line_columns if columns else None,
            outline,
            seed,
            plays,
            crs,
            cubes,
        )
    return GasInPlace(
        name="",
        notes=notes,
        summary=stored_summary(result.summary),
        tables={name: stored_table(table) for name, table in result.tables.items()},
        maps=result.maps,
        columns=columns,
        wells=wells,
    )
