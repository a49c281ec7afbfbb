from typing import TYPE_CHECKING

from clathra.formats.netcdf import read_dataset, write_dataset
from clathra.formats.results import write_json
from clathra.physics.settings import Site
from clathra.project.job import job
from clathra.project.steps import cubes
from clathra.seismic.cubes.horizons import join_picks
from clathra.seismic.horizons.settings import Picking

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    inputs, params, entry = snakemake.input, snakemake.params, snakemake.params.cube
    cube = cubes.open_cube(entry, read_dataset(inputs.grid))
    result = join_picks(
        cube,
        cubes.read_tiles(inputs.tiles, "pick"),
        Site(**entry["site"]),
        Picking(**entry["picking"]),
        cubes.stored_surfaces(inputs.given),
        cubes.well_ties(params.wells, inputs.well_summaries, inputs.well_logs),
        cubes.given_velocities(entry, cube.grid),
    )
    write_dataset(
        result.maps.assign_attrs(crs=params.crs or "not stated"), snakemake.output.horizons
    )
    write_json(result.summary, snakemake.output.summary)
