from typing import TYPE_CHECKING

from clathra.project.job import job
from clathra.project.steps.chunks import join_to_files

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    join_to_files(list(snakemake.input.chunks), snakemake.input, snakemake.output, snakemake.params)
