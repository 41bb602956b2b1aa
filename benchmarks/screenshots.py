"""Retakes the manual's pictures.

python -m benchmarks.screenshots [--folder FOLDER] [NAME ...]
"""

import argparse
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Page

from tests.browser import driver, labels
from tests.browser.driver import button, keyed_button, open_page, plot

LESSON_MOVES = 3


def find(page: Page) -> None:
    keyed_button(page, "find").click()
    driver.trusted(page)
    page.get_by_text(labels.STILL_TIGHTENING).wait_for(state="detached")


def trust(page: Page) -> None:
    find(page)
    open_page(page, "trust")
    plot(page, "trust_lead").wait_for()
    plot(page, "stability").wait_for()


def buy(page: Page) -> None:
    driver.confirm_holdings(page)
    find(page)
    button(page, labels.SEE_ORDERS).click()
    page.locator(".fsd-table", has_text="AAPL").wait_for()


def compare(page: Page) -> None:
    button(page, labels.COMPARE_FUNDS).click()
    plot(page, "grid").wait_for()


def small_map(page: Page) -> None:
    open_page(page, "three_assets")
    driver.show_small_example(page)


def method(page: Page) -> None:
    open_page(page, "method")
    page.get_by_text(labels.ALGORITHM, exact=True).click()
    for _ in range(LESSON_MOVES):
        keyed_button(page, "move_next").click()
        page.wait_for_timeout(1_500)
    plot(page, "lesson_moves_1").wait_for()


# Each starts from the first screen of a new visit.
PICTURES: dict[str, Callable[[Page], None]] = {
    "find": find,
    "trust": trust,
    "buy": buy,
    "compare": compare,
    "map": small_map,
    "method": method,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(PICTURES)} (default: all)")
    parser.add_argument("--folder", type=Path, default=driver.ROOT / "docs" / "images")
    options = parser.parse_args()
    if unknown := set(options.names) - set(PICTURES):
        parser.error(f"There is no picture called {min(unknown)}.")
    with driver.server() as address, driver.chromium() as browser:
        for name in options.names or PICTURES:
            page = browser.new_page(viewport={"width": 1440, "height": 900})
            page.set_default_timeout(180_000)
            page.goto(address)
            plot(page, "preview").wait_for()
            PICTURES[name](page)
            page.mouse.move(0, 500)
            page.wait_for_timeout(3_000)
            page.screenshot(path=options.folder / f"{name}.png")
            page.close()


if __name__ == "__main__":
    main()
