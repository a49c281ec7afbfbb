import pickle
from pathlib import Path
from typing import TYPE_CHECKING

from clathra.earth.cube import binned_swaths, share_of
from clathra.formats.netcdf import write_dataset
from clathra.project.job import job
from clathra.project.steps.cube_columns import TiedCube
from clathra.project.steps.inversion_inputs import read_wells

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    cube = TiedCube.read(snakemake.params.cube, read_wells(snakemake.params.wells))
    tile, tiles = int(snakemake.wildcards.tile), int(snakemake.wildcards.tiles)
    fitted = pickle.loads(Path(snakemake.input.fitted).read_bytes())  # made earlier in this run
    swaths = share_of(binned_swaths(cube.given.maps), tile, tiles)
    write_dataset(cube.estimate(fitted, swaths), snakemake.output.columns)
