"""Shoot one line of the demo."""

from typing import TYPE_CHECKING

import numpy as np

from clathra.demo.earth import Earth
from clathra.demo.seismic import Acquisition, shoot_line
from clathra.demo.settings import CRS, LINES, ORIGIN_M, DemoSettings
from clathra.formats.segy_writing import write_gathers
from clathra.project.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    name, seed = snakemake.wildcards.name, DemoSettings(**snakemake.params.settings).earth_seed
    rng = np.random.default_rng([seed, *name.encode()])
    shots = shoot_line(Earth(seed), *LINES[name], Acquisition(), rng)
    for axis, origin in zip("xy", ORIGIN_M, strict=True):
        shots.headers[[f"source_{axis}_m", f"group_{axis}_m"]] += origin
    description = f"Clathra demo, line {name}: synthetic shot gathers"
    write_gathers(
        snakemake.output.segy, shots.headers, [shots.traces], shots.twt_s, description, CRS
    )
