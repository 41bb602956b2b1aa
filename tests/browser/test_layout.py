"""What must fit on a projector, a laptop and a phone."""

from itertools import pairwise

import pytest
from playwright.sync_api import expect

from tests.browser import driver, labels
from tests.browser.driver import button, keyed_button, plot

LAPTOP = {"width": 1440, "height": 900}
# The elements, from the table up to the page under the header, that reach past the screen's sides or scroll sideways.
TOO_WIDE = """table => {
  const found = [];
  for (let one = table; one.closest("[data-testid=stMain]"); one = one.parentElement) {
    const {left, right} = one.getBoundingClientRect();
    const scrolls = one.scrollWidth > one.clientWidth + 1 && getComputedStyle(one).overflowX !== "visible";
    if (scrolls || left < -1 || right > innerWidth + 1) found.push(one.className);
  }
  return found;
}"""


def assert_strip_is_one_row(page):
    boxes = [one.bounding_box() for one in page.locator(".st-key-strip button:visible").all()]
    middles = [box["y"] + box["height"] / 2 for box in boxes]
    assert len(boxes) >= 6  # The five parts of the question, and Find.
    assert max(middles) - min(middles) < 5
    assert max(box["height"] for box in boxes) < 50
    for box, following in pairwise(boxes):
        assert box["x"] + box["width"] <= following["x"] + 1
    assert boxes[-1]["x"] + boxes[-1]["width"] <= LAPTOP["width"]


@pytest.fixture(scope="module")
def holder(shared_page, address):
    """A holder's question has the longest labels, and its answer has orders."""
    shared_page.goto(address)
    driver.confirm_holdings(shared_page)
    keyed_button(shared_page, "find").click()
    button(shared_page, labels.SEE_ORDERS).click()
    shared_page.locator(".fsd-table", has_text="AAPL").wait_for()
    return shared_page


def test_the_sample_fits_a_laptop_and_a_projector(page, address):
    page.set_viewport_size(LAPTOP)
    page.goto(address)
    plot(page, "preview").wait_for()
    assert_strip_is_one_row(page)

    page.set_viewport_size({"width": 1280, "height": 720})
    keyed_button(page, "find").click()
    driver.trusted(page)
    keyed_button(page, "present").click()
    page.locator(".st-key-strip").wait_for(state="detached")
    expect(page.locator(".fsd-box")).to_be_in_viewport(ratio=1)
    for key in ("cdf", "weights", "convergence"):
        expect(page.locator(f".st-key-card-{key}")).to_be_in_viewport(ratio=1, timeout=30_000)
        assert plot(page, key).bounding_box()["height"] >= 240
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollHeight - main.clientHeight") <= 1


def test_the_strip_of_a_holder_is_one_row(holder):
    holder.set_viewport_size(LAPTOP)
    assert_strip_is_one_row(holder)


def test_the_orders_need_no_sideways_scroll_on_a_phone(holder):
    holder.set_viewport_size({"width": 390, "height": 800})
    holder.locator(".st-key-phone_menu").wait_for()
    orders = holder.locator(".fsd-table", has_text="AAPL")
    assert orders.locator("tbody tr").count() >= 2
    assert orders.evaluate(TOO_WIDE) == []
