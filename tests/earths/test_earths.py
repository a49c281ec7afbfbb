"""The test earths against closed forms and published values."""

import ast
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from clathra.formats.segy import open_segy
from clathra.physics.stability import stability_base
from tests.earths import BARREN_PLAYS, PLAYS, random_earth, random_survey, write_survey
from tests.earths.bodies import Lean
from tests.earths.earth import Ground
from tests.earths.rocks import LAWS, random_rock
from tests.earths.shapes import CENTRE_M


def test_the_generator_takes_only_file_writers_and_the_phase_boundary_from_the_product():
    sources = [p for p in Path(__file__).parent.glob("*.py") if not p.name.startswith("test_")]
    nodes = [node for path in sources for node in ast.walk(ast.parse(path.read_text()))]
    names = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    names |= {name.name for node in nodes if isinstance(node, ast.Import) for name in node.names}
    taken = {name for name in names if name.startswith("clathra")}
    assert taken == {"clathra.formats.segy_writing", "clathra.physics.stability"}


def rock_of(law, porosity, clay, hydrate=0.0, gas=0.0, veins=0.0):
    rock = replace(random_rock(np.random.default_rng(0)), law=law, stiffness=0.5)
    return rock, Ground(porosity, clay, hydrate, gas, veins, 0.0, 0.0, {})


def velocity(*arguments, **more):
    rock, ground = rock_of(*arguments, **more)
    return rock.elastic(ground, 200.0, 12.0, 22e6)[0]


@pytest.mark.parametrize("law", LAWS)
def test_velocities_are_those_logged_in_hydrate_provinces(law):
    mud = velocity(law, 0.55, 0.6)
    assert 1570 < mud < 1750
    assert mud + 70 < velocity(law, 0.55, 0.6, hydrate=0.2) < mud + 300
    assert 1250 < velocity(law, 0.55, 0.6, gas=0.03) < mud - 100
    assert 2300 < velocity(law, 0.4, 0.1, hydrate=0.8) < 3400


def test_archie_reads_pore_fill_right_and_veins_far_too_high():
    def archie(**hydrate):
        rock, wet = rock_of("empirical", 0.6, 0.0)
        ratio = rock.resistivity(wet, 10, 35) / rock.resistivity(wet._replace(**hydrate), 10, 35)
        return 1 - ratio ** (1 / rock.archie_n)

    assert archie(hydrate=0.25) == pytest.approx(0.25)
    assert archie(hydrate=0.25, veins=0.15) > 0.4


@pytest.mark.parametrize("play", PLAYS)
def test_hydrate_lies_above_the_phase_boundary_and_gas_below(play):
    earth = random_earth(3, play)
    x, y = (CENTRE_M + np.random.default_rng(0).uniform(-2000, 2000, (150, 2))).T
    basin, depth = earth.basin, np.arange(0.5, 650, 2)
    site = basin.seafloor_temperature_c, basin.gradient(x, y), basin.salinity_psu
    below = depth - stability_base(basin.water_depth(x, y), *site)[:, None]
    ground = earth.ground(x, y, depth)
    assert not ground.hydrate[below > 1].any() and not ground.gas[below < -1].any()
    assert ground.hydrate.any() == (play not in BARREN_PLAYS)
    assert (ground.hydrate + ground.gas).max() < 0.95
    assert np.isfinite(earth.elastic(x, y, depth, ground)).all()


def test_gas_in_place_is_the_mean_column_times_the_area():
    earth = random_earth(0, "lean")
    assert isinstance(earth.bodies[-1], Lean)
    x, y = np.meshgrid(np.arange(-2375, 2500, 250), np.arange(-1875, 2000, 250))
    column = earth.column(x + CENTRE_M[0], y + CENTRE_M[1]).mean()
    assert earth.gas_by_play()["lean"] == pytest.approx(column * 20e6 * 172.3 * 0.96, rel=0.01)


def test_beds_are_alike_with_and_without_the_field_logs(test_data, monkeypatch):
    def roughness():
        depth = np.arange(50, 400.0)
        earths = (replace(random_earth(seed, "nothing"), bodies=()) for seed in range(12))
        rows = np.vstack([earth.ground(*CENTRE_M, depth).porosity for earth in earths])
        return np.array([np.std(rows[:, lag:] - rows[:, :-lag]) for lag in (1, 5, 20)])

    logged = roughness()
    monkeypatch.delenv("CLATHRA_TEST_DATA")
    assert roughness() == pytest.approx(logged, rel=0.3)
    assert not np.allclose(roughness(), logged)


def test_the_files_hold_the_survey_and_its_truth(tmp_path):
    truth = write_survey(tmp_path, 0, "sands", lines=1, wells=1)
    survey, line = random_survey(0, "sands", 1, 1), open_segy(tmp_path / "resources/L1.sgy")
    rows = pd.read_csv(tmp_path / "truth.csv")
    assert line.read(np.arange(len(rows))) == pytest.approx(survey.stack().values)
    assert line.headers["cdp_x_m"].to_numpy() == pytest.approx(rows["x_m"].to_numpy(), abs=0.01)
    at_well = survey.earth.column(*survey.sites["W1"])[0]
    assert at_well > 1
    assert truth["wells"]["W1"]["hydrate_column_m"] == pytest.approx(at_well, rel=0.02)
