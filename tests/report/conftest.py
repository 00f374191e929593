import os
import shutil
import warnings

import pytest

from tests.report import runs
from uavsim.report.run.draw import draw_run


@pytest.fixture(scope="session")
def drawn(tmp_path_factory):
    """Draw a result into a new folder. A warning is a failure."""

    def draw(result):
        folder = tmp_path_factory.mktemp("report")
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            draw_run(result, folder)
        return folder

    return draw


@pytest.fixture(scope="session")
def venue():
    return runs.venue(failures=[{"time_s": 400, "ground_station": 0, "duration_s": 20}])


@pytest.fixture(scope="session")
def race():
    return runs.race()


@pytest.fixture(scope="session")
def venue_report(venue, drawn):
    return drawn(venue)


@pytest.fixture(scope="session")
def race_report(race, drawn):
    return drawn(race)


@pytest.fixture(scope="module")
def browser():
    unavailable = pytest.fail if os.environ.get("CI") else pytest.skip
    if (chromium := shutil.which("chromium") or shutil.which("chromium-browser")) is None:
        unavailable("there is no chromium on PATH")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        unavailable("Playwright is not installed")
    flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=flags)


@pytest.fixture
def visit(browser):
    """Open a folder's page. Any console message, error, dialog or request fails the test."""
    troubles, pages = [], []

    def open_page(folder, width=1280):
        url = (folder / "report.html").as_uri()
        page = browser.new_page(viewport={"width": width, "height": 900}, offline=True)
        pages.append(page)
        page.on("console", lambda message: troubles.append(message.text))
        page.on("pageerror", lambda error: troubles.append(error))
        page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda asked: asked.url == url or troubles.append(asked.url))
        page.goto(url)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert troubles == []
