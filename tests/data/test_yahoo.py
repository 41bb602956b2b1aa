import re
import time
from datetime import date, timedelta
from pathlib import Path

import pandas as pd
import pytest

from fsdcore import InputError
from fsdcore.cli import main
from fsdcore.data import alerts
from fsdcore.data.reading.files import open_file, read_files
from fsdcore.data.yahoo import cache
from fsdcore.data.yahoo.download import download, search, split_symbols
from fsdcore.data.yahoo.failures import FailureCause, YahooError
from fsdcore.data.yahoo.presets import PRESETS
from tests.yahoo_stand_in import prices

START, END = date(2021, 2, 22), date(2021, 3, 5)
OFFLINE = re.escape(FailureCause.OFFLINE.about("TICKERS")).replace("TICKERS", ".+")


def fetch(text, start=START, end=END, **options):
    return download(split_symbols([text]), start, end, **options)


def test_prices_are_adjusted_named_and_include_the_end(yahoo):
    steps = []
    fetched = fetch("aapl, 005930;^GSPC", on_progress=lambda *step: steps.append(step))
    dataset, expected = fetched.dataset, 0.9 * prices("AAPL")["2021-02-22":"2021-03-05"]
    assert fetched.prices["AAPL"].to_dict() == pytest.approx(expected.to_dict())
    assert (dataset.columns, dataset.benchmark) == (["AAPL", "005930.KS", "^GSPC"], "^GSPC")
    assert (dataset.label("AAPL"), dataset.currencies["005930.KS"]) == ("Apple Inc. (AAPL)", "KRW")
    assert steps == [(0, 3, "AAPL"), (1, 3, "005930"), (2, 3, "^GSPC")]
    # Seoul and New York share their rows, but for Seoul's holiday.
    assert dataset.returns.index[dataset.returns["005930.KS"].isna()].day.tolist() == [1, 2]
    assert all(told in " ".join(dataset.notes) for told in ("with .KS: 005930 (Samsung", "a price index does not"))
    assert "currencies are mixed" in alerts.warnings(dataset)[0]


def test_each_failure_has_its_own_message_and_blocks_nothing(yahoo):
    yahoo.faults = {"DOWN": [503] * 99, "BUSY": [429] * 99}
    fetched = fetch("NOPE AAPL YOUNG DOWN ../x KO BUSY PEP")
    assert fetched.dataset.columns == ["AAPL", "KO"]
    assert [message.split(". ")[0] for message in fetched.failures] == [
        "Yahoo does not know NOPE and ../X",
        "Yahoo has no prices for YOUNG between these dates",
        "Yahoo sent no usable answer for DOWN",
        "Yahoo is limiting requests, so BUSY and PEP could not be fetched",
    ]
    assert yahoo.waits == [1, 3, 8] * 2


@pytest.mark.parametrize(("faults", "waits"), [([503] * 2, [1]), ([429] * 4, [1, 3]), (["drop"], [1])])
def test_a_passing_failure_is_retried(yahoo, faults, waits):
    yahoo.faults = {"KO": faults}
    fetched = fetch("AAPL KO")
    assert (fetched.dataset.columns, fetched.failures, yahoo.waits) == (["AAPL", "KO"], (), waits)


def test_offline_gives_up_at_the_first_ticker(yahoo):
    yahoo.offline = True
    with pytest.raises(InputError, match=OFFLINE):
        fetch(" ".join(PRESETS["dow30"].symbols))
    assert (yahoo.waits, yahoo.calls <= 3) == ([], True)
    with pytest.raises(YahooError) as raised:
        search("apple")
    assert raised.value.cause is FailureCause.OFFLINE


def test_the_cache_serves_what_it_covers_until_it_expires(yahoo, monkeypatch):
    whole = fetch("AAPL KO").prices
    yahoo.offline = True
    assert fetch("AAPL KO", end=date(2021, 3, 3)).prices.equals(whole[:"2021-03-03"])
    tomorrow = time.time() + 25 * 3600
    monkeypatch.setattr(time, "time", lambda: tomorrow)
    with pytest.raises(InputError, match=OFFLINE):
        fetch("AAPL KO")


def test_prices_adjusted_on_different_days_are_never_joined(yahoo):
    fetch("AAPL")
    yahoo.adjustment = 0.5
    longer = fetch("AAPL", end=date(2021, 3, 31)).prices["AAPL"]
    assert longer.tolist() == pytest.approx((0.5 * prices("AAPL")["2021-02-22":"2021-03-31"]).tolist())


def test_a_write_that_fails_leaves_the_old_entry(yahoo, monkeypatch):
    fetch("AAPL")

    def full_disk(entry, file, **_):
        file.write('{"symbol": ')
        raise OSError("No space left")

    with monkeypatch.context() as patched:
        patched.setattr(cache.json, "dump", full_disk)
        assert "could not be kept" in " ".join(fetch("AAPL", end=date(2021, 3, 31)).dataset.notes)
    fetch("AAPL")
    assert yahoo.charts == ["AAPL"] * 2


@pytest.mark.parametrize("damage", ["", "[]", '{"fetched": "x", "prices": 3}'])
def test_a_damaged_entry_is_fetched_again(yahoo, damage):
    fetch("AAPL")
    (entry,) = cache.default_folder().glob("yahoo/*.json")
    entry.write_text(damage)
    assert (fetch("AAPL").dataset.columns, yahoo.charts) == (["AAPL"], ["AAPL"] * 2)


def test_unadjusted_and_unfinished_prices_are_told(yahoo):
    assert "RAW: Yahoo sent no adjusted prices" in " ".join(fetch("RAW").dataset.notes)
    yahoo.market_open = True
    today = pd.Timestamp.now("America/New_York").date()
    assert fetch("AAPL", today - timedelta(20), today).prices.index[-1].date() < today


def test_search(yahoo):
    assert [(match.symbol, match.name) for match in search("apple")] == [("AAPL", "Apple Inc.")]


def test_the_presets_are_complete():
    assert [len(set(preset.symbols)) for preset in PRESETS.values()] == [50, 50, 30, 11]
    assert {f"{code}.KS" for code in ("373220", "329180", "012450", "034020", "402340")} <= set(
        PRESETS["kospi50-2026"].symbols
    )


@pytest.mark.parametrize(
    ("text", "start", "cause"),
    [("", START, "no ticker"), ("AAPL", END, "dates in order"), (" ".join(map(str, range(1001))), START, "limit")],
    ids=["none", "dates", "many"],
)
def test_a_bad_request_is_refused_unsent(yahoo, text, start, cause):
    with pytest.raises(InputError, match=cause):
        fetch(text, start)
    assert yahoo.calls == 0


def test_the_command_saves_the_same_data(yahoo, tmp_path, capsys):
    path = Path(tmp_path, "saved.csv")
    assert main(["fetch", "NOPE", "--preset", "sectors", f"--start={START}", f"--end={END}", "-o", str(path)]) == 0
    told = capsys.readouterr().err
    assert all(words in told for words in ("does not know NOPE", "today's survivors", "XLB Company (XLB): USD"))
    saved, direct = read_files([open_file(path)]), fetch(" ".join(PRESETS["sectors"].symbols), index="^GSPC").dataset
    assert (saved.returns.to_dict(), saved.benchmark) == (direct.returns.to_dict(), "^GSPC")
