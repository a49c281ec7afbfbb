"""Small projects over the demo's earth, and what Snakemake would do in them."""

import re
import shutil

import numpy as np

from clathra.demo.earth import Earth
from clathra.demo.seismic import Acquisition, shoot_line
from clathra.demo.wells import as_las, drill
from clathra.formats.segy_writing import write_gathers
from tests.running import run_workflow, write_config

EARTH = Earth()
SITE = {"seafloor_temperature_c": 0.3, "geothermal_gradient_c_per_km": 100, "salinity_psu": 34}


def write_well(folder, name, x=0.0, every=5):
    """Write a well at (x, 0), thinned to keep tests quick, and return its settings."""
    (folder / "resources").mkdir(parents=True, exist_ok=True)
    logs = drill(EARTH, x, 0.0, np.random.default_rng(1)).logs[::every]
    as_las(logs, "well").write(str(folder / "resources" / f"{name}.las"), version=2)
    depth = round(float(EARTH.water_depth(x, 0.0)), 1)
    return {"logs": f"resources/{name}.las", "water_depth_m": depth, "x_m": x, "y_m": 0.0}


def write_shots(path):
    """Write a short line of shots."""
    survey = Acquisition(channels=12, group_interval_m=50, sample_interval_s=0.004, frequency_hz=25)
    shots = shoot_line(EARTH, (0, 0), (1200, 0), survey, np.random.default_rng(1))
    write_gathers(path, shots.headers, [shots.traces], shots.twt_s, "Shots")


def copy_project(source, target):
    shutil.copytree(source, target, symlinks=True)
    return target


def planned(folder, config=None, **options):
    """The jobs that a run would start, as ``rule`` or ``rule:wildcard``, under a new config."""
    if config is not None:
        write_config(folder, config)
    printed = run_workflow(folder, "--dry-run", **options)
    jobs = set()
    for rule, lines in re.findall(r"^(?:local)?rule (\w+):\n((?: +.*\n)*)", printed, re.MULTILINE):
        wildcard = re.search(r"^ +wildcards: \w+=([^,\n]+)", lines, re.MULTILINE)
        jobs.add(f"{rule}:{wildcard[1]}" if wildcard else rule)
    return jobs - {"default", "all"}
