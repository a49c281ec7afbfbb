from pathlib import Path
from typing import TYPE_CHECKING

from clathra.formats.netcdf_blocks import write_blocks
from clathra.formats.results import write_json
from clathra.project.job import job
from clathra.project.steps.chunks import join_to_files
from clathra.project.steps.shots import design_to_files
from clathra.seismic.processing.stacking import stack_chunk

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    outputs, params, threads = snakemake.output, snakemake.params, snakemake.threads
    shots, design = design_to_files(snakemake.input, outputs, params, threads)
    chunk = Path(outputs.planned).with_name(".unfinished.whole.nc")
    try:
        write_blocks(stack_chunk(design, shots.read, threads=threads), chunk, "trace")
        join_to_files([chunk], outputs, outputs, params)
    finally:
        chunk.unlink(missing_ok=True)
    # Readers expect the two files of notes that a line of several chunks has.
    write_json({"notes": []}, outputs.no_more_notes)
