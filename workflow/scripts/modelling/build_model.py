from typing import TYPE_CHECKING

from clathra.earth.wavelet import Wavelet
from clathra.formats.results import read_json, read_result, write_json
from clathra.modelling.earth import LayeredEarth
from clathra.modelling.experiment import choose_signature, plan_experiment
from clathra.modelling.interpreted import earth_from_line, earth_from_well
from clathra.modelling.settings import ModelSettings
from clathra.project.job import job
from clathra.project.steps.modelling_inputs import write_model
from clathra.project.steps.sections import open_section

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    inputs, settings = snakemake.input, ModelSettings(**snakemake.params.settings)
    extracted, frequency = None, settings.frequency_hz
    for path in inputs.wavelet:
        extracted = Wavelet.sampled(*read_result(path)[["time_s", "amplitude"]].to_numpy().T)
        frequency = extracted.frequency_hz
    if inputs.well:
        logs, saturation, rock = map(read_result, inputs.well[:3])
        earth = earth_from_well(logs, saturation, rock, read_json(inputs.well[3]), frequency)
    elif inputs.line:
        impedance, hydrate = map(open_section, inputs.line[:2])
        host, horizons = map(read_result, inputs.line[2:])
        earth = earth_from_line(impedance, hydrate, host, horizons, frequency)
    else:
        earth = LayeredEarth.from_layers(settings.layers or [])
    signature = choose_signature(earth, settings, extracted)
    write_json(plan_experiment(earth, settings, signature).summary(), snakemake.output.summary)
    write_model(earth, signature, snakemake.output.model)
