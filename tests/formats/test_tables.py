import numpy as np
import openpyxl
import pandas as pd
import pytest

from clathra.errors import InputError
from clathra.formats.tables import read_table

CLEAN = pd.DataFrame({"depth_mbsf": [1.5, 120.25, 1024.0], "chlorinity_mm": [559.0, 480.5, 530.0]})
HEAD = "Depth (mbsf),Chlorinity (mM)\n"
BODY = "1.5,559\n120.25,480.5\n1024,530\n"
EUROPEAN = (HEAD + BODY).replace(",", ";").replace(".", ",")
SAME = {
    "plain": HEAD + BODY,
    "snake case": "depth_mbsf,chlorinity_mm\n" + BODY,
    "capitals": (HEAD + BODY).upper(),
    "no units": "depth,Cl\n" + BODY,
    "a row of units": "Depth,Chloride\n[m],[mmol/L]\n" + BODY,
    "as from IODP": "Top depth CSF-A (m),Chloride (mM) TITRA_AUTO\n" + BODY,
    "titles": "Site 1249, Leg 204\nWater depth (m):,777.5\n,\n" + HEAD + BODY,
    "a commented heading": "# cruise 12\n# " + HEAD + BODY,
    "a heading on two lines": '"Depth\n(m)","Cl\n(mM)"\n' + BODY,
    "a stray quote": '"Note: see "Guerin, 1999\n' + HEAD + BODY,
    "blank rows": HEAD + "\n" + BODY.replace("\n", "\n,\n\n"),
    "footnotes": HEAD + BODY + "Mean,523\nNote: 3 samples; n.d. = not determined\n",
    "a repeated heading": HEAD + BODY.replace("1024", HEAD + "1024"),
    "gaps": HEAD + "0.5,n.d.\n#N/A,500\n" + BODY + "1100,-\n1200,<0.1\n1300,-999.25\n",
    "tabs": (HEAD + BODY).replace(",", "\t"),
    "spaces": (HEAD + BODY).replace(",", "   "),
    "single spaces": (HEAD + BODY).replace(",", " "),
    "bars": (HEAD + BODY).replace(",", " | "),
    "semicolons and decimal commas": EUROPEAN,
    "spaces and decimal commas": EUROPEAN.replace(";", " "),
    "quoted decimal commas": HEAD + '"1,5",559\n"120,25","480,5"\n1024,530\n',
    "thousands commas": HEAD + BODY.replace("1024", '"1,024"'),
    "thousands points": EUROPEAN.replace("1024", "1.024"),
    "units in cells": "Depth,Cl\n" + BODY.replace(",", " m,").replace("\n", " mM\n"),
    "remarks with numbers": HEAD.replace("\n", ",Remark\n") + BODY.replace("\n", ",cores 1 2 3\n"),
    "ditto marks": HEAD.replace("\n", ",Remark\n") + BODY.replace("\n", ',"\n', 2),
    "errors first": "Depth,Cl (mM) SD,Cl (mM)\n" + BODY.replace(",", ",2,"),
    "statistics under serial numbers": "No," + HEAD + "1,1.5,559\n2,120.25,480.5\n3,1024,530\n"
    "Maximum,1024,559\nStd. dev.,560,40\n최솟값,1.5,480.5\n평 균,382,523\n",
    "Korean words for none": HEAD + BODY + "1100,불검출\n1200,측정 불가\n1300,―\n1400,ㅡ\n",
    "two languages": "심도 Depth (m),염소 Chloride (mM)\n" + BODY,
    "sample numbers": "ID," + HEAD + "#1,1.5,559\n#2,120.25,480.5\n#3,1024,530\n",
}


@pytest.fixture
def read(saved):
    def read_text(text, kind="chlorinity", **columns):
        return read_table(saved(text), kind, {kind: columns})

    return read_text


@pytest.mark.parametrize("form", SAME)
def test_every_form_of_a_table_gives_the_same_values(read, form):
    pd.testing.assert_frame_equal(read(SAME[form]), CLEAN)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp949"])
def test_korean_headings_are_read_in_every_encoding(saved, encoding):
    path = saved("심도 (m),염소 농도 (mM)\n" + BODY, encoding=encoding)
    pd.testing.assert_frame_equal(read_table(path, "chlorinity"), CLEAN)


@pytest.mark.parametrize(
    ("heading", "value"),
    [("Cl (mg/L)", 19830), ("Cl (‰)", 19.37), ("Cl", 19830), ("Cl", 19.37), ("Cl (M)", 0.5594)],
)
def test_standard_seawater_has_559_mm_of_chloride_in_any_unit(read, heading, value):
    assert read(f"Depth,{heading}\n1,{value}\n")["chlorinity_mm"][0] == pytest.approx(559.4, abs=1)


@pytest.mark.parametrize(
    ("kind", "text", "expected"),
    [
        (
            "pressure_cores",
            "Depth (mbsf),Core volume (cm³),Gas volume (L),Porosity (%),CH4\n80,1385,21.5,55,0.99",
            {
                "depth_mbsf": 80,
                "core_volume_m3": 1.385e-3,
                "gas_volume_m3": 0.0215,
                "porosity": 0.55,
                "methane_fraction": 0.99,
            },
        ),
        (
            "core_porosity",
            "Depth (ft),Bulk density,Grain density,Porosity\n100,1.7,2.7,55%",
            {"depth_mbsf": 30.48, "porosity": 0.55, "grain_density_kg_m3": 2700},
        ),
        ("checkshots", "MD (m),OWT (ms)\n500,250", {"depth_m": 500, "twt_s": 0.5}),
        ("checkshots", "MD,TWT\n500,500", {"depth_m": 500, "twt_s": 0.5}),
        (
            "velocities",
            "CDP,Time (ms),Vrms (ft/s)\n7,2700,5000",
            {"twt_s": 2.7, "vrms_m_s": 1524, "cdp": 7},
        ),
        (
            "horizons",
            "CDP,Seabed (ms),bsr_twt_s,Top sand (ms),vint_m_s\n7,2700,,2800,1600",
            {"cdp": 7, "seafloor_twt_s": 2.7, "bsr_twt_s": np.nan, "top_sand_twt_s": 2.8},
        ),
        (
            "pits",
            "density_g_cm3,fluid,standoff_mm,lsd_cps,lsd_background_cps\n2.2,Water,5,900,3",
            {
                "density_kg_m3": 2200,
                "fluid": "water",
                "standoff_m": 0.005,
                "lsd_cps": 900,
                "lsd_background_cps": 3,
            },
        ),
        (
            "plugs",
            "sample,angle (°),density,vp_km_s,Vs\n007,45,2.71,6.2,3.1",
            {
                "angle_deg": 45,
                "density_kg_m3": 2710,
                "vp_m_s": 6200,
                "vs_m_s": 3100,
                "sample": "007",
            },
        ),
        ("outline", "Northing,Easting\n4007500,-999", {"x_m": -999, "y_m": 4007500}),
    ],
)
def test_each_kind_of_table_comes_in_si(read, kind, text, expected):
    assert read(text, kind).iloc[0].to_dict() == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + BODY + "about 5,550\n", "line 5: Depth .* 'about 5'"),
        (HEAD + "1,5,559\n2,5,560\n", "line 2 has 3 values for 2 columns"),
        ("Depth Hole Cl\n1.5 A 559\n2.5 560\n3.5 A 561\n", "line 3 has 2 values"),
        ("Depth;Cl\n1,024;559\n1,030;560\n", "decimals or thousands.*chlorinity.depth"),
        ("Depth (mbrf),Cl (mM)\n" + BODY, "mbrf"),
        ("Depth (m),Cl (mg/L)\n" + BODY, "not physical.*unit: mM"),
        ("Depth (m),Cl (mM)\nft,mM\n" + BODY, "another unit"),
        (HEAD + BODY + "1100,19800\n", "line 5: .* cannot be 19800 mM"),
        ("Depth,Salinity\n" + BODY, "chlorinity among: Depth, Salinity"),
        ("Site," + HEAD + "994,1,559\n995,2,559\n", "mixes several wells"),
        (BODY, "no headings"),
        (HEAD, "no rows"),
        ("", "no rows"),
    ],
)
def test_doubtful_tables_get_a_message_with_the_cause(read, text, message):
    with pytest.raises(InputError, match=f"table.csv: .*{message}"):
        read(text)


def test_settings_mend_what_the_messages_name(read):
    pd.testing.assert_frame_equal(read(BODY, depth=1, chlorinity=2), CLEAN)
    pd.testing.assert_frame_equal(read("A,B\n" + BODY, depth="a", chlorinity="B"), CLEAN)
    text = "Depth;Cl\n1,024;559\n"
    assert read(text, depth={"decimal": ","})["depth_mbsf"][0] == 1.024
    assert read(text, depth={"decimal": "."})["depth_mbsf"][0] == 1024


@pytest.mark.parametrize("separator, mark", [(";", "."), (";", ","), ("\t", ",")])
def test_a_mark_of_thousands_is_known_where_decimals_would_not_be_physical(
    read, notes, separator, mark
):
    text = "cdp;twt_ms;velocity_m_s\n1_000;2_700;1_490\n1_200;3_100;1_565\n"
    heading, rows = text.replace(";", separator).split("\n", 1)
    table = read(f"{heading}\n{rows.replace('_', mark)}", "velocities")
    assert table.to_numpy() == pytest.approx(np.array([[2.7, 1490, 1000], [3.1, 1565, 1200]]))
    assert "twt_ms is read with" in notes("choice")


def test_three_decimals_between_semicolons_stay_decimals(read):
    text = "Depth;Porosity;Grain density\n120.125;55.500;2.650\n130.250;54.250;2.675\n"
    expected = [[120.125, 0.555, 2650], [130.25, 0.5425, 2675]]
    assert read(text, "core_porosity").to_numpy() == pytest.approx(np.array(expected))


@pytest.mark.parametrize("separator", [";", "\t"])
def test_a_point_that_may_mark_thousands_is_not_guessed(read, separator):
    text = "Depth (m);TWT (ms)\n800;850\n900;950\n950;990\n1.100;1.200\n".replace(";", separator)
    with pytest.raises(InputError, match=r'line 5: the point in 1.100 .*decimal: ","} for thous'):
        read(text, "checkshots")
    table = read(text, "checkshots", depth={"decimal": ","}, twt={"decimal": ","})
    assert table.iloc[-1].tolist() == [1100, 1.2]


def test_a_time_that_may_be_one_way_is_not_guessed(read):
    with pytest.raises(InputError, match="columns.checkshots.twt"):
        read("Depth,Time (s)\n500,0.25", "checkshots")


def test_degrees_are_not_taken_for_metres(read):
    with pytest.raises(InputError, match="degrees or kilometres"):
        read("x,y\n130.1,36.2\n130.3,36.2\n130.3,36.4", "outline")


def test_a_surveyors_x_is_the_northing_where_the_heading_says_so(read):
    corner = read("X(N),Y(E)\n4007500,669000", "outline").iloc[0]
    assert corner.to_dict() == {"x_m": 669000, "y_m": 4007500}


def test_an_unknown_label_under_serial_numbers_draws_a_warning(read, notes):
    read("Nr," + HEAD + "1,1.5,559\n2,120.25,480.5\nMittelwert,61,520\n")
    assert "line 4 starts with 'Mittelwert'" in notes("warning")


def test_every_row_left_out_is_reported(read, notes):
    read(SAME["gaps"])
    assert "5 rows lack" in notes("warning")
    assert "<0.1" in notes("warning")


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the cruise"])
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_the_sheet_with_the_right_columns_is_found_or_asked_for(tmp_path):
    rows = [["Pore water"], [], [None, "Depth", "Cl"], [None, "m", "mM"]]
    rows += [[None, 1.5, "559"], [None, "120,25", 480.5], [None, 1024, 530]]
    other = [["Depth", "Porosity"], [1, 0.6]]
    path = workbook(tmp_path / "one.xlsx", MAD=other, IW=rows)
    pd.testing.assert_frame_equal(read_table(path, "chlorinity"), CLEAN)
    path = workbook(tmp_path / "two.xlsx", A=rows[:-1], B=rows)
    with pytest.raises(InputError, match="columns.chlorinity.sheet to one of: A, B"):
        read_table(path, "chlorinity")
    assert len(read_table(path, "chlorinity", {"chlorinity": {"sheet": "B"}})) == 3


def test_a_true_number_in_a_workbook_is_never_regrouped(tmp_path):
    path = workbook(tmp_path / "a.xlsx", IW=[["Depth", "Cl"], [1.024, 559], ["2,5", 560]])
    assert read_table(path, "chlorinity")["depth_mbsf"].tolist() == [1.024, 2.5]


def test_times_and_depths_that_are_negative_downward_are_read(saved):
    shots = read_table(saved("TVDSS (m),TWT (ms)\n-2050,-2730\n-2100,-2792\n"), "checkshots")
    assert np.allclose(shots, [[2050, 2.73], [2100, 2.792]])
    assert shots.attrs["datum"] == "sea level"
    picks = read_table(saved("CDP,BSR\n1,-2120\n2,\n3,-2124\n"), "horizons")
    assert np.allclose(picks["bsr_twt_s"], [2.12, np.nan, 2.124], equal_nan=True)


def test_sulfate_below_detection_is_zero(saved):
    table = read_table(
        saved("Depth (mbsf),SO4 (mg/L)\n1,2689.7\n9,<5\n12,bdl\n15,n.d.\n"), "sulfate"
    )
    assert table["sulfate_mm"].tolist() == pytest.approx([28, 0, 0], abs=1e-3)


def test_a_deviation_survey_is_in_metres_and_degrees(saved):
    table = read_table(saved("MD (ft),TVD (ft),Inc,Azi\n0,0,0,0\n100,99,3,45\n"), "deviation")
    assert np.allclose(table, [[0, 0, 0], [30.48, 3, 45]])
