import numpy as np
import pandas as pd
import pytest
from pydantic import TypeAdapter, ValidationError

from clathra.errors import InputError
from clathra.formats.logs import read_logs, read_t2_bins
from clathra.formats.settings import Curves
from clathra.formats.vocabulary import table_kinds
from tests.formats.samples import las

CLEAN = pd.DataFrame(
    {
        "depth_m": [10, 10.5, 11],
        "density_kg_m3": [1700.0, 1750, 1800],
        "resistivity_ohm_m": [1.1, 1.2, 1.3],
    }
)
ROWS = ["10.0 1.70 1.1", "10.5 1.75 1.2", "11.0 1.80 1.3"]
WRAPPED = "VERS. 2.0 :\nWRAP. YES :"
THIRD_VERSION = """~Version
VERS. 3.0 :
DLM. COMMA :
~Well
NULL. -999.25 :
~Core_Definition
CORT.M : top {F}
~Core_Data | Core_Definition
545.5
~Log_Parameter
BS.MM 222 : bit
~Log_Definition
DEPT.M : depth {F}
CDES. : description {S}
RHOB.K/M3 : density {F}
ILD.OHM.M : deep {F}
~Log_Data | Log_Definition
10.0,"silt, sandy",1700,1.1
10.5,,1750,1.2
11.0,grey clay,1800,1.3
"""
SAME = {
    "plain": las(),
    "version 1.2": las(version="VERS. 1.2 :"),
    "version 3.0": THIRD_VERSION,
    "lower case": las().lower(),
    "descending": las(rows=ROWS[::-1]),
    "commas": las(rows=[row.replace(" ", ",") for row in ROWS]),
    "commas and spaces": las(rows=[row.replace(" ", ", ") for row in ROWS]),
    "tabs": las(rows=[row.replace(" ", "\t") for row in ROWS]),
    "decimal commas": las(rows=[row.replace(".", ",") for row in ROWS]),
    "wrapped": las(rows=[row.replace(" ", "\n", 1) for row in ROWS], version=WRAPPED),
    "wrapped evenly": las(rows=[row.replace(" ", "\n") for row in ROWS], version=WRAPPED),
    "comments": las(rows=[ROWS[0], "# a remark", "", *ROWS[1:]]),
    "captions under ~A": las(rows=["DEPT RHOB ILD", "M G/CM3 OHMM", "---- ---- ----", *ROWS]),
    "the end mark of DOS": las() + "\n\x1a\r\n",
    "a space before the unit": las(
        ["DEPT. FT", "RHOB. K/M3", "ILD. OHMM"],
        [f"{z / 0.3048} {rho} {r}" for z, rho, r in CLEAN.to_numpy()],
    ),
    "another section": las().replace("~Curve", "~Comments\nsome text\n~Curve"),
    "edited curves": las(["DEPT.M", "RHOB_EDIT.G/CC", "ILD_1.OHMM"]),
    "no units": las(["DEPT.", "RHOB.", "ILD."]),
    "a clock": las(
        ["TIME.HHMMSS", "DATE.", "DEPT.M", "RHOB.G/CC", "ILD.OHMM"],
        [f"00:00:0{i} 01-Jan-20 {row}" for i, row in enumerate(ROWS)],
    ),
    "feet, kg/m3 and conductivity": las(
        ["MD.FT", "ZDEN.KG/M3", "CILD.MMHO/M"],
        [f"{z / 0.3048} {rho} {1000 / r}" for z, rho, r in CLEAN.to_numpy()],
    ),
    "feet only in STRT": las(
        ["DEPT.", "RHOB.K/M3", "ILD.OHMM"],
        [f"{z / 0.3048} {rho} {r}" for z, rho, r in CLEAN.to_numpy()],
        well="STRT.F 32.8 :",
    ),
}


@pytest.fixture
def read(saved):
    return lambda text, **curves: read_logs(saved(text, "well.las"), curves)


@pytest.mark.parametrize("form", SAME)
def test_every_form_of_las_gives_the_same_logs(read, form):
    pd.testing.assert_frame_equal(read(SAME[form]), CLEAN)


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp949", "latin-1"]
)
def test_a_micro_sign_survives_every_encoding(saved, encoding):
    unit, well = ("μs/ft", "울릉분지") if encoding == "cp949" else ("µs/ft", "Forêt")
    text = las(["DEPT.M", f"DT.{unit}"], ["1 152.4", "2 203.2"], well=f"WELL. {well} :")
    logs = read_logs(saved(text.replace("\n", "\r\n"), "well.las", encoding))
    assert logs["vp_m_s"].tolist() == pytest.approx([2000, 1500])


@pytest.mark.parametrize("null", ["-999.25", "-999.0", "(null)", "NaN", "-1.#IND", "-9999", "0"])
def test_no_kind_of_null_becomes_a_density(read, null):
    logs = read(las(rows=[ROWS[0], f"10.5 {null} 1.2", ROWS[2]], well="NULL. -999.0 :"))
    assert np.array_equal(logs["density_kg_m3"], [1700, np.nan, 1800], equal_nan=True)


def test_numbers_that_touch_are_parted(read):
    logs = read(las(rows=["10.00 1.70 1.10", "10.50-999.25 1.20", "11.00 1.801000.00"]))
    assert logs["resistivity_ohm_m"].tolist() == [1.1, 1.2, 1000]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (las(rows=[ROWS[0], "10.5 1.2", ROWS[2]]), "line 12: this depth has fewer"),
        (las(rows=["10", "1.7", "10.5", "1.75 1.2", "11", "1.8 1.3"], version=WRAPPED), "line 11"),
        (las(rows=["DEPT ILD RHOB", *ROWS]), "calls RHOB is titled ILD"),
        (las(rows=["10 1.1", "10.5 1.2"]), "2 columns for 3 curves"),
        (las(rows=[]), "no rows"),
        (las(["ETIM.S", "RHOB.G/CC", "ILD.OHMM"]), "curves.depth"),
        (las(well="STRT.FT 10 :"), "DEPT is in M, but STRT and STOP are in FT"),
        (las(["DEPT.M", "DT."], ["1 205", "2 205"]), "205 could be us/ft or us/m.*curves.vp"),
        (las(["DEPT.M", "RHOB.K/M3", "ILD.OHMM"]), "not physical.*unit: g/cm3"),
        (las(["DEPT.M", "RHOB.STONE", "ILD.OHMM"]), "STONE.*curves.density"),
        (las(["DEPT.M", "AAA.", "BBB."]), "No curve.*DEPT, AAA, BBB"),
        (las() + "~A\n12 1.9 1.4", "second section"),
        ("100, 0.63\n200, 0.5", "not a LAS file"),
    ],
)
def test_doubtful_logs_get_a_message_with_the_cause(read, text, message):
    with pytest.raises(InputError, match=f"well.las: .*{message}"):
        read(text)


def test_the_setting_in_a_message_mends_it(read):
    logs = read(las(["DEPT.M", "DT."], ["1 200", "2 200"]), vp={"column": "DT", "unit": "us/ft"})
    assert logs["vp_m_s"].tolist() == pytest.approx([1524, 1524])


def test_an_inferred_unit_is_reported(read, notes):
    read(SAME["no units"])
    assert "RHOB has no unit, and is taken to be in g/cm3" in notes("choice")


def test_of_two_curves_with_one_name_either_can_be_chosen(read, notes):
    text = las(["DEPT.M", "RT.OHMM", "RT.OHMM"])
    assert read(text)["resistivity_ohm_m"][0] == 1.7
    assert "rather than RT:2" in notes("warning")
    assert read(text, resistivity="RT:2")["resistivity_ohm_m"][0] == 1.1


def test_the_deep_resistivity_is_preferred_unless_it_is_empty(read):
    curves = ["DEPT.M", "SFLU.OHMM", "ILD.OHMM"]
    assert read(las(curves))["resistivity_ohm_m"][0] == 1.1
    assert read(las(curves, ["1 2 -999.25", "2 2 -999.25"]))["resistivity_ohm_m"][0] == 2


def test_an_unknown_curve_is_pointed_out_but_not_taken_on_its_unit(read, notes):
    assert "density_kg_m3" not in read(las(["DEPT.M", "RHO_FLUID.G/CC", "RT.OHMM"]))
    assert "its unit fits RHO_FLUID" in notes("warning")


def test_a_unit_set_by_hand_admits_unusual_values_with_a_warning(read, notes):
    text = las(["DEPT.M", "VP.M/S"], ["1 900", "2 900"])
    assert read(text, vp={"unit": "m/s"})["vp_m_s"][0] == 900
    assert "unlikely" in notes("warning")


def test_a_vertical_section_is_not_a_shear_velocity(read):
    assert "vs_m_s" not in read(las(["DEPT.M", "RHOB.G/CC", "VS.FT"]))


def test_a_doubtful_minor_curve_stops_nothing(read, notes):
    assert "caliper_m" not in read(las(["DEPT.M", "RHOB.G/CC", "CALI."], ["1 2 10", "2 2 10"]))
    assert "could be in or cm" in notes("warning")


def test_a_named_curve_that_is_absent_is_not_replaced(read):
    with pytest.raises(InputError, match="Did you mean ILD"):
        read(las(), resistivity="ILDD")
    assert "resistivity_ohm_m" not in read(las(), resistivity=False)


@pytest.mark.parametrize("curves", [{"densty": "A"}, {"density": {"unit": "m/s"}}])
def test_mistaken_curve_settings_are_caught_before_a_run(curves):
    with pytest.raises(ValidationError, match="density"):
        TypeAdapter(Curves).validate_python(curves)


def test_no_name_stands_for_two_kinds_of_curve():
    owners = {}
    for quantity in table_kinds()["logs"].quantities.values():
        for name in quantity.ranks:
            owners.setdefault(name, set()).add(next(iter(quantity.names)))
    assert {name for name, dimensions in owners.items() if len(dimensions) > 1} == set()


def log_file(saved, name, heading, depth, values):
    rows = [f"{z:.4f},{value}" for z, value in zip(depth, values, strict=True)]
    return saved("\n".join([heading, *rows]), name)


def test_files_of_other_steps_merge_without_shifting_or_bridging_gaps(saved):
    fine, coarse = np.arange(0.005, 30, 0.01), np.r_[5.1:10:0.5, 15.1:25:0.5]
    logs = read_logs(
        [
            log_file(saved, "r.csv", "Depth,RING (ohmm)", fine, np.exp(fine / 30)),
            log_file(saved, "d.csv", "Depth,RHOB (g/cc)", np.arange(10, 20, 0.2), [1.8] * 50),
            log_file(saved, "v.csv", "Depth (ft),Vp (m/s)", coarse / 0.3048, 1500 + 10 * coarse),
        ]
    )[1:-1]
    depth = logs["depth_m"]
    assert np.allclose(np.diff(depth), 0.2)
    assert np.allclose(logs["resistivity_ohm_m"], np.exp(depth / 30))
    logged = depth.between(5.09, 9.61) | depth.between(15.09, 24.61)
    expected = (1500 + 10 * depth).where(logged)
    assert np.allclose(logs["vp_m_s"], expected, equal_nan=True)
    assert logs["density_kg_m3"].count() == 50


def test_runs_over_different_depths_are_spliced(saved):
    upper = log_file(saved, "lwd.csv", "Depth,RING (ohmm)", range(10), [1] * 10)
    lower = log_file(saved, "wire.csv", "Depth,IDPH (ohmm)", range(8, 20), [2] * 12)
    assert read_logs([upper, lower])["resistivity_ohm_m"].tolist() == [1] * 8 + [2] * 12


def test_files_on_different_datums_are_not_merged(saved):
    one = log_file(saved, "a.csv", "Depth (mbsf),RHOB", [1, 2], [1.7, 1.7])
    other = log_file(saved, "b.csv", "Depth (mbrf),GR", [2001, 2002], [60, 60])
    with pytest.raises(InputError, match="rig floor.*seafloor"):
        read_logs([one, other])


@pytest.mark.parametrize(
    "heading", ["T2\t3\t30\t300\nDEPTH\t0\t1\t2", "Depth (m)\tT2[1]\tT2[2]\tT2[3]"]
)
def test_t2_bins_sum_to_porosity(saved, heading):
    path = saved(f"HOLE:\t1\n{heading}\n1.0\t10\t20\t15\n2.0\t10\t-999.25\t5\n", "nmr.txt")
    porosity = read_t2_bins(path, "%")["nmr_porosity"]
    assert np.allclose(porosity, [0.45, np.nan], equal_nan=True)
    with pytest.raises(InputError, match="nmr_t2_bins.unit"):
        read_t2_bins(path, "v/v")


def test_lamonts_files_give_the_logs_of_the_merged_las(test_data):
    folder = test_data / "field" / "blake_ridge" / "resources"
    merged = read_logs(folder / "995B.las").set_index("depth_m")[190:440]
    published = read_logs(sorted((folder / "as_published").iterdir()))
    for name in merged:
        values = np.interp(merged.index, published["depth_m"], published[name])
        assert np.nanmedian(np.abs(values - merged[name])) <= 0.1 * merged[name].std(), name


@pytest.mark.parametrize(
    ("curves", "row"),
    [
        (["DEPT.M", "RHOB.1.G/C3", "CALI.1.IN"], "2.54 1.7 10"),
        (["DEPT.M", "RHOB.EDIT.G/C3", "CALI.2."], "2.54 1.7 254"),
        (["TDEP.0.1 in", "RHOB.g / cm3", "CALI.IN"], "1000 1.7 10"),
    ],
)
def test_dots_in_a_name_and_spaces_in_a_unit(saved, curves, row):
    logs = read_logs(saved(las(curves, [row]), "a.las"))
    assert logs.iloc[0].tolist() == pytest.approx([2.54, 1700, 0.254])


@pytest.mark.parametrize("delimiter", ["DLM. TAB :", ""])
def test_empty_cells_between_tabs_are_missing_values(saved, delimiter):
    rows = ["1\t1.7\t", "2\t\t2", "3\t1.9\t3\t"]
    logs = read_logs(saved(las(rows=rows, version=f"VERS. 3.0 :\n{delimiter}"), "a.las"))
    assert np.allclose(logs, [[1, 1700, np.nan], [2, np.nan, 2], [3, 1900, 3]], equal_nan=True)


def test_the_one_named_section_of_las_3_is_read_and_two_are_named(saved, notes):
    def section(name):
        return f"~{name}_Definition\nDEPT.M :\nRT.OHMM :\n~{name}_Data | {name}_Definition\n1,2\n"

    head = "~Version\nVERS. 3.0 :\nDLM. COMMA :\n"
    assert read_logs(saved(head + section("Drilling"), "a.las")).values.tolist() == [[1, 2]]
    assert "~Drilling_Data" in notes("warning")
    with pytest.raises(InputError, match="~Drilling_Data and ~Core_Data"):
        read_logs(saved(head + section("Drilling") + section("Core"), "a.las"))


def test_lamonts_null_with_further_decimals_is_no_value(saved):
    text = "DEPTH_LSF\tVP\tVS\nm\tkm/s\tkm/s\n1\t1.6\t-999.25.00000\n2\t1.7\t0.4\n"
    assert np.array_equal(read_logs(saved(text))["vs_m_s"], [np.nan, 400], equal_nan=True)


def test_vertical_depth_is_carried_beside_measured_depth_but_never_twice(saved):
    curves = ["DEPT.FT", "TVDSS.", "DEVI.DEG", "RT.OHMM"]
    path = saved(las(curves, ["100 -50 60 1", "200 -100 60 2"]), "a.las")
    assert read_logs(path)["tvd_m"].tolist() == pytest.approx([15.24, 30.48])
    vertical = read_logs(path, {"depth": {"column": "TVDSS", "unit": "ft"}})
    assert vertical.attrs == {"datum": "sea level", "vertical": True}
    assert list(vertical) == ["depth_m", "resistivity_ohm_m"]
