from typing import TYPE_CHECKING

from clathra.formats.netcdf import read_dataset
from clathra.formats.segy_writing import write_gathers
from clathra.modelling.geometry import trace_headers
from clathra.project.job import job
from clathra.project.steps.modelling_inputs import read_experiment

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

COMPONENTS = {
    "pressure": "Pressure in Pa, positive in compression",
    "vx": "Particle velocity in m/s, positive towards larger x",
    "vz": "Particle velocity in m/s, positive downwards",
}

with job(snakemake):
    survey = snakemake.wildcards.survey
    experiment = read_experiment(snakemake.input.model, snakemake.params.settings)
    traces = experiment.traces
    headers = trace_headers(experiment.earth, traces[traces["survey"] == survey])
    for name, meaning in COMPONENTS.items():
        blocks = (
            read_dataset(path)[name].to_numpy()[experiment.of_survey(survey, shot)[1]]
            for shot, path in enumerate(snakemake.input.records, start=1)
        )
        text = f"2-D elastic synthetic, {survey}. {meaning}. Time 0 is the middle of the wavelet."
        write_gathers(snakemake.output[name], headers, blocks, experiment.shots[0].time_s, text)
