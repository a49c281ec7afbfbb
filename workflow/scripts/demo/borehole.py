"""Log the demo's cased borehole, and read its sonde in test pits."""

from typing import TYPE_CHECKING

from clathra.demo.borehole import borehole_las, pit_table
from clathra.demo.settings import DemoSettings
from clathra.formats.results import write_table
from clathra.project.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    seed = DemoSettings(**snakemake.params.settings).earth_seed
    borehole_las(seed).write(snakemake.output.logs, version=2, fmt="%.2f")
    write_table(pit_table(seed), snakemake.output.pits)
