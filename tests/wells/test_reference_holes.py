"""A few real holes. ``benchmarks.wells_barren`` is the study of all, each left out of the fit."""

import pytest

from tests.wells.reference import read_hole, with_hydrate

pytestmark = pytest.mark.usefixtures("archie_only")


@pytest.mark.parametrize("name", ["U1337A_cored", "U1359D_cored"])
def test_holes_with_seawater_sulfate_hold_no_hydrate(test_data, name):
    without, given = (
        read_hole(test_data, name, sulfate).interpret().summary["hydrate_column_m"]
        for sulfate in (False, True)
    )
    assert without["p50"] < 0.3
    assert given["p10"] < 1


def test_chert_is_not_taken_for_hydrate(test_data):
    assert read_hole(test_data, "1149B").interpret().summary["hydrate_column_m"]["p90"] < 0.25


def test_chalk_over_a_long_washout_is_not_taken_for_hydrate(test_data):
    column = read_hole(test_data, "806B").interpret().summary["hydrate_column_m"]
    assert column["p50"] < 0.3
    assert column["p10"] < 5


@pytest.mark.parametrize(("name", "kind"), [("U1361A", "zone"), ("1032A", "beds")])
def test_hydrate_put_into_a_real_hole_is_found(test_data, name, kind):
    well = with_hydrate(read_hole(test_data, name), kind, seed=1)
    column = well.interpret().summary["hydrate_column_m"]
    assert well.column / 3 < column["p90"] < well.column < column["p10"] < 2.5 * well.column


@pytest.mark.parametrize(
    ("name", "depths", "published"),
    [
        ("1245E", (73, 120), (0.029, 0.040)),
        ("1251H", (79, 188), (0.002, 0.052)),
        ("U1517A", (104, 160), (0.052, 0.060)),
    ],
)
def test_lean_holes_overlap_their_published_saturation(test_data, name, depths, published):
    table = read_hole(test_data, name).interpret().saturation
    zone = table[table["depth_mbsf"].between(*depths)]
    assert zone["sh_low"].mean() < published[1]
    assert zone["sh_high"].mean() > published[0]


def test_massive_hydrate_is_told_from_the_cemented_rock_below_it(test_data):
    saturation = read_hole(test_data, "570").interpret().saturation.set_index("depth_mbsf")["sh"]
    assert saturation.loc[247:251].mean() > 0.7
    assert saturation.loc[330:].mean() < 0.05
