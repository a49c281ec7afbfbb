from typing import TYPE_CHECKING

from clathra.columns.estimate import estimate_columns
from clathra.columns.settings import Assumptions
from clathra.formats.netcdf import write_dataset
from clathra.formats.results import write_json, write_table
from clathra.project.column_inputs import read_survey_line
from clathra.project.inversion_inputs import read_wells
from clathra.project.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, "assessment"):
    outputs, params = snakemake.output, snakemake.params
    wells = read_wells(params.wells)
    lines = {entry["name"]: read_survey_line(entry, wells) for entry in params.lines}
    result = estimate_columns(lines, wells, Assumptions(**params.assumptions), params.seed)
    for name in ("line_columns", "well_columns", "cross_validation", "play_factors"):
        write_table(getattr(result, name), outputs[name])
    write_dataset(result.profiles, outputs.profiles)
    write_json(result.summary, outputs.summary)
