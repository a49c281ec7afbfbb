from typing import TYPE_CHECKING

from clathra.formats.results import write_json, write_table
from clathra.modelling.comparison import compare_line
from clathra.project.job import job
from clathra.project.steps.comparison_inputs import read_survey, read_tied_wells

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    survey, wells = read_survey(snakemake.input), read_tied_wells(snakemake.input)
    table, places = compare_line(survey, wells, **snakemake.params.settings)
    write_table(table, snakemake.output.table)
    plain = {name: place.to_dict() for name, place in places.items()}
    write_json({"places": plain}, snakemake.output.places)
