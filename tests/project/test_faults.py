"""Failures lose nothing, and leave nothing that passes for a result."""

import errno
import hashlib
import json
import os
import signal
import subprocess
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
from snakemake.iocontainers import OutputFiles

from clathra.project.job import job
from tests.project.small import planned
from tests.running import CHECKOUT, run_workflow, snakemake_command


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


def test_one_bad_well_gets_one_message_and_does_not_stop_another(two_wells):
    folder, _ = two_wells
    (folder / "resources/A.las").write_text("Minutes of the meeting\n")
    other = folder / "results/wells/울릉 2/logs.csv"
    other.unlink()
    targets = "results/wells/A/logs.csv", "results/wells/울릉 2/logs.csv"
    printed = run_workflow(folder, *targets, "--keep-going", succeeds=False, cores=1)
    assert other.exists()
    assert "resources/A.las: This is not a LAS file" in printed
    assert "Traceback" not in printed


def test_inputs_are_untouched_and_their_checksums_recorded(two_wells, two_wells_source):
    recorded = json.loads((two_wells[0] / "results/provenance.json").read_text("utf-8"))["inputs"]
    for folder in (two_wells[0], two_wells_source[0]):
        files = (folder / "resources").iterdir()
        found = {f"resources/{f.name}": hashlib.sha256(f.read_bytes()).hexdigest() for f in files}
        assert found == {each["path"]: each["sha256"] for each in recorded}
