from typing import TYPE_CHECKING

from clathra.formats.results import write_table
from clathra.formats.segy_writing import write_section
from clathra.formats.settings import SegyReading
from clathra.formats.tables import read_table
from clathra.project.job import job
from clathra.project.sections import open_section
from clathra.seismic.processing.dix import complete_table
from clathra.seismic.processing.geometry import place_stack
from clathra.seismic.processing.settings import Geometry, Processing

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    line, settings = snakemake.params.line, Processing(**snakemake.params.processing)
    stack = open_section(
        list(snakemake.input.segy), SegyReading(**line["reading"]), snakemake.params.crs
    )
    geometry = Geometry(**line["geometry"])
    stack, given = place_stack(stack, geometry), None
    for path in snakemake.input.velocities:
        given = read_table(path, "velocities", line["columns"])
    velocities = complete_table(
        given, stack["cdp"].values, float(stack["twt_s"][-1]), settings.velocity_table_error
    )
    description = "Stack as supplied"
    if settings.migration.enabled:
        from clathra.seismic.processing.migration import migrate  # SciPy is slow to import

        stack = migrate(stack, velocities, settings.migration, geometry.cdp_interval_m)
        description = "Stack as supplied, then time-migrated"
    write_section(stack, snakemake.output.stack, description, snakemake.params.crs)
    write_table(velocities, snakemake.output.velocities)
