"""A well, from its files to its saturation."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from clathra.earth.well import Well
from clathra.errors import InputError
from clathra.formats.tables import read_table
from clathra.formats.text import Paths, listed_paths
from clathra.library.arguments import as_config, by_name, files_of, settings_for
from clathra.library.result import Notes, Result, step
from clathra.library.storage import stored_summary, stored_table
from clathra.physics.settings import Site
from clathra.project.entries.wells import WellEntry
from clathra.project.steps.inversion_inputs import read_checkshots
from clathra.project.steps.logs import read_measured
from clathra.project.steps.saturation import CORE_TABLES, interpret_with_cores
from clathra.report.chapter import Chapter
from clathra.report.wells.chapter import land_chapter, marine_chapter
from clathra.wells.conditioning import condition_logs
from clathra.wells.interpretation import Interpretation
from clathra.wells.settings import LogSettings, WellSettings

TABLES = ("saturation", "cores", "methods", "rock")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class WellLogs(Result):
    """A well's corrected logs, as ``read_well`` returns them.

    Attributes
    ----------
    logs : pandas.DataFrame
        The curves in SI units on ``depth_mbsf``, with clay, porosity and bad hole: logs.csv.
        Changes that you make in it are used by ``interpret_well``.
    settings : WellEntry
        All the well's settings, with their defaults.
    crs : str or None
        Of its position.

    Examples
    --------
    >>> {"depth_mbsf", "density_porosity", "vp_m_s"} <= set(logs.logs)
    True
    """

    logs: pd.DataFrame
    settings: WellEntry
    crs: str | None

    def _draw(self) -> Chapter:
        return land_chapter(self.name, self.logs)

    def _findings(self) -> list[str]:
        top, bottom = self.logs["depth_mbsf"].min(), self.logs["depth_mbsf"].max()
        return [f"Depths: {top:.1f} to {bottom:.1f} m", f"Curves: {', '.join(self.logs)}"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class InterpretedWell(Result):
    """A well's hydrate saturation, as ``interpret_well`` returns it.

    Attributes
    ----------
    logs, settings, crs
        As in ``WellLogs``.
    saturation : pandas.DataFrame
        By depth: ``sh`` with ``sh_low`` and ``sh_high``, and each single method as ``sh_NAME``.
    cores, methods, rock : pandas.DataFrame
        Saturation from cores; each method's mean by zone; and the calibrated rock model.
    summary : dict
        The base of stability, and ``hydrate_column_m``: porosity times saturation, summed over
        depth.

    Examples
    --------
    >>> sorted(well.summary["hydrate_column_m"])
    ['mean', 'p10', 'p50', 'p90']
    """

    logs: pd.DataFrame
    saturation: pd.DataFrame
    cores: pd.DataFrame
    methods: pd.DataFrame
    rock: pd.DataFrame
    summary: dict[str, Any]
    settings: WellEntry
    crs: str | None

    def _draw(self) -> Chapter:
        result = Interpretation(self.saturation, self.cores, self.methods, self.rock, self.summary)
        return marine_chapter(self.name, self.logs, result)

    def _findings(self) -> list[str]:
        """The headline has the column already."""
        return [line for line in super()._findings() if not line.startswith("Hydrate column:")]


def read_well(
    logs: Paths,
    name: str | None = None,
    *,
    site: Site | None = None,
    crs: str | None = None,
    **settings: Any,
) -> WellLogs:
    """Read a well's logs, put them on depth below the seafloor, and find clay and porosity.

    Curves and units are recognised from the headers. Enlarged hole is flagged. A cased hole's
    count rates need a tool's calibration, and so ``run_project``.

    Parameters
    ----------
    logs : path, or list of paths
        LAS, DLIS or tables, which are merged on one depth axis.
    name : str, optional
        The first file's name by default.
    site : Site, optional
        Temperatures and salinity. A well with a water depth needs one.
    crs : str, optional
        Of ``x_m`` and ``y_m``, such as ``"EPSG:32618"``. Give the same to all wells and lines.
    **settings
        Any key of a well in config.yaml. The usual ones are ``water_depth_m``,
        ``seafloor_log_depth_m``, ``x_m``, ``y_m``, ``bsr_mbsf``, and files such as ``chlorinity``.

    Examples
    --------
    >>> logs = clathra.read_well("survey/A-1.las", site=site, water_depth_m=2047, x_m=0, y_m=0)
    >>> logs.name
    'A-1'
    """
    paths = listed_paths(logs)
    name = Path(paths[0]).stem if name is None else str(name)
    given = {name: {"logs": paths, **settings}}
    config = as_config("read_well", site=site, crs=crs, wells=given)
    [(name, entry)] = config.wells.items()
    files = files_of(entry, "logs", "nmr_t2_bins", "deviation", "core_porosity")
    plain, cores = entry.model_dump(mode="json"), None
    notes: Notes = []
    with step("read_well", notes):
        measured = stored_table(read_measured(files | {"t2_bins": files["nmr_t2_bins"]}, plain))
    with step("condition_logs", notes):
        for path in files["core_porosity"]:
            cores = read_table(path, "core_porosity", plain["columns"])
        table = stored_table(condition_logs(measured, settings_for(LogSettings, entry), cores))
    return WellLogs(name=name, notes=notes, logs=table, settings=entry, crs=config.crs)


def interpret_well(
    logs: WellLogs, references: Iterable[InterpretedWell] = (), seed: int = 1
) -> InterpretedWell:
    """Estimate hydrate saturation by every method that the logs allow, and combine them.

    Hydrate raises resistivity and velocity above those of the same rock with water alone. Those
    baselines are estimated together with the saturation, so their doubt is in its interval.
    Holds for methane hydrate under the sea. The method is in docs/methods/wells.md.

    Parameters
    ----------
    logs : WellLogs
        From ``read_well``, with a ``water_depth_m``.
    references : list of InterpretedWell, optional
        Holes nearby that were read with ``barren=True``. They steady this well's baselines.
    seed : int
        Of the random draws.

    Examples
    --------
    >>> well = clathra.interpret_well(logs)
    >>> 150 < well.summary["stability_base_mbsf"] < 200
    True
    """
    [logs] = by_name([logs], WellLogs, "read_well").values()
    entry, barren = logs.settings, by_name(references, InterpretedWell, "interpret_well")
    if entry.water_depth_m is None:
        cause = f"{logs.name} has no water depth, so it has no stability zone"
        raise InputError(cause, "Give water_depth_m to read_well.")
    if others := [name for name, hole in barren.items() if not hole.settings.barren]:
        cause = f"{others[0]} is given as a reference, but is not known to be free of hydrate"
        raise InputError(cause, "Read it with barren=True, or leave it out.")
    notes = list(logs.notes)
    with step("interpret_well", notes):
        result = interpret_with_cores(
            logs.logs,
            files_of(entry, *CORE_TABLES),
            entry.model_dump(mode="json"),
            settings_for(WellSettings, entry),
            [hole.summary for hole in barren.values()],
            seed,
        )
    return InterpretedWell(
        name=logs.name,
        notes=notes,
        logs=logs.logs,
        summary=stored_summary(result.summary),
        settings=entry,
        crs=logs.crs,
        **{name: stored_table(getattr(result, name)) for name in TABLES},
    )


def well_record(well: InterpretedWell) -> Well:
    """The well as the seismic stages take it."""
    entry = well.settings.model_dump(mode="json") | {"name": well.name}
    checkshots = read_checkshots(entry, well.logs) if entry["checkshots"] else None
    return Well(well.name, well.logs, well.saturation, well.rock, well.summary, checkshots)


def placed(wells: Iterable[InterpretedWell]) -> dict[str, str | None]:
    """The CRS of each well that has a position."""
    return {f"well {well.name}": well.crs for well in wells if well.settings.x_m is not None}
