"""Fixtures that run whole projects, each once for the whole test run."""

import fcntl
import gc
import os
import shutil
from functools import partial
from pathlib import Path

import pytest

from tests import warm
from tests.running import CHECKOUT, run_workflow

# Tests run side by side, so threaded linear algebra would only get in its own way.
os.environ.setdefault("OMP_NUM_THREADS", "1")
# Let glibc keep the memory of freed arrays. Taking it anew from the kernel is slow.
os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(32 * 2**20))
os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(256 * 2**20))

# The order in which the test processes take their work. The long groups come first, so that no core
# is idle at the end, and those that read a shared run come well after the one that makes it. Of the
# first three, only one compiles Numba's loops. The tests that are not named here are short.
_ORDER = (
    "assessment/test_survey.py::test_three",
    "columns/",
    "horizons/",
    "project/test_slurm",
    "assessment/test_survey",
    "cubes/test_projects",
    "library/test_examples",
    "wells/test_field",
    "inversion/",
    "release_0_1_0/",
    "project/",
    "processing/",
    "report/",
    "library/",
    "modelling/",
    "wells/",
    "earths/",
    "formats/test_p",
    "assessment/",
)
# One process takes a whole file, so that its fixtures are built once. These are taken whole too.
_GROUPS = ("assessment/test_survey.py::test_three", "columns/", "horizons/", "inversion/")


def pytest_configure(config):
    if config.getoption("numprocesses", None) and not hasattr(config, "workerinput"):
        warm.share_server()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Group and order the tests for ``--dist loadgroup``."""
    gc.freeze()  # or the collector searches all the imported libraries, again and again
    if not hasattr(config, "workerinput"):
        return

    def first_match(item, starts):
        name = item.nodeid.removeprefix("tests/")
        return next((n for n, start in enumerate(starts) if name.startswith(start)), len(starts))

    items.sort(key=lambda item: first_match(item, _ORDER))
    for item in items:
        groups = (*_GROUPS, f"{item.path.parent.name}/{item.path.stem}")
        item.add_marker(pytest.mark.xdist_group(groups[first_match(item, _GROUPS)]))


@pytest.fixture(scope="session")
def test_data():
    """The folder of public field data and format samples, which the repository does not carry."""
    folder = os.environ.get("CLATHRA_TEST_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("CLATHRA_TEST_DATA does not name the folder of field data and format samples")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def once(tmp_path_factory):
    """``once(name, make)``: a folder that ``make(folder)`` fills once, for all test processes."""
    root = tmp_path_factory.getbasetemp()
    root = root.parent if "PYTEST_XDIST_WORKER" in os.environ else root

    def made(name, make):
        folder = root / name
        with (root / f"{name}.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not folder.exists():
                folder.mkdir()
                make(folder)
                (folder / "finished").touch()
        assert (folder / "finished").exists(), f"{name} failed in an earlier test"
        return folder

    return made


@pytest.fixture(scope="session")
def finished(once):
    """``finished(name, source)``: a copy of the project at ``source``, run to its end."""

    def run(source, folder):
        for part in ("config", "resources"):
            shutil.copytree(source / part, folder / part, copy_function=shutil.copyfile)
            for path in (folder / part, *(folder / part).rglob("*/")):
                path.chmod(0o755)
        run_workflow(folder, reimport=source == CHECKOUT)

    return lambda name, source: once(name, partial(run, source))


@pytest.fixture(scope="session")
def field_results(test_data, finished):
    """``field_results("blake_ridge")``: the results folder of a field project. Only read it."""
    return lambda name: finished(name, test_data / "field" / name) / "results"


@pytest.fixture(scope="session")
def demo_results(finished):
    """The demo's results folder. Only read it."""
    return finished("demo", CHECKOUT) / "results"
