"""Replies that look fine and are not, and failures that look alike and are not."""

import time
from datetime import date

import pandas as pd
import pytest
import requests
from curl_cffi.requests import exceptions as curl

from fsdcore import InputError
from fsdcore.data.alerts import warnings
from fsdcore.data.yahoo.download import search
from tests.data.test_yahoo import fetch
from tests.yahoo_stand_in import prices


@pytest.mark.parametrize(
    ("typed", "symbol"),
    [
        ("247540", "247540.KQ"),
        ("247540.KS", "247540.KQ"),
        ("196170", "196170.KQ"),
        ("0007j0", "0007J0.KQ"),
        ("005930.KQ", "005930.KS"),
        ("0126z0", "0126Z0.KS"),
        ("00680K", "00680K.KS"),
    ],
)
def test_a_korean_code_is_fetched_from_its_own_exchange(yahoo, typed, symbol):
    for _ in ("from Yahoo", "from the cache"):
        fetched = fetch(f"{typed} {symbol} KO", index=typed.upper())
        assert (fetched.dataset.columns, fetched.dataset.benchmark, fetched.failures) == ([symbol, "KO"], symbol, ())
        assert fetched.prices[symbol].iloc[0] == pytest.approx(0.9 * prices(symbol)["2021-02-22"])
        assert f"{symbol[-3:]}: {typed.upper()} ({fetched.dataset.full_names[symbol]})" in fetched.dataset.notes[0]
        yahoo.offline = True


def test_what_is_not_a_stock_is_refused_or_told(yahoo):
    fetched = fetch("999999 000000 VFIAX KO")
    assert fetched.kinds == {"VFIAX": "mutual fund", "KO": "stock"}
    assert ("999999 is neither a stock" in fetched.failures[0], "know 000000." in fetched.failures[1]) == (True, True)
    assert "says Yahoo: VFIAX (VFIAX Company, mutual fund)" in " ".join(fetched.dataset.notes)


def event(*, paid=0.0, adjusted=0.0, fall=0.0, split=None):
    """On 2021-03-01, each as a share of the price before."""

    def edit(result):
        bar, stamp = result["indicators"]["quote"][0], result["timestamp"][5]
        close = [price * (1 - fall if day >= 5 else 1) for day, price in enumerate(bar["close"])]
        bar.update(dict.fromkeys(("open", "high", "low", "close"), close))
        adjusted_close = [price * (1 - adjusted if day < 5 else 1) for day, price in enumerate(close)]
        result["indicators"]["adjclose"] = [{"adjclose": adjusted_close}]
        result["events"] = {"dividends": {"0": {"amount": paid * close[4], "date": stamp}}} if paid else {}
        if split:
            ratio = {"numerator": split, "denominator": 1, "splitRatio": f"{split}:1"}
            result["events"]["splits"] = {"0": {"date": stamp, **ratio}}

    return edit


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (event(paid=0.01, adjusted=0.01, fall=0.01), None),
        (event(paid=0.2, adjusted=0.2, fall=0.2), None),
        (event(split=2), None),
        (event(split=2, adjusted=0.5, fall=0.5), None),
        (event(paid=0.01, fall=0.01), "dividend, 1.00% of the price, does not explain"),
        (event(paid=0.01, adjusted=0.02, fall=0.01), "does not explain"),
        (event(paid=0.002, adjusted=0.2), "does not explain"),
        (event(paid=0.2, adjusted=0.2, fall=0.002), "which the price does not show"),
        (event(adjusted=0.01), "no dividend or split explains"),
        (event(split=1.1, adjusted=1 - 1 / 1.1), "no dividend or split explains"),
    ],
    ids=["dividend", "special", "split", "plain split", "missing", "doubled", "100x", "both 100x", "none", "twice"],
)
def test_an_adjustment_that_nothing_explains_is_warned_of(yahoo, edit, cause):
    yahoo.edits["KO"] = edit
    for _ in ("from Yahoo", "from the cache"):
        told = warnings(fetch("KO").dataset)
        assert [cause in text and "on 2021-03-01" in text for text in told] == ([True] if cause else [])
    assert (warnings(fetch("KO", start=date(2021, 3, 1)).dataset), yahoo.charts) == ([], ["KO"])


@pytest.mark.parametrize(
    ("setting", "value", "message", "logged"),
    [
        ("status", 401, "-m fsdcore upgrade", "HTTP 401"),
        ("error", requests.exceptions.SSLError("CERTIFICATE_VERIFY_FAILED"), "company's proxy", "VERIFY_FAILED"),
        ("error", curl.CertificateVerifyError("curl: (60)"), "company's proxy", "curl: (60)"),
        ("error", curl.DNSError("Could not resolve host"), "cannot be reached", "DNSError"),
        ("error", curl.Timeout("curl: (28)"), "did not answer in time", "curl: (28)"),
    ],
)
def test_each_cause_has_its_own_remedy_and_is_logged(yahoo, caplog, setting, value, message, logged):
    fetch("AAPL", end=date(2021, 3, 1))  # yfinance fails in another way once it knows the time zone.
    setattr(yahoo, setting, value)
    for request in (lambda: fetch("AAPL"), lambda: fetch("KO PEP MCD 005930"), lambda: search("apple")):
        caplog.clear()
        with pytest.raises(InputError, match=message) as raised:
            request()
        assert (str(raised.value).count("instead."), logged in caplog.text, "MCD" in caplog.text) == (1, True, False)


def test_a_slow_connection_is_given_more_time(yahoo):
    yahoo.seconds_to_connect = 5
    assert (fetch("AAPL KO").dataset.columns, yahoo.waits) == (["AAPL", "KO"], [1])


def test_a_first_ticker_that_stays_slow_does_not_end_the_fetch(yahoo):
    yahoo.faults = {"AAPL": ["slow"] * 99}
    fetched = fetch("AAPL KO PEP")
    assert (fetched.dataset.columns, "in time, so AAPL could" in fetched.failures[0]) == (["KO", "PEP"], True)


def test_yfinance_may_lose_its_private_cache(yahoo, monkeypatch):
    from yfinance.data import YfData

    monkeypatch.setattr(YfData, "cache_get", YfData.get)
    assert fetch("AAPL").dataset.columns == ["AAPL"]


@pytest.mark.parametrize(("clock", "last"), [("09:40", 4), ("15:29", 4), ("15:31", 5)])
def test_seoul_is_open_until_half_past_three(yahoo, monkeypatch, clock, last):
    now = pd.Timestamp(f"2021-03-05 {clock}", tz="Asia/Seoul").timestamp()
    monkeypatch.setattr(time, "time", lambda: now)  # The stand-in says that the market closed a minute ago.
    fetched = fetch("005930 ^KS11")
    assert (fetched.prices.index[-1].day, "has not closed" in str(fetched.dataset.notes)) == (last, last == 4)
