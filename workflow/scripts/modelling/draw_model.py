from typing import TYPE_CHECKING

from clathra.formats.netcdf import read_dataset
from clathra.formats.results import read_result
from clathra.project.job import job
from clathra.project.steps.modelling_inputs import read_experiment
from clathra.report.modelling.model import model_chapter

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    inputs, settings = snakemake.input, snakemake.params.settings
    chapter = model_chapter(
        snakemake.wildcards.model,
        read_experiment(inputs.model, settings),
        read_dataset(inputs.record),
        read_result(inputs.avo[0]) if inputs.avo else None,
        [layer["name"] for layer in settings["layers"] or []],
    )
    chapter.save(snakemake.output.chapter, [inputs.notes, *inputs.avo_notes])
