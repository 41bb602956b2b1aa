import importlib.util
import ipaddress
import os
import socket
from types import SimpleNamespace

import pytest

from fsdcore.data.samples import paper_table, us_stocks


def pytest_ignore_collect(collection_path, config):
    if collection_path.name == "browser" and not os.environ.get("CI") and not importlib.util.find_spec("playwright"):
        config.issue_config_time_warning(UserWarning("Browser tests are skipped: Playwright is not installed."), 2)
        return True
    return None


@pytest.fixture(autouse=True)
def no_network(monkeypatch):
    connect = socket.socket.connect

    def loopback_only(self, address):
        if isinstance(address, tuple):
            assert address[0] == "localhost" or ipaddress.ip_address(address[0]).is_loopback
        return connect(self, address)

    monkeypatch.setattr(socket.socket, "connect", loopback_only)
    # yfinance's own transport is native code, which uses no Python socket.
    monkeypatch.setattr("curl_cffi.Curl.perform", lambda *_, **__: pytest.fail("A test reached for the network."))


@pytest.fixture
def yahoo(monkeypatch, tmp_path):
    """The real yfinance, with a stand-in for Yahoo, an empty cache and no waiting."""
    from tests.yahoo_stand_in import StandIn

    stand_in = StandIn()
    stand_in.waits = []
    monkeypatch.setenv("FSD_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr("fsdcore.data.yahoo.client.transport", lambda: stand_in)
    monkeypatch.setattr("tenacity.nap.time", SimpleNamespace(sleep=stand_in.waits.append))
    return stand_in


@pytest.fixture
def table1():
    returns = paper_table().returns
    return returns[["A", "B", "C"]], returns["KOSPI"]


@pytest.fixture
def us_year():
    returns = us_stocks().returns.tail(260)
    return returns.drop(columns="SP500"), returns["SP500"]
