"""The viewer, used with a mouse in Chromium."""

import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from playwright.sync_api import expect

from clathra.formats.results import read_result
from clathra.formats.segy_writing import write_section
from clathra.formats.tables import read_table
from clathra.report.review import layers
from clathra.report.review.marks import crossing_marks, well_marks
from clathra.report.review.render import write_viewer
from clathra.seismic.horizons.given import lay_out_picks
from tests.browsing import chromium, open_page
from tests.running import run_workflow, write_config

TRACE, TWT = np.arange(1, 151), 1.6 + np.arange(500) * 0.002
SEAFLOOR = 2.0 + 0.0005 * TRACE
BSR, BED = SEAFLOOR + 0.26, SEAFLOOR + 0.15 + 0.0003 * TRACE
HORIZONS = pd.DataFrame({"trace": TRACE, "cdp": TRACE + 100, "x_m": 25.0 * TRACE}).assign(
    y_m=5000.0,
    seafloor_twt_s=SEAFLOOR,
    seafloor_step=0,
    bsr_twt_s=BSR,
    bsr_confidence=0.9,
    stability_base_twt_s=BSR,
)


def ricker(times):
    square = (np.pi * 35 * (TWT - times[:, None])) ** 2
    return (1 - 2 * square) * np.exp(-square)


def section(values):
    along = {name: ("trace", HORIZONS[name].to_numpy()) for name in ("cdp", "x_m", "y_m")}
    values = np.broadcast_to(values, (len(TRACE), len(TWT))).astype(np.float32)
    return xr.DataArray(values, {"trace": TRACE, "twt_s": TWT} | along, ("trace", "twt_s"))


NOISE = np.random.default_rng(0).normal(0, 0.002, (len(TRACE), len(TWT)))
STACK = section(0.3 * ricker(SEAFLOOR) - 0.1 * ricker(BSR) - 0.04 * ricker(BED) + NOISE)
SECTIONS = {
    "stack": STACK,
    "impedance": section(1e6 * TWT),
    "saturation": section(0.4 * (np.abs(TWT - BSR[:, None] + 0.03) < 0.03)),
}


@pytest.fixture(scope="module")
def browser():
    yield from chromium()


class Viewer:
    def __init__(self, browser, file):
        self.page, self.faults = open_page(browser, file)
        expect(self.page.locator("#message")).to_contain_text("Drag to move", timeout=30_000)

    def choose(self, *labels):
        for label in labels:
            self.page.get_by_label(label, exact=True).click()

    def point(self, trace, twt):
        self.page.evaluate("new Promise(requestAnimationFrame)")
        where = "([place, twt]) => [view.x(place), plot.offsetTop + yOfTime(twt, place)]"
        self.page.mouse.move(*self.page.evaluate(where, [trace - 1, twt]), steps=4)

    def drag(self, first, last, times):
        self.point(first, times[first - 1])
        self.page.mouse.down()
        self.point(last, times[last - 1])
        self.page.mouse.up()

    def reading(self, label):
        return float(re.search(rf"{label}.*? (-?[\d.]+)\b", self.text("#readout"))[1])

    def text(self, selector):
        return self.page.locator(selector).text_content()

    def save(self, folder):
        with self.page.expect_download() as download:
            self.page.get_by_role("button", name="Save the table").click()
        file = folder / download.value.suggested_filename
        download.value.save_as(file)
        assert self.faults == []
        return file


@pytest.fixture
def show(browser, tmp_path):
    def write_and_open(name="L1", **options):
        write_viewer(tmp_path / "page.html", name, SECTIONS, HORIZONS, 35.0, **options)
        return Viewer(browser, tmp_path / "page.html")

    return write_and_open


def test_a_pick_redrawn_with_the_mouse_is_in_the_next_runs_result(browser, tmp_path):
    name, resources = "울릉 #1", tmp_path / "resources"
    resources.mkdir()
    write_section(STACK, resources / "line.sgy", "Stack")
    site = {"seafloor_temperature_c": 3, "geothermal_gradient_c_per_km": 65}
    line = {"segy": "resources/line.sgy", "kind": "stack"}
    config = {
        "site": site,
        "lines": {name: line},
        "assessment": {"assumptions": {"candidates": 200}},
    }
    write_config(tmp_path, config)
    run_workflow(tmp_path, f"results/review/{name}.html", cores=1)
    result = f"results/lines/{name}/horizons.csv"
    before = read_result(tmp_path / result)

    viewer = Viewer(browser, tmp_path / "results" / "review" / f"{name}.html")
    viewer.choose("Draw")
    viewer.drag(20, 50, BED + 0.006)
    viewer.choose("Reject")
    viewer.drag(100, 120, BSR)
    viewer.choose("Seafloor", "Draw", "Snap")
    viewer.drag(60, 70, SEAFLOOR - 0.01)
    line["horizons"] = f"resources/{viewer.save(resources).name}"
    assert line["horizons"] in viewer.text("#message")
    write_config(tmp_path, config)
    run_workflow(tmp_path, result, cores=1)

    after = read_result(tmp_path / result).set_index("trace")
    assert after.loc[20:50, "bsr_twt_s"].to_numpy() == pytest.approx(BED[19:50], abs=0.002)
    assert after.loc[100:120, "bsr_twt_s"].isna().all()
    assert not (after.loc[51:99, "bsr_confidence"] == 1).all()
    drawn = (TRACE >= 60) & (TRACE <= 70)
    seafloor = np.where(drawn, SEAFLOOR - 0.01, before["seafloor_twt_s"])
    assert after["seafloor_twt_s"].to_numpy() == pytest.approx(seafloor, abs=0.0015)


def test_the_read_out_gives_each_sections_values_zoomed_and_flattened(show):
    viewer = show()
    viewer.point(140, BSR[139])
    assert viewer.reading("Amplitude") == pytest.approx(-0.1, abs=0.01)
    viewer.page.mouse.wheel(0, -400)
    viewer.choose("Flatten on the seafloor")
    for key, label, expected in (("3", r"kg/m²/s\)", BSR[139] - 0.03), ("4", "saturation", 0.4)):
        viewer.page.keyboard.press(key)
        viewer.page.evaluate("unpack(layerChosen().section)")
        viewer.point(140, BSR[139] - 0.03)
        assert viewer.reading(label) == pytest.approx(expected, abs=0.01)
    assert viewer.reading("CDP") == 240
    assert viewer.faults == []


@pytest.mark.parametrize("cut", [False, True])
def test_the_painted_seafloor_is_white_where_the_pick_is_drawn(show, monkeypatch, cut):
    if cut:
        monkeypatch.setattr(layers, "_WHOLE_RECORD_SAMPLES", 0)
        monkeypatch.setattr(layers, "_STACK_MARGINS_S", (0.1, 0.1))
    viewer = show()
    grey = """([place, twt]) => document.getElementById("section").getContext("2d")
      .getImageData(view.x(place) - MARGIN.left, yOfTime(twt, place) - MARGIN.top, 1, 1).data[0]"""
    for _ in ("as recorded", "flattened"):
        viewer.point(1, SEAFLOOR[0])
        for place in (3, 127, 128, 145):
            assert viewer.page.evaluate(grey, [place, SEAFLOOR[place]]) > 240
            assert viewer.page.evaluate(grey, [place, SEAFLOOR[place] + 0.011]) < 70
        viewer.choose("Flatten on the seafloor")


def test_a_review_is_undone_redone_and_carried_into_the_next_page(show, tmp_path):
    rival = pd.DataFrame({"candidate": 2, "trace": TRACE, "twt_s": BED, "probability": 0.2})
    sand = pd.DataFrame({"trace": [10, 90], "sand_twt_s": [2.1, 2.2]})
    viewer = show(candidates=rival.drop(range(70, 75)), picks=sand)
    viewer.choose("Accept")
    viewer.drag(1, 150, BSR)
    viewer.choose("Take a candidate")
    viewer.drag(80, 61, BED)
    viewer.choose("Reject")
    viewer.drag(5, 9, BSR)
    viewer.drag(30, 40, BSR)
    for keys in ("Control+z", "Control+z", "Control+Shift+z"):
        viewer.page.keyboard.press(keys)
    viewer.choose("Leave automatic")
    viewer.drag(141, 150, BSR)
    viewer.choose("Seafloor", "Reject")
    viewer.drag(1, 150, BSR)
    assert "Some seafloor must stay" in viewer.text("#message")
    viewer.drag(20, 25, BSR)
    first = read_table(viewer.save(tmp_path), "horizons")

    given = lay_out_picks(first, STACK)
    taken = (TRACE >= 61) & (TRACE <= 80) & ~((TRACE >= 71) & (TRACE <= 75))
    expected = np.where((TRACE >= 5) & (TRACE <= 9) | (TRACE > 140), np.nan, BSR)
    assert given["bsr"].twt_s == pytest.approx(np.where(taken, BED, expected), nan_ok=True)
    assert list(given["bsr"].stated) == list(TRACE <= 140)
    assert given["seafloor"].twt_s[given["seafloor"].stated] == pytest.approx(SEAFLOOR[19:25])
    second = read_table(show(picks=first).save(tmp_path), "horizons")
    kept = ["seafloor_status", "bsr_status", "sand_twt_s"]
    pd.testing.assert_frame_equal(second[kept], first[kept])
    assert second["sand_twt_s"][49] == pytest.approx(2.15)


def test_picks_that_the_run_would_refuse_are_not_saved(show):
    viewer = show()
    viewer.choose("Draw")
    viewer.drag(10, 20, SEAFLOOR - 0.03)
    assert viewer.text("#message") == "Nothing has changed."
    viewer.drag(10, 20, BED)
    viewer.choose("Seafloor")
    viewer.drag(15, 30, BSR)
    viewer.page.keyboard.press("Control+s")
    assert "above the seafloor at trace 15" in viewer.text("#message")


def test_wells_and_crossings_are_in_place_and_their_names_stay_text(show):
    name = '</script><b id="bold">울릉</b> & {{ 7 * 7 }}'
    log = pd.DataFrame({"depth_mbsf": [90.0, 180.0], "sh": [0.1, 0.3]})
    near = {"x_m": 1005.0, "y_m": 5200.0, "stability_base_mbsf": 225.0}
    drilled = [(name, near, log), ("far", near | {"y_m": 5e4}, log)]
    drilled.append(("behind it", near | {"y_m": 6500.0}, log))
    (well,) = well_marks(drilled, HORIZONS, section(np.where(TWT < 2.02, 1500.0, 1800.0)))
    assert (well["place"], well["distance_m"]) == (39, 200)
    assert [*well["twt_s"], well["base_twt_s"]] == pytest.approx([2.12, 2.22, 2.27], abs=1e-3)
    across = HORIZONS.assign(x_m=2500.0, y_m=4750.0 + 25 * TRACE)
    lines = [(name, across), ("unplaced", HORIZONS.assign(x_m=np.nan))]
    (crossing,) = crossing_marks(HORIZONS, lines)
    assert (crossing["place"], crossing["trace"]) == (99, 10)
    assert crossing["bsr"] == pytest.approx(BSR[9])

    viewer = show(name, wells=[well], crossings=[crossing])
    assert viewer.text("h1") == viewer.text("#labels a") == name
    assert viewer.text("#labels span").startswith(f"{name}, 200 m off")
    assert viewer.page.locator("#bold").count() == 0
    assert viewer.faults == []
