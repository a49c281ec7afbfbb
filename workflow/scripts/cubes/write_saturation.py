from typing import TYPE_CHECKING

from clathra.earth.cube import AXES, directions
from clathra.formats.netcdf import read_dataset
from clathra.formats.segy_writing import write_cube
from clathra.project.job import job
from clathra.project.steps.cubes import stored_swaths
from clathra.seismic.cubes.saturation import saturation_lines

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    inputs = snakemake.input
    grid, horizons, columns = map(read_dataset, (inputs.grid, inputs.horizons, inputs.columns))
    axis, twt = directions(grid)[0], grid["twt_s"].to_numpy()
    lines = saturation_lines(stored_swaths(inputs.tiles, axis), axis, horizons, columns, twt)
    present = (grid["file"] >= 0).transpose(AXES[axis], ...)
    write_cube(snakemake.output.sh, present, twt, lines, "Hydrate saturation", snakemake.params.crs)
