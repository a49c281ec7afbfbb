"""Velocity models against reference values, and against their limits and bounds.

Values for effective medium, Backus and gas are rockphypy's; for SCA-DEM, rock-physics-open's.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clathra.physics import effective_medium as packs
from clathra.physics.anisotropy import phase_velocities
from clathra.physics.biot import bgtl, three_phase_biot
from clathra.physics.elastic import HYDRATE, Medium, as_solid, minerals, reuss, suspension, voigt
from clathra.physics.fractures import host_porosity, laminate
from clathra.physics.inclusions import sca_dem, self_consistent
from clathra.physics.rock import patchy_mixture
from clathra.physics.stpbe import consolidation_at, stpbe
from clathra.physics.weighted_equation import (
    Phase,
    cook_weight,
    end_member_saturations,
    timur,
    weighted_equation,
    wood,
)

WATER = Medium(2.3e9, 0.0, 1030.0)
PHASES = [Phase(4370.0, 2900.0, 2650.0), Phase(1500.0, 0.0, 1030.0), Phase(3350.0, 1700.0, 910.0)]
quick = settings(max_examples=25, deadline=None, derandomize=True, database=None)


class Sediment(NamedTuple):
    clay: float
    porosity: float
    pressure: float
    alpha: float

    @property
    def grains(self):
        return as_solid(minerals(self.clay))


SAND, MUD = Sediment(0.1, 0.38, 2e6, 30), Sediment(0.6, 0.6, 1e6, 60)
sediments = st.builds(
    Sediment, st.floats(0, 1), st.floats(0.3, 0.8), st.floats(1e5, 5e6), st.floats(30, 200)
)


def cement(place, rock, sh):
    return packs.cemented(minerals(rock.clay), WATER, rock.porosity, sh, place)


MODELS = {
    "pore_filling": lambda r, sh: packs.pore_filling(r.grains, WATER, r.porosity, sh, r.pressure),
    "load_bearing": lambda r, sh: packs.load_bearing(
        minerals(r.clay), WATER, r.porosity, sh, r.pressure
    ),
    "contact": partial(cement, "contact"),
    "coating": partial(cement, "coating"),
    "bgtl": lambda r, sh: bgtl(minerals(r.clay), WATER, r.porosity, sh, r.pressure, r.clay),
    "stpbe": lambda r, sh: stpbe(r.grains, WATER, r.porosity, sh, r.alpha),
    "biot": lambda r, sh: three_phase_biot(r.grains, WATER, r.porosity, sh, r.pressure),
    "sca_dem": lambda r, sh: sca_dem(r.grains, WATER, r.porosity, sh),
    "sca_dem_hydrate": lambda r, sh: sca_dem(r.grains, WATER, r.porosity, sh, connected="hydrate"),
}
UNCEMENTED = ["pore_filling", "load_bearing", "bgtl", "stpbe", "biot", "sca_dem"]


@pytest.mark.parametrize(
    ("model", "rock", "sh", "vp", "vs"),
    [
        ("pore_filling", SAND, 0.0, 1927.96, 750.088),
        ("pore_filling", SAND, 0.4, 2156.06, 753.481),
        ("pore_filling", MUD, 0.0, 1578.73, 398.491),
        ("pore_filling", MUD, 0.2, 1687.99, 400.23),
        ("pore_filling", MUD._replace(porosity=1.0), 0.0, 1494.33, 0.0),
        ("load_bearing", SAND, 0.4, 2333.24, 953.261),
        ("load_bearing", MUD, 0.2, 1719.69, 453.129),
        ("contact", SAND, 0.1, 3276.37, 2039.3),
        ("contact", SAND, 0.4, 3615.56, 2275.94),
        ("coating", SAND, 0.1, 2679.83, 1526.35),
        ("coating", SAND, 0.4, 3271.3, 1983.21),
        ("bgtl", SAND, 0.0, 1860.22, 512.527),
        ("bgtl", SAND, 0.4, 2393.03, 912.505),
        ("bgtl", MUD, 0.0, 1518.9, 128.997),
        ("bgtl", MUD, 0.2, 1669.13, 241.641),
        ("stpbe", SAND, 0.0, 1976.37, 675.836),
        ("stpbe", SAND, 0.4, 2397.64, 919.301),
        ("stpbe", SAND, 0.8, 3170.15, 1429.0),
        ("stpbe", MUD, 0.0, 1542.35, 232.369),
        ("stpbe", MUD, 0.2, 1684.05, 288.629),
        ("biot", SAND, 0.4, 2226.53, 893.993),
        ("biot", SAND, 0.8, 3308.24, 1956.23),
        ("sca_dem", MUD, 0.0, 1550.58, 331.713),
        ("sca_dem", MUD, 0.2, 1696.92, 423.951),
        ("sca_dem_hydrate", MUD, 0.2, 2639.0, 1384.86),
    ],
)
def test_velocities_match_reference_values(model, rock, sh, vp, vs):
    medium = MODELS[model](rock, sh)
    assert (medium.vp, medium.vs) == pytest.approx((vp, vs), abs=1 if "sca" in model else 0.1)


def test_self_consistent_moduli_match_berrymans():
    medium = self_consistent(MUD.grains, WATER, 0.5)
    assert medium[:2] == pytest.approx((5.40665e9, 1.4233e9), abs=2e6)


def test_consolidation_follows_lees_depth_law():
    assert consolidation_at(100.0, 13.3, 700.0) == pytest.approx(25.442, abs=1e-3)


@pytest.mark.parametrize(
    ("dip", "vp", "vsv", "vsh"),
    [
        (0, 1665.38, 256.357, 256.357),
        (45, 1672.91, 504.046, 442.135),
        (90, 1788.99, 256.357, 570.305),
    ],
)
def test_fracture_velocities_match_backus(dip, vp, vsv, vsh):
    sheets = laminate(MODELS["stpbe"](MUD, 0.0), 0.130435)
    assert phase_velocities(sheets, dip) == pytest.approx((vp, vsv, vsh), abs=0.1)


def test_host_porosity_inverts_the_definition_of_fracture_saturation():
    share = 0.130435
    assert host_porosity(share + (1 - share) * 0.6, 0.2) == pytest.approx(0.6, abs=1e-6)


@pytest.mark.parametrize(
    ("sg", "uniform", "patchy"), [(0.02, 1180.17, 1503.89), (0.1, 841.115, 1290.6)]
)
def test_free_gas_velocities_match_reference_values(sg, uniform, patchy):
    gas = Medium(0.04e9, 0.0, 160.0)

    def filled(fluid):
        return packs.pore_filling(MUD.grains, fluid, MUD.porosity, 0.0, MUD.pressure)

    assert filled(suspension([1 - sg, sg], [WATER, gas])).vp == pytest.approx(uniform, abs=0.1)
    assert patchy_mixture(filled(WATER), filled(gas), sg).vp == pytest.approx(patchy, abs=0.1)


def test_cooks_mix_reads_the_weighted_equation_as_the_reference_does():
    lee = weighted_equation(PHASES, 0.6, np.array([0.0, 0.2, 0.5]))
    by_timur, by_wood = end_member_saturations(PHASES, 0.6, lee.vp, lee.density)
    weight = cook_weight(by_timur[0], by_wood[0])
    assert lee.vp == pytest.approx([1642.77, 1867.56, 2336.49], abs=0.1)
    assert weight == pytest.approx(0.302146, abs=1e-4)
    mixed = weight * by_timur + (1 - weight) * by_wood
    assert mixed == pytest.approx([0, 0.269265, 0.628205], abs=1e-4)


@quick
@given(st.floats(0.05, 0.9), st.floats(0, 1))
def test_end_members_invert_exactly_and_bracket_the_weighted_equation(porosity, sh):
    lee = weighted_equation(PHASES, porosity, sh)
    fast, slow = timur(PHASES, porosity, sh), wood(PHASES, porosity, sh)
    assert end_member_saturations(PHASES, porosity, fast, lee.density)[0] == pytest.approx(
        sh, abs=1e-9
    )
    assert end_member_saturations(PHASES, porosity, slow, lee.density)[1] == pytest.approx(
        sh, abs=1e-9
    )
    assert slow - 1e-9 <= lee.vp <= fast + 1e-9


@pytest.mark.parametrize("model", UNCEMENTED)
@quick
@given(rock=sediments)
def test_vp_rises_with_hydrate_and_moduli_keep_within_voigt_and_reuss(model, rock):
    sh = np.linspace(0, 0.9, 19)
    medium = MODELS[model](rock, sh)
    shares = [1 - rock.porosity, rock.porosity * (1 - sh), rock.porosity * sh]
    bulk, shear, density = zip(rock.grains, WATER, HYDRATE, strict=True)
    softest_grains = reuss(*zip(*((f, m.bulk) for f, m in minerals(rock.clay)), strict=True))
    assert (np.diff(medium.vp) > 0).all()
    assert (medium.bulk >= reuss(shares, [softest_grains, *bulk[1:]]) * (1 - 1e-9)).all()
    assert (medium.bulk <= voigt(shares, bulk)).all()
    assert (medium.shear <= voigt(shares, shear)).all()
    assert medium.density == pytest.approx(voigt(shares, density))


@quick
@given(sediments, st.floats(0, 90))
def test_no_hydrate_reduces_to_the_wet_sediment(rock, dip):
    wet = MODELS["pore_filling"](rock, 0.0)
    for model in ("load_bearing", "biot"):
        assert MODELS[model](rock, 0.0) == pytest.approx(wet)
    assert phase_velocities(laminate(wet, 0.0), dip) == pytest.approx((wet.vp, wet.vs, wet.vs))


@pytest.mark.parametrize("model", ["pore_filling", "stpbe", "biot"])
def test_no_porosity_gives_the_mineral(model):
    assert MODELS[model](SAND._replace(porosity=1e-12), 0.0) == pytest.approx(SAND.grains, rel=1e-4)
