from typing import TYPE_CHECKING

from clathra.formats.las_writing import WellHead, write_las
from clathra.formats.results import read_json, read_result, write_json, write_table
from clathra.project.job import job
from clathra.project.steps.saturation import interpret_with_cores
from clathra.wells.settings import WellSettings

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    well, settings = snakemake.params.well, WellSettings(**snakemake.params.settings)
    logs = read_result(snakemake.input.logs)
    references = [read_json(path) for path in snakemake.input.references]
    result = interpret_with_cores(
        logs, snakemake.input, well, settings, references, snakemake.params.seed
    )
    for name in ("saturation", "cores", "methods", "rock"):
        write_table(getattr(result, name), snakemake.output[name])
    datum = (settings.water_depth_m, settings.seafloor_log_depth_m)
    head = WellHead(well["x_m"], well["y_m"], snakemake.params.crs, *datum)
    name = snakemake.wildcards.well
    write_las(result.saturation, snakemake.output.las, name, head, logs["depth_m"])
    write_json(result.summary, snakemake.output.summary)
