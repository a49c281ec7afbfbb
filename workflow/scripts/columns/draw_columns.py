from typing import TYPE_CHECKING

import pandas as pd

from clathra.formats.results import read_json, read_result
from clathra.project.job import job
from clathra.report.columns.chapter import columns_chapter

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, "assessment"):
    inputs = snakemake.input
    names = ("line_columns", "well_columns", "cross_validation", "cube_lines")
    lines, *wells, swaths = (read_result(inputs[n], text=("line", "well", "play")) for n in names)
    lines = pd.concat([each for each in (lines, swaths) if len(each)], ignore_index=True)
    chapter = columns_chapter(read_json(inputs.summary), lines, *wells)
    chapter.save(snakemake.output.chapter, inputs.notes)
