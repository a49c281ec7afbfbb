"""The report, as a browser shows it."""

import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.running import run_workflow

QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def browser():
    path = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if path is None:
        pytest.skip("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


def load(browser, results):
    """The page, once it has loaded whole with no error and no request but its own."""
    page, faults, requests = browser.new_page(offline=True), [], []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("request", lambda request: requests.append(request.url))
    address = (results / "report.html").as_uri()
    page.goto(address)
    assert faults == []
    assert [url for url in requests if not url.startswith("data:")] == [address]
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
