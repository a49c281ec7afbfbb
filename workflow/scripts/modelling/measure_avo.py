from typing import TYPE_CHECKING

from clathra.formats.netcdf import read_dataset
from clathra.formats.results import write_table
from clathra.modelling.avo import measure_avo
from clathra.project.job import job
from clathra.project.steps.modelling_inputs import read_experiment

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    experiment = read_experiment(snakemake.input.model, snakemake.params.settings)
    shot, chosen = experiment.of_survey("streamer", 1)
    pressure = read_dataset(snakemake.input.record)["pressure"].to_numpy()[chosen]
    avo = measure_avo(experiment.earth, experiment.grids[0], shot, pressure)
    write_table(avo, snakemake.output.avo)
