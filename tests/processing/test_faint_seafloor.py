from clathra.seismic.processing.geometry import lay_out
from clathra.seismic.processing.seafloor import find_seafloor
from clathra.seismic.processing.settings import Geometry, Processing
from tests.earths import random_survey


def test_a_noisy_seafloor_is_not_left_for_the_brighter_sands_beneath(test_data):
    survey = random_survey(2003, "sands")
    headers, traces, twt = survey.shots("L3")
    found = find_seafloor(lay_out(headers, Geometry()), traces.__getitem__, twt, Processing())
    assert abs(found.twt - survey.truth("L3", shots=True)["seafloor_twt_s"]).max() < 0.03
