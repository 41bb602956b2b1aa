"""Journeys that end in something to show: a next step, a report, a saved analysis; and several visitors at once."""

import re

from fsdcore.data.samples import us_stocks
from fsdcore.present.documents.options import SECTIONS, ReportOptions
from fsdcore.present.documents.report import report
from tests.browser import driver
from tests.browser.driver import button, go_to, upload
from tests.examples import NAMES, awkward_answer


def test_from_downloads_with_no_answer_to_a_saved_and_reopened_analysis(page, address, browser, tmp_path):
    prices = us_stocks().prices.tail(261)
    downloads = [
        {"name": f"{name}.csv", "mimeType": "text/csv", "buffer": prices[name].rename("Adj Close").to_csv().encode()}
        for name in ("JNJ", "KO", "PEP", "SP500")
    ]
    page.goto(f"{address}/data")
    page.locator("input[type=file]").set_input_files(downloads)
    page.get_by_text("4 columns of returns").wait_for()
    go_to(page, "Find")
    button(page, "Find the best portfolio").click()
    page.get_by_text("But every risk-averse investor").wait_for()
    button(page, "Use this mix").click()
    verdict = driver.verdict(page, "Yes").inner_text()
    driver.share(page)
    with page.expect_download() as download:
        button(page, "Save the analysis").click()
    download.value.save_as(saved := tmp_path / "mine.fsd")

    other = browser.new_page()
    other.goto(f"{address}/data")
    other.get_by_text("In use: 20 US stocks").wait_for(timeout=60_000)
    other.get_by_text("Saved analysis", exact=True).click()
    other.get_by_text("Prices or returns, as CSV").wait_for(state="detached")
    upload(other, saved.name, saved.read_bytes())
    other.get_by_text("See its answer").click()
    assert driver.verdict(other, "Yes").inner_text() == verdict
    other.close()

    with driver.server(file=saved) as reopened:
        page.goto(f"{reopened}/results")
        assert driver.verdict(page, "Yes").inner_text() == verdict
        go_to(page, "Compare")
        page.get_by_text("Earlier answers").click()
        page.get_by_test_id("stTable").get_by_text("the risk-averse").wait_for()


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
        button(page, "Find the best portfolio").click()
        page.get_by_text(f"number {position} in the queue" if position > 0 else "One passes").wait_for()
    go_to(pages[4], "Data")
    pages[4].get_by_text("In use: Eel.csv").wait_for()
    go_to(pages[4], "Find")
    for name, page in zip(names, pages, strict=True):
        button(page, f"in {name}.csv").wait_for()
        assert set(re.findall(rf"({'|'.join(names)})[.A-Z]", page.inner_text("body"))) == {name}

    pages[0].close()
    pages[3].get_by_text("number 1 in the queue").wait_for()
    for name, page in list(zip(names, pages, strict=True))[1:]:
        page.get_by_text("One passes").wait_for()
        button(page, "Stop").click()
        holdings = driver.verdict(page, "Yes").page.locator(".fsd-figures").inner_text()
        assert set(re.findall("|".join(names), holdings)) == {name}
        page.close()
