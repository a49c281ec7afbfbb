from typing import TYPE_CHECKING

from clathra.formats.results import read_json
from clathra.project.job import job
from clathra.project.steps.cube_results import read_results
from clathra.report.cubes.chapter import cube_chapter
from clathra.report.cubes.sections import CubeResults

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    inputs, entry = snakemake.input, snakemake.params.cube
    cube = CubeResults(*read_results(entry, inputs, snakemake.params.wells))
    chapter = cube_chapter(cube, read_json(entry["files"]["ties"]))
    chapter.save(snakemake.output.chapter, [*inputs.notes, *inputs.given_notes])
