"""Cubes that segyio wrote, and a user's horizons for them."""

import numpy as np
import pandas as pd
import pytest
import rasterio
import segyio
import xarray as xr
import yaml

from clathra.errors import InputError
from clathra.formats.segy_cube import cube_reader, index_cube
from clathra.formats.settings import SegyReading
from clathra.formats.surfaces import read_surfaces
from clathra.project.intake.drafting import draft_config
from clathra.project.intake.inspection import as_text, inspect_file
from clathra.project.steps.cubes import given_velocities
from clathra.seismic.cubes.given import lay_out_surfaces
from clathra.seismic.cubes.velocities import Depths, hang_velocities
from clathra.seismic.horizons.depth import build_depth_model
from clathra.seismic.horizons.settings import Picking
from clathra.seismic.processing.settings import Processing
from clathra.seismic.velocities.dix import complete_table
from tests.cubes.plain import empty_cube, noise_cube
from tests.earths.cubes import Layout, write_segy


def assert_reads_as(cube, paths, reading=None):
    index = index_cube(paths, reading)
    traces = cube_reader(paths, reading, index)(*np.indices(cube.shape[:2]).reshape(2, -1))
    np.testing.assert_array_equal(traces.reshape(cube.shape), cube)
    for name in ("inline", "crossline", "x_m", "y_m", "twt_s"):
        np.testing.assert_allclose(index[name], cube[name], atol=0.01 if "_m" in name else 1e-9)


@pytest.mark.parametrize("by", ["inline", "crossline"])
@pytest.mark.parametrize("header_bytes", [(189, 193), (9, 21), (17, 13), (5, 21)])
def test_a_ragged_rotated_cube_is_read_in_any_order_and_bytes(tmp_path, by, header_bytes):
    cube = noise_cube(step=(4, 2), azimuth_deg=217)
    write_segy(cube[::-1], tmp_path / "a.sgy", by, header_bytes)
    assert_reads_as(cube, tmp_path / "a.sgy")


def test_given_bytes_override_those_that_would_be_found(tmp_path):
    write_segy(cube := noise_cube(), tmp_path / "a.sgy", header_bytes=(21, 9))
    reading = SegyReading(header_bytes={"inline": 21, "crossline": 9})
    assert_reads_as(cube, tmp_path / "a.sgy", reading)


def test_files_that_share_an_inline_make_one_cube_and_are_drafted_as_one(tmp_path):
    cube, paths = noise_cube(), [tmp_path / f"block_{n}.sgy" for n in (2, 1)]
    write_segy(cube[6:], paths[0], "crossline", (9, 21))
    write_segy(cube[:7], paths[1], "inline", (9, 21))
    assert_reads_as(cube, paths)
    write_segy(cube, tmp_path / "block_far.sgy", "inline", (9, 21))
    (tmp_path / "bsr.txt").write_text("1001 200 2100\n1003 200 2104\n1001 201 2100\n")
    text, account = draft_config(tmp_path, tmp_path)
    assert yaml.safe_load(text)["cubes"] == {
        "block": {
            "segy": ["block_1.sgy", "block_2.sgy"],
            "reading": {"header_bytes": {"inline": 9, "crossline": 21}},
            "horizons": ["bsr.txt"],
        }
    }
    assert "block_far.sgy covers" in account


def test_inspect_shows_the_grid(tmp_path):
    write_segy(noise_cube(azimuth_deg=30), tmp_path / "a.sgy", "crossline")
    grid = (described := inspect_file(tmp_path / "a.sgy"))["grid"]
    assert grid["inlines"] == {"first": 1001, "last": 1023, "step": 2, "count": 12}
    assert (grid["inline_spacing_m"], grid["crossline_spacing_m"]) == (50, 25)
    assert (grid["inline_azimuth_deg"], grid["sorted_by"]) == (30, "crossline")
    assert "first 200, last 216" in as_text(described)


def test_f3_is_read_as_segyio_reads_it(test_data):
    path = test_data / "formats/segy/segyio/f3.sgy"
    index = index_cube(path)
    traces = cube_reader(path, None, index)(*np.indices((23, 18)).reshape(2, -1))
    np.testing.assert_array_equal(traces.reshape(23, 18, -1), segyio.tools.cube(path))


def test_what_is_no_cube_is_refused_with_its_mend(tmp_path):
    cube, path = noise_cube(ragged=False), tmp_path / "a.sgy"
    write_segy(cube, path)
    write_segy(cube, tmp_path / "b.sgy")
    with pytest.raises(InputError, match="same inlines.*angle_stacks"):
        index_cube([path, tmp_path / "b.sgy"])
    write_segy(cube[:1], path)
    with pytest.raises(InputError, match="do not fill an area.*under lines"):
        index_cube(path)
    write_segy(cube.assign_coords(x_m=0 * cube["x_m"], y_m=0 * cube["y_m"]), path)
    with pytest.raises(InputError, match="no positions.*cdp_x"):
        index_cube(path)


GRID = xr.Dataset(coords=empty_cube(Layout((21, 31))).coords)


def plane(x, y):
    return 2.2 + 4e-5 * (x - 650_000) - 3e-5 * (y - 4_000_000)


def write_surface(path, form):
    points = GRID.drop_vars("twt_s").isel(inline=slice(None, None, 5), crossline=slice(0, None, 3))
    points = points.assign(t=plane(points["x_m"], points["y_m"]))
    table = points.to_dataframe().reset_index().eval("ms = 1000 * t")
    x, y = 649_000 + 40.0 * np.arange(50), 4_001_000 - 40.0 * np.arange(50)
    grid = xr.DataArray(1000 * plane(x, y[:, None]), {"y": y, "x": x})
    if form == "headed":
        table[["inline", "crossline", "t"]].to_csv(
            path, header=["IL", "XL", "BSR (s)"], index=False
        )
    elif form == "one_time":
        table[["x_m", "y_m", "ms"]].to_csv(path, header=["x_m", "y_m", "twt_ms"], index=False)
    elif form in ("inline crossline ms", "x_m y_m t", "inline crossline x_m y_m ms"):
        table[form.split()].to_csv(path, sep=" ", header=False, index=False)
    elif form == "netcdf_map":
        (-grid).to_dataset(name="z").to_netcdf(path, engine="scipy")
    elif form == "netcdf_lines":
        points.rename(t="bsr_twt_s").to_netcdf(path, engine="h5netcdf")
    else:
        place = rasterio.Affine(40, 0, x[0] - 20, 0, -40, y[0] + 20)
        with rasterio.open(path, "w", form, 50, 50, 1, None, place, "float32") as file:
            file.write(grid.to_numpy(), 1)


@pytest.mark.parametrize(
    ("form", "suffix"),
    [
        *((form, "txt") for form in ("inline crossline ms", "x_m y_m t")),
        ("inline crossline x_m y_m ms", "dat"),
        *(("headed", "csv"), ("one_time", "csv"), ("netcdf_map", "grd"), ("netcdf_lines", "nc")),
        *(("GTiff", "tif"), ("AAIGrid", "asc"), ("GS7BG", "grd"), ("ZMap", "dat")),
    ],
)
def test_a_plane_is_the_same_from_every_kind_of_file(tmp_path, form, suffix):
    write_surface(path := tmp_path / f"picks.{suffix}", form)
    bsr = lay_out_surfaces(read_surfaces({"bsr": path}), GRID)["bsr"]
    assert bsr.stated.all()
    np.testing.assert_allclose(bsr.twt_s, plane(GRID["x_m"], GRID["y_m"]), atol=1e-5)


def test_a_gap_in_the_picks_is_left_to_the_picker_and_an_empty_time_says_no_bsr():
    table = GRID.drop_vars("twt_s").to_dataframe().reset_index()[["inline", "crossline"]]
    table = table.assign(twt_s=np.where(table["crossline"] < 205, np.nan, 2.2))
    bsr = lay_out_surfaces({"bsr": table[~table["crossline"].between(212, 222)]}, GRID)["bsr"]
    assert np.isnan(bsr.twt_s[:, :5]).all() and (bsr.twt_s[:, 5:12] == 2.2).all()
    np.testing.assert_array_equal(~bsr.stated.all(axis=0), np.isin(range(31), range(12, 23)))


def test_horizons_of_another_survey_or_with_no_name_are_refused(tmp_path):
    (path := tmp_path / "picks.csv").write_text("inline,crossline,twt_ms\n1,1,2200\n2,2,2200\n")
    with pytest.raises(InputError, match="no horizon called seafloor or bsr"):
        read_surfaces([path])
    with pytest.raises(InputError, match="picks.csv: None of its points.*1001 to 1041"):
        lay_out_surfaces(read_surfaces({"bsr": path}), GRID)


@pytest.mark.parametrize("name", ["v.csv", "v.sgy"])
def test_stacking_velocities_give_the_depths_that_they_give_a_line(tmp_path, name):
    twt = 0.02 * np.arange(150)
    vrms = np.sqrt(1500**2 + (1900**2 - 1500**2) * np.maximum(twt - 2, 0) / np.maximum(twt, 1))
    cube = empty_cube(Layout((21, 31)), twt)[::10, ::10] + vrms.astype("f4")
    if name == "v.sgy":
        write_segy(cube, tmp_path / name)
    else:
        table = cube[..., ::5].to_dataframe("vrms_m_s").drop(columns=["x_m", "y_m"])
        table.to_csv(tmp_path / name)
    entry = {"velocities": tmp_path / name, "columns": {}, "reading": {}}
    hung = hang_velocities(given_velocities(entry, GRID), GRID, np.full((21, 31), 2.0))
    places = pd.DataFrame({"across": 300.0, "along": [0, 100.0, 700]}).to_numpy()
    model = Depths(hung, [], Picking(), 2.7).under(places, np.full(3, 2.0))
    table = pd.DataFrame({"twt_s": twt[::5], "vrms_m_s": vrms[::5]})
    cdp, lag, usual = np.arange(1, 4), np.full(3, 0.4), Processing()
    table = complete_table(table, cdp, 2.7, usual.velocity_table_error)
    line = build_depth_model(cdp, np.full(3, 2.0), 2.7, table, [], usual, None)
    assert model.depth(lag) == pytest.approx(line.depth(lag), rel=0.002)
    assert 350 < model.depth(lag)[0] < 1900 * 0.2  # the trend alone gives less
