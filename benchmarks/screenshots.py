"""Retakes the manual's pictures.

python -m benchmarks.screenshots
"""

from tests.browser import driver

HOLDINGS = "Symbol,Quantity\nAAPL,200\nMSFT,80\nJPM,100\nKO,150\nCash,2000"


def main() -> None:
    with driver.server() as address, driver.chromium() as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.set_default_timeout(180_000)

        def take(name: str, once_it_says: str) -> None:
            page.get_by_text(once_it_says).first.wait_for()
            page.mouse.move(0, 500)
            page.wait_for_timeout(3_000)
            page.screenshot(path=driver.ROOT / "docs" / "images" / f"{name}.png")

        page.goto(address)
        driver.go_to(page, "Map")
        page.get_by_text("The paper's example").click()
        take("map", "pieces")
        driver.go_to(page, "Find")
        driver.button(page, "Find the best portfolio").click()
        driver.trusted(page)
        take("find", "Neither word is a forecast")
        driver.go_to(page, "Trust")
        take("trust", "The risk")
        driver.go_to(page, "Data")
        driver.button(page, "Start afresh").click()
        driver.button(page, "Forget them").click()
        driver.go_to(page, "Compare")
        take("compare", "Who beat whom")
        driver.go_to(page, "Find")
        driver.button(page, "Improve my portfolio").click()
        page.get_by_label("Or paste a list").fill(HOLDINGS)
        driver.button(page, "Read it").click()
        page.get_by_text("holdings read").wait_for()
        driver.button(page, "Find the best portfolio").click()
        driver.trusted(page)
        driver.button(page, "See the orders").click()
        take("buy", "In whole shares")


if __name__ == "__main__":
    main()
