import re
from xml.etree import ElementTree

import msgspec
import numpy as np
import pytest

from fsdcore import dominance
from fsdcore.analysis.outcome import Outcome
from fsdcore.data.samples import paper_table
from fsdcore.present.labels import OUTCOMES
from fsdcore.present.map.scene import scene
from fsdcore.present.map.subject import Choice, Subject
from tests.browser import driver, labels
from tests.browser.driver import button, keyed_button, open_page
from tests.labels import MAP_EMPTY, MAP_WITH_MARGIN
from tests.maps import LIMITS, six_stock_question

EXPLORER = "document.querySelector('.fsd-map').explorer"
OVERPRINTS = """() => {
  const texts = [...document.querySelectorAll("[data-part=picture] text")];
  const boxes = texts.map(text => text.getBoundingClientRect());
  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  return texts.filter((_, i) => boxes.some((box, j) => j < i && meet(box, boxes[i]))).map(text => text.textContent);
}"""
NO_WEBGL = """() => {
  const real = HTMLCanvasElement.prototype.getContext;
  HTMLCanvasElement.prototype.getContext = function (kind) { return kind === "2d" ? real.call(this, kind) : null; };
}"""
JUDGE = """async ([text, points]) => {
  const folder = performance.getEntriesByType("resource").find(({name}) => name.endsWith("/explorer.js")).name;
  const [numbers, readout] = await Promise.all(["numbers.js", "readout.js"].map(name => import(new URL(name, folder))));
  const scene = JSON.parse(text);
  return points.map(point => {
    const found = numbers.measure(scene, point, scene.lead.drawn);
    const broken = numbers.brokenLimit(scene, point);
    const green = readout.verdictAt(scene, point, found, scene.lead.drawn)[0] === "yes";
    return [found.mean, found.margin, found.distance, found.share, +!broken, +green];
  });
}"""


def part(page, name):
    return page.locator(f".fsd-map [data-part={name}]")


def pixel_of(page, *point):
    box, (x, y) = part(page, "flat").bounding_box(), page.evaluate(f"p => {EXPLORER}.camera.toPixel(p)", point)
    return box["x"] + x, box["y"] + y


def from_menu(page, name):
    driver.open_map_menu(page)
    button(page, name).click()


def says(page, name, words):
    part(page, name).filter(has_text=words).wait_for()


def test_a_deep_link_to_a_new_server_then_the_papers_figure_by_hand(page):
    page.set_viewport_size({"width": 1440, "height": 900})
    with driver.server() as address:
        page.goto(f"{address}/three_assets")
        says(page, "word", OUTCOMES[Outcome.YES])
        whole, height = page.locator(".fsd-map").bounding_box(), page.evaluate(f"{EXPLORER}.camera.box.height")
        assert (whole["y"] + whole["height"] <= 900, height >= 480) == (True, True)

        from_menu(page, labels.PAPER_FIGURE)
        says(page, "step", labels.LAST_STEP)
        assert page.locator(".fsd-map path.region").get_attribute("d").count("M") == 2
        page.mouse.move(*pixel_of(page, 0.1, 0.8))
        says(page, "sentence", labels.POINT_IS_WORSE)
        page.mouse.click(*pixel_of(page, 0.25, 0.05))
        page.keyboard.press("Shift+ArrowRight")
        says(page, "title", labels.PINNED_POINT)
        assert page.evaluate(f"{EXPLORER}.state.pin") == pytest.approx([0.33, 0.05], abs=0.04)
        for key in "++++----------":
            page.keyboard.press(key)
            page.wait_for_function(f"!{EXPLORER}.stale")
            assert page.evaluate(OVERPRINTS) == []
        button(page, labels.WHOLE_MAP).click()

        button(page, labels.MOVE_START).click()
        page.mouse.click(*pixel_of(page, 0.9, 0.9))
        page.wait_for_function(f"{EXPLORER}.scene.path.points[0][1] > 0.85")
        button(page, labels.NEXT_STEP).click()
        says(page, "step", labels.FIRST_STEP_RESTORES)
        driver.open_map_menu(page)
        picture = ElementTree.fromstring(driver.downloaded(page, part(page, "svg")))
        assert labels.MAP_TITLE.format("A, B and C") in picture.itertext()

        part(page, "lead").press("End")
        page.get_by_text(re.compile(f"{MAP_EMPTY}.*KOSPI.*{MAP_WITH_MARGIN}")).wait_for()
        page.evaluate(NO_WEBGL)
        from_menu(page, labels.LANDSCAPE)
        says(page, "notice", labels.NO_WEBGL)
        assert part(page, "flat").is_visible()
        open_page(page, "find")
        keyed_button(page, "find").wait_for()


def test_the_browser_judges_every_point_as_the_library_does(page, address):
    page.goto(f"{address}/three_assets")
    page.locator(".fsd-map[data-drawn]").wait_for()
    rng, greens = np.random.default_rng(0), 0
    others = [{"order": 2, "margin": 0.0005}, {"order": 3}, {"margin": -0.002}]
    for terms in (*LIMITS, *others, {"order": 2, "max_volatility": 0.016, "max_tracking_error": 0.016}):
        choice = Choice.of(six_stock_question(**terms), None, ["asset:CVX", "asset:LLY", "asset:RRC"])
        trio = (subject := Subject.of(choice)).mapped()
        problem, check = trio.problem, trio.plane.check
        points = np.vstack([trio.focus, rng.uniform(-0.2, 1, (30, 2)), rng.integers(-2, 15, (30, 2)) / 20])
        text = msgspec.json.encode(scene(subject, trio, trio), enc_hook=lambda numbers: numbers.tolist()).decode()
        for weights, found in zip(
            trio.plane.weights(points), page.evaluate(JUDGE, [text, points.tolist()]), strict=True
        ):
            ours, theirs = problem.returns.to_numpy() @ weights, problem.benchmark.to_numpy()
            expected = [
                ours.mean(),
                problem.dominance.margin(ours, theirs),
                problem.dominance.violation(ours, theirs + problem.margin),
                dominance.almost_dominance_epsilon(ours, theirs + max(problem.margin, 0), 1e-10),
                check.within_limits(weights),
                check.passes(weights) and check.margin(weights) >= -1e-10,
            ]
            assert found == pytest.approx([float(value) for value in expected], rel=1e-8, abs=1e-12)
            greens += found[-1]
    assert greens


def test_editing_a_cell_of_the_small_example_changes_the_map(page, address):
    page.goto(f"{address}/three_assets")
    driver.show_small_example(page)
    region = page.locator(".fsd-map path.region")
    before, table = region.get_attribute("d"), page.get_by_test_id("stDataFrame")
    driver.type_in_cell(page, table, table.bounding_box()["width"] - 30, 0, "-1.25")  # The KOSPI's first return.
    page.wait_for_function(
        f"!{EXPLORER}.stale && {EXPLORER}.scene.benchmark.some(one => Math.abs(one + 0.0125) < 1e-9)"
    )
    expected = [-0.0125, *paper_table().returns["KOSPI"].iloc[1:]]
    assert sorted(page.evaluate(f"[...{EXPLORER}.scene.benchmark]")) == pytest.approx(sorted(expected))
    assert region.get_attribute("d") not in (before, "", None)


def test_corners_that_are_chosen_one_after_the_other_stay(page, address):
    page.goto(address)
    keyed_button(page, "find").click()
    driver.verdict(page, OUTCOMES[Outcome.YES])
    open_page(page, "three_assets")
    page.locator(".fsd-map[data-drawn]").wait_for()
    for corner, name in ((1, "Exxon Mobil"), (2, "Range Resources")):
        page.get_by_role("combobox", name=labels.CORNER.format(corner)).click()
        page.keyboard.type(name)
        page.get_by_role("option", name=name).click()
        page.wait_for_function(f"{EXPLORER}.scene.corners[{corner - 1}].name.startsWith('{name}')")
    assert page.evaluate(f"{EXPLORER}.scene.corners.map(one => one.name)")[:2] == [
        "Exxon Mobil (XOM)",
        "Range Resources (RRC)",
    ]
