import importlib.util
import ipaddress
import os
import socket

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


@pytest.fixture
def table1():
    returns = paper_table().returns
    return returns[["A", "B", "C"]], returns["KOSPI"]


@pytest.fixture
def us_year():
    returns = us_stocks().returns.tail(260)
    return returns.drop(columns="SP500"), returns["SP500"]
