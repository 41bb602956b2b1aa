import io
import subprocess
from xml.etree import ElementTree

import pandas as pd
import pytest

from fsdcore.analysis.faults import Part
from fsdcore.analysis.outcome import Outcome
from fsdcore.analysis.question import Question
from fsdcore.data.samples import paper_table, us_stocks
from fsdcore.orders import SECOND
from fsdcore.present.labels import OUTCOMES
from fsdcore.present.question.phrases import short_labels
from fsdcore.ui.frame.pages import PAGES
from tests import truth
from tests.browser import driver, labels
from tests.browser.driver import button, edit, keyed_button, open_page, plot, share, upload
from tests.labels import GROUP_BY_SECTOR, OUT_OF_DATE, SEARCH_RUNNING, STOP, STOPPED_EARLY, TRUST_SECTION

USUAL = Question.default(us_stocks())
# On every frame: which element holds the plot, how many points it has, and whether it is drawn.
WATCH = """() => {
  window.seen = {plots: new Set(), lengths: new Set(), blanks: 0};
  (function look() {
    if (document.querySelector(".fsd-verdict.yes")) return;
    const plot = document.querySelector(".st-key-convergence .js-plotly-plot");
    if (plot?.querySelector("path.js-line")) {
      seen.plots.add(plot);
      seen.lengths.add(plot.layout.xaxis.range[1]);
    } else if (seen.plots.size) seen.blanks++;
    requestAnimationFrame(look);
  })();
}"""


def downloaded_weights(page):
    driver.unfold(page, "holdings")
    content = driver.downloaded(page, button(page, labels.DOWNLOAD_WEIGHTS))
    return pd.read_csv(io.BytesIO(content), index_col="asset")["weight"]


def printed_pages(page, folder):
    """Return the text of each page, and the share of its height that comes before its last line of text."""
    page.pdf(path=(path := folder / "report.pdf"), prefer_css_page_size=True)
    texts = subprocess.check_output(["pdftotext", path, "-"], text=True).split("\f")[:-1]
    filled = []
    for sheet in ElementTree.fromstring(subprocess.check_output(["pdftotext", "-bbox", path, "-"])).iterfind(
        ".//{*}page"
    ):
        *lines, _page_number = sorted(float(word.get("yMax")) for word in sheet)
        filled.append(max(lines, default=0) / float(sheet.get("height")))
    return [" ".join(text.split()) for text in texts], filled


def test_from_the_sample_to_a_report(page, browser, address, us_year, tmp_path):
    page.goto(address)
    plot(page, "preview").wait_for()
    page.evaluate(WATCH)
    keyed_button(page, "find").dblclick()
    driver.verdict(page, OUTCOMES[Outcome.YES])
    assert page.evaluate("[seen.plots.size, seen.blanks]") == [1, 0]
    weights = downloaded_weights(page)
    assert truth.dominates(us_year[0] @ weights, us_year[1])
    assert keyed_button(page, "undo").count() == 0  # The double click made one run.

    share(page)
    page.get_by_label(labels.TITLE, exact=True).fill("For the board")
    page.wait_for_timeout(1_000)
    page.keyboard.press("Escape")
    for name, key in (("trust", "trust_lead"), ("compare", "grid")):
        open_page(page, name)
        plot(page, key).wait_for(timeout=300_000)
    share(page)
    (report := tmp_path / "report.html").write_bytes(driver.downloaded(page, button(page, labels.DOWNLOAD_REPORT)))

    preview = browser.new_page(java_script_enabled=False, offline=True)
    preview.goto(report.as_uri())
    assert preview.locator(".first figure svg").first.bounding_box()["height"] > 200
    pages, filled = printed_pages(preview, tmp_path)
    preview.close()
    assert len(pages) in (2, 3)
    assert min(filled) > 0.3, "A page is nearly empty."
    assert all(
        words in pages[0] for words in ("For the board", OUTCOMES[Outcome.YES], TRUST_SECTION, f"{weights.max():.1%}")
    )
    page.goto(report.as_uri())
    page.evaluate("() => { window.print = () => { window.printed = true } }")
    page.get_by_role("button", name=labels.PRINT).click()
    assert page.evaluate("window.printed")


def test_the_live_plot_is_updated_in_place(page, address):
    page.goto(address)
    driver.edit_search(page)
    page.get_by_text(labels.THOROUGH, exact=True).click()  # A normal search may end before its third update.
    label = short_labels(USUAL.with_search(effort="thorough"))[Part.GOAL]
    keyed_button(page, "part-goal").filter(has_text=label).wait_for()
    page.evaluate(WATCH)
    keyed_button(page, "find").click()
    page.wait_for_function("seen.lengths.size >= 3")
    page.get_by_text(labels.HAS_INCUMBENT).wait_for()
    button(page, STOP).click()
    driver.verdict(page, OUTCOMES[Outcome.YES])
    assert page.evaluate("[seen.plots.size, seen.blanks]") == [1, 0]


def test_esc_closes_a_panel_and_returns_the_focus(page, address):
    page.goto(address)
    driver.edit_search(page)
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
    keyed_button(page, "find").click()
    page.get_by_text(labels.HAS_INCUMBENT).wait_for()
    open_page(page, "trust")
    page.get_by_text(SEARCH_RUNNING).wait_for()
    page.reload()
    page.get_by_text(SEARCH_RUNNING).wait_for()
    open_page(page, "find")
    button(page, STOP).click()
    page.get_by_text(STOPPED_EARLY).wait_for()
    assert page.get_by_text(OUT_OF_DATE).count() == 0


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
    keyed_button(page, "find").click()
    driver.verdict(page, OUTCOMES[Outcome.YES])
    assert names[0] in page.locator(".st-key-answer .fsd-box").inner_text()
    assert page.locator(".fsd-box, .fsd-figures, .st-key-strip").locator("a, b, img, .katex").count() == 0
    plot(page, "weights").locator(".ytick").first.wait_for()
    assert sorted(plot(page, "weights").locator(".ytick").all_text_contents()) == sorted(names)
    listed = driver.unfold(page, "details").locator("[data-testid=stTable] td", has_text="삼").last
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
    page.get_by_role("radiogroup").get_by_text(SECOND.label, exact=True).click()
    keyed_button(page, "part-goal").filter(has_text=SECOND.name).wait_for()
    edit(page, "limits")
    button(page, GROUP_BY_SECTOR).click()
    groups = page.get_by_test_id("stDataFrame").nth(1)
    groups.locator("canvas").first.wait_for()
    driver.type_in_cell(page, groups, groups.bounding_box()["width"] - 30, 2, "10")  # The maximum of Energy.
    button(
        page, short_labels(USUAL.with_terms(groups={"Energy": ["XOM"]}, max_group_weight={"Energy": 0.1}))[Part.LIMITS]
    ).wait_for()
    open_page(page, "data")
    plot(page, "data_growth").wait_for()
    open_page(page, "find")
    keyed_button(page, "find").click()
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
        table.click(position={"x": 90, "y": driver.ROW_HEIGHT * 1.5})
        button(page, short_labels(question)[Part.ASSETS]).wait_for()


def test_the_table_of_assets_stays_still_from_none_to_two(page, address):
    page.goto(address)
    edit(page, "assets")
    table = page.get_by_test_id("stDataFrame")
    table.locator("canvas").first.wait_for()
    boxes = []
    for ticked in range(3):
        if ticked:
            table.click(position={"x": 90, "y": driver.ROW_HEIGHT * (ticked + 0.5)})
        else:
            button(page, labels.SELECT_NONE).click()
        label = short_labels(USUAL.with_selection(assets=USUAL.selection.assets[:ticked]))[Part.ASSETS]
        keyed_button(page, "part-assets").get_by_text(label, exact=True).wait_for()
        page.wait_for_timeout(1_500)  # The grid ignores clicks until it has been laid out.
        boxes.append(table.bounding_box())
    assert boxes[1:] == [pytest.approx(boxes[0], abs=1)] * 2


def test_an_error_is_on_screen_on_a_phone(page, address):
    page.set_viewport_size({"width": 390, "height": 600})
    page.goto(address)
    driver.edit_search(page)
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
    keyed_button(page, "find").click()
    page.get_by_text(labels.HAS_INCUMBENT).wait_for()
    page.evaluate("window.offline = true; sockets.at(-1).close()")
    page.wait_for_timeout(8_000)
    assert not page.evaluate("sockets.some(socket => socket.readyState === 1)")
    page.evaluate("window.offline = false")
    page.wait_for_function("sockets.at(-1).readyState === 1")
    open_page(page, "trust")
    page.get_by_text(SEARCH_RUNNING).wait_for()
