from typing import TYPE_CHECKING

from clathra.formats.results import read_json, read_result
from clathra.project.job import job
from clathra.project.steps.sections import open_section
from clathra.report.horizons.chapter import horizons_chapter

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    chapter = horizons_chapter(
        snakemake.wildcards.line,
        open_section(snakemake.input.stack),
        read_result(snakemake.input.wavelet),
        read_result(snakemake.input.horizons),
        read_json(snakemake.input.summary),
        read_result(snakemake.input.candidates),
    )
    chapter.save(snakemake.output.chapter, snakemake.input.notes)
