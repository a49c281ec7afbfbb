from typing import TYPE_CHECKING

from clathra.project.job import job
from clathra.project.steps.cube_results import read_results
from clathra.report.cubes.sections import CubeResults
from clathra.report.cubes.viewer import write_viewer

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    cube = CubeResults(
        *read_results(snakemake.params.cube, snakemake.input, snakemake.params.wells)
    )
    write_viewer(snakemake.output.page, cube)
