from typing import TYPE_CHECKING

from clathra.formats.netcdf import write_dataset
from clathra.project.job import job
from clathra.project.steps.shots import design_to_files
from clathra.seismic.processing.design_dataset import design_to_dataset

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    _, design = design_to_files(
        snakemake.input, snakemake.output, snakemake.params, snakemake.threads
    )
    write_dataset(design_to_dataset(design), snakemake.output.design)
