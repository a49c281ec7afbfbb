"""Log and core one well of the demo."""

from typing import TYPE_CHECKING

import numpy as np

from clathra.demo.earth import Earth
from clathra.demo.settings import SEAFLOOR_LOG_DEPTH_M, WELLS, DemoSettings
from clathra.demo.wells import as_las, drill
from clathra.formats.results import write_table
from clathra.project.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    name, seed = snakemake.wildcards.name, DemoSettings(**snakemake.params.settings).earth_seed
    rng = np.random.default_rng([seed, *name.encode()])
    delivery = drill(Earth(seed), *WELLS[name], rng, SEAFLOOR_LOG_DEPTH_M[name])
    as_las(delivery.logs, name).write(snakemake.output.logs, version=2, fmt="%.4f")
    for table in ("chlorinity", "core_porosity", "pressure_cores"):
        write_table(getattr(delivery, table), snakemake.output[table])
