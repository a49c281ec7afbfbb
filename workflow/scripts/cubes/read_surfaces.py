from typing import TYPE_CHECKING

from clathra.formats.netcdf import read_dataset, write_dataset
from clathra.project.job import job
from clathra.project.steps.cubes import given_horizons

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    grid, params = read_dataset(snakemake.input.grid), snakemake.params
    write_dataset(given_horizons(params.cube, grid, params.crs), snakemake.output.given)
