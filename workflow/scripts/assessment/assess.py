"""Assess the project, or one scenario of it."""

from pathlib import Path
from typing import TYPE_CHECKING

from clathra.assessment.assess import assess
from clathra.assessment.cubes import SurveyCube
from clathra.assessment.plays import Plays
from clathra.assessment.settings import AssessmentSettings
from clathra.assessment.well_columns import AssessedWell
from clathra.formats.grids import write_maps
from clathra.formats.netcdf import read_dataset
from clathra.formats.outline import read_outline
from clathra.formats.results import read_json, read_result, write_json, write_table
from clathra.project.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, "assessment"):
    given, params, crs = snakemake.input, snakemake.params, snakemake.params.project["crs"]
    files = zip(params.wells, given.summaries, given.saturations, strict=True)
    result = assess(
        AssessmentSettings(**params.settings),
        {
            name: AssessedWell(read_json(summary), read_result(table))
            for name, summary, table in files
        },
        read_result(given.lines[0], text=("line", "play")) if given.lines else None,
        read_outline(given.outline[0], crs, params.columns) if given.outline else None,
        params.project["seed"],
        Plays(*(read_result(path, text=("well", "play")) for path in given.plays))
        if given.lines
        else None,
        crs,
        dict(zip(params.cubes, map(SurveyCube.of, map(read_dataset, given.cubes)), strict=True)),
    )
    for name, table in result.tables.items():
        write_table(table, snakemake.output[name])
    Path(snakemake.output.maps).mkdir()
    if result.maps is not None:
        write_maps(result.maps, crs, snakemake.output.maps)
    write_json(result.summary, snakemake.output.summary)
