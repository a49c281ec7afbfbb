from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from clathra.earth.line import Tile
from clathra.errors import InputError
from clathra.physics.rock import rock_at, with_hydrate
from clathra.seismic.inversion.background import wet_background
from clathra.seismic.inversion.settings import BackgroundSettings, TieSettings
from clathra.seismic.inversion.velocities import measured_velocities, saturation_from_velocity
from clathra.seismic.ties.tie import tie_wells
from clathra.seismic.ties.wells import profile_of

MUD, SAND = {"vp_m_s": 1600, "density_g_cm3": 1.6}, {"vp_m_s": 2000, "density_g_cm3": 2.0}


@pytest.fixture
def wedge(barren):
    """The line with a horizon that sinks from 0.1 to 0.3 s below the seafloor."""
    line = barren.line
    top = line.seafloor + np.linspace(0.1, 0.3, line.seafloor.size)
    return replace(line, horizons=line.horizons.assign(sand_twt_s=top))


def background_of(line, *arguments):
    tile = Tile(line, slice(None))
    return tile.whole(wet_background(line, *arguments)(tile))


def first_depths(line):
    tile = Tile(line, slice(1))
    return tile.whole(tile.depth)[0]


def beside(line, background, lag):
    return line.along(background, line.strata["sand"], np.array([lag]))[:, 0]


def velocity_table(line, host, factor, trend_factor=1.0, sd=5.0):
    """Interval velocities that are the host's times a function of depth."""
    depth, twt = first_depths(line), line.twt
    wet = host.wet(depth).vp
    rows = {"twt_s": twt + line.step / 2, "vint_m_s": wet * factor(depth), "vint_sd_m_s": sd}
    trend = {"vint_trend_m_s": wet * trend_factor, "vint_trend_sd_m_s": 200.0}
    return pd.DataFrame({"cdp": 1, **rows, **trend})


def test_layer_values_alone_fill_the_ground_between_horizons(wedge, inverted):
    settings = BackgroundSettings(layers={"seafloor": MUD, "sand": SAND}, passes=10)
    background = np.exp(background_of(wedge, inverted.host, [], None, settings))
    assert beside(wedge, background, -0.04) == pytest.approx(1600 * 1600, rel=1e-3)
    assert beside(wedge, background, 0.04) == pytest.approx(2000 * 2000, rel=1e-3)


@pytest.mark.parametrize(
    ("layers", "message"),
    [({"seafloor": MUD, "snad": SAND}, "not a horizon"), ({"sand": SAND}, "first layer")],
)
def test_layers_that_do_not_match_the_horizons_are_refused(wedge, inverted, layers, message):
    with pytest.raises(InputError, match=message):
        background_of(wedge, inverted.host, [], None, BackgroundSettings(layers=layers))


def test_a_step_in_a_well_follows_the_horizon(wedge, barren, inverted):
    well, trace = barren.wells[0], wedge.nearest(0, 0)[0]
    profile = profile_of(well, inverted.host)
    depth = np.interp((wedge.strata["sand"] - wedge.seafloor)[trace], profile.lag, profile.depth)
    density = well.logs["density_kg_m3"] * np.where(well.logs["depth_mbsf"] > depth, np.exp(0.3), 1)
    dense = profile_of(replace(well, logs=well.logs.assign(density_kg_m3=density)), inverted.host)
    settings = BackgroundSettings(cutoff_hz=40)
    plain, stepped = (
        background_of(wedge, inverted.host, ties, None, settings)
        for each in (profile, dense)
        for ties in [tie_wells(wedge, [each], TieSettings(max_shift_ms=0))[0]]
    )
    assert beside(wedge, stepped - plain, -0.03) == pytest.approx(0, abs=0.01)
    assert beside(wedge, stepped - plain, 0.03) == pytest.approx(0.3, abs=0.01)


def test_the_background_holds_none_of_the_wells_hydrate(survey, inverted):
    line, far = survey.line, slice(-5, None)
    truth = survey.earth.in_time(line.column("x_m")[far], np.zeros(5), line.twt)[0]
    miss = np.log(inverted.sections["background"].to_numpy()[far]) - truth
    assert abs(line.along(miss, line.base[far], np.linspace(-0.07, -0.01, 30)).mean()) < 0.04


def test_saturation_undoes_the_rock_model_and_is_odd(inverted):
    host, depth, saturation = inverted.host, np.array([20.0, 101, 200]), np.array([0.05, 0.3, 0.7])
    filled = with_hydrate(rock_at(host.table, depth), host.water(depth), saturation)
    excess = np.log(filled.impedance / host.wet(depth).impedance)
    assert host.hydrate_effect(depth, saturation) == pytest.approx(excess, abs=0.002)
    assert host.hydrate_saturation(depth, excess) == pytest.approx(saturation, abs=0.002)
    assert host.hydrate_saturation(depth, -excess) == pytest.approx(-saturation, abs=0.002)


def test_sure_velocities_move_the_background_by_gardners_law(barren, inverted):
    line, host = barren.line, inverted.host
    fast = measured_velocities(line, velocity_table(line, host, lambda depth: 1.1))
    plain, moved = (background_of(line, host, [], v, BackgroundSettings()) for v in (None, fast))
    change = line.along(moved - plain, line.seafloor, np.array([0.2]))
    assert change == pytest.approx(1.25 * np.log(1.1), abs=0.005)


def test_interval_velocity_gives_the_hydrate_that_made_it(survey, inverted):
    earth, line, host = survey.earth, survey.line, inverted.host
    porosity = host.at("porosity", first_depths(line))
    hydrate = 0.25 * (np.abs(first_depths(line) - 130) < 40)
    factor = earth.elastic(porosity, hydrate, 0)[0] / earth.elastic(porosity, 0 * hydrate, 0)[0]
    velocities = measured_velocities(line, velocity_table(line, host, lambda depth: factor))
    sections, columns = saturation_from_velocity(line, host, velocities, inverted.summary)
    middle = np.searchsorted(first_depths(line), 130)
    assert sections["sh_low"][0, middle] < 0.25 < sections["sh_high"][0, middle]
    true = 80 * 0.25 * porosity[middle]
    assert columns["hydrate_column_m"][0] == pytest.approx(true, rel=0.2)


def test_a_fast_trend_that_no_pick_supports_is_not_hydrate(barren, inverted):
    line, host = barren.line, inverted.host
    table = velocity_table(line, host, lambda depth: 1.1, trend_factor=1.1, sd=200.0)
    _, columns = saturation_from_velocity(
        line, host, measured_velocities(line, table), inverted.summary
    )
    assert columns["hydrate_column_m"].abs().max() < 0.05
    assert columns["hydrate_column_sd_m"].min() > 10
