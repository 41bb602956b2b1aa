import pytest

from tests.ui.driver import App


@pytest.fixture
def app():
    opened = App("app.py")
    yield opened
    opened.visit.stop_all()
