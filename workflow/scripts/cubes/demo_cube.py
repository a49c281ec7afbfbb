from typing import TYPE_CHECKING

import numpy as np

from clathra.demo.cube import stack_cube
from clathra.demo.earth import Earth
from clathra.demo.settings import CRS, DemoSettings
from clathra.formats.segy_writing import write_cube
from clathra.project.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    seed = DemoSettings(**snakemake.params.settings).earth_seed
    cube = stack_cube(Earth(seed), np.random.default_rng([seed, *b"cube"]))
    present, twt = cube.any("twt_s"), cube["twt_s"].to_numpy()
    description = "Clathra demo: a synthetic 3-D stack"
    write_cube(snakemake.output.segy, present, twt, cube.to_numpy(), description, CRS)
