from typing import TYPE_CHECKING

from clathra.project.job import job
from clathra.project.steps.shots import design_to_files
from clathra.project.steps.stacking import write_design

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    outputs = snakemake.output
    shots, design = design_to_files(snakemake.input, outputs, snakemake.params, snakemake.threads)
    write_design(design, shots, outputs.design)
