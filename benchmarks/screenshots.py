"""Retakes the README's pictures.

python -m benchmarks.screenshots
"""

from tests.browser import driver


def main() -> None:
    with driver.server() as address, driver.chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 1080})
        page.goto(address)
        driver.button(page, "Find the best portfolio").click()
        page.get_by_text("matched or beat").wait_for()
        for title in ("Find a portfolio", "Results", "Three assets", "Backtest", "The method"):
            driver.go_to(page, title)
            if title == "Backtest":
                driver.button(page, "Run the backtest").click()
                page.get_by_text("After it was chosen").wait_for(timeout=120_000)
            name = title.lower().removesuffix(" a portfolio").removeprefix("the ").replace(" ", "_")
            page.mouse.move(0, 500)
            page.wait_for_timeout(2_500)
            page.screenshot(path=driver.ROOT / "docs" / "images" / f"{name}.png")


if __name__ == "__main__":
    main()
