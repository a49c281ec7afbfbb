import numpy as np
import pandas as pd
import pytest

from clathra.errors import InputError
from clathra.seismic.horizons.interpretation import interpret


def with_picks(line, **columns):
    return interpret(line.stack, line.site, picks=pd.DataFrame(columns))


def test_given_times_hold_exactly_and_are_linear_between_rows(line):
    found = with_picks(
        line,
        cdp=[101, 220],
        seafloor_twt_s=[2.0, 2.04],
        bsr_twt_s=[2.2, 2.3],
        Sand_twt_s=[2.1, 2.1],
    )
    picks = found.horizons
    assert picks["seafloor_twt_s"].to_numpy() == pytest.approx(np.linspace(2.0, 2.04, 120))
    assert picks["bsr_twt_s"].to_numpy() == pytest.approx(np.linspace(2.2, 2.3, 120))
    assert picks["Sand_twt_s"].to_numpy() == pytest.approx(2.1)
    assert (picks["bsr_confidence"] == 1).all()
    assert found.summary["stratigraphic_horizons"] == ["Sand"]
    assert found.summary["phase_deg"] == pytest.approx(50, abs=8)


def test_empty_bsr_cells_strike_ours_out_and_ours_stands_beyond_the_table(line, result):
    picks = with_picks(line, trace=[1, 60], bsr_twt_s=[np.nan, np.nan]).horizons
    assert result.horizons["bsr_twt_s"][:60].notna().any()
    assert picks["bsr_twt_s"][:60].isna().all()
    assert picks["bsr_twt_s"][60:].equals(result.horizons["bsr_twt_s"][60:])


def test_our_own_table_given_back_changes_nothing(line, result):
    again = interpret(line.stack, line.site, picks=result.horizons).horizons
    columns = ["seafloor_twt_s", "bsr_twt_s", "bsr_mbsf", "stability_base_twt_s"]
    pd.testing.assert_frame_equal(again[columns], result.horizons[columns])


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"cdp": [1, 50], "bsr_twt_s": [2.3, 2.3]}, "No row"),
        ({"trace": [1, 50], "bsr_twt_s": [2300.0, 2300.0]}, "record ends"),
        ({"trace": [1, 50], "bsr_twt_s": [0.3, 0.3]}, "above the seafloor"),
        ({"trace": [1, 1], "bsr_twt_s": [2.3, 2.4]}, "two bsr times"),
    ],
)
def test_picks_that_cannot_be_right_are_refused(line, columns, cause):
    with pytest.raises(InputError, match=cause):
        with_picks(line, **columns)


def test_a_seafloor_given_at_the_first_break_keeps_the_amplitude_and_the_bsr(line, result):
    picks = with_picks(
        line, trace=result.horizons["trace"], seafloor_twt_s=line.seafloor_s - 0.017
    ).horizons
    columns = ["seafloor_amplitude", "bsr_twt_s"]
    pd.testing.assert_frame_equal(picks[columns], result.horizons[columns], rtol=1e-3)


def test_ours_stands_between_reviewed_stretches(line, result):
    ours = result.horizons["bsr_twt_s"]
    picks = with_picks(
        line,
        trace=[30, 40, 41, 69, 70, 80],
        bsr_twt_s=[ours[29], ours[39], 2.5, np.nan, ours[69], ours[79]],
        bsr_status=["rejected", "Rejected", "automatic", "automatic", "accepted", ""],
    ).horizons
    assert picks["bsr_twt_s"][29:40].isna().all()
    assert picks["bsr_twt_s"][40:69].to_numpy() == pytest.approx(line.bsr_s[40:69], abs=0.004)
    assert (picks["bsr_confidence"][69:80] == 1).all()


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"bsr_status": ["drawn", "good"]}, "bsr_status good"),
        ({"bsr_status": ["drawn", "drawn"], "bsr_twt_s": [2.3, np.nan]}, "drawn at trace 50"),
        ({"bsr_status": ["drawn", "drawn"], "cdp": [1, 50]}, "CDP 1 at trace 1"),
    ],
)
def test_a_review_that_cannot_be_right_is_refused(line, columns, cause):
    with pytest.raises(InputError, match=cause):
        with_picks(line, **{"trace": [1, 50], "bsr_twt_s": [2.3, 2.3]} | columns)
