from typing import TYPE_CHECKING

from clathra.formats.netcdf import write_dataset
from clathra.project.job import job
from clathra.project.steps.cubes import index_stacks

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    write_dataset(index_stacks(snakemake.params.cube, snakemake.params.crs), snakemake.output.grid)
