from typing import TYPE_CHECKING

from clathra.formats.results import read_json, read_result
from clathra.project.job import job
from clathra.report.calibration.plugs import plugs_chapter

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    chapter = plugs_chapter(
        snakemake.wildcards.plugs,
        read_json(snakemake.input.summary),
        read_result(snakemake.input.plugs, text=("sample",)),
        read_result(snakemake.input.directions),
        read_result(snakemake.input.velocities),
    )
    chapter.save(snakemake.output.chapter, snakemake.input.notes)
