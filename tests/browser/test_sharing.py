"""Journeys that end in something to show: a next step, a report, a saved analysis; and several visitors at once."""

import io
import re

import pandas as pd

from fsdcore.analysis.outcome import Outcome
from fsdcore.data.samples import us_stocks
from fsdcore.orders import FIRST, SECOND
from fsdcore.present.documents.options import SECTIONS, ReportOptions
from fsdcore.present.documents.report import report
from fsdcore.present.labels import OUTCOMES
from tests.browser import driver, labels
from tests.browser.driver import button, keyed_button, open_page, upload
from tests.examples import NAMES, awkward_answer
from tests.labels import QUEUED, STOP, USE_PORTFOLIO

WEIGHTS = "document.querySelector('.st-key-weights .fsd-chart')"


def test_from_downloads_with_no_answer_to_a_saved_and_reopened_analysis(page, address, browser, tmp_path):
    prices = us_stocks().prices.tail(261)
    downloads = [
        {"name": f"{name}.csv", "mimeType": "text/csv", "buffer": prices[name].rename("Adj Close").to_csv().encode()}
        for name in ("JNJ", "KO", "PEP", "SP500")
    ]
    page.goto(f"{address}/data")
    page.locator("input[type=file]").set_input_files(downloads)
    page.get_by_text(labels.COLUMNS_LOADED.format(4)).wait_for()
    open_page(page, "find")
    keyed_button(page, "find").click()
    page.locator(".fsd-verdict strong", has_text=SECOND.full_name).wait_for()
    button(page, USE_PORTFOLIO).click()
    verdict = driver.verdict(page, OUTCOMES[Outcome.YES]).inner_text()
    driver.share(page)
    (saved := tmp_path / "mine.fsd").write_bytes(driver.downloaded(page, button(page, labels.SAVE_ANALYSIS)))

    other = browser.new_page()
    other.goto(f"{address}/data")
    other.get_by_text(labels.IN_USE.format("20 US stocks")).wait_for(timeout=60_000)
    other.get_by_text(labels.SAVED_ANALYSIS, exact=True).click()
    other.get_by_text(labels.UPLOAD_PRICES).wait_for(state="detached")
    upload(other, saved.name, saved.read_bytes())
    other.get_by_text(labels.SEE_SAVED_ANSWER).click()
    assert driver.verdict(other, OUTCOMES[Outcome.YES]).inner_text() == verdict
    other.close()

    with driver.server(file=saved) as reopened:
        page.goto(f"{reopened}/results")
        assert driver.verdict(page, OUTCOMES[Outcome.YES]).inner_text() == verdict
        table = driver.downloaded(
            page, driver.unfold(page, "answers").get_by_test_id("stDownloadButton").locator("button:visible")
        )
        goals = pd.read_csv(io.BytesIO(table))["Goal"]
        assert [goal.split(", ")[1] for goal in goals] == [SECOND.name, FIRST.name]


def test_names_stay_text_in_a_report_that_prints_on_a4(page, tmp_path):
    (path := tmp_path / "report.html").write_bytes(report(awkward_answer(), options=ReportOptions(sections=SECTIONS)))
    page.goto(path.as_uri())
    page.wait_for_selector("body.drawn")
    assert sorted(page.locator(".exact span:first-child").all_inner_texts()) == sorted(NAMES)
    assert page.locator("body img, body i, body u, body b:not(.holdings b, figcaption > b), body a").count() == 0
    assert "@SUM(A1) <b>지수</b>" in page.locator(".legendtext").all_text_contents()
    assert re.search(rb"/MediaBox \[0 0 59[45][.\d]* 84[12]", page.pdf(prefer_css_page_size=True))


def test_five_visitors_share_two_cores_and_nothing_else(browser, patient_address):
    names = ["Ant", "Bee", "Cat", "Dog", "Eel"]
    pages = [driver.ready_visitor(browser, patient_address, name, charts=False) for name in names]
    for position, page in enumerate(pages, -1):
        keyed_button(page, "find").click()
        page.get_by_text(QUEUED.format(position) if position > 0 else labels.HAS_INCUMBENT).wait_for()
    open_page(pages[4], "data")
    pages[4].get_by_text(labels.IN_USE.format("Eel.csv")).wait_for()
    open_page(pages[4], "find")
    for name, page in zip(names, pages, strict=True):
        page.locator(".st-key-part-assets button:visible").hover()  # Its tooltip names the file.
        page.get_by_text(f"{name}.csv").first.wait_for()
        assert set(re.findall(rf"({'|'.join(names)})[.A-Z]", page.inner_text("body"))) == {name}

    pages[0].close()
    pages[3].get_by_text(QUEUED.format(1)).wait_for()
    for name, page in list(zip(names, pages, strict=True))[1:]:
        page.get_by_text(labels.HAS_INCUMBENT).wait_for()
        button(page, STOP).click()
        driver.verdict(page, OUTCOMES[Outcome.YES])
        holdings = " ".join(page.evaluate(f"JSON.parse({WEIGHTS}.fsdData.figure).layout.yaxis.ticktext"))
        assert set(re.findall("|".join(names), holdings)) == {name}
        page.close()
