"""Tables, warnings and figures, as a reader meets them."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from clathra.report.amounts import total_row
from clathra.report.assessment.maps import gas_maps
from clathra.report.horizons.bsr_views import close_figure, flattened
from clathra.report.page.doubts import weigh_warnings
from clathra.report.style import as_image
from clathra.report.tables import heading, worded_rows


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("log_shared_sd_m", "Shared error of the logs, 1 SD (m)"),
        ("bsr_mistie_ms", "BSR mis-tie (ms)"),
        ("vp_m_s", "Vp (m/s)"),
        ("gas_in_place_m3_per_km2", "Gas in place (m³ per km²)"),
        ("seafloor_twt_s", "Seafloor two-way time (s)"),
        ("well", "Well"),
        ("Bias to 5 cores", "Bias to 5 cores"),
    ],
)
def test_headings_are_words_with_units(name, words):
    assert heading(name) == words


def test_digits_suit_the_column_and_names_are_left_alone():
    table = {
        "well": ["ub_1", "2"],
        "cdp": [12345, 7],
        "y_m": [4001500.4, np.nan],
        "column_m": [9.45678, -1e-9],
        "share": [0.47612, 0.0004],
        "factor": ["area_m2", "porosity"],
        "p50": [3e7, 0.57271],
    }
    assert worded_rows(pd.DataFrame(table)) == [
        ["ub_1", "12345", "4,001,500", "9.46", "0.476", "Area (m²)", "30 million"],
        ["2", "7", "", "0.00", "0.000", "Porosity", "0.573"],
    ]


def test_a_part_has_the_unit_of_its_whole_and_no_idle_digits():
    row = total_row("Sand", {"p90": 2e3, "p50": 2.26e6, "p10": 5.44e8, "mean": 1.5e8}, whole=9e9)
    assert list(row.values())[1:5] == [
        "billion m³ (tcf)",
        "0 (0)",
        "0.0023 (0.00008)",
        "0.544 (0.0192)",
    ]


def test_names_on_a_map_do_not_cover_each_other():
    axis = np.linspace(0, 5000, 11)
    maps = xr.Dataset(
        {
            f"gas_{case}_m3_per_km2": (("y", "x"), np.ones((11, 11)))
            for case in ("p90", "p50", "p10", "sd")
        },
        {"x": axis, "y": axis},
    )
    along = np.linspace(0, 5000, 101)
    tables = {
        "boundary": pd.DataFrame(columns=["ring", "x_m", "y_m"]),
        "lines": pd.concat(
            pd.DataFrame({"line": n, "x_m": 2000.0, "y_m": along}) for n in ("L1", "L2")
        ),
        "wells": pd.DataFrame({"well": ["UB-3"], "x_m": 2000.0, "y_m": 4300.0}),
    }
    figure = gas_maps(maps, tables)
    as_image(figure)
    boxes = [text.get_window_extent() for text in figure.axes[0].texts]
    assert len(boxes) == 3
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))


def test_warnings_that_bear_on_the_answer_come_weightiest_first():
    def item(title, *notes):
        notes = [{"kind": "warning", "setting": "", "text": text} | more for text, more in notes]
        return {"title": title, "anchor": title, "notes": notes}

    chapters = {
        "assessment": [item("Assessment", ("From an old run.", {}))],
        "wells": [
            item("land", ("Caved.", {"weight": "high"})),
            item("A", ("2 rows repeat.", {"step": "read_well"}), ("Odd.", {"weight": "none"})),
        ],
        "lines": [
            item("L1", ("L1 steps by 5 ms.", {}), ("No seafloor.", {"weight": "high"})),
            item("L2", ("Noisy.", {})),
            item("L3", ("L3 steps by 1,200.5 ms.", {})),
        ],
        "calibration": [item("Density tool T", ("Bent.", {})), item("Core plugs P", ("Few.", {}))],
    }
    parts = [{"name": name, "chapters": items} for name, items in chapters.items()]
    wells = {"land": {"water_depth_m": None, "density_tool": "T"}}
    wells["A"] = {"water_depth_m": 2000, "density_tool": None}
    doubts = weigh_warnings(parts, {"wells": wells}, answered=True)
    assert [[note["text"] for note in group] for group in doubts.bearing] == [
        ["No seafloor."],
        ["From an old run."],
        ["L1 steps by 5 ms.", "L3 steps by 1,200.5 ms."],
        ["Noisy."],
        ["2 rows repeat."],
    ]
    assert [note["text"] for note in doubts.apart] == ["Caved.", "Odd.", "Bent.", "Few."]
    assert weigh_warnings(parts, {"wells": wells}, answered=False).apart == []


def test_the_flattened_section_is_level_and_the_close_view_finds_the_bsr():
    trace, twt = np.arange(1, 1001), np.arange(1500) * 0.002
    seafloor = 1.0 + 0.001 * trace
    values = np.exp(-(((twt - seafloor[:, None] - 0.2) / 0.01) ** 2))
    stack = xr.DataArray(values, {"trace": trace, "twt_s": twt})
    horizons = pd.DataFrame({"trace": trace, "seafloor_twt_s": seafloor}).assign(
        bsr_twt_s=np.where(np.abs(trace - 700) < 30, seafloor + 0.2, np.nan),
        bsr_confidence=0.9,
        stability_base_twt_s=seafloor + 0.2,
        stability_base_mbsf=170.0,
    )
    assert flattened(stack, horizons).idxmax("twt_s").to_numpy() == pytest.approx(0.2, abs=0.0015)
    none = pd.DataFrame(columns=["candidate", "trace", "twt_s", "probability"], dtype=float)
    figure, subject = close_figure(stack, horizons, none, 0.025)
    assert np.mean(figure.axes[0].get_xlim()) == pytest.approx(700, abs=2)
    assert subject.startswith("the BSR")
    assert "no BSR" in close_figure(stack, horizons.assign(bsr_twt_s=np.nan), none, 0.025)[1]
