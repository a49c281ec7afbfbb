"""Deviated wells against circles, straight lines and the same rock drilled vertically."""

import numpy as np
import pandas as pd
import pytest

from clathra.errors import InputError
from clathra.formats.logs import read_logs
from clathra.wells.conditioning import condition_logs
from clathra.wells.deviation import with_survey
from clathra.wells.settings import LogSettings
from tests.wells.synthetic import make_well

ALONG = np.arange(0.0, 300.1, 0.5)
SLANT = np.cos(np.radians(40))
MARINE = LogSettings(water_depth_m=1500)


def hole(along=ALONG, **curves):
    return pd.DataFrame({"depth_m": along, "density_kg_m3": 1700.0, **curves})


def survey(depth, inclination, azimuth=90.0):
    return pd.DataFrame({"depth_m": depth, "inclination_deg": inclination, "azimuth_deg": azimuth})


def test_two_stations_give_the_arc_of_a_circle_from_any_datum():
    radius = 300 / np.radians(60)
    measured = with_survey(hole(ALONG + 1525), survey([0, 1525, 1825], [0, 0, 60]), 1525)
    logs = condition_logs(measured, LogSettings(water_depth_m=1500, seafloor_log_depth_m=1525))
    assert logs["depth_mbsf"].to_numpy() == pytest.approx(radius * np.sin(ALONG / radius), abs=0.01)
    east = radius * (1 - np.cos(ALONG / radius))
    assert logs["east_m"].to_numpy() == pytest.approx(east, abs=0.01)
    assert logs["measured_depth_mbsf"].to_numpy() == pytest.approx(ALONG)


@pytest.mark.parametrize("datum", [0.0, 1500.0, 1525.0])
def test_a_tvd_curve_that_starts_below_the_seafloor_finds_its_datum(datum):
    along = ALONG[ALONG >= 60]
    measured = hole(along + 1525, tvd_m=datum + SLANT * along)
    logs = condition_logs(measured, LogSettings(water_depth_m=1500, seafloor_log_depth_m=1525))
    assert logs["depth_mbsf"].to_numpy() == pytest.approx(SLANT * along)


def test_an_inclination_curve_is_enough():
    logs = condition_logs(hole(inclination_deg=40.0), MARINE)
    assert logs["depth_mbsf"].to_numpy() == pytest.approx(SLANT * ALONG, abs=0.01)


def test_the_sample_file_is_put_on_its_tvd(test_data):
    logs = condition_logs(read_logs(test_data / "formats/peculiar/deviated.las"), MARINE)
    assert logs["depth_mbsf"].to_numpy() == pytest.approx(SLANT * logs["depth_m"], abs=0.001)


def test_flat_and_climbing_hole_is_left_out(notes):
    logs = condition_logs(with_survey(hole(), survey([0, 200, 300], [0, 90, 100]), 0), MARINE)
    assert (np.diff(logs["depth_mbsf"]) > 0).all()
    assert logs["measured_depth_mbsf"].max() == pytest.approx(200 * 85 / 90, abs=2)
    assert "left out" in notes()


def test_a_survey_on_another_datum_and_a_tvd_in_feet_are_refused():
    with pytest.raises(InputError, match="own depth scale"):
        with_survey(hole(), survey([1525, 1825], [0, 60]), 0)
    with pytest.raises(InputError, match="unit"):
        condition_logs(hole(tvd_m=SLANT * ALONG / 0.3048), MARINE)


def test_a_well_at_40_degrees_gives_the_column_of_the_vertical_one(archie_only):
    well = make_well(3)
    depth = well.measured["depth_m"]
    along = np.arange(depth.min() / SLANT, depth.max() / SLANT, well.step)
    curves = well.measured.apply(lambda values: np.interp(SLANT * along, depth, values))
    slanted = well._replace(
        measured=with_survey(curves.assign(depth_m=along), survey([0, 900], 40.0), 0),
        chlorinity=well.chlorinity.assign(depth_mbsf=well.chlorinity["depth_mbsf"] / SLANT),
    ).interpret()
    upright = well.interpret().summary["hydrate_column_m"]["p50"]
    assert slanted.summary["hydrate_column_m"]["p50"] == pytest.approx(upright, rel=0.03)
    middle = np.average(well.truth["depth_mbsf"], weights=well.truth["sh"])
    east = middle * np.tan(np.radians(40))
    assert slanted.summary["offset_m"] == pytest.approx({"east": east, "north": 0}, abs=5)
