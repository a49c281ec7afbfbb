import pytest

from clathra.seismic.processing.geometry import lay_out
from clathra.seismic.processing.seafloor import find_seafloor
from clathra.seismic.processing.settings import Geometry, Processing
from tests.earths import random_survey


@pytest.mark.parametrize(
    ("seed", "play", "line"),
    [
        pytest.param(2003, "sands", "L3", id="noisy, over brighter sands"),
        pytest.param(6003, "gas_only", "L4", id="faint, within a second of the direct wave"),
        pytest.param(6001, "sands", "L1", id="a bright sand rises into it"),
    ],
)
def test_the_seafloor_is_not_left_for_the_beds_beneath(test_data, seed, play, line):
    survey = random_survey(seed, play)
    headers, traces, twt = survey.shots(line)
    found = find_seafloor(lay_out(headers, Geometry()), traces.__getitem__, twt, Processing())
    assert abs(found.twt - survey.truth(line, shots=True)["seafloor_twt_s"]).max() < 0.03
