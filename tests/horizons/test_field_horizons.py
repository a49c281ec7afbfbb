"""The published and model-labelled horizons of the field lines, with their configs unchanged."""

import pandas as pd
import pytest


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
