from typing import TYPE_CHECKING

from clathra.formats.netcdf import write_dataset
from clathra.formats.results import write_json, write_table
from clathra.project.job import job
from clathra.project.steps.shots import design_from_files
from clathra.seismic.processing.design_dataset import design_to_dataset
from clathra.seismic.processing.settings import Processing
from clathra.seismic.processing.summary import describe, examples

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    params, settings = snakemake.params, Processing(**snakemake.params.processing)
    shots, design, analysis = design_from_files(
        snakemake.input, params.line, settings, params.crs, snakemake.threads
    )
    write_json(describe(design), snakemake.output.planned)
    write_dataset(design_to_dataset(design), snakemake.output.design)
    write_dataset(examples(design, shots.read, analysis.scan), snakemake.output.examples)
    write_table(analysis.velocities, snakemake.output.velocities)
    write_table(analysis.picks, snakemake.output.picks)
