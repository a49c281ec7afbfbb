from typing import TYPE_CHECKING

import xarray as xr

from clathra.formats.results import read_json, read_result
from clathra.project.job import job
from clathra.report.modelling.comparison import comparison_chapter

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    table = read_result(snakemake.input.table, text=("well", "gas_mixing"))
    places = {
        name: xr.Dataset.from_dict(plain).astype(float)
        for name, plain in read_json(snakemake.input.places)["places"].items()
    }
    chapter = comparison_chapter(snakemake.wildcards.line, table, places)
    chapter.save(snakemake.output.chapter, snakemake.input.notes)
