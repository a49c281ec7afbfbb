"""From bins whose hydrate is known to totals, maps and accumulations."""

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
from scipy import special

from clathra.assessment.assess import assess
from clathra.assessment.cubes import SurveyCube
from clathra.assessment.plays import Plays
from clathra.assessment.samples import FREE_GAS_COLUMNS
from clathra.assessment.settings import AssessmentSettings
from clathra.earth.cube import footprint
from tests.earths.cubes import AXES, Layout
from tests.earths.shapes import CENTRE_M

NAMES = ["layer", "sand", "chimney", "lean"]
SETTINGS = AssessmentSettings(realisations=200, draws=20_000)
FACTOR = np.exp(0.2 * special.ndtri((np.arange(1000) + 0.5) / 1000) - 0.02)
FACTORS = pd.DataFrame(dict.fromkeys(NAMES, FACTOR))
PLAYS = Plays(FACTORS, pd.DataFrame(columns=["well", *(f"{name}_column_m" for name in NAMES)]))


def cube_of(side, layer=0.0, chimney_radius=0.0):
    x, y = Layout((side, side), (50.0, 50.0), 60).places()
    chimney = 20.0 * (np.hypot(x - CENTRE_M[0] - 300, y - CENTRE_M[1]) < chimney_radius)
    column = layer + chimney
    values = dict.fromkeys((*FREE_GAS_COLUMNS, "sand_column_m", "lean_column_m"), 0) | {
        **{"x_m": x, "y_m": y, "area_m2": 2500, "live": 1, "porosity": 0.6},
        **{"hydrate_column_m": column, "layer_column_m": layer, "chimney_column_m": chimney},
        **{"water_depth_m": 2000, "stability_base_mbsf": 200, "bsr_mbsf": 200},
        **{"hydrate_top_mbsf": 150, "hydrate_base_mbsf": 200, "hydrate_chance": 1},
        **{"noise_sd_m": 0.2 * column, "noise_length_m": 100, "concentrated_column_m": 0},
    }
    bins = xr.Dataset({name: (AXES, each + 0 * x) for name, each in values.items()})
    bins = bins.assign(factor=(("draw", "play"), FACTORS)).assign_coords(play=NAMES)
    return {"C": SurveyCube(bins, footprint(bins))}


@pytest.mark.parametrize("side", [30, 300])
def test_a_shared_error_is_as_large_in_a_cube_of_any_size(side):
    summary = assess(SETTINGS, plays=PLAYS, cubes=cube_of(side, 4.0)).summary
    volume, area = summary["hydrate_volume_m3"], (50.0 * side) ** 2
    assert summary["area_km2"] == pytest.approx(area / 1e6, rel=1e-3)
    assert volume["mean"] == pytest.approx(4 * area, rel=0.01)
    assert volume["p10"] / volume["p90"] == pytest.approx(np.exp(2.563 * 0.2), rel=0.03)


def test_a_chimney_in_a_layer_is_an_accumulation_of_its_own():
    result = assess(SETTINGS, plays=PLAYS, cubes=cube_of(60, 2.0, 400))
    layer, chimney = result.tables["accumulations"].itertuples()
    assert (layer.play, chimney.play) == ("layer", "chimney")
    assert chimney.area_km2 == pytest.approx(np.pi * 0.4**2, rel=0.03)
    assert (chimney.x_m, chimney.y_m) == pytest.approx(CENTRE_M + (300, 0), abs=15)
    total = result.summary["gas_in_place_m3"]["mean"]
    assert layer.gas_mean_m3 + chimney.gas_mean_m3 == pytest.approx(total, rel=0.02)
    column = result.maps["hydrate_column_m"]
    assert column.sel(x=650_300, y=4e6, method="nearest") == pytest.approx(22, rel=0.05)


def test_ground_beyond_the_cube_is_mapped_and_is_less_sure():
    outline = shapely.box(*(CENTRE_M - 1200), *(CENTRE_M + (4000, 1200)))
    result = assess(SETTINGS, outline=outline, plays=PLAYS, cubes=cube_of(40, 4.0))
    assert result.summary["hydrate_volume_m3"]["p50"] == pytest.approx(4 * outline.area, rel=0.15)
    spread = result.maps["gas_sd_m3_per_km2"].sel(x=[650_000, 653_500], y=4e6, method="nearest")
    assert spread[1] > 1.2 * spread[0]
