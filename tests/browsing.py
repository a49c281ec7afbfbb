"""Opening Clathra's pages in a browser that has no network."""

import shutil

import pytest
from playwright.sync_api import sync_playwright

QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]


def chromium():
    """The body of a fixture."""
    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        pytest.skip("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


def open_page(browser, file):
    """The page, and a list that gathers its console's messages, its errors and its requests."""
    page, faults = browser.new_page(offline=True), []
    own = (file.as_uri(), "data:", "blob:")
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda sent: sent.url.startswith(own) or faults.append(sent.url))
    page.goto(file.as_uri())
    return page, faults
