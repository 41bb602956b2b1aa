"""Installed `fsd` commands, outside the checkout. .ci/run names one through uv, and one on the newest Python."""

import json
import os
import subprocess

import pytest

from fsdcore.analysis.outcome import Outcome
from fsdcore.present.labels import OUTCOMES
from tests.browser import driver
from tests.browser.driver import button, keyed_button, open_page, plot

INSTALLED = os.environ.get("FSD_INSTALLED", "").split(os.pathsep)
pytestmark = [
    pytest.mark.skipif(not any(INSTALLED), reason="FSD_INSTALLED does not name an installed fsd command"),
    pytest.mark.parametrize("fsd", INSTALLED, ids=range(len(INSTALLED))),
]


def test_fsd_solve(fsd, tmp_path):
    output = subprocess.check_output([fsd, "solve", "--sample", "table1", "--json"], cwd=tmp_path)
    assert json.loads(output)["expected_return"] == pytest.approx(0.01691715, abs=5e-9)


def test_fsd_app_brings_its_pages_and_settings(fsd, page, tmp_path):
    with driver.server([fsd], tmp_path) as address:
        page.goto(address)
        keyed_button(page, "find").click()
        driver.verdict(page, OUTCOMES[Outcome.YES])
        open_page(page, "data")
        plot(page, "data_growth").wait_for()
        open_page(page, "three_assets")
        page.locator(".fsd-map[data-drawn]").wait_for()
        assert button(page, "Deploy").count() == 0
