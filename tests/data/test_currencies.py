"""Conversions, against CurrencyConverter's own arithmetic."""

import argparse
import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from currency_converter import CurrencyConverter

from fsdcore import InputError
from fsdcore.cli import main
from fsdcore.data.alerts import warnings
from fsdcore.data.assembly import assemble, resampled
from fsdcore.data.currencies.conversion import Conversion, MissingRatesError, convert
from fsdcore.data.samples import paper_table, us_stocks
from fsdcore.data.table import Table, ValueKind
from fsdcore.sources.currency_options import add_currency_options, in_one_currency
from tests.data.test_assembly import DAYS, PRICES
from tests.data.test_yahoo import OFFLINE
from tests.yahoo_stand_in import prices as yahoo_prices

BANK = CurrencyConverter(fallback_on_missing_rate=True, fallback_on_missing_rate_method="last_known")
UNITS = {"A": "USD", "B": "EUR", "C": "KRW", "Index": "KRW"}
TO_WON = Conversion("KRW")


def rate(source, target="KRW", days=DAYS):
    return pd.Series([BANK.convert(1, source, target, day.date()) for day in days], days)


def data(table=PRICES, units=UNITS, values=ValueKind.PRICES):
    return assemble([Table("mine", table, values, currencies=units)], name="mine", source="Mine.")


def by_flags(dataset, flags, **window):
    add_currency_options(parser := argparse.ArgumentParser())
    return in_one_currency(dataset, parser.parse_args(flags.split(), argparse.Namespace(**window)))


@pytest.mark.parametrize("target", ["KRW", "EUR", "JPY"])
def test_prices_and_returns_become_what_a_holder_earned(target):
    expected = PRICES * pd.DataFrame(
        {name: rate(unit, target) for name, unit in UNITS.items()}
    )  # Easter is among them.
    converted = convert(data(), Conversion(target.lower()))
    assert converted.prices.to_numpy() == pytest.approx(expected.to_numpy())
    assert (set(converted.currencies.values()), warnings(converted)) == ({target}, [])
    assert f"Converted from USD to {target} with the European Central Bank's daily rates: A." in converted.notes
    from_returns = convert(data(PRICES.pct_change()[1:], values=ValueKind.RETURNS), Conversion(target))
    assert from_returns.returns.to_numpy() == pytest.approx(expected.pct_change()[2:].to_numpy())
    assert "The return for 2021-01-07 was left out" in str(from_returns.notes)


def test_converting_commutes_with_compounding_and_can_be_reversed():
    monthly = convert(resampled(data(), "month"), TO_WON).returns
    assert monthly.to_numpy() == pytest.approx(resampled(convert(data(), TO_WON), "month").returns.to_numpy())
    back = convert(convert(data(), TO_WON), Conversion("USD"))
    assert (back.name, back.prices["A"].tolist()) == ("mine, in USD", pytest.approx(PRICES["A"].tolist()))


def test_pence_are_hundredths_and_no_other_currency():
    dataset = data(PRICES[["A", "B"]], {"A": "GBX", "B": "GBP"})
    assert warnings(dataset) == []
    assert convert(dataset, TO_WON).prices["A"].tolist() == pytest.approx((PRICES["A"] * rate("GBP") / 100).tolist())


@pytest.mark.parametrize("quote", [lambda won: won, lambda won: 1 / won, lambda won: 100 * won])
@pytest.mark.parametrize("values", [ValueKind.PRICES, ValueKind.RETURNS])
def test_an_own_rate_is_used_the_right_way_round(quote, values):
    won = rate("USD") * (1 + np.random.default_rng(0).normal(0, 0.002, len(DAYS)))
    table = PRICES[["A", "C"]].assign(FX=quote(won))
    dataset = data(table if values is ValueKind.PRICES else table.pct_change()[1:], {"A": "USD", "C": "KRW"}, values)
    converted = by_flags(dataset, "--currency KRW --rate usd=FX")
    assert (converted.columns, "with your column FX" in str(converted.notes)) == (["A", "C"], True)
    assert converted.returns["A"].tolist() == pytest.approx((PRICES["A"] * won).pct_change()[1:].tolist())


def test_an_own_rate_reaches_beyond_the_bank_and_adds_no_dates():
    table = PRICES[["A"]].assign(FX=np.linspace(1 / 800, 1 / 900, len(DAYS))).set_axis(DAYS - pd.Timedelta(weeks=1500))
    table.iloc[9, 0] = table.iloc[20, 1] = np.nan
    converted = by_flags(data(table, {}), "--currency KRW --currency-of USD --rate USD=FX")
    assert converted.prices["A"].to_dict() == pytest.approx((table["A"] / table["FX"].ffill()).dropna().to_dict())


def test_dates_without_a_rate_are_refused_unless_outside_the_window():
    with pytest.raises(InputError, match=r"1990-01-02.*1998-12-31.*--drop-uncovered.*1999-01-05"):
        by_flags(us_stocks(), "--currency KRW")
    with pytest.raises(InputError, match=r"USD.*1998-12-31"):
        by_flags(us_stocks(), "--currency KRW", start="1999-01-04")
    for flags, window in (("", {"last": 260}), ("", {"start": "1999-01-05"}), ("--drop-uncovered", {})):
        converted = by_flags(us_stocks(), f"--currency KRW {flags}", **window)
        assert (str(converted.returns.index[0].date()), "1998-12-31 went unused" in str(converted.notes)) == (
            "1999-01-05",
            True,
        )


def test_a_rate_is_not_carried_past_its_end_or_over_a_long_hole():
    last = pd.Timestamp(BANK.bounds["USD"].last_date)
    with pytest.raises(MissingRatesError) as raised:
        convert(data(PRICES.set_axis(pd.bdate_range(end=last + pd.offsets.BDay(), periods=len(DAYS)))), TO_WON)
    assert raised.value.covered[-1] == last
    with pytest.raises(MissingRatesError, match="ISK"):  # It was not quoted from 2008 to 2018.
        convert(data(PRICES.set_axis(DAYS - pd.Timedelta(weeks=400)), UNITS | {"A": "ISK"}), TO_WON)


def test_yahoo_gives_only_what_the_bank_lacks(yahoo, monkeypatch):
    bank = rate("USD")[:"2021-03-31"]
    monkeypatch.setattr("fsdcore.data.currencies.rates.central_bank", lambda code, _: bank[: 99 * (code == "USD")])
    dataset = data(PRICES[["A", "B"]], {"A": "USD", "B": "TWD"})
    converted, won = by_flags(dataset, "--currency KRW --yahoo-rates"), yahoo_prices("KRW=X")[DAYS]
    assert converted.prices["A"].tolist() == pytest.approx((PRICES["A"] * bank.combine_first(won)).tolist())
    assert converted.prices["B"].tolist() == pytest.approx((PRICES["B"] * won / yahoo_prices("TWD=X")[DAYS]).tolist())
    assert "Yahoo's daily rates for 55 dates between 2021-04-01 and 2021-06-16: A." in str(converted.notes)
    with pytest.raises(InputError, match=r"VND.*Yahoo"):
        by_flags(dataset, "--currency KRW --yahoo-rates --currency-of B=VND")
    yahoo.offline = True
    with pytest.raises(InputError, match=OFFLINE):
        by_flags(dataset, "--currency KRW --yahoo-rates --currency-of B=VND")


def test_a_currency_is_stated_or_guessed_aloud():
    dataset = data(PRICES.rename(columns={"C": "005930.KS"}), {"A": "¥"})
    with pytest.raises(InputError, match=r"A, B and Index.*--currency-of"):
        by_flags(dataset, "--currency KRW")
    assert "A in JPY; B and Index in USD" in warnings(by_flags(dataset, "--currency-of USD --currency-of A=JPY"))[0]
    assert "taken to be: 005930.KS in KRW" in str(by_flags(dataset, "--currency KRW --currency-of USD").notes)


def test_months_dated_by_their_start_are_told():
    assert "a month early" in convert(data(PRICES.resample("MS").last()), TO_WON).notes[-1]
    assert "early" not in str(convert(data(PRICES.resample("ME").last()), TO_WON).notes)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--currency won", "'won' is not a currency"),
        ("--currency GBX", "Convert to GBP"),
        ("--currency TWD", "does not quote it. Use --yahoo-rates"),
        ("--currency KRW --rate USD=B", "B does not look like the rate"),
        ("--currency KRW --rate USD=Z", "no column called Z"),
        ("--currency KRW --rate JPY=B", "Nothing is to be converted from JPY"),
        ("--currency KRW --rate B", "cannot be read"),
        ("--currency-of Z=USD", "no column called Z"),
        ("--rate USD=B", "need a currency"),
    ],
)
def test_bad_flags_get_one_message(flags, message):
    with pytest.raises(InputError, match=message):
        by_flags(data(), flags)


def test_data_without_dates_is_refused():
    with pytest.raises(InputError, match="has no dates"):
        convert(replace(paper_table(), currencies=dict.fromkeys(paper_table().columns, "USD")), TO_WON)


def test_fetch_writes_converted_prices(yahoo, capsys):
    assert main(["fetch", "AAPL", "005930", "--start=2021-03-02", "--end=2021-03-31", "--currency=KRW"]) == 0
    printed = capsys.readouterr()
    saved = pd.read_csv(io.StringIO(printed.out), index_col=0, parse_dates=True)
    expected = 0.9 * yahoo_prices("AAPL")[saved.index] * rate("USD", days=saved.index)
    assert saved["AAPL"].tolist() == pytest.approx(expected.tolist())
    assert ("Central Bank" in printed.err, "mixed" in printed.err) == (True, False)
