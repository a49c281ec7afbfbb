from typing import TYPE_CHECKING

from clathra.formats.netcdf import read_dataset
from clathra.formats.netcdf_blocks import write_blocks
from clathra.formats.segy import open_segy
from clathra.formats.settings import SegyReading
from clathra.project.job import job
from clathra.seismic.processing.design_dataset import design_from_dataset
from clathra.seismic.processing.settings import Processing
from clathra.seismic.processing.stacking import stack_chunk

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    settings = Processing(**snakemake.params.processing)
    design = design_from_dataset(read_dataset(snakemake.input.design), settings)
    shots = open_segy(
        list(snakemake.input.segy), SegyReading(**snakemake.params.reading), snakemake.params.crs
    )
    chunk, chunks = int(snakemake.wildcards.chunk), int(snakemake.wildcards.chunks)
    blocks = stack_chunk(design, shots.read, chunk - 1, chunks, snakemake.threads)
    write_blocks(blocks, snakemake.output.chunk, "trace")
