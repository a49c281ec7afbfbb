"""The report, as a browser shows it."""

import re
from urllib.parse import unquote

import pytest

from tests.browsing import chromium, open_page
from tests.running import run_workflow


@pytest.fixture(scope="module")
def browser():
    yield from chromium()


def load(browser, results):
    """The page, once it has loaded whole with no error and no request but its own."""
    page, faults = open_page(browser, results / "report.html")
    assert faults == []
    assert page.evaluate("[...document.images].every((image) => image.naturalWidth > 0)")
    return page


def test_the_demos_report_is_whole_and_leads_with_the_answer(browser, demo_results):
    page = load(browser, demo_results)
    assert page.locator("h2").all_inner_texts() == [
        "Volumes and maps",
        "Wells",
        "Lines",
        "Modelling",
        "Calibration",
        "Validation",
        "Input checks",
        "Automatic choices",
        "Methods",
        "Provenance",
    ]
    assert page.locator(".answer").bounding_box()["y"] < 200
    assert page.locator("img").count() == len(list(demo_results.glob("report/**/*.png")))
    assert len(list(demo_results.glob("report/*/columns.png"))) == 1


def test_the_demos_warnings_tables_and_links_serve_a_reader(browser, demo_results):
    page = load(browser, demo_results)
    land = page.locator("#calibration h3").filter(has_text="Borehole").first.inner_text()
    assert land not in page.locator("#doubts").text_content()
    assert land in page.locator("#other-warnings").text_content()
    assert not [text for text in page.locator("th").all_text_contents() if "_" in text]
    cells = page.locator("figure td").all_text_contents()
    assert not [text for text in cells if re.search(r"\de[-+]\d", text)]
    links = [unquote(link.get_attribute("href")) for link in page.locator("a.viewer").all()]
    assert len(links) == len(list(demo_results.glob("lines/*/stack.sgy")))
    assert all((demo_results / link).is_file() for link in links)


def test_blake_ridges_report_gives_gas_in_place(browser, field_results):
    answer = load(browser, field_results("blake_ridge")).locator(".answer").inner_text()
    assert all(words in answer for words in ("in place", "billion m³", "tcf", "like the lines"))


def test_a_users_text_stays_text_and_a_missing_line_is_named(browser, two_wells):
    page = load(browser, two_wells[0] / "results")
    assert page.locator("h1").inner_text() == "<script>울릉</script> & co"
    assert "울릉 2" in page.locator("#wells h3").all_inner_texts()
    assert "There is no seismic line" in page.locator("#answer").inner_text()


def test_a_lone_line_runs_to_a_report_that_says_what_is_missing(field_results):
    assert "There is no well" in (field_results("viking_graben") / "report.html").read_text("utf-8")


def test_snakemakes_own_report_holds_the_figures_with_captions(two_wells):
    folder, _ = two_wells
    run_workflow(folder, "--report", str(folder / "snakemake.html"))
    page = (folder / "snakemake.html").read_text("utf-8")
    assert "tornado.png" in page
    assert "A figure of the Clathra report" in page
