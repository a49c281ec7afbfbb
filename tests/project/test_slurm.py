"""The shipped profiles, on a real one-node Slurm."""

import os
import shutil
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.project.small import SITE, copy_project, write_shots, write_well
from tests.running import CHECKOUT, run_workflow, write_config

TARGETS = (
    "results/lines/L/processed.sgy",
    "results/models/M/streamer.sgy",
    "results/wells/A/saturation.csv",
)
MODEL = {
    "layers": [
        {"top_m": 0, "vp_m_s": 1500, "vs_m_s": 0, "density_g_cm3": 1.03},
        {"top_m": 300, "vp_m_s": 1900, "vs_m_s": 700, "density_g_cm3": 1.8},
    ],
    "frequency_hz": 12,
    "source": {"x_m": [0, 100]},
    "surveys": ["streamer"],
}


@pytest.fixture(scope="module")
def cluster(test_data):
    """The prefix that runs a command on the test cluster."""
    if os.geteuid() != 0 or not shutil.which("slurmctld"):
        pytest.skip("the test cluster needs root, and Debian's slurmctld, slurmd and munge")
    with tempfile.TemporaryDirectory(prefix="slurm") as state:
        os.chmod(state, 0o755)  # noqa: PTH101
        # The script counts the node's cores with nproc, which would heed OMP_NUM_THREADS.
        settings = "env", "-u", "OMP_NUM_THREADS", f"SLURM_TEST_DIR={state}"
        script = [*settings, "bash", str(test_data / "tools/slurm-up.sh")]
        try:
            subprocess.run([*script, "start"], check=True)
            yield [*script, "run", "timeout", "--signal=KILL", "600"]
        finally:
            subprocess.run([*script, "stop"], check=True)


def write_project(folder):
    well = write_well(folder, "A")
    write_shots(segy := folder / "resources/L.sgy")
    chunks = {"chunk_mb": 0.6 * segy.stat().st_size / 1e6}
    line = {"segy": "resources/L.sgy", "kind": "shots", "processing": chunks}
    config = {"site": SITE, "wells": {"A": well}, "lines": {"L": line}, "models": {"M": MODEL}}
    write_config(folder, config)


def test_slurm_gives_the_numbers_of_a_local_run(cluster, tmp_path):
    local = tmp_path / "local"
    write_project(local)
    remote = copy_project(local, tmp_path / "remote")
    profile = "--profile", str(CHECKOUT / "workflow/profiles/slurm")
    brisk = "--slurm-init-seconds-before-status-checks", "1", "--seconds-between-status-checks", "1"
    printed = run_workflow(remote, *TARGETS, *profile, *brisk, "--retries", "0", prefix=cluster)
    run_workflow(local, *TARGETS, cores=1)
    assert (
        printed.count("has been submitted with SLURM jobid") == 9
    )  # of 11, as the well is a group
    assert "chunk_2_of_2" in printed
    for target in TARGETS:
        assert (remote / target).read_bytes() == (local / target).read_bytes(), target


def test_a_job_that_the_queue_kills_is_sent_again(cluster, tmp_path):
    write_config(tmp_path, {"site": SITE, "wells": {"A": write_well(tmp_path, "A")}})
    target = "results/wells/A/logs.csv"
    profile = "--profile", str(CHECKOUT / "workflow/profiles/cluster-generic")

    def running():
        command = [*cluster, "squeue", "--noheader", "--states=RUNNING", "--format=%i"]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()

    with ThreadPoolExecutor() as pool:
        brisk = "--seconds-between-status-checks", "1"
        run = pool.submit(run_workflow, tmp_path, target, *profile, *brisk, prefix=cluster)
        while not run.done() and not (first := running()):
            time.sleep(0.3)
        if not run.done():
            subprocess.run([*cluster, "scancel", "--full", "--signal=KILL", *first], check=True)
        printed = run.result()
    assert printed.count("with external jobid") == 2
    assert (tmp_path / target).is_file()
