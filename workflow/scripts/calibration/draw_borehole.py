from typing import TYPE_CHECKING

from clathra.formats.results import read_result
from clathra.project.job import job
from clathra.report.calibration.borehole import borehole_chapter

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    standoff = read_result(snakemake.input.standoff[0]) if snakemake.input.standoff else None
    stress = read_result(snakemake.input.stress[0]) if snakemake.input.stress else None
    chapter = borehole_chapter(snakemake.wildcards.well, standoff, stress)
    chapter.save(snakemake.output.chapter, snakemake.input.notes)
