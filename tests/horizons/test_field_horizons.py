"""The published and model-labelled horizons of the field lines, with their configs unchanged."""

import numpy as np
import pandas as pd
import pytest

from clathra.formats.segy import read_section
from clathra.physics.settings import Site
from clathra.seismic.horizons.interpretation import interpret
from tests.horizons.scoring import score
from tests.horizons.sunk import sunk_line


@pytest.fixture
def horizons(field_results):
    def read(project, line):
        path = field_results(project) / "lines" / line / "horizons.csv"
        return pd.read_csv(path, index_col="trace")

    return read


def test_blake_ridge_has_its_bsr_at_4_24_s_on_traces_80_to_92(horizons):
    picks = horizons("blake_ridge", "xl654")
    assert picks.loc[80:92, "bsr_twt_s"].to_numpy() == pytest.approx(4.24, abs=0.012)
    assert picks["seafloor_twt_s"].between(3.67, 3.785).all()


def test_blake_ridge_follows_the_bsr_and_not_the_gas_beds_under_it(horizons):
    picks = horizons("blake_ridge", "xl654").loc[58:92]
    lag = picks["bsr_twt_s"] - picks["seafloor_twt_s"]
    assert ((lag - 0.56).abs() <= 0.012).mean() >= 0.9


def test_viking_graben_has_its_seafloor_near_0_48_s_and_no_bsr(horizons):
    picks = horizons("viking_graben", "line12")
    assert picks["seafloor_twt_s"].to_numpy() == pytest.approx(0.48, abs=0.02)
    assert picks["bsr_twt_s"].isna().all()


def test_f3_has_no_stability_zone_and_no_bsr(horizons):
    picks = horizons("f3", "il362")
    assert picks["bsr_twt_s"].isna().all()
    assert (picks["stability_base_mbsf"] == 0).all()


def test_blake_ridge_has_its_last_three_traces_flagged(horizons):
    flags = horizons("blake_ridge", "xl654")["seafloor_step"]
    assert list(flags.index[flags > 0]) == [93, 94, 95]


def test_penobscot_has_its_seafloor_near_0_22_s(test_data):
    stack = read_section(test_data / "field/penobscot/resources/penobscot_xl1155.sgy")
    seafloor = interpret(stack, Site(seafloor_temperature_c=5)).horizons["seafloor_twt_s"]
    assert seafloor.to_numpy() == pytest.approx(0.225, abs=0.02)


@pytest.mark.parametrize("gradient", [20, 35, 55, 80, None])
def test_penobscot_under_deep_water_has_no_bsr(test_data, gradient):
    stack = read_section(test_data / "field/penobscot_sunk/resources/xl1155_sunk.sgy")
    site = Site(seafloor_temperature_c=3, geothermal_gradient_c_per_km=gradient)
    assert interpret(stack, site).summary["bsr_fraction"] <= 0.05


def test_a_bsr_added_to_real_beds_is_found_and_none_without_it(test_data):
    counts = []
    for seed, with_bsr in np.ndindex(4, 2):
        line = sunk_line(test_data, "F3, east", seed, with_bsr)
        picks = interpret(line.stack, line.site).horizons
        counts.append(score(picks, line.bsr_s - line.seafloor_s, line.bsr_mbsf, line.bsr_share))
    total = pd.DataFrame(counts).sum()
    assert total["right"] >= 0.8 * total["with"]
    assert total["false"] <= 0.05 * total["without"]
