"""What the shipped profiles would send to a queue, for every shape of project."""

import re
import subprocess
from collections import Counter

import pytest
import yaml

from tests.formats.samples import las, segy
from tests.project.small import SITE
from tests.running import CHECKOUT, run_workflow, write_config

PROFILES = CHECKOUT / "workflow" / "profiles"
NO_GRADIENT = {"seafloor_temperature_c": 0.3}
WELLS = {name: {"logs": "a.las", "water_depth_m": 2000, "x_m": 0, "y_m": 0} for name in "AB"}
STACKS = {name: {"segy": "a.sgy", "kind": "stack"} for name in ("L1", "L2", "L3")}
SHOTS = {
    "S": {"segy": "a.sgy", "kind": "shots", "processing": {"chunk_mb": 0.004}},
    "G": {"segy": "a.sgy", "kind": "gathers"},
}
SCENARIOS = {
    "warm": {"site": {"seafloor_temperature_c": 3}},
    "small": {"assessment": {"area_km2": 1}},
    "one line": {"lines": {"L1": {"site": {"geothermal_gradient_c_per_km": 80}}}},
}
SHAPES = {
    "wells only": {"site": SITE, "wells": WELLS},
    "lines only": {"site": SITE, "lines": STACKS},
    "no gradient": {"site": NO_GRADIENT, "lines": STACKS},
    "shots": {"site": NO_GRADIENT, "wells": WELLS, "lines": SHOTS},
    "scenarios": {"site": NO_GRADIENT, "wells": WELLS, "lines": STACKS, "scenarios": SCENARIOS},
    "demo": yaml.safe_load((CHECKOUT / "config" / "config.yaml").read_text("utf-8")),
}


def profile(name):
    return yaml.safe_load((PROFILES / name / "config.yaml").read_text())


@pytest.mark.parametrize("name", ["slurm", "cluster-generic"])
@pytest.mark.parametrize("shape", SHAPES)
def test_every_job_can_be_sent_and_no_group_mixes_wells_or_lines(tmp_path, shape, name):
    (tmp_path / "a.las").write_text(las())
    (tmp_path / "a.sgy").write_bytes(segy())
    (tmp_path / "resources").symlink_to(CHECKOUT / "resources")
    write_config(tmp_path, SHAPES[shape])
    printed = run_workflow(tmp_path, "--dry-run", "--profile", str(PROFILES / name))
    sent = re.findall(r"(?m)^ *(?:local)?rule (\w+):", printed)
    assert len(sent) == int(re.search(r"(?m)^total +(\d+)", printed)[1])
    groups = re.findall(r"Group job .*\n((?:(?: .*)?\n)*)", printed)
    assert all(len(set(re.findall(r"wildcards: (\w+=.+)", group))) <= 1 for group in groups)
    starts = Counter("read_well" in group and "draw_well" in group for group in groups)
    assert starts[True] == 2 or shape not in ("wells only", "shots")


@pytest.mark.parametrize(
    ("squeue", "sacct", "status"),
    [
        ("PENDING", "", "running"),
        ("COMPLETED", "", "success"),
        ("TIMEOUT", "", "failed"),
        ("OUT_OF_MEMORY", "", "failed"),
        ("slurm_load_jobs error: Socket timed out", "", "running"),
        ("slurm_load_jobs error: Invalid job id specified", "COMPLETED", "success"),
        ("slurm_load_jobs error: Invalid job id specified", "CANCELLED by 0", "failed"),
        ("", "", "failed"),
    ],
)
def test_the_status_command_knows_slurms_answers(squeue, sacct, status):
    answers = f"squeue() {{ echo '{squeue}'; }}; sacct() {{ echo '{sacct}'; }};"
    command = f"{answers} {profile('cluster-generic')['cluster-generic-status-cmd']} '12;main'"
    assert subprocess.check_output(["sh", "-c", command], text=True) == f"{status}\n"
