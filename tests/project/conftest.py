import copy

import pytest

from tests.project.small import SITE, copy_project, write_well
from tests.running import write_config


@pytest.fixture(scope="session")
def two_wells_source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("source")
    wells = {"A": write_well(folder, "A"), "울릉 2": write_well(folder, "울릉 2", 1400.0)}
    wells["A"]["archie"] = {"m": 2.3, "n": 2.0}
    config = {
        "name": "<script>울릉</script> & co",
        "site": SITE,
        "wells": wells,
        "assessment": {"area_km2": 10},
    }
    write_config(folder, config)
    return folder, config


@pytest.fixture
def two_wells(two_wells_source, finished, tmp_path):
    """A copy of a finished project of two wells, in a folder with an awkward name; its config."""
    source, config = two_wells_source
    done = finished("two wells 울릉", source)
    return copy_project(done, tmp_path / "내 project"), copy.deepcopy(config)
