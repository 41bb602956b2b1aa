"""Measures how fast pages respond while five visitors solve at once: python -m benchmarks.visitors"""

import re
import statistics
import time

from playwright.sync_api import Page

from tests.browser import driver

ROUNDS = 5
# Only the last visitor draws charts, because real visitors would draw theirs on their own computers.
NAMES = ("Ant", "Bee", "Cat", "Dog", "Eel")


def switch_seconds(page: Page) -> list[float]:
    seconds = []
    for title, sign in [("Data", "About this data"), ("Find", "Is there a mix|in the queue")] * ROUNDS:
        began = time.perf_counter()
        driver.go_to(page, title)
        page.get_by_text(re.compile(sign)).wait_for()
        seconds.append(time.perf_counter() - began)
        page.wait_for_timeout(500)
    return seconds


def main() -> None:
    with driver.chromium() as browser, driver.server() as address:
        pages = [driver.ready_visitor(browser, address, name, charts=name == NAMES[-1]) for name in NAMES]
        for page in pages:
            driver.edit(page, "goal")
            page.get_by_text("Thorough", exact=True).click()
            driver.button(page, "Done").click()
        idle = switch_seconds(pages[-1])
        for page in pages:
            driver.button(page, "Find the best portfolio").click()
        pages[-1].get_by_text("number 3 in the queue").wait_for()
        busy = switch_seconds(pages[-1])
    for name, seconds in (("Nobody solving", idle), ("Two solving and three waiting", busy)):
        print(f"{name}: a page switch takes {statistics.median(seconds):.2f} s, at most {max(seconds):.2f} s")


if __name__ == "__main__":
    main()
