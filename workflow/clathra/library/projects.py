"""A whole project from Python: running its workflow, and opening what a run left."""

import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import pandas as pd

from clathra.errors import InputError
from clathra.formats.netcdf import open_dataset, read_dataset
from clathra.formats.results import read_json, read_result
from clathra.library import hydrate_columns, wells
from clathra.library.cubes import InterpretedCube
from clathra.library.horizons import PickedLine
from clathra.library.hydrate_columns import HydrateColumns
from clathra.library.inversion import InvertedLine
from clathra.library.lines import ProcessedLine
from clathra.library.result import Notes
from clathra.library.storage import TEXT_COLUMNS
from clathra.library.volumes import GasInPlace
from clathra.library.wells import InterpretedWell, WellLogs
from clathra.project.config import Config
from clathra.project.plans import assessment
from clathra.project.steps.cube_results import read_results
from clathra.project.steps.sections import open_section
from clathra.report.cubes.sections import CubeResults

_SECTIONS = {
    "impedance": "impedance",
    "background": "background",
    "sh": "saturation",
    "sh_low": "saturation_low",
    "sh_high": "saturation_high",
}


@dataclass(frozen=True, eq=False, repr=False)
class ProjectResults:
    """A finished run, as the results that the library's steps return and take.

    Attributes
    ----------
    wells : dict
        By name, an ``InterpretedWell``, or ``WellLogs`` for a well with no water depth.
    lines, inversions : dict
        By name, each line's ``PickedLine`` and ``InvertedLine``.
    cubes : dict
        By name, each ``InterpretedCube``.
    columns, gas
        The ``HydrateColumns`` and the ``GasInPlace``; None where the project has no data for them.
    report : pathlib.Path
        The path of report.html.

    Examples
    --------
    >>> results.report.name
    'report.html'
    """

    wells: dict[str, InterpretedWell | WellLogs]
    lines: dict[str, PickedLine]
    inversions: dict[str, InvertedLine]
    cubes: dict[str, InterpretedCube]
    columns: HydrateColumns | None
    gas: GasInPlace | None
    report: Path

    def __repr__(self) -> str:
        held = {"Wells": list(self.wells), "Lines": list(self.lines), "Cubes": list(self.cubes)}
        lines = [f"{title}: {', '.join(names)}" for title, names in held.items() if names]
        return "\n".join(
            [*lines, f"Report: {self.report}", str(self.gas or "Nothing is assessed.")]
        )


def run_project(folder: str | Path, *options: str) -> ProjectResults:
    """Run a project's workflow, as ``clathra run`` does, and open its results.

    Only what has changed since the last run is computed. This is the way to cubes, the report,
    scenarios, tool calibration and elastic modelling, which the single steps do not cover.

    Parameters
    ----------
    folder : path
        It holds config/config.yaml.
    *options : str
        For Snakemake, such as ``"--cores", "2"``.

    Examples
    --------
    >>> results = clathra.run_project("my-project")
    >>> sorted(results.gas.summary["gas_in_place_m3"])
    ['mean', 'p10', 'p50', 'p90']
    """
    command = [sys.executable, "-m", "clathra", "run", str(folder), *options]
    pipes: dict[str, Any] = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, encoding="utf-8", errors="replace", **pipes) as run:
        for line in run.stdout or ():  # a notebook shows only what Python itself prints
            print(line, end="", file=sys.stderr)
    if run.returncode:
        raise InputError("The run stopped", "Mend what its last lines say, and run again.", folder)
    return open_results(folder)


def open_results(folder: str | Path) -> ProjectResults:
    """Open the results of a project's last whole run. Nothing is computed.

    They can go into the library's steps again, for example to assess another area.

    Parameters
    ----------
    folder : path
        The project's folder, which holds results/.

    Examples
    --------
    >>> clathra.open_results("my-project").gas.summary["area_km2"]
    10.0
    """
    results = Path(folder).resolve() / "results"
    try:
        return _Reader(results).read()
    except FileNotFoundError as error:
        mend = f"Run the whole project first: clathra run {folder}"
        raise InputError("This result is missing", mend, error.filename) from None


class _Reader:
    """Reads a results folder with the settings that made it."""

    def __init__(self, results: Path) -> None:
        self.results = results
        provenance = read_json(results / "provenance.json")
        paths = {file["path"]: str(results.parent / file["path"]) for file in provenance["inputs"]}
        self.config = Config.model_validate(_with_paths(provenance["settings"], paths))

    def read(self) -> ProjectResults:
        holes = {name: self.well(name) for name in self.config.wells}
        marine = {name: w for name, w in holes.items() if isinstance(w, InterpretedWell)}
        lines = {name: self.line(name, marine) for name in self.config.lines}
        cubes = {name: self.cube(name, list(marine)) for name in self.config.cubes}
        found = self.columns(lines, cubes, marine) if lines or cubes else None
        assessed = (self.results / "assessment/summary.json").exists()
        return ProjectResults(
            holes,
            lines,
            {name: self.inversion(name) for name in lines},
            cubes,
            found,
            self.gas(found, marine) if assessed else None,
            self.results / "report.html",
        )

    def well(self, name: str) -> InterpretedWell | WellLogs:
        entry, place = self.config.wells[name], f"wells/{name}"
        known: dict[str, Any] = {"name": name, "settings": entry, "crs": self.config.crs}
        known |= self.tables(place, "logs")
        if entry.water_depth_m is None:
            return WellLogs(notes=self.notes(place, "read_well", "condition_logs"), **known)
        return InterpretedWell(
            notes=self.notes(place, "read_well", "condition_logs", "interpret_well"),
            summary=read_json(self.results / place / "summary.json"),
            **known | self.tables(place, *wells.TABLES),
        )

    def processed(self, name: str) -> ProcessedLine:
        entry, place = self.config.lines[name], f"lines/{name}"
        folder = self.results / place
        parts: dict[str, Any] = {"summary": {}, "notes": []}
        if entry.kind == "stack":
            parts["notes"] = self.notes(place, "take_stack")
        else:
            parts = self.tables(place, "velocity_picks") | {
                "notes": self.notes(place, "design_line", "join_chunks"),
                "summary": read_json(folder / "processing.json"),
                "angles": open_dataset(folder / "angles.nc"),
                "examples": read_dataset(folder / "processing/examples.nc"),
            }
        return ProcessedLine(
            name=name,
            stack=open_section(folder / "processed.sgy"),
            velocities=read_result(folder / "stacking_velocities.csv"),
            settings=entry,
            crs=self.config.crs,
            **parts,
        )

    def line(self, name: str, marine: dict[str, InterpretedWell]) -> PickedLine:
        processed, folder = self.processed(name), self.results / "lines" / name
        return PickedLine(
            name=name,
            notes=processed.notes + self.notes(f"lines/{name}", "pick_horizons", "invert_line"),
            horizons=read_result(folder / "horizons.csv"),
            candidates=read_result(folder / "bsr_candidates.csv"),
            stack=open_section(folder / "stack.sgy"),
            velocity=open_section(folder / "velocity.sgy"),
            wavelet=read_result(folder / "wavelet.csv"),
            summary=read_json(folder / "horizons.json"),
            processed=processed,
            wells=marine,
        )

    def inversion(self, name: str) -> InvertedLine:
        place, folder = f"lines/{name}", self.results / "lines" / name
        return InvertedLine(
            name=name,
            notes=self.notes(place, "invert_line"),
            sections={key: open_section(folder / f"{file}.sgy") for key, file in _SECTIONS.items()},
            tables=self.tables(place, "horizons", "columns", "well_columns", "ties"),
            summary=read_json(folder / "inversion.json"),
        )

    def cube(self, name: str, holes: list[str]) -> InterpretedCube:
        folder, entry = self.results / "cubes" / name, self.config.cubes[name]
        files = {"index": "index.nc", "horizons": "horizons.nc", "picking": "horizons.json"}
        described = {"name": name, "files": {key: folder / file for key, file in files.items()}}
        inputs = SimpleNamespace(
            columns=folder / "columns.nc",
            saturation=folder / "saturation.sgy",
            well_summaries=[self.results / "wells" / well / "summary.json" for well in holes],
        )
        volume = CubeResults(
            *read_results(entry.model_dump(mode="json") | described, inputs, holes)
        )
        steps = ["index_cube", *["read_surfaces"] * bool(entry.horizons), "join_picks", "tie_cube"]
        return InterpretedCube(
            name=name,
            notes=self.notes(f"cubes/{name}", *steps),
            maps=volume.maps.assign(read_dataset(inputs.columns).data_vars),
            bins=read_dataset(folder / "bins.nc"),
            summary=dict(volume.summary),
            ties=read_json(folder / "ties.json"),
            volume=volume,
            crs=self.config.crs,
        )

    def columns(
        self,
        lines: dict[str, PickedLine],
        cubes: dict[str, InterpretedCube],
        marine: dict[str, InterpretedWell],
    ) -> HydrateColumns:
        return HydrateColumns(
            name="",
            notes=self.notes("assessment", "estimate_columns"),
            profiles=read_dataset(self.results / "assessment/profiles.nc"),
            summary=read_json(self.results / "assessment/columns.json"),
            lines=lines,
            wells=marine,
            cubes=cubes,
            **self.tables("assessment", *hydrate_columns.TABLES, "cube_lines"),
        )

    def gas(self, found: HydrateColumns | None, marine: dict[str, InterpretedWell]) -> GasInPlace:
        maps = self.results / "assessment/maps/maps.nc"
        return GasInPlace(
            name="",
            notes=self.notes("assessment", "assess"),
            summary=read_json(self.results / "assessment/summary.json"),
            tables=self.tables("assessment", *assessment.TABLES),
            maps=read_dataset(maps) if maps.exists() else None,
            columns=found,
            wells=marine,
        )

    def tables(self, place: str, *names: str) -> dict[str, pd.DataFrame]:
        folder = self.results / place
        return {name: read_result(folder / f"{name}.csv", text=TEXT_COLUMNS) for name in names}

    def notes(self, place: str, *steps: str) -> Notes:
        return [
            note | {"step": step}
            for step in steps
            for note in read_json(self.results / "notes" / place / f"{step}.json")["notes"]
        ]


def _with_paths(settings: Any, paths: dict[str, str]) -> Any:
    """Settings whose files can be found from any working folder."""
    if isinstance(settings, dict):
        return {key: _with_paths(value, paths) for key, value in settings.items()}
    if isinstance(settings, list):
        return [_with_paths(value, paths) for value in settings]
    return paths.get(settings, settings) if isinstance(settings, str) else settings
