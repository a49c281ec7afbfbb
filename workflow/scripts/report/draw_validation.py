"""Draw the demo's results against its truth."""

from typing import TYPE_CHECKING

from clathra.demo.earth import Earth
from clathra.demo.settings import DemoSettings
from clathra.formats.netcdf import read_dataset
from clathra.formats.results import read_json, read_result
from clathra.project.job import job
from clathra.report.validation import validation_chapter

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    given = snakemake.input
    validation_chapter(
        Earth(DemoSettings(**snakemake.params.demo).earth_seed),
        read_json(given.summary),
        read_result(given.lines[0], text=("line",)) if given.lines else None,
        dict(zip(snakemake.params.wells, map(read_result, given.saturations), strict=True)),
        read_dataset(given.cubes[0]) if given.cubes else None,
    ).save(snakemake.output.chapter)
