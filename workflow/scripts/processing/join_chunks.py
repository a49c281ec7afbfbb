from typing import TYPE_CHECKING

from clathra.formats.results import read_json, read_result, write_json
from clathra.formats.segy_writing import write_section
from clathra.project.job import job
from clathra.project.steps.chunks import join_chunks
from clathra.seismic.processing.settings import Migration

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    stack, summary = join_chunks(
        list(snakemake.input.chunks),
        snakemake.output.angles,
        read_json(snakemake.input.planned),
        read_result(snakemake.input.velocities),
        Migration(**snakemake.params.migration),
    )
    write_json(summary, snakemake.output.summary)
    description = "Time-migrated stack" if summary["migrated"] else "Stack"
    write_section(stack, snakemake.output.stack, description, snakemake.params.crs)
