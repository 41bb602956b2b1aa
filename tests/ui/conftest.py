import re

import pytest

from tests.ui.driver import App


@pytest.fixture
def searching(monkeypatch):
    """Sets what the app runs in place of a search: one of tests/searches.py."""
    return lambda search: monkeypatch.setattr("fsdcore.ui.frame.jobs.solve_with_updates", search)


@pytest.fixture(autouse=True)
def untested(request, monkeypatch):
    """The test of trust takes seconds, so it runs only for the tests that are marked `trust`."""
    if not request.node.get_closest_marker("trust"):
        monkeypatch.setattr("fsdcore.ui.frame.runs.Run.start_walk_forward", lambda _: None)


@pytest.fixture(autouse=True)
def untightened(request, monkeypatch):
    """Tightening the bound keeps a core busy, so it runs only for the tests that use `tightening`."""
    if "tightening" not in request.fixturenames:
        monkeypatch.setattr("fsdcore.ui.frame.runs.Run.start_tightening", lambda _: None)


@pytest.fixture
def tightening(monkeypatch):
    """Sets for how many seconds the app tightens the bound."""
    return lambda seconds: monkeypatch.setattr("fsdcore.ui.frame.jobs.TIGHTENING_SECONDS", seconds)


@pytest.fixture
def downloads(monkeypatch):
    """What each download button that has been drawn gives, by the name of its file without the date."""
    offered = {}

    def offer(label, content, file_name, **_):
        offered[re.sub(r"-\d{4}-\d\d-\d\d", "", file_name)] = content if callable(content) else lambda: content

    monkeypatch.setattr("streamlit.download_button", offer)
    return offered


@pytest.fixture
def solved(app):
    app.open("data")
    app.set("source", "table1")
    app.open("find")
    app.solve()
    return app


@pytest.fixture
def app():
    opened = App("app.py")
    yield opened
    opened.visit.stop_all()
