from typing import TYPE_CHECKING

from clathra.formats.results import read_json, read_result
from clathra.project.job import job
from clathra.report.wells.chapter import land_chapter, marine_chapter
from clathra.wells.interpretation import Interpretation

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    given, name = snakemake.input, snakemake.wildcards.well
    logs = read_result(given.logs)
    if given.summary:
        result = Interpretation(
            read_result(given.saturation[0]),
            read_result(given.cores[0]),
            read_result(given.methods[0], text=("zone",)),
            read_result(given.rock[0]),
            read_json(given.summary[0]),
        )
        chapter = marine_chapter(name, logs, result)
    else:
        chapter = land_chapter(name, logs)
    chapter.save(snakemake.output.chapter, [*given.notes, *given.marine_notes])
