from typing import TYPE_CHECKING

from clathra.formats.results import write_table
from clathra.project.job import job
from clathra.project.steps.logs import read_measured

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    well = snakemake.params.reading | snakemake.params.datum
    write_table(read_measured(snakemake.input, well), snakemake.output.measured)
