"""A chart and the map, downloaded as pictures and as numbers. One search on the paper's table serves all the tests."""

import io
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from fsdcore.analysis.outcome import Outcome
from fsdcore.data.samples import paper_table
from fsdcore.present.find.comparison import FOUND
from fsdcore.present.labels import OUTCOMES
from tests import truth
from tests.browser import driver, labels

NAMES = ["=1+1", "<b>x", "삼성전자"]
RETURNS = paper_table().returns.set_axis([*NAMES, "KOSPI"], axis=1)
STOCKS, KOSPI = RETURNS[NAMES].to_numpy(), RETURNS["KOSPI"].to_numpy()


@pytest.fixture(scope="module")
def answered(shared_page, address):
    shared_page.goto(f"{address}/data")
    driver.upload(shared_page, "names.csv", RETURNS.to_csv().encode())
    shared_page.get_by_text(labels.IN_USE.format("names.csv")).wait_for()
    driver.keyed_button(shared_page, "find").click()
    driver.verdict(shared_page, OUTCOMES[Outcome.YES])
    return shared_page


def download(page, key, kind):
    """Download the map, or the chart of Find that has this key."""
    if key == "map":
        driver.open_page(page, "three_assets")
        page.locator(".fsd-map[data-drawn]").wait_for()
        driver.open_map_menu(page)
        return driver.downloaded(page, page.locator(f".fsd-map [data-part={kind}]"))
    driver.open_page(page, "find")
    driver.plot(page, key).locator(".ytick").first.wait_for()
    menu = page.locator(f".st-key-{key} .fsd-export")
    menu.locator("summary").click()
    return driver.downloaded(page, menu.get_by_role("button", name=kind))


def svg_texts(content):
    return ["".join(text.itertext()) for text in ElementTree.fromstring(content).iterfind(".//{*}text")]


def test_the_svg_of_a_chart_has_its_title_its_axes_and_the_names(answered):
    texts = svg_texts(download(answered, "weights", "svg"))
    title = answered.locator(".st-key-card-weights h3").inner_text()
    assert {title, "Weight", "Asset", *NAMES} <= set(texts)


def test_the_svg_of_a_chart_has_its_legend(answered):
    texts = svg_texts(download(answered, "cdf", "svg"))
    legend = driver.plot(answered, "cdf").locator(".legendtext").all_text_contents()
    assert "KOSPI" in legend
    assert set(legend) <= set(texts)


def test_the_csv_of_a_chart_has_its_numbers_and_no_formula(answered):
    bars = pd.read_csv(io.BytesIO(download(answered, "weights", "csv")), index_col="y")["x"]
    assert bars.tolist() == pytest.approx(driver.plot(answered, "weights").evaluate("plot => [...plot.data[0].x]"))
    weights = bars[["'=1+1", *NAMES[1:]]].to_numpy()
    assert weights.sum() == pytest.approx(1)
    assert truth.dominates(STOCKS @ weights, KOSPI)

    curves = pd.read_csv(io.BytesIO(download(answered, "cdf", "csv"))).groupby("series")
    for name, returns in (("KOSPI", KOSPI), (FOUND, STOCKS @ weights)):
        steps = curves.get_group(name).iloc[1:-1]  # The first and the last point only extend the line.
        assert steps["x"].tolist() == pytest.approx(np.sort(returns))
        assert steps["y"].tolist() == pytest.approx([0.2, 0.4, 0.6, 0.8, 1])


@pytest.mark.parametrize("key", ["cdf", "map"])
def test_a_png_is_wide_enough_for_print(answered, key):
    picture = Image.open(io.BytesIO(download(answered, key, "png")))
    assert (picture.format, picture.width >= 2_000) == ("PNG", True)
    assert np.mean(np.asarray(picture.convert("L")) < 200) > 0.002, "The picture is blank."


def test_the_svg_of_the_map_has_its_title_and_the_names(answered):
    title, *texts = svg_texts(download(answered, "map", "svg"))
    assert title.startswith(labels.MAP_TITLE.format(""))
    for name in NAMES:
        assert name in title
        assert any(name in text for text in texts[:-1])


def test_the_csv_of_the_map_agrees_with_the_definition(answered):
    table = pd.read_csv(io.BytesIO(download(answered, "map", "csv")))
    returns = table[[f"Weight of {name}" for name in NAMES]].to_numpy() @ STOCKS.T
    gaps = np.sort(returns, axis=1) - np.sort(KOSPI)
    mean, violation, dominates = (table[name].to_numpy() for name in table.columns[3:])
    assert mean == pytest.approx(returns.mean(axis=1))
    assert violation == pytest.approx(np.maximum(-gaps, 0).mean(axis=1), abs=1e-9)
    clear = np.abs(gaps.min(axis=1)) > 1e-8
    assert set(dominates[clear]) == {"yes", "no"}
    assert ((dominates == "yes") == (gaps.min(axis=1) > 0))[clear].all()
