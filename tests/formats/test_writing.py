import lasio
import numpy as np
import pandas as pd
import pytest
import segyio
import xarray as xr

from clathra.formats.las import write_las
from clathra.formats.logs import read_logs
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
