import subprocess

import pandas as pd
import pytest

from fsdcore.analysis.outcome import Outcome
from fsdcore.analysis.question import Part, Question
from fsdcore.data.samples import paper_table, us_stocks
from fsdcore.orders import SECOND
from fsdcore.present.labels import OUTCOMES
from fsdcore.present.question.phrases import short_labels
from fsdcore.ui.frame.pages import PAGES
from tests import labels, truth
from tests.browser import driver
from tests.browser.driver import button, edit, open_page, plot, share, upload

USUAL = Question.default(us_stocks())
# On every frame: which element holds the plot, how many points it has, and whether it is drawn.
WATCH = """finished => {
  window.seen = {plots: new Set(), lengths: new Set(), blanks: 0};
  (function look() {
    if (document.body.textContent.includes(finished)) return;
    const plot = document.querySelector(".st-key-convergence .js-plotly-plot");
    if (plot?.querySelector("path.js-line")) {
      seen.plots.add(plot);
      seen.lengths.add(plot.layout.xaxis.range[1]);
    } else if (seen.plots.size) seen.blanks++;
    requestAnimationFrame(look);
  })();
}"""


def downloaded_weights(page):
    with page.expect_download() as download:
        button(page, labels.DOWNLOAD_WEIGHTS).click()
    return pd.read_csv(download.value.path(), index_col="asset")["weight"]


def pdf_pages(page, folder):
    page.pdf(path=(path := folder / "report.pdf"), prefer_css_page_size=True)
    return subprocess.check_output(["pdftotext", path, "-"], text=True).split("\f")[:-1]


def test_from_the_sample_to_a_report(page, browser, address, us_year, tmp_path):
    page.goto(address)
    plot(page, "preview").wait_for()
    page.evaluate(WATCH, labels.BEST_FOUND)
    button(page, labels.FIND).dblclick()
    driver.verdict(page, OUTCOMES[Outcome.YES])
    plots, updates, blanks = page.evaluate("[seen.plots.size, seen.lengths.size, seen.blanks]")
    assert (plots, blanks) == (1, 0)
    assert updates >= 3
    weights = downloaded_weights(page)
    assert truth.dominates(us_year[0] @ weights, us_year[1])
    assert button(page, labels.UNDO).count() == 0  # The double click made one run.

    share(page)
    page.get_by_label(labels.TITLE, exact=True).fill("For the board")
    page.wait_for_timeout(1_000)
    page.keyboard.press("Escape")
    for name, key in (("trust", "trust_lead"), ("compare", "grid")):
        open_page(page, name)
        plot(page, key).wait_for(timeout=300_000)
    share(page)
    with page.expect_download() as download:
        button(page, labels.DOWNLOAD_REPORT).click()
    download.value.save_as(report := tmp_path / "report.html")

    preview = browser.new_page(java_script_enabled=False, offline=True)
    preview.goto(report.as_uri())
    assert preview.locator(".first figure svg").first.bounding_box()["height"] > 200
    pages = pdf_pages(preview, tmp_path)
    preview.close()
    assert len(pages) in (2, 3)
    assert all(
        words in pages[0]
        for words in ("For the board", OUTCOMES[Outcome.YES], labels.TRUST_SECTION, f"{weights.max():.1%}")
    )
    page.goto(report.as_uri())
    page.evaluate("() => { window.print = () => { window.printed = true } }")
    page.get_by_role("button", name=labels.PRINT).click()
    assert page.evaluate("window.printed")


def test_esc_closes_a_panel_and_returns_the_focus(page, address):
    page.goto(address)
    edit(page, "goal")
    page.get_by_label(labels.SEED, exact=True).focus()
    page.keyboard.press("Escape")
    page.locator(".st-key-editing-goal").wait_for(state="detached")
    assert page.evaluate("document.activeElement.closest('.st-key-part-goal') !== null")


@pytest.mark.parametrize(("old", "new"), [("results", "find"), ("backtest", "trust")])
def test_an_old_address_as_the_first_request_to_a_server(page, old, new):
    with driver.server() as address:
        page.goto(f"{address}/{old}")
        page.wait_for_function("title => document.title.startsWith(title)", arg=f"{PAGES[new][0]} · ")


def test_a_run_outlives_a_page_switch_and_a_reload_and_stop_keeps_its_best(page, patient_address):
    page.goto(patient_address)
    button(page, labels.FIND).click()
    page.get_by_text(labels.HAS_INCUMBENT).wait_for()
    open_page(page, "trust")
    page.get_by_text(labels.SEARCH_RUNNING).wait_for()
    page.reload()
    page.get_by_text(labels.SEARCH_RUNNING).wait_for()
    open_page(page, "find")
    button(page, labels.STOP).click()
    page.get_by_text(labels.STOPPED_EARLY).wait_for()
    assert page.get_by_text(labels.OUT_OF_DATE).count() == 0


@pytest.mark.parametrize("reply", [{"status": 404}, {"body": "", "content_type": "text/javascript"}])
def test_a_chart_that_cannot_load_says_so(page, address, reply):
    page.route("**/plotly.min.js*", lambda route: route.fulfill(**reply))
    page.goto(address)
    assert labels.RELOAD in page.get_by_text(labels.CHART_FAILED).inner_text()


def test_names_stay_text(page, address):
    names = ["<b>x</b> $a$ **b**", "[c](www.c.io) :red[d]", "삼 :smile: -> a@b.io"]
    table = paper_table().returns.set_axis([*names, "Index"], axis=1).to_csv().encode()
    page.goto(f"{address}/data")
    upload(page, "_my_.csv", table)
    page.get_by_text(labels.IN_USE.format("_my_.csv")).wait_for()
    open_page(page, "find")
    button(page, labels.FIND).click()
    driver.verdict(page, OUTCOMES[Outcome.YES])
    assert names[0] in page.locator(".fsd-figures").inner_text()
    assert page.locator(".fsd-figures, .st-key-strip").locator("a, b, img, .katex").count() == 0
    plot(page, "weights").locator(".ytick").first.wait_for()
    assert sorted(plot(page, "weights").locator(".ytick").all_text_contents()) == sorted(names)
    page.get_by_text(labels.DETAILS, exact=True).click()
    listed = page.locator("[data-testid=stTable] td", has_text="삼").last
    assert all(name in listed.text_content().replace("\u2060", "") for name in names)
    open_page(page, "compare")
    plot(page, "grid").locator(".ytick text").first.wait_for()
    assert names[0] in plot(page, "grid").locator(".ytick").all_text_contents()
    open_page(page, "data")
    page.get_by_text(labels.COVERAGE, exact=True).click()
    plot(page, "coverage").locator(".ytick").first.wait_for()
    assert len(plot(page, "coverage").locator(".ytick tspan, .ytick a").all()) == 0


def test_a_group_limit_typed_in_the_table_is_kept_and_obeyed(page, address):
    page.set_viewport_size({"width": 1366, "height": 2000})
    page.goto(address)
    plot(page, "preview").wait_for()
    edit(page, "goal")
    page.get_by_role("radio", name=labels.SECOND_ORDER).click()
    page.get_by_text(SECOND.investors).wait_for()
    edit(page, "limits")
    button(page, labels.GROUP_BY_SECTOR).click()
    groups = page.get_by_test_id("stDataFrame").nth(1)
    groups.locator("canvas").first.wait_for()
    energy_at_most = {"x": groups.bounding_box()["width"] - 30, "y": 35 * 3.5}
    editor = page.locator("#portal input")
    for _ in range(30):  # The grid ignores clicks until it has been laid out.
        groups.click(position=energy_at_most)
        page.wait_for_timeout(400)
        if editor.count():
            break
    editor.fill("10")
    page.wait_for_timeout(400)
    editor.press("Enter")
    button(
        page, short_labels(USUAL.with_terms(groups={"Energy": ["XOM"]}, max_group_weight={"Energy": 0.1}))[Part.LIMITS]
    ).wait_for()
    open_page(page, "data")
    plot(page, "data_growth").wait_for()
    open_page(page, "find")
    button(page, labels.FIND).click()
    driver.verdict(page, OUTCOMES[Outcome.YES])
    weights = downloaded_weights(page)
    assert weights[["CVX", "RRC", "XOM"]].sum() == pytest.approx(0.1)


def test_an_asset_is_ticked_in_the_table(page, address):
    page.goto(address)
    edit(page, "assets")
    table = page.get_by_test_id("stDataFrame")
    for question in (USUAL.with_selection(assets=USUAL.selection.assets[1:]), USUAL):
        table.locator("canvas").first.wait_for()
        page.wait_for_timeout(1_500)  # The grid ignores clicks until it has been laid out.
        table.click(position={"x": 90, "y": 35 * 1.5})
        button(page, short_labels(question)[Part.ASSETS]).wait_for()


def test_an_error_is_on_screen_on_a_phone(page, address):
    page.set_viewport_size({"width": 390, "height": 600})
    page.goto(address)
    edit(page, "goal")
    page.get_by_label(labels.SEED, exact=True).fill("-1")
    page.keyboard.press("Enter")
    error = page.get_by_text(labels.BAD_SEED)
    error.wait_for()
    page.get_by_label(labels.SEED, exact=True).scroll_into_view_if_needed()
    assert 0 < error.bounding_box()["y"] < 600


def test_a_search_outlasts_a_network_drop_of_8_seconds(page, patient_address):
    # Sockets opened while the page is offline go to a path that refuses them.
    page.add_init_script("""{
      const Real = WebSocket;
      window.sockets = [];
      window.WebSocket = class extends Real {
        constructor(url, protocols) { super(window.offline ? `${url}/gone` : url, protocols); sockets.push(this); }
      };
    }""")
    page.goto(patient_address)
    button(page, labels.FIND).click()
    page.get_by_text(labels.HAS_INCUMBENT).wait_for()
    page.evaluate("window.offline = true; sockets.at(-1).close()")
    page.wait_for_timeout(8_000)
    assert not page.evaluate("sockets.some(socket => socket.readyState === 1)")
    page.evaluate("window.offline = false")
    page.wait_for_function("sockets.at(-1).readyState === 1")
    open_page(page, "trust")
    page.get_by_text(labels.SEARCH_RUNNING).wait_for()
