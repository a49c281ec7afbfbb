from typing import TYPE_CHECKING

from clathra.calibration.tool import ToolCalibration
from clathra.formats.results import read_json, read_result
from clathra.project.job import job
from clathra.report.calibration.density_tool import tool_chapter

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    calibration = ToolCalibration(**read_json(snakemake.input.calibration))
    readings = read_result(snakemake.input.readings, text=("casing",))
    chapter = tool_chapter(snakemake.wildcards.tool, calibration, readings)
    chapter.save(snakemake.output.chapter, snakemake.input.notes)
