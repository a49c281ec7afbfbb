from typing import TYPE_CHECKING

from clathra.calibration.plugs import analyse_plugs
from clathra.calibration.settings import PlugSettings
from clathra.errors import about
from clathra.formats.results import write_json, write_table
from clathra.formats.tables import read_table
from clathra.project.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake), about(snakemake.input.table[0]):
    table = read_table(snakemake.input.table[0], "plugs", snakemake.params.columns)
    results = analyse_plugs(table, PlugSettings(**snakemake.params.settings), snakemake.params.seed)
    write_json(results.summary, snakemake.output.summary)
    write_table(results.plugs, snakemake.output.plugs)
    write_table(results.directions, snakemake.output.directions)
    write_table(results.velocities, snakemake.output.velocities)
