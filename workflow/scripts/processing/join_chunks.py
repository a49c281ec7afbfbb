from typing import TYPE_CHECKING

import xarray as xr

from clathra.formats.netcdf import read_dataset
from clathra.formats.netcdf_blocks import read_blocks, write_blocks
from clathra.formats.results import write_json
from clathra.formats.segy_writing import write_section
from clathra.project.job import job
from clathra.seismic.processing.design_dataset import design_from_dataset
from clathra.seismic.processing.migration import migrate
from clathra.seismic.processing.settings import Processing
from clathra.seismic.processing.stacking import AGAINST_ANGLE
from clathra.seismic.processing.summary import summarise

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    settings, chunks = Processing(**snakemake.params.processing), list(snakemake.input.chunks)
    design = design_from_dataset(read_dataset(snakemake.input.design), settings)
    blocks = read_blocks(chunks, "trace", without=AGAINST_ANGLE)
    line = xr.concat((block[["stack", "fold"]] for block in blocks), "trace")
    write_json(summarise(design, line["fold"].to_numpy()), snakemake.output.summary)
    stack, description = line["stack"], "Stack"
    if settings.migration.enabled:
        spacing = design.conditioner.layout.bin_width_m
        stack = migrate(stack, design.velocities, settings.migration, spacing)
        description = "Time-migrated stack"
    write_section(stack, snakemake.output.stack, description)
    write_blocks(read_blocks(chunks, "trace", without=["stack"]), snakemake.output.angles, "trace")
