"""Fixtures that run whole projects, each once for the whole test run."""

import fcntl
import os
import shutil
from functools import partial
from pathlib import Path

import pytest

from tests.running import CHECKOUT, run_workflow

# Tests run side by side, so threaded linear algebra would only get in its own way.
os.environ.setdefault("OMP_NUM_THREADS", "1")
# Let glibc keep the memory of freed arrays. Taking it anew from the kernel is slow.
os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(32 * 2**20))
os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(256 * 2**20))

# What each test process starts with. Only the first needs Numba's compiled code at once.
_LONG = (
    ("assessment/test_survey", "inversion/test_projects", "wells/test_field", "library/test_steps"),
    ("columns/", "cubes/test_projects", "report/test_viewer"),
    ("project/test_packaging", "project/test_slurm", "library/test_examples", "release_0_1_0/"),
)


def pytest_collection_modifyitems(items):
    """Start each process's share with long tests, so that only short ones are left to steal.

    A stolen test builds its module's fixtures again, and a long one at the end leaves a core idle.
    """
    if int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", 0)) != len(_LONG):
        return
    heads = [
        [item for start in starts for item in items if item.nodeid.startswith(f"tests/{start}")]
        for starts in _LONG
    ]
    long, share = set().union(*heads), len(items) // len(_LONG)
    items[:] = [item for item in items if item not in long]
    for number, head in enumerate(heads):
        items[number * share : number * share] = head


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
