import numpy as np
import pytest
import xarray as xr

from clathra.formats.netcdf import read_dataset
from clathra.formats.netcdf_blocks import read_blocks, write_blocks
from clathra.formats.results import read_json, read_result
from clathra.formats.segy import read_section
from clathra.formats.segy_writing import write_gathers
from tests.processing.survey import Survey
from tests.running import run_workflow, write_config


def test_blocks_are_read_back_as_they_were_written(tmp_path):
    values = np.random.default_rng(0).normal(size=(2, 300, 5))
    whole = xr.Dataset({"a": (("angle", "trace", "time"), values)}, {"trace": np.arange(300)})
    write_blocks(
        (whole.isel(trace=slice(i, i + 7)) for i in range(0, 300, 7)), tmp_path / "a", "trace"
    )
    write_blocks([], tmp_path / "empty", "trace")
    found = xr.concat(read_blocks([tmp_path / "empty", tmp_path / "a"], "trace"), "trace")
    xr.testing.assert_identical(found, whole)


def test_two_files_in_two_jobs_give_what_the_library_gives(tmp_path):
    survey = Survey(shots=50, water_depth=400, interval=0.008, frequency=16)
    for name, rows in (("a.sgy", slice(0, 640)), ("b.sgy", slice(640, None))):
        write_gathers(tmp_path / name, survey.headers[rows], [survey.traces[rows]], survey.twt, "")
    line = {"segy": ["a.sgy", "b.sgy"], "kind": "shots", "processing": {"chunk_mb": 0.8}}
    write_config(tmp_path, {"lines": {"L 1": line}})
    printed = run_workflow(tmp_path, "results/lines/L 1/processed.sgy")
    assert "chunk_2_of_2" in printed
    expected, results = survey.process()[0], tmp_path / "results" / "lines" / "L 1"
    assert read_section(results / "processed.sgy").values == pytest.approx(
        expected["stack"].values, abs=1e-5
    )
    xr.testing.assert_allclose(read_dataset(results / "angles.nc"), expected.drop_vars("stack"))


def test_viking_graben_stacks_with_its_seafloor_near_480_ms(field_results):
    folder = field_results("viking_graben") / "lines" / "line12"
    stack = read_section(folder / "processed.sgy")
    assert stack.shape == (126, 600)
    near = np.abs(stack[-10:]).mean("trace")
    assert near["twt_s"][near > 0.25 * near.max()][0] == pytest.approx(0.48, abs=0.02)
    assert 0.2 < read_json(folder / "processing.json")["seafloor_reflectivity"] < 0.5
    velocities = read_result(folder / "stacking_velocities.csv")
    assert velocities["vint_m_s"].min() > 1300, "the picks follow multiples"
