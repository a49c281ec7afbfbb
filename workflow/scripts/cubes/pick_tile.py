from typing import TYPE_CHECKING

from clathra.earth.cube import share_of
from clathra.formats.netcdf import read_dataset, write_dataset
from clathra.physics.settings import Site
from clathra.project.job import job
from clathra.project.steps.cubes import open_cube, stored_surfaces, well_ties
from clathra.seismic.cubes.picking import net, pick_lines
from clathra.seismic.horizons.settings import Picking

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    inputs, entry, wildcards = snakemake.input, snakemake.params.cube, snakemake.wildcards
    cube = open_cube(entry, read_dataset(inputs.grid))
    picks = pick_lines(
        cube,
        share_of(net(cube.grid), int(wildcards.tile), int(wildcards.tiles)),
        Site(**entry["site"]),
        Picking(**entry["picking"]),
        stored_surfaces(inputs.given),
        well_ties(snakemake.params.wells, inputs.well_summaries, inputs.well_logs),
    )
    write_dataset(picks, snakemake.output.picks)
