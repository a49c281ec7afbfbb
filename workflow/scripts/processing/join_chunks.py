from pathlib import Path
from typing import TYPE_CHECKING

from clathra.formats.results import read_json, read_result, write_json
from clathra.formats.segy_writing import write_section
from clathra.project.job import job
from clathra.project.steps.chunks import join_chunks
from clathra.seismic.processing.settings import Migration

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    inputs, outputs, params = snakemake.input, snakemake.output, snakemake.params
    whole = Path(inputs.design).with_name(".unfinished.whole.nc")
    try:
        if not inputs.chunks:
            from clathra.project.steps.stacking import stack_to_file  # Numba is slow to import

            stack_to_file(inputs, params, whole, snakemake.threads)
        stack, summary = join_chunks(
            list(inputs.chunks) or [whole],
            outputs.angles,
            read_json(inputs.planned),
            read_result(inputs.velocities),
            Migration(**params.processing["migration"]),
        )
        write_json(summary, outputs.summary)
        description = "Time-migrated stack" if summary["migrated"] else "Stack"
        write_section(stack, outputs.stack, description, params.crs)
    finally:
        whole.unlink(missing_ok=True)
