"""Tables that hold several things, and logs with rows that are no measurements."""

import numpy as np
import pytest
import shapely

from clathra.assessment.region import Region
from clathra.errors import InputError
from clathra.formats.logs import read_logs
from clathra.formats.outline import read_outline
from clathra.formats.results import write_table
from clathra.formats.tables import read_table
from tests.formats.samples import las

DEPTHS = [10, 20, 30, 40]
WEST = ["2000,2000", "0,2000", "0,0", "2000,0"]
EAST = ["6000,0", "8000,0", "8000,2000", "6000,2000"]


def table(heading, rows):
    return "\n".join([heading, *(",".join(map(str, row)) for row in rows)]) + "\n"


@pytest.mark.parametrize(
    ("heading", "names"),
    [
        ("Hole ID", ("UB-1", "UB-9")),
        ("Event label", ("north", "south")),
        ("Name of well", ("A", "B")),
        ("BH no.", (1, 2)),
        ("시추공 번호", ("가", "나")),
        ("Sondage", ("GC-1", "GC-2")),
    ],
)
def test_two_wells_are_refused_under_any_heading_even_if_sorted_by_depth(saved, heading, names):
    rows = [(name, depth + i, 550 - i) for depth in DEPTHS for i, name in enumerate(names)]
    path = saved(table(f"{heading},Depth (mbsf),Cl (mM)", rows))
    with pytest.raises(InputError, match=f"mixes several wells: {heading} holds"):
        read_table(path, "chlorinity")
    assert len(read_table(path, "chlorinity", {"chlorinity": {"hole": False}})) == 8


@pytest.mark.parametrize(
    ("heading", "labels"),
    [
        ("Hole", ["U1326A"] * 4 + ["U1326C"] * 4),
        ("Hole", ["A"] * 8),
        ("Core", ["1H", "2H", "3H", "4H"] * 2),
        ("Lithology", ["sand", "mud"] * 4),
        ("Hole size (in)", [9.9, 9.9, 12, 12] * 2),
    ],
)
def test_labels_within_one_site_are_no_mixture(saved, heading, labels):
    rows = [(label, DEPTHS[i % 4] + i // 4, 550 + i) for i, label in enumerate(labels)]
    rows = rows if heading == "Hole" else sorted(rows, key=lambda row: row[1])
    assert len(read_table(saved(table(f"{heading},Depth,Cl (mM)", rows)), "chlorinity")) == 8


@pytest.mark.parametrize(
    "text",
    [
        "Leg-Site-Hole,Depth,Cl\n204-1244C,10,550\n204-1251B,50,460",
        "Sample,Depth,Cl\nU1325B-1H-2,10,550\nU1329C-2H-1,50,460",
        "Latitude,Depth,Cl\n36.1,1,550\n36.9,2,460\n36.1,3,551\n36.9,4,461",
        "Depth,Cl\nHole UB-1\n10,550\n20,540\nHole UB-9\n15,460\n25,450",
        "Ort,Depth,Cl\nN,10,550\nN,20,540\nN,30,530\nS,15,460\nS,25,450",
        table("Depth,Cl", ((z, 550 - z / 10) for z in [*range(5, 300, 10), 8, 18, 28])),
    ],
)
def test_other_signs_of_two_wells_are_heeded(saved, text):
    with pytest.raises(InputError, match="mixes several wells"):
        read_table(saved(text), "chlorinity")


def test_names_that_follow_one_another_in_depth_are_warned_of(saved, notes):
    text = "Location,Depth,Cl\nUB-1,10,550\nUB-1,20,540\nUB-9,30,460\nUB-9,40,450"
    assert len(read_table(saved(text), "chlorinity")) == 4
    assert "Location holds UB-1, UB-9" in notes("warning")


@pytest.mark.parametrize("order", [1, -1])
def test_a_depth_that_starts_again_is_refused_with_its_rows(saved, order):
    rows = [(depth + hole, 1 + hole) for hole in range(3) for depth in DEPTHS[::order]]
    with pytest.raises(InputError, match="starts again on line 6, line 10"):
        read_logs(saved(table("Depth (m),RT (ohm.m)", rows)))


def test_unsorted_rows_and_a_short_repeat_section_are_of_one_well(saved, notes):
    depths = np.random.default_rng(2).permutation(40)
    assert (
        len(read_logs(saved(table("Depth,RT (ohm.m)", zip(depths, depths + 1, strict=True))))) == 40
    )
    rows = [(depth, 1 + depth) for depth in range(40)] + [(depth, 2) for depth in range(30, 35)]
    assert len(read_logs(saved(table("Depth,RT (ohm.m)", rows)))) == 40
    assert "goes back on line 42" in notes("warning")


@pytest.mark.parametrize("heading", ["Line", "Profile name", "Linie", None])
def test_picks_of_two_lines_are_refused(saved, heading):
    rows = [(f"L{n}", cdp + n, 2.1 + n / 10) for n in (1, 2) for cdp in DEPTHS]
    text = (
        table(f"{heading},CDP,BSR (s)", rows)
        if heading
        else table("CDP,BSR (s)", (r[1:] for r in rows))
    )
    with pytest.raises(InputError, match="mixes several lines"):
        read_table(saved(text), "horizons")


def test_velocities_of_two_lines_are_refused(saved):
    rows = [(line, cdp, twt, 1500) for line, cdp in (("A", 1), ("B", 900)) for twt in (1, 2)]
    with pytest.raises(InputError, match="mixes several lines"):
        read_table(saved(table("Line,CDP,TWT (s),Vrms (m/s)", rows)), "velocities")


@pytest.mark.parametrize(
    "lines",
    [
        ["ring,x_m,y_m", *(f"1,{xy}" for xy in WEST), *(f"2,{xy}" for xy in EAST)],
        [
            "x_m,y_m,Block",
            f"{WEST[0]},W",
            *(f"{xy}," for xy in WEST[1:]),
            *(f"{xy},E" for xy in EAST),
        ],
        ["x_m,y_m", *WEST, WEST[0], *EAST, EAST[0]],
        ["x_m,y_m", *WEST, WEST[0], "", *EAST],
    ],
)
def test_two_rings_of_four_square_kilometres_make_eight(saved, lines):
    assert read_outline(saved("\n".join(lines))).area == 8e6


@pytest.mark.parametrize(
    "lines",
    [
        ["x_m,y_m", *WEST, "", *EAST],
        ["x_m,y_m", *WEST, "> next", *EAST],
        ["vertex,x_m,y_m", *(f"{n % 4},{xy}" for n, xy in enumerate(WEST + EAST))],
        ["Gebiet,x_m,y_m", *(f"W,{xy}" for xy in WEST), *(f"O,{xy}" for xy in EAST)],
    ],
)
def test_rings_that_are_only_hinted_at_are_asked_about(saved, lines):
    with pytest.raises(InputError, match="2 rings.*columns.outline.ring"):
        read_outline(saved("\n".join(lines)))


def test_our_own_boundary_reads_back_with_its_holes_and_islands(tmp_path):
    shape = shapely.box(0, 0, 9000, 9000) - shapely.box(1000, 1000, 8000, 8000)
    shape |= shapely.box(2000, 2000, 3000, 3000) | shapely.box(10_000, 0, 11_000, 500)
    write_table(Region(shape.area, shape, "").boundary(), tmp_path / "boundary.csv")
    assert read_outline(tmp_path / "boundary.csv").equals(shape)


@pytest.mark.parametrize("vertex", ["P3,0,", "P3,,0", "P3,n.d.,0", "P3,,"])
def test_a_vertex_without_a_coordinate_is_refused(saved, vertex):
    with pytest.raises(InputError, match="line 4"):
        read_outline(saved(f"name,x_m,y_m\nP1,2000,2000\nP2,0,2000\n{vertex}\nP4,2000,0\n"))


def test_a_null_among_projected_coordinates_is_no_vertex(saved):
    with pytest.raises(InputError, match="line 3: y_m has no value"):
        read_outline(saved("x_m,y_m\n0,4007500\n6000,-999.25\n6000,4012500\n0,4012500\n"))


def test_rows_of_nulls_do_not_move_the_top_of_a_log(saved):
    rows = [
        f"{z} {'1.7 1.1' if 2070 <= z < 2100 else '-999.25 -999.25'}" for z in range(0, 2200, 10)
    ]
    assert list(read_logs(saved(las(rows=rows), "a.las"))["depth_m"]) == [2070, 2080, 2090]


@pytest.mark.parametrize(("held", "kept"), [((130, 200), 130), ((0, 40), 39), ((60, 90), 60)])
def test_a_reading_that_is_held_is_kept_once(saved, notes, held, kept):
    readings = np.random.default_rng(3).uniform(1, 2, 200).round(2)
    readings[slice(*held)] = 1.505
    rows = [(z / 2, value, 8.5) for z, value in enumerate(readings)]
    logs = read_logs(saved(table("Depth (m),RT (ohm.m),CALI (in)", rows)))
    readings[slice(*held)], readings[kept] = np.nan, 1.505
    assert np.array_equal(logs["resistivity_ohm_m"], readings, equal_nan=True)
    assert logs["caliper_m"].notna().all()
    assert "RT (ohm.m) holds one reading" in notes("warning")


def test_a_blocked_log_holds_its_readings_rightly(saved, notes):
    rows = [(z, 1 + z // 30) for z in range(600)]
    assert read_logs(saved(table("Depth (m),RT (ohm.m)", rows))).notna().all(axis=None)
    assert not notes("warning")
