"""Tabulate the scenarios."""

from typing import TYPE_CHECKING

from clathra.assessment.scenarios import compare_scenarios
from clathra.formats.results import read_json, write_table
from clathra.project.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    names = ["(as configured)", *snakemake.params.scenarios]
    summaries = dict(zip(names, map(read_json, snakemake.input.summaries), strict=True))
    write_table(compare_scenarios(summaries), snakemake.output.table)
