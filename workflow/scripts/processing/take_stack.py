from typing import TYPE_CHECKING

from clathra.formats.results import write_table
from clathra.formats.segy_writing import write_section
from clathra.project.job import job
from clathra.project.steps.stacks import take_stack
from clathra.seismic.processing.settings import Processing

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    params, settings = snakemake.params, Processing(**snakemake.params.processing)
    stack, velocities = take_stack(snakemake.input, params.line, settings, params.crs)
    description = "Stack as supplied" + ", then time-migrated" * settings.migration.enabled
    write_section(stack, snakemake.output.stack, description, params.crs)
    write_table(velocities, snakemake.output.velocities)
