from typing import TYPE_CHECKING

from clathra.formats.las_writing import WellHead, write_las
from clathra.formats.results import read_result, write_json, write_table
from clathra.formats.tables import read_table
from clathra.physics.settings import Site
from clathra.project.job import job
from clathra.wells.interpretation import interpret_well
from clathra.wells.settings import WellSettings

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    well, settings = snakemake.params.well, WellSettings(**snakemake.params.settings)
    cores = {
        kind: read_table(path, kind, well["columns"])
        for kind in ("chlorinity", "pressure_cores")
        for path in snakemake.input[kind]
    }
    logs = read_result(snakemake.input.logs)
    result = interpret_well(
        logs, settings, Site(**well["site"]), seed=snakemake.params.seed, **cores
    )
    for name in ("saturation", "cores", "methods", "rock"):
        write_table(getattr(result, name), snakemake.output[name])
    datum = (settings.water_depth_m, settings.seafloor_log_depth_m)
    head = WellHead(well["x_m"], well["y_m"], snakemake.params.crs, *datum)
    name = snakemake.wildcards.well
    write_las(result.saturation, snakemake.output.las, name, head, logs["depth_m"])
    write_json({"x_m": well["x_m"], "y_m": well["y_m"], **result.summary}, snakemake.output.summary)
