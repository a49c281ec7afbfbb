from typing import TYPE_CHECKING

from clathra.formats.netcdf import write_dataset
from clathra.formats.results import write_json, write_table
from clathra.physics.settings import Site
from clathra.project.job import job
from clathra.project.steps.cube_columns import read_interpreted
from clathra.project.steps.inversion_inputs import read_wells
from clathra.seismic.cubes.ties import tie_cube
from clathra.seismic.inversion.settings import InversionSettings

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    outputs, settings = snakemake.output, snakemake.params.settings
    wells = read_wells(snakemake.params.wells)
    result = tie_cube(
        read_interpreted(snakemake.params.cube, wells),
        wells,
        InversionSettings(tie=settings["tie"]),
        Site(**settings["site"]),
        settings["true_amplitude"],
    )
    write_dataset(result.scale.to_dataset(name="scale"), outputs.scale)
    write_table(result.host.table, outputs.rock)
    write_json(result.summary, outputs.summary)
