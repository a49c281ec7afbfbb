from typing import TYPE_CHECKING

from clathra.formats.results import read_result, write_table
from clathra.project.job import job
from clathra.seismic.inversion.calibration import calibrate_columns

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    lines, inputs = snakemake.params.lines, snakemake.input
    compared = (read_result(path, text=("well",)) for path in inputs.well_columns)
    columns, wells = calibrate_columns(
        dict(zip(lines, map(read_result, inputs.columns), strict=True)),
        dict(zip(lines, compared, strict=True)),
    )
    write_table(columns, snakemake.output.columns)
    write_table(wells, snakemake.output.well_columns)
