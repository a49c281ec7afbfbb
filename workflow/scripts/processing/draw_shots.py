from typing import TYPE_CHECKING

from clathra.formats.netcdf import open_dataset, read_dataset
from clathra.formats.results import read_json, read_result
from clathra.project.job import job
from clathra.report.processing.chapter import shots_chapter

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    files = snakemake.input
    chapter = shots_chapter(
        snakemake.wildcards.line,
        read_json(files.summary),
        read_dataset(files.examples),
        read_result(files.velocities),
        read_result(files.picks),
        open_dataset(files.angles),
    )
    chapter.save(snakemake.output.chapter, files.notes)
