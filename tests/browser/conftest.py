import os
import sys
from contextlib import contextmanager

import pytest

from tests.browser import driver


@pytest.fixture(scope="package")
def browser():
    if driver.find_chromium() is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("Chromium was not found. Install it, or set FSD_CHROMIUM to its path.")
    with driver.chromium() as launched:
        yield launched


@pytest.fixture(scope="package")
def address(browser):
    with driver.server() as started:
        yield started


@pytest.fixture
def patient_address():
    with driver.server([sys.executable, "-m", "tests.browser.patient_server"]) as started:
        yield started


@contextmanager
def watched_page(browser):
    """Fails if the page throws, shows an exception or asks anything of another host."""
    opened = browser.new_page(viewport={"width": 1366, "height": 1100})
    opened.set_default_timeout(60_000)
    faults = []
    opened.on("pageerror", lambda error: faults.append(error))
    opened.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    opened.route(
        lambda url: "://127.0.0.1:" not in url and not url.startswith("file:"),
        lambda route: (faults.append(route.request.url), route.abort()),
    )
    yield opened
    exceptions = opened.get_by_test_id("stException").count()
    opened.close()
    assert (faults, exceptions) == ([], 0)


@pytest.fixture
def page(browser):
    with watched_page(browser) as opened:
        yield opened


@pytest.fixture(scope="module")
def shared_page(browser):
    """One visit for several tests, so that they can share a search."""
    with watched_page(browser) as opened:
        yield opened
