from typing import TYPE_CHECKING

from clathra.project.job import job
from clathra.project.steps.stacking import stack_to_file

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    chunk, chunks = int(snakemake.wildcards.chunk) - 1, int(snakemake.wildcards.chunks)
    path, threads = snakemake.output.chunk, snakemake.threads
    stack_to_file(snakemake.input, snakemake.params, path, threads, chunk, chunks)
