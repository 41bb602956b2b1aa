"""Measures how fast pages respond while five visitors solve at once: python -m benchmarks.visitors"""

import statistics
import time

from playwright.sync_api import Page

from tests.browser import driver, labels
from tests.labels import QUEUED

ROUNDS = 5
# Only the last visitor draws charts, because real visitors would draw theirs on their own computers.
NAMES = ("Ant", "Bee", "Cat", "Dog", "Eel")
# What shows that each page has been drawn. Find has its preview, a place in the queue or a search.
SIGNS = {
    "data": ".st-key-data_growth",
    "find": ".st-key-card-preview, .st-key-answer, [data-testid=stMain] [data-testid=stAlert]:has-text('queue')",
}


def switch_seconds(page: Page) -> list[float]:
    seconds = []
    for name, sign in [*SIGNS.items()] * ROUNDS:
        began = time.perf_counter()
        driver.open_page(page, name)
        page.locator(sign).first.wait_for()
        seconds.append(time.perf_counter() - began)
        page.wait_for_timeout(500)
    return seconds


def main() -> None:
    with driver.chromium() as browser, driver.server() as address:
        pages = [driver.ready_visitor(browser, address, name, charts=name == NAMES[-1]) for name in NAMES]
        for page in pages:
            driver.edit_search(page)
            page.get_by_text(labels.THOROUGH, exact=True).click()
            driver.keyed_button(page, "done").click()
        idle = switch_seconds(pages[-1])
        for page in pages:
            driver.keyed_button(page, "find").click()
        pages[-1].get_by_text(QUEUED.format(3)).wait_for()
        busy = switch_seconds(pages[-1])
    for name, seconds in (("Nobody solving", idle), ("Two solving and three waiting", busy)):
        print(f"{name}: a page switch takes {statistics.median(seconds):.2f} s, at most {max(seconds):.2f} s")


if __name__ == "__main__":
    main()
