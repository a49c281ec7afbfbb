"""A seismic line, from its files to a stack."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import pandas as pd
import xarray as xr

from clathra.formats.netcdf import open_dataset, read_dataset, write_dataset
from clathra.formats.text import Paths, listed_paths
from clathra.library.arguments import as_config, files_of
from clathra.library.result import Notes, Result, step
from clathra.library.storage import new_folder, stored_sections, stored_summary, stored_table
from clathra.physics.settings import Site
from clathra.project.entries.lines import LineEntry
from clathra.project.steps.chunks import join_chunks
from clathra.project.steps.shots import design_from_files
from clathra.project.steps.stacking import stack_to_file, write_design
from clathra.project.steps.stacks import take_stack
from clathra.report.chapter import Chapter
from clathra.report.processing.chapter import shots_chapter
from clathra.seismic.processing.summary import describe, examples


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ProcessedLine(Result):
    """A line's stack and velocities, as ``read_line`` returns them.

    Attributes
    ----------
    stack : xarray.DataArray
        On ``trace`` and ``twt_s``, with ``cdp``, ``x_m`` and ``y_m``.
    velocities : pandas.DataFrame
        Stacking velocities. It has no rows for a stack that came without them.
    summary : dict
        What processing measured. It is empty for a line that came as a stack.
    angles, examples : xarray.Dataset or None
        From gathers only: the angle stacks, and the records that the figures show.
    velocity_picks : pandas.DataFrame or None
        From gathers only: the picks of the velocity analysis.
    settings : LineEntry
        All the line's settings, with their defaults.
    crs : str or None
        Of its positions.

    Examples
    --------
    >>> stack.stack.dims
    ('trace', 'twt_s')
    """

    stack: xr.DataArray
    velocities: pd.DataFrame
    summary: dict[str, Any]
    angles: xr.Dataset | None = None
    examples: xr.Dataset | None = None
    velocity_picks: pd.DataFrame | None = None
    settings: LineEntry
    crs: str | None

    def _draw(self) -> Chapter:
        if self.examples is None or self.angles is None or self.velocity_picks is None:
            return Chapter("lines", self.name)
        return shots_chapter(
            self.name,
            self.summary,
            self.examples,
            self.velocities,
            self.velocity_picks,
            self.angles,
        )

    def _findings(self) -> list[str]:
        twt = self.stack["twt_s"].to_numpy()
        size = f"A stack of {len(self.stack):,} traces, from {twt[0]:.3f} to {twt[-1]:.3f} s."
        return [size, *super()._findings()]


def read_line(
    segy: Paths,
    kind: Literal["shots", "gathers", "stack"],
    name: str | None = None,
    *,
    site: Site | None = None,
    crs: str | None = None,
    **settings: Any,
) -> ProcessedLine:
    """Read a 2-D marine line. Shots and CMP gathers are processed to a stack of true amplitude.

    Processing also gives stacking velocities and angle stacks. The method is in
    docs/methods/processing.md.

    Parameters
    ----------
    segy : path, or list of paths
        SEG-Y or SU files, in order along the line.
    kind : "shots", "gathers" or "stack"
        What the files hold. ``clathra inspect FILE`` tells.
    name : str, optional
        The first file's name by default.
    site : Site
        Temperatures and salinity, for the later steps.
    crs : str, optional
        Of the positions in the headers. Give the same to all wells and lines.
    **settings
        Any key of a line in config.yaml, such as ``velocities``, ``horizons`` or ``picking``.

    Examples
    --------
    >>> stack = clathra.read_line("survey/L1.sgy", "stack", site=site)
    >>> len(stack.stack)
    80
    """
    paths = listed_paths(segy)
    name = Path(paths[0]).stem if name is None else str(name)
    given = {name: {"segy": paths, "kind": kind, **settings}}
    config = as_config("read_line", site=site, crs=crs, lines=given)
    [(name, entry)] = config.lines.items()
    notes: Notes = []
    parts = (_from_stack if kind == "stack" else _from_gathers)(entry, config.crs, notes)
    return ProcessedLine(name=name, notes=notes, settings=entry, crs=config.crs, **parts)


def _from_stack(entry: LineEntry, crs: str | None, notes: Notes) -> dict[str, Any]:
    files, plain = files_of(entry, "segy", "velocities"), entry.model_dump(mode="json")
    with step("take_stack", notes):
        stack, velocities = take_stack(files, plain, entry.processing, crs)
        sections = stored_sections({"stack": stack})
    return sections | {"velocities": stored_table(velocities), "summary": {}}


def _from_gathers(entry: LineEntry, crs: str | None, notes: Notes) -> dict[str, Any]:
    files, plain = files_of(entry, "segy", "velocities"), entry.model_dump(mode="json")
    folder, settings = new_folder(), entry.processing
    with step("design_line", notes):
        shots, design, analysis = design_from_files(files, plain, settings, crs)
        planned, velocities = stored_summary(describe(design)), stored_table(analysis.velocities)
        write_design(design, shots, folder / "design.nc")
        write_dataset(examples(design, shots.read, analysis.scan), folder / "examples.nc")
    with step("join_chunks", notes):
        inputs = {"segy": files["segy"], "design": folder / "design.nc"}
        stack_to_file(inputs, plain, folder / "chunk.nc", threads=1)
        stack, summary = join_chunks(
            [folder / "chunk.nc"], folder / "angles.nc", planned, velocities, settings.migration
        )
        sections = stored_sections({"stack": stack})
    (folder / "chunk.nc").unlink()
    return sections | {
        "velocities": velocities,
        "summary": stored_summary(summary),
        "angles": open_dataset(folder / "angles.nc"),
        "examples": read_dataset(folder / "examples.nc"),
        "velocity_picks": stored_table(analysis.picks),
    }
