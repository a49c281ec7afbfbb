import h5netcdf
import lasio
import numpy as np
import pandas as pd
import pytest
import segyio
import xarray as xr

from clathra.formats.las import write_las
from clathra.formats.las_writing import WellHead
from clathra.formats.logs import read_logs
from clathra.formats.netcdf import read_dataset, write_dataset
from clathra.formats.results import read_result, write_table
from clathra.formats.segy import open_segy, read_section
from clathra.formats.segy_writing import write_gathers, write_section
from tests.formats.samples import TRACES

X = 672_000.25 + 12.5 * np.arange(6)


def section(start, interval):
    along = {"cdp": 101 + np.arange(6), "x_m": X, "y_m": np.full(6, 9_990_000.5)}
    coords = {name: ("trace", values) for name, values in along.items()}
    axes = {"trace": np.arange(1, 7), "twt_s": start + interval * np.arange(50)}
    return xr.DataArray(TRACES, axes | coords, tuple(axes))


@pytest.mark.parametrize(("start", "interval"), [(0, 0.004), (3.4, 0.002), (2.0005, 0.0005)])
def test_segyio_sees_a_sections_axes_positions_and_samples(tmp_path, start, interval):
    written = section(start, interval)
    write_section(written, tmp_path / "out.sgy", "임피던스 in kg/m2/s " * 200)
    with segyio.open(tmp_path / "out.sgy") as file:
        assert np.allclose(file.samples, written["twt_s"] * 1000)
        assert np.array_equal(file.trace.raw[:], TRACES)
        assert file.header[0][segyio.su.scalco] == -100
        assert np.array_equal(file.attributes(segyio.su.cdpx)[:], X * 100)
        assert np.array_equal(file.attributes(segyio.su.cdp)[:], written["cdp"])
    xr.testing.assert_allclose(read_section(tmp_path / "out.sgy"), written, rtol=1e-12)


def test_an_interval_of_no_whole_microseconds_survives(tmp_path):
    write_section(section(0, 1 / 48000), tmp_path / "out.sgy", "")
    assert open_segy(tmp_path / "out.sgy").interval_s == pytest.approx(1 / 48000)


def test_segyio_sees_gathers_written_in_blocks(tmp_path):
    headers = pd.DataFrame({"shot": [1, 1, 1, 2, 2, 2], "offset_m": [-100, -125, -150] * 2})
    blocks, twt = (TRACES[:4], TRACES[4:]), 0.002 * np.arange(50)
    write_gathers(tmp_path / "out.sgy", headers.assign(group_x_m=X), iter(blocks), twt, "Shots")
    with segyio.open(tmp_path / "out.sgy", ignore_geometry=True) as file:
        assert np.array_equal(file.trace.raw[:], TRACES)
        assert np.array_equal(file.attributes(segyio.su.fldr)[:], headers["shot"])
        assert np.array_equal(file.attributes(segyio.su.offset)[:], headers["offset_m"])
        assert np.array_equal(file.attributes(segyio.su.gx)[:], X * 100)


@pytest.mark.parametrize(("last", "step"), [(0.3048, 0.1524), (5.0, 0)])
def test_lasio_sees_a_logs_depths_units_and_gaps(tmp_path, last, step):
    table = pd.DataFrame(
        {
            "depth_mbsf": [0, 0.1524, last],
            "density_kg_m3": [1700, np.nan, 1800],
            "sh": [0.1, -0.02, np.inf],
            "flags": ["", "washout", ""],
        }
    )
    write_las(table, tmp_path / "out.las", "007")
    las = lasio.read(tmp_path / "out.las")
    assert [curve.unit for curve in las.curves] == ["M", "G/CM3", "V/V"]
    assert las.well["STEP"].value == step
    assert np.array_equal(las.index, table["depth_mbsf"])
    assert np.array_equal(las["SH"], [0.1, -0.02, np.nan], equal_nan=True)
    again = read_logs(tmp_path / "out.las")
    assert np.allclose(again["density_kg_m3"], table["density_kg_m3"], equal_nan=True)


def test_the_text_header_names_the_crs_and_loses_no_word(tmp_path):
    description = " ".join(f"word{n}" for n in range(100))
    write_section(section(0, 0.004), tmp_path / "out.sgy", description, "EPSG:32652")
    text = (tmp_path / "out.sgy").read_bytes()[:3200].decode("cp037")
    said = " ".join(" ".join(text[at + 4 : at + 80] for at in range(0, 3200, 80)).split())
    assert "EPSG:32652, WGS 84 / UTM zone 52N" in said
    assert description in said and "crossline 193" in said and "Lengths: metres" in said


def test_a_las_file_carries_what_lines_it_up_with_the_input_log(tmp_path):
    table = pd.DataFrame({"depth_mbsf": [10.0, 11.0], "sh": [0.1, 0.2]})
    head = WellHead(500_000, 0, "EPSG:32652", water_depth_m=2060, seafloor_log_depth_m=2071)
    write_las(table, tmp_path / "out.las", "A", head, [2081, 2082])
    file = lasio.read(tmp_path / "out.las")
    assert [file.well[key].value for key in ("X", "LONG", "LATI")] == [500_000, 129, 0]
    assert (file.params["PDAT"].value, file.params["APD"].value) == ("MSL", -2060)
    assert list(file["MD"]) == list(file.index + file.params["SFMD"].value) == [2081, 2082]


def test_netcdf_follows_cf_on_disk_and_reads_back_as_it_was(tmp_path):
    values = {"rock.vp_m_s": [1500.0, np.nan], "density_kg_m3": [1030.0, 1800], "fold": [1, 2]}
    dataset = xr.Dataset(
        {name: ("twt_s", each) for name, each in values.items()}, {"twt_s": [0.0, 1]}
    )
    write_dataset(dataset, tmp_path / "out.nc")
    with h5netcdf.File(tmp_path / "out.nc") as file:
        units = {name: each.attrs["units"] for name, each in file.variables.items()}
        assert units == {
            "rock__vp_m_s": "m s-1",
            "density_kg_m3": "kg m-3",
            "fold": "1",
            "twt_s": "s",
        }
        assert file.attrs["Conventions"] == "CF-1.8" and file["fold"].dtype == "int32"
        assert "_FillValue" not in file["twt_s"].attrs
    assert read_dataset(tmp_path / "out.nc").identical(dataset)
    assert read_dataset(tmp_path / "out.nc")["fold"].dtype == "int64"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("flags", [["", ""], ["washout", ""], ["007", "=1"]])
def test_text_is_read_back_as_text_even_if_all_of_it_is_empty(tmp_path, flags):
    write_table(pd.DataFrame({"depth_m": [1.0, 2.0], "flags": flags}), tmp_path / "table.csv")
    read = read_result(tmp_path / "table.csv")["flags"]
    assert pd.api.types.is_string_dtype(read) and read.tolist() == flags
