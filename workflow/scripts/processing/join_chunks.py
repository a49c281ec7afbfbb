from typing import TYPE_CHECKING

from clathra.earth.sections import lazy_section
from clathra.earth.tiles import Tiled
from clathra.formats.netcdf import open_dataset
from clathra.formats.netcdf_blocks import read_blocks, span_reader, write_blocks
from clathra.formats.results import read_json, read_result, write_json
from clathra.formats.segy_writing import write_section
from clathra.project.job import job
from clathra.seismic.processing.fold import with_fold
from clathra.seismic.processing.settings import Migration

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    chunks, migration = list(snakemake.input.chunks), Migration(**snakemake.params.migration)
    write_blocks(read_blocks(chunks, "trace", without=["stack"]), snakemake.output.angles, "trace")
    with open_dataset(snakemake.output.angles) as angles:
        fold, twt = angles["fold"].load(), angles["twt_s"].to_numpy()
    summary = with_fold(read_json(snakemake.input.planned), fold.to_numpy())
    write_json(summary, snakemake.output.summary)
    traces = Tiled(span_reader(chunks, "stack"), len(fold))
    stack = lazy_section(traces, {**fold.coords, "twt_s": twt})
    if migration.enabled:
        from clathra.seismic.processing.migration import migrate  # SciPy is slow to import

        velocities = read_result(snakemake.input.velocities)
        stack = migrate(stack, velocities, migration, summary["cdp_interval_m"])
    description = "Time-migrated stack" if summary["migrated"] else "Stack"
    write_section(stack, snakemake.output.stack, description, snakemake.params.crs)
