from typing import TYPE_CHECKING

from clathra.formats.las_writing import WellHead, write_las
from clathra.formats.results import read_json, read_result, write_json, write_table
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
        for kind in ("chlorinity", "pressure_cores", "sulfate")
        for path in snakemake.input[kind]
    }
    logs = read_result(snakemake.input.logs)
    references = [read_json(path) for path in snakemake.input.references]
    result = interpret_well(
        logs,
        settings,
        Site(**well["site"]),
        seed=snakemake.params.seed,
        references=references,
        **cores,
    )
    for name in ("saturation", "cores", "methods", "rock"):
        write_table(getattr(result, name), snakemake.output[name])
    datum = (settings.water_depth_m, settings.seafloor_log_depth_m)
    head = WellHead(well["x_m"], well["y_m"], snakemake.params.crs, *datum)
    name = snakemake.wildcards.well
    write_las(result.saturation, snakemake.output.las, name, head, logs["depth_m"])
    place = {
        key: None if well[key] is None else well[key] + result.summary["offset_m"][way]
        for key, way in (("x_m", "east"), ("y_m", "north"))
    }
    write_json(place | result.summary, snakemake.output.summary)
