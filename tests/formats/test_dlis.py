import numpy as np
import pytest

from clathra.errors import InputError
from clathra.formats.logs import read_logs
from clathra.project.intake.drafting import draft_config
from clathra.project.intake.inspection import as_text, inspect_file
from tests.formats.samples import dlis

TENTHS = 39_360 + 60 * np.arange(20)  # half-foot steps, in tenths of an inch
DENSITY = 1.6 + 0.01 * np.arange(20)
MAIN = {"TDEP.0.1 in": TENTHS, "RHOZ.g/cm3": DENSITY, "WF1.": np.ones((20, 4))}


def test_frames_of_differing_step_are_merged_in_si(saved):
    fine = {"DEPTH.ft": 328 + np.arange(60) / 6, "DTCO.us/ft": np.full(60, 180.0)}
    clock = {"TIME.ms": np.arange(5), "RT.ohm.m": np.ones(5)}
    frames = {
        "10B": ("BOREHOLE-DEPTH", fine),
        "60B": ("BOREHOLE-DEPTH", MAIN),
        "T": ("TIME", clock),
    }
    logs = read_logs(saved(dlis(("A-1", frames)), "no suffix"))
    assert list(logs) == ["depth_m", "vp_m_s", "density_kg_m3"]
    assert np.allclose(logs["depth_m"], TENTHS * 0.00254)
    assert np.allclose(logs["density_kg_m3"], DENSITY * 1000)
    assert np.allclose(logs["vp_m_s"], 304_800 / 180)


def test_a_log_run_upward_with_absent_values_is_read_downward(saved):
    upward = {"TDEP.m": [12.0, 11.0, 10.0], "RT.ohm.m": [3.0, -999.25, 1.0]}
    logs = read_logs(saved(dlis(("A", {"F": ("BOREHOLE-DEPTH", upward)})), "a.dlis"))
    assert np.array_equal(logs, [[10, 1], [11, np.nan], [12, 3]], equal_nan=True)


def test_the_main_pass_outranks_a_repeat_that_comes_first(saved):
    repeat = {"TDEP.0.1 in": TENTHS[5:9], "RHOZ.g/cm3": np.full(4, 2.5)}
    passes = [("A", {"60B": ("BOREHOLE-DEPTH", each)}) for each in (repeat, MAIN)]
    path = saved(dlis(*passes), "a.dlis")
    assert np.allclose(read_logs(path)["density_kg_m3"], DENSITY * 1000)
    assert np.allclose(read_logs(path, {"sheet": "60B"})["density_kg_m3"], [2500] * 4)


def test_two_wells_in_one_file_are_refused(saved):
    wells = [(name, {"60B": ("BOREHOLE-DEPTH", MAIN)}) for name in ("A-1", "B-2")]
    with pytest.raises(InputError, match="mixes several wells: A-1 in 60B, B-2 in 60B:2"):
        read_logs(saved(dlis(*wells), "a.dlis"))


def test_logs_against_time_are_listed_but_not_used(saved):
    path = saved(dlis(("A", {"800T": ("TIME", {"TIME.ms": np.arange(20), **MAIN})})), "a.dlis")
    assert "800T, 20 rows by time: TIME, TDEP, RHOZ, WF1" in as_text(inspect_file(path))
    with pytest.raises(InputError, match="indexed by time"):
        read_logs(path)


@pytest.mark.parametrize("length", [90, 300, 700, -7])
def test_a_file_cut_short_is_called_damaged(saved, length):
    whole = dlis(("A", {"60B": ("BOREHOLE-DEPTH", MAIN)}))
    with pytest.raises(InputError, match="DLIS file .*damaged"):
        read_logs(saved(whole[:length], "a.dlis"))


def test_a_draft_names_the_well_of_a_dlis_file(saved, tmp_path):
    saved(dlis(("UB-7", {"60B": ("BOREHOLE-DEPTH", MAIN)})), "survey/run1.dlis")
    assert "wells: UB-7" in draft_config(tmp_path / "survey", tmp_path)[1]


def test_files_from_the_field(test_data):
    folder = test_data / "formats" / "peculiar"
    frames = inspect_file(folder / "wireline.dlis")["frames"]
    assert {name: frame["rows"] for name, frame in frames.items()} == {"2000T": 921, "800T": 2301}
    with pytest.raises(InputError, match="DLIS file is damaged"):
        inspect_file(folder / "damaged.dlis")
