"""The hydrate column under every trace of a survey."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import xarray as xr

from clathra.columns import estimate
from clathra.earth.well import Well
from clathra.errors import InputError
from clathra.formats.netcdf import read_dataset, write_dataset
from clathra.library.arguments import as_config, by_name, shared_crs
from clathra.library.cubes import InterpretedCube
from clathra.library.horizons import PickedLine, line_record
from clathra.library.result import Notes, Result, step
from clathra.library.storage import new_folder, stored_summary, stored_table
from clathra.library.wells import InterpretedWell, well_record
from clathra.project.steps.column_inputs import tie_survey_line
from clathra.project.steps.inversion_inputs import in_section
from clathra.report.chapter import Chapter
from clathra.report.columns.chapter import columns_chapter

TABLES = ("line_columns", "well_columns", "cross_validation", "play_factors")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class HydrateColumns(Result):
    """The hydrate along the lines, as ``estimate_columns`` returns it.

    Attributes
    ----------
    line_columns : pandas.DataFrame
        By trace: ``hydrate_column_m`` (the mean), its low and high cases, and the ``play``.
    well_columns, cross_validation : pandas.DataFrame
        Each well's logged column beside that of the line, and beside the column that is predicted
        without the well.
    play_factors : pandas.DataFrame
        Equally likely draws of a factor on each play's amount.
    profiles : xarray.Dataset
        Saturation with depth, in bins along the lines.
    summary : dict
        The chance of each play, the evidence of each line, and the assumptions.
    lines, wells : dict
        The ``PickedLine`` and ``InterpretedWell`` results that went in, by name.
    cubes, cube_lines
        From a project with cubes: each ``InterpretedCube``, and the rows of their sampled lines.

    Examples
    --------
    >>> {"hydrate_column_low_m", "hydrate_column_high_m", "play"} <= set(columns.line_columns)
    True
    """

    line_columns: pd.DataFrame
    well_columns: pd.DataFrame
    cross_validation: pd.DataFrame
    play_factors: pd.DataFrame
    profiles: xr.Dataset
    summary: dict[str, Any]
    lines: dict[str, PickedLine]
    wells: dict[str, InterpretedWell]
    cubes: dict[str, InterpretedCube] = field(default_factory=dict)
    cube_lines: pd.DataFrame | None = None

    def _draw(self) -> Chapter:
        rows = [self.line_columns] * bool(self.lines) + [self.cube_lines] * bool(self.cubes)
        traces = pd.concat(rows, ignore_index=True)
        return columns_chapter(self.summary, traces, self.well_columns, self.cross_validation)

    def _findings(self) -> list[str]:
        means = self.line_columns.groupby("line", sort=False)["hydrate_column_m"].mean()
        means = dict(means) | {n: c.maps["hydrate_column_m"].mean() for n, c in self.cubes.items()}
        plays = [
            f"{name.capitalize()}: present with a chance of {play['chance']:.0%}; "
            f"mean column {play['column_m']:.2f} m"
            for name, play in self.summary["plays"].items()
        ]
        return [*(f"Mean hydrate column of {name}: {m:.2f} m" for name, m in means.items()), *plays]


def estimate_columns(
    lines: PickedLine | Iterable[PickedLine], seed: int = 1, **assumptions: Any
) -> HydrateColumns:
    """Estimate the hydrate column under each trace, from reflections, travel times and wells.

    The column is porosity times saturation, summed over depth: the thickness of pure hydrate, in
    m. Candidate earths of each play show what the reflections say of it. Travel times and the wells
    then correct that. The method is in docs/methods/columns.md.

    Parameters
    ----------
    lines : PickedLine, or a list of them
        All that one call of ``pick_horizons`` returned. They carry the wells with them.
    seed : int
        Of the random draws.
    **assumptions
        Any key of ``assessment.assumptions`` in config.yaml: the priors.

    Examples
    --------
    >>> columns = clathra.estimate_columns(line, candidates=200)  # fewer than usual, for speed
    >>> len(columns.line_columns)
    80
    """
    named = by_name(lines, PickedLine, "pick_horizons")
    config = as_config("estimate_columns", seed=seed, assessment={"assumptions": assumptions})
    wells = _same_wells(named)
    shared_crs({f"line {name}": line.processed.crs for name, line in named.items()})
    notes: Notes = []
    with step("estimate_columns", notes):
        records = [well_record(well) for well in wells.values()]
        tied = {name: _tied(line, records) for name, line in named.items()}
        result = estimate.estimate_columns(tied, records, config.assessment.assumptions, seed)
    write_dataset(result.profiles, profiles := new_folder() / "profiles.nc")
    return HydrateColumns(
        name="",
        notes=notes,
        profiles=read_dataset(profiles),
        summary=stored_summary(result.summary),
        lines=named,
        wells=wells,
        **{name: stored_table(getattr(result, name)) for name in TABLES},
    )


def _same_wells(lines: dict[str, PickedLine]) -> dict[str, InterpretedWell]:
    if not lines:
        raise InputError("There is no line", "For wells alone, pass them to clathra.assess.")
    first, *others = lines.values()
    if other := next((line for line in others if line.wells != first.wells), None):
        cause = f"{first.name} and {other.name} were picked with different wells"
        raise InputError(cause, "Pass all the lines to one call of pick_horizons.")
    return first.wells


def _tied(line: PickedLine, wells: list[Well]) -> estimate.SurveyLine:
    given, entry = line.processed, line.processed.settings
    described = {
        "name": line.name,
        "settings": {"tie": entry.tie.model_dump(mode="json")},
        "site": entry.site.model_dump(mode="json"),
        "true_amplitude": entry.known_true_amplitude,
    }
    with in_section(f"lines.{line.name}"):
        return tie_survey_line(
            line_record(line), wells, described, given.summary, given.angles, given.velocities
        )
