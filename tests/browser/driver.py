"""Starts the real server and a real Chromium. The browser tests and the benchmark of the pages share it."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Locator, Page, sync_playwright

from fsdcore.data.samples import us_stocks
from fsdcore.present.labels import TRUST_VERDICTS
from fsdcore.ui.frame.pages import PAGES
from tests.browser import labels

ROOT = Path(__file__).resolve().parents[2]
ROW_HEIGHT = 35  # Pixels, in Streamlit's tables.
_HOLDINGS = "Symbol,Quantity,Currency\nAAPL,200,USD\nMSFT,80,USD\nJPM,100,USD\nKO,150,USD\nCash,2000,USD"
_NO_PLOTLY = "window.Plotly = {react() {}, newPlot() {}, purge() {}}"


def find_chromium() -> str | None:
    names = (os.environ.get("FSD_CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_chromium(), args=["--disable-quic"])


@contextmanager
def server(
    command: Sequence[str] = (sys.executable, "-m", "fsdcore"), folder: Path = ROOT, file: Path | None = None
) -> Iterator[str]:
    """Runs `command app` on at most two cores, and yields its address."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    address = f"http://127.0.0.1:{port}"
    process = subprocess.Popen(
        [*command, "app", *([] if file is None else [str(file)]), f"--port={port}", "--no-browser"],
        cwd=folder,
        env=os.environ | {"LOKY_MAX_CPU_COUNT": "2"},
    )
    try:
        _wait_for(address, process)
        yield address
    finally:
        process.terminate()
        process.wait()


def _wait_for(address: str, process: "subprocess.Popen[bytes]") -> None:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for _ in range(600):
        try:
            direct.open(f"{address}/_stcore/health", timeout=5).close()
            return
        except OSError:
            if process.poll() is not None:
                break
            time.sleep(0.1)
    raise RuntimeError("The server did not start.")


def plot(page: Page, key: str) -> Locator:
    return page.locator(f".st-key-{key} .js-plotly-plot")


def menu_link(page: Page, name: str) -> Locator:
    """Finds a page by the name of its script, whatever its title is."""
    return page.get_by_test_id("stTopNavLink").filter(has_text=PAGES[name][0])


def open_page(page: Page, name: str) -> None:
    menu_link(page, name).click()


def button(page: Page, name: str) -> Locator:
    # Not in the header, where Streamlit shows a Stop of its own while a page is being drawn.
    return page.locator("[data-testid=stMain], [data-testid=stPopoverBody]").get_by_role("button", name=name)


def keyed_button(page: Page, key: str) -> Locator:
    return page.locator(f".st-key-{key} button:visible")


def unfold(page: Page, key: str) -> Locator:
    section = page.locator(f".st-key-folded-{key}")
    section.locator("summary").first.click()
    return section


def downloaded(page: Page, target: Locator) -> bytes:
    with page.expect_download() as download:
        target.click()
    return download.value.path().read_bytes()


def share(page: Page) -> None:
    page.locator(".st-key-share").get_by_role("button", name=labels.SHARE).click()
    button(page, labels.SAVE_ANALYSIS).wait_for()


def upload(page: Page, name: str, content: bytes) -> None:
    page.locator("input[type=file]").set_input_files({"name": name, "mimeType": "text/csv", "buffer": content})


def edit(page: Page, part: str) -> None:
    keyed_button(page, f"part-{part}").click()
    page.locator(f".st-key-editing-{part}").wait_for()


def edit_search(page: Page) -> None:
    """Opens the goal's editor with the settings of the search, which are under More."""
    edit(page, "goal")
    page.locator(".st-key-editing-goal").get_by_text(labels.MORE, exact=True).click()
    page.get_by_label(labels.SEED, exact=True).wait_for()


def type_in_cell(page: Page, table: Locator, x: float, row: int, text: str) -> None:
    """Edits the cell that is `x` pixels from the table's left edge. The first row under the header is row 0."""
    editor = page.locator("#portal :is(input, textarea)")
    for _ in range(30):  # The grid ignores clicks until it has been laid out.
        table.click(position={"x": x, "y": ROW_HEIGHT * (row + 1.5)})
        page.wait_for_timeout(400)
        if editor.count():
            break
    editor.fill(text)
    page.wait_for_timeout(400)
    editor.press("Enter")


def show_small_example(page: Page) -> None:
    page.get_by_text(labels.SMALL_EXAMPLES, exact=True).click()
    page.wait_for_function("document.querySelector('.fsd-map[data-drawn]')?.explorer.scene.example")


def open_map_menu(page: Page) -> None:
    if page.locator(".fsd-map details[open]").count() == 0:
        page.locator(".fsd-map summary").click()


def verdict(page: Page, word: str) -> Locator:
    """Waits for the verdict that opens with this word, and returns it."""
    found = page.locator(".fsd-verdict", has=page.locator(f".fsd-word:text-is('{word}')"))
    found.wait_for()
    return found


def trusted(page: Page) -> None:
    """Waits for the test of trust to end, in whatever word."""
    page.locator(".fsd-word", has_text=re.compile("|".join(TRUST_VERDICTS.values()))).first.wait_for(timeout=300_000)


def confirm_holdings(page: Page) -> None:
    """From the first screen, pastes a holder's portfolio and confirms it, which sets up the question."""
    button(page, labels.IMPROVE).click()
    page.locator(".st-key-pasted_holdings textarea").fill(_HOLDINGS)
    button(page, labels.READ_HOLDINGS).click()
    keyed_button(page, "confirm_holdings").click()
    page.locator(".st-key-confirmation").wait_for(state="detached")


def ready_visitor(browser: Browser, address: str, name: str, *, charts: bool = True) -> Page:
    """A new visitor, with 20 stocks under names of their own, one click from a search."""
    page = browser.new_page(viewport={"width": 1100, "height": 1000})
    page.set_default_timeout(90_000)
    if not charts:  # Five browsers that draw would take most of the two cores.
        page.route("**/plotly.min.js*", lambda route: route.fulfill(body=_NO_PLOTLY, content_type="text/javascript"))
    page.goto(f"{address}/data")
    returns = us_stocks().returns.tail(260)
    upload(
        page,
        f"{name}.csv",
        returns.rename(columns=lambda code: code if code == "SP500" else name + code).to_csv().encode(),
    )
    page.get_by_text(labels.IN_USE.format(f"{name}.csv")).wait_for()
    open_page(page, "find")
    page.locator(".st-key-card-preview").wait_for()
    return page
