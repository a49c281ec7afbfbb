"""Failures lose nothing, and leave nothing that passes for a result."""

import errno
import hashlib
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
from snakemake.iocontainers import OutputFiles

from clathra.project.job import job
from clathra.project.running.full_disk import FULL_DISK
from tests.project.small import SITE, planned, write_well
from tests.running import CHECKOUT, run_workflow, snakemake_command, write_config

WRITING_JOB = """
from pathlib import Path
from types import SimpleNamespace
import numpy as np, xarray as xr
from snakemake.iocontainers import OutputFiles
from clathra.formats import grids, netcdf, netcdf_blocks
from clathra.project.job import job

named, axis = {"long_name": "a", "units": "m"}, np.arange(300.0)
maps = xr.Dataset({"a": (("y", "x"), np.ones((300, 300)), named)}, {"x": axis, "y": -axis})
snakemake = SimpleNamespace(output=OutputFiles(fromdict={"out": "out"}), log=["log"], wildcards={})
with job(snakemake):
    (out := Path(snakemake.output.out)).mkdir()
    """
WRITES = {
    "NetCDF": "netcdf.write_dataset(maps, out / 'a.nc')",
    "NetCDF in blocks": "netcdf_blocks.write_blocks([maps.isel(y=range(30))] * 9, out / 'a', 'y')",
    "GeoTIFF alone": "grids.write_dataset = lambda *_: None; "
    "grids.write_maps(maps.assign_attrs(cell_m=1), None, out)",
}


def test_a_killed_run_resumes_and_gives_the_same_numbers(two_wells):
    folder, _ = two_wells
    result, log = folder / "results/wells/A/saturation.csv", folder / "results/logs/wells/A"
    before = result.read_bytes()
    result.unlink()
    (log / "interpret_well.log").unlink()
    target = "results/wells/A/saturation.csv"
    with subprocess.Popen(
        snakemake_command(folder, target), cwd=CHECKOUT, start_new_session=True
    ) as run:
        while not (log / "interpret_well.log").exists() and run.poll() is None:
            time.sleep(0.01)
        os.killpg(run.pid, signal.SIGKILL)
    assert not result.exists()
    assert list((folder / ".snakemake/locks").iterdir())
    run_workflow(folder, target, cores=1)
    assert result.read_bytes() == before


def test_a_job_that_outlives_its_killed_run_is_redone(two_wells):
    folder, _ = two_wells
    target = "results/wells/A/measured.csv"
    (folder / target).unlink()
    (log := folder / "results/logs/wells/A/read_well.log").unlink()
    with subprocess.Popen(snakemake_command(folder, target), cwd=CHECKOUT) as run:
        while not log.exists() and run.poll() is None:
            time.sleep(0.01)
        run.kill()
    deadline = time.monotonic() + 60
    while "Done in" not in log.read_text() and time.monotonic() < deadline:
        time.sleep(0.05)
    assert (folder / target).exists()
    assert "read_well:A" in planned(folder)


def test_a_full_disk_leaves_no_file_and_says_so(tmp_path):
    outputs = OutputFiles(fromdict={"table": str(tmp_path / "table.csv")})
    snakemake = SimpleNamespace(output=outputs, log=[tmp_path / "log"], wildcards={})
    with pytest.raises(SystemExit, match="disk under results/ is full"), job(snakemake):
        Path(snakemake.output.table).write_text("depth_mbsf,sh\n1,0.")
        assert not (tmp_path / "table.csv").exists()
        raise OSError(errno.ENOSPC, "No space left on device")
    assert [file.name for file in tmp_path.iterdir()] == ["log"]


@pytest.fixture
def small_disk(tmp_path):
    """A folder on a disk of 2 MB."""
    mount = ["mount", "-t", "tmpfs", "-o", "size=2m", "tmpfs", tmp_path]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("A small tmpfs cannot be mounted here; that takes root on Linux.")
    yield tmp_path
    subprocess.run(["umount", tmp_path], check=True)


def fill(disk, but_bytes):
    (disk / "filling").write_bytes(bytes(shutil.disk_usage(disk).free - but_bytes))


@pytest.mark.parametrize("write", WRITES)
def test_a_disk_that_fills_as_a_file_is_closed_leaves_no_result(small_disk, write):
    command = [sys.executable, "-c", WRITING_JOB + WRITES[write]]
    subprocess.run(command, cwd=small_disk, check=True)
    needed = sum(file.stat().st_size for file in (small_disk / "out").iterdir())
    shutil.rmtree(small_disk / "out")
    fill(small_disk, but_bytes=needed - 16_000)
    done = subprocess.run(command, cwd=small_disk, capture_output=True, text=True)
    assert (done.returncode, done.stderr.strip()) == (1, FULL_DISK)
    assert {file.name for file in small_disk.iterdir()} == {"filling", "log"}


def test_a_run_on_a_full_disk_says_so_last_and_resumes(small_disk):
    write_config(small_disk, {"site": SITE, "wells": {"A": write_well(small_disk, "A")}})
    target = "results/wells/A/measured.csv"
    fill(small_disk, but_bytes=8192)
    assert run_workflow(small_disk, target, succeeds=False, cores=1, fresh=True).endswith(
        f"{FULL_DISK}\n"
    )
    assert not (small_disk / target).exists()
    (small_disk / "filling").unlink()
    run_workflow(small_disk, target, cores=1)
    assert (small_disk / target).exists()


def test_one_bad_well_gets_one_message_and_does_not_stop_another(two_wells):
    folder, _ = two_wells
    (folder / "resources/A.las").write_text("Minutes of the meeting\n")
    other = folder / "results/wells/울릉 2/logs.csv"
    other.unlink()
    targets = "results/wells/A/logs.csv", "results/wells/울릉 2/logs.csv"
    printed = run_workflow(folder, *targets, "--keep-going", succeeds=False, cores=1)
    assert other.exists()
    assert printed.splitlines()[-1].startswith("resources/A.las: This is not a LAS file")
    assert "Traceback" not in printed


def test_inputs_are_untouched_and_their_checksums_recorded(two_wells, two_wells_source):
    recorded = json.loads((two_wells[0] / "results/provenance.json").read_text("utf-8"))["inputs"]
    for folder in (two_wells[0], two_wells_source[0]):
        files = (folder / "resources").iterdir()
        found = {f"resources/{f.name}": hashlib.sha256(f.read_bytes()).hexdigest() for f in files}
        assert found == {each["path"]: each["sha256"] for each in recorded}
