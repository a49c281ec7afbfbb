"""The published relations in air, against values worked out from the printed equations."""

import numpy as np
import pandas as pd
import pytest

from clathra.calibration.presets import preset_calibration
from clathra.calibration.settings import CountRateSettings
from clathra.calibration.standoff import compensate_log
from clathra.errors import InputError
from tests.calibration.tools import compensate

TRUE = np.array([1.90, 2.18, 2.35, 2.59, 2.85])


def read_along_ribs(extra_short_counts=1.0):
    long = (4.5529 - TRUE) / 0.8745 + 0.08 * (0.6881 * TRUE + 1.2275)
    short = (15.1336 - TRUE) / 3.2025 + 0.08
    log = pd.DataFrame(
        {"depth_m": np.arange(5.0), "lsd_cps": 10**long, "ssd_cps": extra_short_counts * 10**short}
    )
    return compensate(log, preset_calibration("kim2009_air"), "air")


def test_readings_on_the_printed_ribs_correct_exactly():
    result = read_along_ribs()[:4]
    np.testing.assert_allclose(result.uncompensated_kg_m3, [1723, 1989, 2151, 2379], atol=0.6)
    np.testing.assert_allclose(result.density_kg_m3, TRUE[:4] * 1000, atol=0.1)


def test_one_percent_more_short_counts_gives_the_worked_densities():
    result = read_along_ribs(1.01)
    np.testing.assert_allclose(result.density_kg_m3[:4], [1938, 2233, 2417, 2695], atol=1)
    assert np.isnan(result.density_kg_m3[4])
    assert result["flags"][4] == "no_solution"


def test_density_above_the_published_limit_is_flagged():
    flagged = read_along_ribs()["flags"].str.contains("beyond_valid_density")
    assert flagged.tolist() == [False, False, False, True, True]


def test_uncertainty_grows_with_density():
    assert (np.diff(read_along_ribs().density_sd_kg_m3) > 0).all()


def test_printed_long_medium_spine_agrees_with_the_conversions():
    spine = preset_calibration("kim2009_air").fluids["air"].spines["lsd_msd"]
    on_spine = np.polynomial.Polynomial(spine.coefficients)((7.3188 - TRUE) / 1.5749)
    np.testing.assert_allclose(on_spine, (4.5529 - TRUE) / 0.8745, atol=0.04)


def test_air_relations_are_refused_for_a_marine_hole():
    log = pd.DataFrame({"depth_m": [1.0], "lsd_cps": [900.0], "ssd_cps": [13000.0]})
    with pytest.raises(InputError, match="holds water"):
        compensate_log(log, preset_calibration("kim2009_air"), CountRateSettings(), marine=True)
