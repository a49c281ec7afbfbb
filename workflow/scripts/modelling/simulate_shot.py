from typing import TYPE_CHECKING

from clathra.formats.netcdf import write_dataset
from clathra.modelling.solver import simulate
from clathra.project.job import job
from clathra.project.steps.modelling_inputs import read_experiment

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    earth, _, shots, grids = read_experiment(snakemake.input.model, snakemake.params.settings)
    index = int(snakemake.wildcards.shot) - 1
    record = simulate(earth, grids[index], shots[index], snakemake.threads)
    write_dataset(record, snakemake.output.record)
