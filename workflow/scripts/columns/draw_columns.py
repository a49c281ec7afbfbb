from typing import TYPE_CHECKING

from clathra.formats.results import read_json, read_result
from clathra.project.job import job
from clathra.report.columns.chapter import columns_chapter

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, "assessment"):
    inputs = snakemake.input
    # The assessment's chapter draws the 2-D lines, so this one draws only those cut from cubes.
    names = ("cube_lines", "well_columns", "cross_validation")
    tables = (read_result(inputs[name], text=("line", "well", "play")) for name in names)
    chapter = columns_chapter(read_json(inputs.summary), *tables)
    chapter.save(snakemake.output.chapter, inputs.notes)
