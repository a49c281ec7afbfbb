from typing import TYPE_CHECKING

from clathra.formats.results import read_result, write_table
from clathra.formats.tables import read_table
from clathra.project.job import job
from clathra.wells.conditioning import condition_logs
from clathra.wells.settings import LogSettings

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    cores = standoff = None
    for path in snakemake.input.core_porosity:
        cores = read_table(path, "core_porosity", snakemake.params.columns)
    for path in snakemake.input.standoff:
        standoff = read_result(path)
    settings = LogSettings(**snakemake.params.settings)
    logs = condition_logs(read_result(snakemake.input.measured), settings, cores, standoff)
    write_table(logs, snakemake.output.logs)
