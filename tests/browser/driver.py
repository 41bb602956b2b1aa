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
from tests import labels

ROOT = Path(__file__).resolve().parents[2]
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


def go_to(page: Page, title: str) -> None:
    page.get_by_test_id("stTopNavLink").filter(has_text=title).click()


def open_page(page: Page, name: str) -> None:
    """Goes to a page by the name of its script, whatever its title is."""
    go_to(page, PAGES[name][0])


def button(page: Page, name: str) -> Locator:
    # Not in the header, where Streamlit shows a Stop of its own while a page is being drawn.
    return page.locator("[data-testid=stMain], [data-testid=stPopoverBody]").get_by_role("button", name=name)


def share(page: Page) -> None:
    page.locator(".st-key-share").get_by_role("button", name=labels.SHARE).click()
    button(page, labels.SAVE_ANALYSIS).wait_for()


def upload(page: Page, name: str, content: bytes) -> None:
    page.locator("input[type=file]").set_input_files({"name": name, "mimeType": "text/csv", "buffer": content})


def edit(page: Page, part: str) -> None:
    page.locator(f".st-key-part-{part} button:visible").click()
    page.locator(f".st-key-editing-{part}").wait_for()


def verdict(page: Page, word: str) -> Locator:
    """Waits for the verdict that opens with this word, and returns it."""
    found = page.locator(".fsd-verdict", has=page.locator(f".fsd-word:text-is('{word}')"))
    found.wait_for()
    return found


def trusted(page: Page) -> None:
    """Waits for the test of trust to end, in whatever word."""
    page.locator(".fsd-word", has_text=re.compile("|".join(TRUST_VERDICTS.values()))).first.wait_for(timeout=300_000)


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
    page.get_by_text(labels.PREVIEW).wait_for()
    return page
