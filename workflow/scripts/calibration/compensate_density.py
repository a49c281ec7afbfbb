from typing import TYPE_CHECKING

from clathra.calibration.settings import CountRateSettings
from clathra.calibration.standoff import compensate_log
from clathra.calibration.tool import ToolCalibration
from clathra.formats.results import read_json, read_result, write_table
from clathra.project.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    standoff = compensate_log(
        read_result(snakemake.input.measured),
        ToolCalibration(**read_json(snakemake.input.calibration)),
        CountRateSettings(**snakemake.params.settings),
        marine=snakemake.params.well["water_depth_m"] is not None,
    )
    write_table(standoff, snakemake.output.standoff)
