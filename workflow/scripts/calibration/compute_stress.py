from typing import TYPE_CHECKING

from clathra.calibration.settings import StressSettings
from clathra.calibration.stress import stress_profile
from clathra.formats.results import read_json, read_result, write_table
from clathra.project.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    stress = stress_profile(
        read_result(snakemake.input.logs),
        read_json(snakemake.input.plugs),
        StressSettings(**snakemake.params.settings),
        snakemake.params.well["water_depth_m"],
        snakemake.params.well["seafloor_log_depth_m"] or 0.0,
    )
    write_table(stress, snakemake.output.stress)
