"""Replays replies that were recorded from Yahoo through yfinance itself, and compares with the replies' own numbers."""

import json
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

from fsdcore.cli import main
from fsdcore.data.dataset import AlertKind
from fsdcore.data.yahoo.download import download
from tests.truth import shared_file

RECORDED = {"AAPL": "USD", "MSFT": "USD", "NVDA": "USD", "WSU.DE": "EUR", "BTC-USD": "USD", "EURUSD=X": "USD"}


@pytest.fixture
def replies(yahoo, monkeypatch):
    folder = shared_file("yahoo")
    recorded = {name: json.loads((folder / f"chart-{name.removesuffix('=X')}.json").read_bytes()) for name in RECORDED}
    monkeypatch.setattr(yahoo, "_chart", lambda symbol, _: (200, recorded[symbol]))
    return {name: reply["chart"]["result"][0] for name, reply in recorded.items()}


def adjusted_closes(reply):
    zone = ZoneInfo(reply["meta"]["exchangeTimezoneName"])
    days = [datetime.fromtimestamp(stamp, zone).date() for stamp in reply["timestamp"]]
    return pd.Series(reply["indicators"]["adjclose"][0]["adjclose"], days, dtype=float).dropna()


@pytest.mark.parametrize("symbol", RECORDED)
def test_a_recorded_reply_gives_its_adjusted_closes_on_the_days_of_its_exchange(replies, symbol):
    closes = adjusted_closes(replies[symbol])
    fetched = download([symbol], closes.index[0], closes.index[-1])
    data = fetched.dataset
    assert list(fetched.prices.index.date) == list(closes.index)
    np.testing.assert_allclose(fetched.prices[symbol], closes, rtol=1e-9)
    np.testing.assert_allclose(data.returns[symbol], closes.pct_change().iloc[1:], atol=1e-9)
    assert (data.currencies[symbol], data.title(symbol)) == (RECORDED[symbol], replies[symbol]["meta"]["longName"])
    # Real dividends and splits must raise no doubt about the adjustment.
    assert not fetched.failures
    assert AlertKind.MISADJUSTED not in [alert.kind for alert in data.alerts]


def test_the_command_saves_recorded_prices_side_by_side(replies, tmp_path):
    path = tmp_path / "prices.csv"
    assert main(["fetch", "MSFT", "NVDA", "--start", "2021-02-01", "--end", "2022-01-28", "-o", str(path)]) == 0
    saved = pd.read_csv(path, index_col=0)
    assert list(saved.columns) == ["MSFT", "NVDA"]
    np.testing.assert_allclose(saved.T, [adjusted_closes(replies[name]) for name in saved.columns], rtol=1e-9)
