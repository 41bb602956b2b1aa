"""How long the dashboard keeps a visitor waiting, in Chromium against a warm server.

python -m benchmarks.pages [--rounds N] [--only-map]
"""

import argparse
import statistics
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd
from playwright.sync_api import Locator, Page

from fsdcore.data.samples import us_stocks
from fsdcore.ui.frame.pages import PAGES
from tests.browser import driver, labels
from tests.browser.driver import button, keyed_button
from tests.labels import STOP, STOPPED_EARLY

# This script measures the seconds from the next click until each condition holds, checking on every frame.
_STOPWATCH = """conditions => {
  const mounted = key => document.querySelector(`.st-key-${key} :is(.fsd-chart, .fsd-map)`);
  const drawn = key => document.querySelector(`.st-key-${key} :is(path.js-line, [data-drawn])`);
  const says = text => document.body.textContent.includes(text);
  window.waits = conditions.map(condition => new Promise(resolve => addEventListener("click", click => {
    const holds = new Function("mounted", "drawn", "says", `return ${condition}`);
    (function look() {
      if (holds(mounted, drawn, says)) resolve((performance.now() - click.timeStamp) / 1000);
      else requestAnimationFrame(look);
    })();
  }, {once: true, capture: true})));
}"""
# Each update brings a new layout. A listener would be lost when the plot starts afresh for the new search.
_UPDATES_A_SECOND = """() => new Promise(resolve => {
  const layout = () => document.querySelector(".st-key-convergence .js-plotly-plot")?.layout;
  let updates = 0, shown = layout();
  (function look() {
    updates += shown !== (shown = layout());
    requestAnimationFrame(look);
  })();
  setTimeout(() => resolve(updates / 3), 3000);
})"""
# The pointer moves on every frame for two seconds. Only frames that show new weights count.
_FRAMES_A_SECOND = """() => new Promise(resolve => {
  const [flat, weights] = ["flat", "weights"].map(name => document.querySelector(`[data-part=${name}]`));
  const [box, began] = [flat.getBoundingClientRect(), performance.now()];
  let frames = 0, shown;
  (function move() {
    const seconds = (performance.now() - began) / 1000;
    frames += shown !== (shown = weights.textContent);
    if (seconds > 2) return resolve(frames / seconds);
    const [clientX, clientY] = [box.x + box.width * (0.2 + 0.3 * seconds), box.y + box.height * 0.7];
    flat.dispatchEvent(new PointerEvent("pointermove", {clientX, clientY}));
    requestAnimationFrame(move);
  })();
})"""
_CHARTS = {
    "trust": "trust_lead",
    "compare": "long_growth",
    "three_assets": "trio_map",
    "data": "data_growth",
    "find": "convergence",
}


def waits_after(page: Page, target: Locator, *conditions: str) -> list[float]:
    page.evaluate(_STOPWATCH, conditions)
    target.dispatch_event("click")  # A simulated mouse would put its own work on the page's clock.
    return page.evaluate("Promise.all(window.waits)")


def wait_after(page: Page, target: Locator, condition: str) -> float:
    return waits_after(page, target, condition)[0]


def one_visit(page: Page, address: str) -> Iterator[tuple[str, float]]:
    def settle() -> None:
        page.wait_for_timeout(1500)

    page.goto(address)
    driver.plot(page, "preview").wait_for()
    settle()
    find = keyed_button(page, "find")
    yield "First dominating portfolio on screen, s", wait_after(page, find, f"says({labels.HAS_INCUMBENT!r})")
    driver.trusted(page)
    page.get_by_text(labels.STILL_TIGHTENING).wait_for(state="detached")
    for name, key in _CHARTS.items():
        settle()
        title, link = PAGES[name][0], driver.menu_link(page, name)
        shown, drawn = waits_after(page, link, f"mounted('{key}')", f"drawn('{key}')")
        yield f"Switch to {title}: page shown, s", shown
        yield f"Switch to {title}: first chart drawn, s", drawn

    driver.edit_search(page)
    page.get_by_text(labels.THOROUGH, exact=True).click()
    settle()
    find.click()
    page.get_by_text(labels.HAS_INCUMBENT).wait_for()
    yield "Live plot, updates a second", page.evaluate(_UPDATES_A_SECOND)
    yield "Stop, until the answer, s", wait_after(page, button(page, STOP), f"says({STOPPED_EARLY!r})")


def map_visit(page: Page, address: str) -> Iterator[tuple[str, float]]:
    def load(name: str, returns: pd.DataFrame) -> None:
        driver.open_page(page, "data")
        driver.upload(page, name, returns.to_csv().encode())
        page.get_by_text(labels.IN_USE.format(name)).wait_for()
        driver.open_page(page, "three_assets")
        page.locator("[data-drawn]").wait_for()

    def after(target: Locator, condition: str) -> float:
        target.wait_for()
        page.wait_for_timeout(1500)
        return wait_after(page, target, condition)

    def window(label: str, periods: int) -> float:
        driver.edit(page, "window")
        redrawn = f"(map => !map.stale && map.scene.benchmark.length === {periods})(drawn('trio_map').explorer)"
        seconds = after(page.get_by_text(label, exact=True), redrawn)
        keyed_button(page, "done").click()
        return seconds

    def corner(number: int, name: str) -> float:
        page.wait_for_timeout(1000)
        box = page.get_by_role("combobox", name=labels.CORNER.format(number))
        box.click()
        box.fill(name)
        return after(page.get_by_role("option", name=name), f"drawn('trio_map').dataset.drawn.includes('{name[1:]}')")

    sample = us_stocks().returns
    page.goto(address)
    load("long.csv", sample.tail(2_600))
    yield "Map, a new window of 2,600 periods, s", window("All 2,600", 2_600)
    yield "Map, three new assets at 2,600 periods, s", corner(3, "Equal weights")
    yield "Map, a new window of 260 periods, s", window("260 days", 260)
    yield "Map, three new assets at 260 periods, s", corner(3, "WMT")

    # Fifty assets: the sample's twenty, and thirty made of two of them each.
    stocks, rng = sample.tail(1_000).drop(columns="SP500"), np.random.default_rng(0)
    pairs = {f"P{number}": stocks.iloc[:, rng.choice(20, 2, replace=False)].mean(axis=1) for number in range(30)}
    load("wide.csv", sample.tail(1_000).assign(**pairs))
    window("All 1,000", 1_000)
    page.wait_for_timeout(2500)
    yield "Map, frames a second under the pointer at 1,000 periods", page.evaluate(_FRAMES_A_SECOND)
    yield (
        "Finder, 50 assets at 1,000 periods, s",
        after(button(page, labels.FIND_TRIOS), "document.querySelector('.st-key-choose-trio-0')"),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--only-map", action="store_true")
    options = parser.parse_args()
    measured = defaultdict(list)
    with driver.server() as address, driver.chromium() as browser:
        for visit in range(options.rounds + 1):
            for journey in [map_visit] if options.only_map else [one_visit, map_visit]:
                page = browser.new_page(viewport={"width": 1440, "height": 900})
                page.set_default_timeout(180_000)
                for name, value in journey(page, address):
                    if visit:  # The first visit warms the server.
                        measured[name].append(value)
                page.close()
    print("| Measure | Median | Range |\n| --- | --- | --- |")
    for name, values in measured.items():
        print(f"| {name} | {statistics.median(values):.2f} | {min(values):.2f} to {max(values):.2f} |")


if __name__ == "__main__":
    main()
