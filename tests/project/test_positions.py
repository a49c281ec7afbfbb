"""Positions in degrees, maps that stretch, and settings that cannot be meant."""

import json

import numpy as np
import pandas as pd
import pyproj
import pytest

from clathra.assessment.region import choose_region
from clathra.assessment.settings import AssessmentSettings
from clathra.errors import InputError
from clathra.formats.outline import read_outline
from clathra.formats.segy import read_section
from clathra.project.checks.validation import validate
from clathra.project.project import Project
from tests.formats.samples import las, segy

WEST, SOUTH, EAST, NORTH = 130.5, 36.0, 130.6, 36.1
CORNERS = [[WEST, SOUTH], [EAST, SOUTH], [EAST, NORTH], [WEST, NORTH], [WEST, SOUTH]]
# A tenth of a degree each way, by the lengths of a degree on WGS 84 at 36.05 N.
BLOCK_M2 = 11_096.0 * 9_010.7


@pytest.fixture
def project(tmp_path, monkeypatch):
    """``project(*wells, **sections)``: the settings as typed, in a folder with their files."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.las").write_text(las())
    (tmp_path / "block.json").write_text(json.dumps({"type": "Polygon", "coordinates": [CORNERS]}))
    (tmp_path / "block.csv").write_text("lon,lat\n" + "\n".join(f"{x},{y}" for x, y in CORNERS))

    def given(*wells, **sections):
        return {"wells": {f"W{n}": {"logs": "a.las", **w} for n, w in enumerate(wells)}, **sections}

    return given


def degrees(longitude, latitude):
    return {"longitude_deg": longitude, "latitude_deg": latitude}


@pytest.mark.parametrize(
    ("one", "other", "crs"),
    [
        ((130.90, 36.21), (130.94, 36.24), "EPSG:32652"),
        ((131.98, 36.2), (132.04, 36.2), "EPSG:32653"),
        ((179.97, -39.0), (-179.99, -39.0), "EPSG:32760"),
    ],
)
def test_wells_in_degrees_keep_their_distance_in_one_chosen_zone(project, one, other, crs):
    config = validate(project(degrees(*one), degrees(*other)), "config")
    a, b = config.wells.values()
    true = pyproj.Geod(ellps="WGS84").inv(*one, *other)[2]
    assert config.crs == crs
    assert np.hypot(a.x_m - b.x_m, a.y_m - b.y_m) == pytest.approx(true, rel=1e-3)


def test_a_scenario_stays_on_the_projects_map(project):
    moved = {"wells": {"W0": {"longitude_deg": 132.1}}}
    opened = Project(project(degrees(131.9, 36), scenarios={"east": moved}))
    assert opened.well("W0@east").x_m - opened.well("W0").x_m == pytest.approx(18_040, rel=2e-3)


def test_lines_in_degrees_either_side_of_a_zones_edge_share_one_map(project, tmp_path):
    for name, start in (("a", 1_319_000), ("b", 1_321_000)):
        words = {71: -10_000, 89: 3, 73: start + 2 * np.arange(6), 77: 360_000}
        (tmp_path / f"{name}.sgy").write_bytes(segy(words=words))
    lines = {name: {"segy": f"{name}.sgy", "kind": "stack"} for name in "ab"}
    crs = validate(project(lines=lines), "config").crs
    a, b = (read_section(f"{name}.sgy", crs=crs)["x_m"].values[0] for name in "ab")
    assert b - a == pytest.approx(18_040, rel=2e-3)


def test_a_chosen_zone_must_fit_the_positions_in_metres(project, tmp_path):
    (tmp_path / "a.sgy").write_bytes(segy(words={73: 760_000 + np.arange(6), 77: 3_990_000}))
    lines = {"L": {"segy": "a.sgy", "kind": "stack"}}  # in zone 52, near its edge at 132 E
    assert validate(project(degrees(131.9, 36), lines=lines), "config").crs == "EPSG:32652"
    with pytest.raises(InputError, match="EPSG:32653.*lines.L lies 5.. km from wells.W0"):
        validate(project(degrees(132.1, 36), lines=lines), "config")


@pytest.mark.parametrize("outline", ["block.json", "block.csv"])
@pytest.mark.parametrize("crs", [None, "EPSG:32652", "EPSG:32651", "EPSG:32650", "EPSG:5179"])
def test_an_area_is_true_on_any_map_that_is_accepted(project, outline, crs):
    crs = validate(project(crs=crs, assessment={"outline": outline}), "config").crs
    none = pd.DataFrame()
    region = choose_region(read_outline(outline, crs), none, none, AssessmentSettings(), crs)
    assert region.area == pytest.approx(BLOCK_M2, rel=2.5e-3)
    assert region.grid(None).area.sum() == pytest.approx(region.area)


@pytest.mark.parametrize("crs", ["EPSG:3857", "EPSG:3395", "EPSG:32645", "EPSG:32622", "EPSG:4087"])
def test_a_map_that_stretches_the_survey_is_refused_with_the_right_zone(project, crs):
    with pytest.raises(InputError, match="set crs: EPSG:32652"):
        read_outline("block.json", crs)
    with pytest.raises(InputError, match="wells.W0.*set crs: EPSG:32652"):
        validate(project(degrees(WEST, SOUTH), crs=crs), "config")


def test_mercator_metres_are_refused_in_wells_and_lines(project, tmp_path):
    with pytest.raises(InputError, match="wrong by 24%"):
        validate(project({"x_m": 14_570_000, "y_m": 4_330_000}, crs="EPSG:3857"), "config")
    (tmp_path / "a.sgy").write_bytes(segy(words={73: 14_570_000 + np.arange(6), 77: 4_330_000}))
    with pytest.raises(InputError, match="wrong by 24%"):
        read_section("a.sgy", crs="EPSG:3857")


@pytest.mark.parametrize(
    ("well", "message"),
    [
        ({"x_m": 130.9, "y_m": 36.21}, "look like degrees.*longitude_deg"),
        ({"x_m": 44.57, "y_m": -125.15}, "look like degrees"),
        ({"x_m": 670_000}, "half a position. Set y_m"),
        ({"latitude_deg": 36.2}, "half a position. Set longitude_deg"),
        ({"x_m": 400_000, "y_m": 4_000_000, **degrees(130.9, 36.2)}, "km from x_m and y_m"),
        ({"x_m": True, "y_m": 4_000_000}, "x_m cannot be yes"),
        ({"archie": {"m": True}}, "archie.m cannot be yes"),
        ({"site": {"salinity_psu": 0.035}}, "W0.site.salinity_psu.*Write 35,"),
        ({"water_depth_ft": 6700}, "water_depth_m, and convert the value: multiply it by 0.3048"),
        ({"bit_size_mm": 216}, "bit_size_in, and convert the value: multiply it by 0.03937"),
        ({"site": {"seafloor_temperature_f": 33}}, "subtract 32"),
        ({"site": {"geothermal_gradient_c_per_m": 0.1}}, "multiply it by 1000"),
    ],
)
def test_a_setting_that_cannot_be_meant_is_refused(project, well, message):
    with pytest.raises(InputError, match=message):
        validate(project(well), "config")


def test_a_local_grid_and_fresh_water_are_meant(project):
    wells = {"x_m": 112.5, "y_m": 30}, {"x_m": 1400, "y_m": 30}
    config = validate(project(*wells, site={"salinity_psu": 0.1}), "config")
    assert (config.crs, config.wells["W0"].x_m) == (None, 112.5)
