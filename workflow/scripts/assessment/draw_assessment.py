"""Draw the assessment's chapter."""

from pathlib import Path
from typing import TYPE_CHECKING

from clathra.formats.netcdf import read_dataset
from clathra.formats.results import read_json, read_result
from clathra.project.job import job
from clathra.report.assessment.chapter import assessment_chapter

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, "assessment"):
    given = snakemake.input
    tables = {
        name: read_result(path, text=("well", "line", "crossing_line", "scenario", "play", "cube"))
        for name, paths in given.items()
        for path in ([paths] if isinstance(paths, str) else paths)
        if path.endswith(".csv")
    }
    maps = Path(given.maps, "maps.nc")
    chapter = assessment_chapter(
        read_json(given.summary), tables, read_dataset(maps) if maps.exists() else None
    )
    chapter.save(snakemake.output.chapter, given.notes)
