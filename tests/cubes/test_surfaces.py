"""Horizons and maps agree across lines, where the lines themselves do not."""

import numpy as np
import pytest

from clathra.columns.cubes import weave
from clathra.earth.cube import Swath
from clathra.physics.settings import Site
from clathra.seismic.cubes.given import Surface
from clathra.seismic.cubes.horizons import join_picks
from clathra.seismic.cubes.picking import net, pick_lines
from clathra.seismic.cubes.swaths import Interpreted
from clathra.seismic.cubes.velocities import Depths
from clathra.seismic.horizons.settings import Picking
from tests.cubes.plain import empty_cube, in_memory, ricker
from tests.earths.cubes import Layout

LAYOUT = Layout((36, 56), (25.0, 25.0), ragged=True)
SITE = Site(seafloor_temperature_c=3, geothermal_gradient_c_per_km=65, salinity_psu=34)
RNG = np.random.default_rng(3)
ACROSS, ALONG = 25.0 * np.indices(LAYOUT.shape)
SEAFLOOR = 2 + 1e-4 * ACROSS + 0.01 * np.sin(ALONG / 300) + RNG.normal(0, 5e-4, (36, 1))
BSR = SEAFLOOR + 0.28 + 1.2e-5 * ACROSS
PRESENT = LAYOUT.present(RNG)


@pytest.fixture(scope="module")
def picked():
    """Reversed polarity, and each inline with a gain and a static of its own."""
    traces = ricker(SEAFLOOR) - 0.5 * ricker(BSR)
    for lag in RNG.uniform(0.1, 0.6, 25):
        traces += RNG.normal(0, 0.07) * ricker(SEAFLOOR + lag + 5e-5 * (ALONG - ACROSS))
    traces = -(traces + RNG.normal(0, 0.01, traces.shape)) * RNG.lognormal(0, 0.2, (36, 1, 1))
    cube = in_memory(empty_cube(LAYOUT).copy(data=(traces * PRESENT[..., None]).astype("f4")))
    return cube, pick_lines(cube, net(cube.grid), SITE, Picking(), {})


def test_surfaces_lie_on_their_events_though_one_line_picks_others(picked):
    cube, picks = picked
    picks = picks.copy(deep=True)
    picks["seafloor_twt_s"][5] += 0.06
    picks["bsr_twt_s"][5] -= 0.09
    maps = join_picks(cube, picks, SITE, Picking(), {}).maps
    np.testing.assert_array_equal(maps["seafloor_twt_s"].notnull(), PRESENT)
    assert np.abs(maps["seafloor_twt_s"] - SEAFLOOR).max() < 0.001
    assert maps["bsr_twt_s"].count() > 0.95 * PRESENT.sum()
    assert np.abs(maps["bsr_twt_s"] - BSR).quantile(0.99) < 0.002
    by_inline = np.log(maps["seafloor_amplitude"].mean("crossline").dropna("inline"))
    assert np.diff(by_inline).std() < 0.2 * 0.2 * np.sqrt(2)


def test_a_users_bsr_overrides_ours_only_where_it_is_stated(picked):
    given = Surface(np.where(ALONG < 300, np.nan, BSR + 0.02), ALONG < 600)
    bsr = join_picks(*picked, SITE, Picking(), {"bsr": given}).maps["bsr_twt_s"] - BSR
    assert bsr[:, :12].isnull().all()
    assert np.abs(bsr[:, 12:24] - 0.02).max() < 1e-5
    assert np.abs(bsr[:, 26:]).median() < 0.001


def test_a_swath_across_the_dip_keeps_the_strength_of_its_traces(picked):
    maps, summary = join_picks(*picked, SITE, Picking(), {})
    cube = Interpreted(picked[0], maps, summary, Depths(None, [], Picking(), 2.7))
    line = cube.cut(Swath(0, range(16, 22))).line  # its seafloor spans half a period
    peaks = line.along(line.traces, line.seafloor, np.zeros(1))[:, 0]
    assert np.median(peaks / line.column("seafloor_amplitude")) == pytest.approx(1, abs=0.02)


def test_weaving_removes_the_errors_of_whole_lines_and_keeps_the_mean():
    rng, (i, j) = np.random.default_rng(1), np.indices((60, 80))
    true = 3 + 10 * np.exp(-((i - 30) ** 2 + (j - 30) ** 2) / 200)
    maps = np.array([true + rng.normal(size=(60, 1)), true + rng.normal(size=(1, 80))])
    woven = weave(maps, np.ones(maps.shape), np.array([50.0, 50.0]))
    assert np.std(woven - true) < 0.05 * np.std(maps.mean(axis=0) - true) + 0.02
    assert woven.mean() == pytest.approx(maps.mean(), rel=0.005)
    maps[1] = np.nan
    alone = weave(maps, np.isfinite(maps) * 1.0, np.array([50.0, 50.0]))
    assert np.std(np.diff(alone - true, axis=0)) < 0.1 * np.std(np.diff(maps[0] - true, axis=0))
