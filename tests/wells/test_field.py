"""Measured holes, with their configs unchanged, against published values and cores."""

import pytest

from clathra.formats.results import read_json, read_result


@pytest.fixture
def logged(field_results):
    def between(project, well, top, base):
        table = read_result(field_results(project) / "wells" / well / "saturation.csv")
        return table[table["depth_mbsf"].between(top, base)]

    return between


def test_blake_ridge_holds_a_few_percent(logged):
    assert 0.02 <= logged("blake_ridge", "995B", 190, 440)["sh"].mean() <= 0.10


def test_hydrate_ridge_is_fractured_and_far_below_archie(logged):
    summit = logged("hydrate_ridge", "1249A", 15, 30)
    assert 0.2 <= summit["sh"].mean() <= 0.55
    assert summit["fracture_probability"].mean() > 0.5
    assert summit["flags"].str.contains("fractured").mean() > 0.5
    assert summit["sh_archie"].mean() > 0.8


def test_cascadias_pressure_cored_sand_is_rich(logged):
    sand = logged("cascadia", "U1326A", 82, 87)
    assert sand["sh_archie"].max() > 0.6
    assert sand["sh"].max() > 0.45


def test_cascadias_log_ends_above_the_bsr_so_its_free_gas_is_unknown(field_results):
    summary = read_json(field_results("cascadia") / "wells/U1326A/summary.json")
    assert summary["free_gas_column_m"] is None


def test_walker_ridge_has_a_rich_sand_over_barren_mud(logged):
    assert logged("walker_ridge", "WR313-H", 806, 819)["sh"].mean() > 0.35
    assert logged("walker_ridge", "WR313-H", 830, 880)["sh"].mean() < 0.05


def test_nankais_fresh_water_is_not_taken_for_hydrate(logged):
    assert abs(logged("nankai", "C0002A", 410, 470)["sh_archie"].mean()) < 0.03
