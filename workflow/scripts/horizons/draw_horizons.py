from typing import TYPE_CHECKING

from clathra.formats.results import read_json, read_result
from clathra.formats.segy import read_section
from clathra.project.job import job
from clathra.report.horizons.chapter import horizons_chapter

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    chapter = horizons_chapter(
        snakemake.wildcards.line,
        read_section(snakemake.input.stack),
        read_result(snakemake.input.wavelet),
        read_result(snakemake.input.horizons),
        read_json(snakemake.input.summary),
    )
    chapter.save(snakemake.output.chapter, snakemake.input.notes)
