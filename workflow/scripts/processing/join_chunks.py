from typing import TYPE_CHECKING

import xarray as xr

from clathra.formats.netcdf import read_dataset
from clathra.formats.netcdf_blocks import read_blocks, span_reader, write_blocks
from clathra.formats.results import write_json
from clathra.formats.segy_writing import write_section
from clathra.project.job import job
from clathra.seismic.processing.design_dataset import design_from_dataset
from clathra.seismic.processing.migration import migrate
from clathra.seismic.processing.settings import Processing
from clathra.seismic.processing.stacking import AGAINST_ANGLE
from clathra.seismic.processing.summary import summarise
from clathra.seismic.sections import lazy_section
from clathra.seismic.tiles import Tiled

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    settings, chunks = Processing(**snakemake.params.processing), list(snakemake.input.chunks)
    design = design_from_dataset(read_dataset(snakemake.input.design), settings)
    blocks = read_blocks(chunks, "trace", without=[*AGAINST_ANGLE, "stack"])
    fold = xr.concat((block["fold"] for block in blocks), "trace")
    write_json(summarise(design, fold.to_numpy()), snakemake.output.summary)
    coords = {**fold.coords, "twt_s": design.conditioner.twt}
    stack = lazy_section(Tiled(span_reader(chunks, "stack"), len(fold)), coords)
    description = "Stack"
    if settings.migration.enabled:
        spacing = design.conditioner.layout.bin_width_m
        stack = migrate(stack, design.velocities, settings.migration, spacing)
        description = "Time-migrated stack"
    write_section(stack, snakemake.output.stack, description)
    write_blocks(read_blocks(chunks, "trace", without=["stack"]), snakemake.output.angles, "trace")
