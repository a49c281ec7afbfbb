from typing import TYPE_CHECKING

from clathra.columns.cubes import on_traces, weave_swaths
from clathra.earth.cube import footprint
from clathra.formats.netcdf import read_dataset, write_dataset
from clathra.project.job import job
from clathra.project.steps.cubes import read_tiles

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    horizons = read_dataset(snakemake.input.horizons)
    bins = weave_swaths(read_tiles(snakemake.input.tiles, "swath", without=["sh"]), horizons)
    write_dataset(bins.assign_attrs(footprint=footprint(horizons).wkt), snakemake.output.bins)
    write_dataset(on_traces(bins, horizons), snakemake.output.columns)
