"""The demo's earth holds what its report says."""

from dataclasses import replace

import numpy as np
import pytest
import yaml

from clathra.demo.bodies import Chimney, Sand
from clathra.demo.earth import Earth
from clathra.demo.settings import LINES, ORIGIN_M, WELLS
from clathra.demo.truth import gas_by_play, hydrate_column
from tests.running import CHECKOUT


def column_at(earth, place):
    return hydrate_column(earth, *np.array(place)[:, None])[0]


def test_the_config_puts_the_wells_where_they_were_drilled_and_only_one_is_dry():
    stated = yaml.safe_load((CHECKOUT / "config/config.yaml").read_text())["wells"]
    for name, place in WELLS.items():
        assert (stated[name]["x_m"], stated[name]["y_m"]) == tuple(np.add(place, ORIGIN_M))
        assert stated[name]["water_depth_m"] == pytest.approx(Earth().water_depth(*place), abs=0.1)
        assert (column_at(Earth(), place) == 0) == (name == "UB-3")


def test_the_sand_holds_its_thickness_times_porosity_times_saturation():
    sand, earth = Sand(), Earth(peak_saturation=0, chimneys=())
    column = sand.thickness_m * sand.porosity * sand.saturation
    assert column_at(earth, sand.centre_m) == pytest.approx(column)
    # The taper over the outer half of the radius leaves 23/40 of a cylinder.
    volume = column * np.pi * np.prod(sand.radii_m) * 23 / 40
    assert gas_by_play(earth)["sand"] == pytest.approx(volume * 172.3 * 0.95, rel=0.02)


def test_veins_fill_their_stated_share_of_the_pores_and_the_lines_cross_one_chimney():
    earth, here = replace(Earth(), peak_saturation=0, chimneys=(Chimney((0, 0)),)), np.zeros(1)
    ground = earth.ground(here, here, np.arange(60.0, 150.0))
    assert ground.vein_fraction / ground.porosity == pytest.approx(0.25)
    x, y = np.vstack([np.linspace(*ends, 200) for ends in LINES.values()]).T
    crossed = [chimney.share(x, y, np.array(100.0)).any() for chimney in Earth().chimneys]
    assert crossed == [True, False, False, False]
