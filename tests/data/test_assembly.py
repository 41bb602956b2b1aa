"""Matching by date, frequencies, gaps and warnings."""

import re
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from fsdcore import InputError
from fsdcore.data.alerts import warnings
from fsdcore.data.assembly import resampled
from fsdcore.data.gaps import MissingReturnsError, require_complete
from fsdcore.data.reading.files import File, read_files
from fsdcore.data.samples import paper_table
from fsdcore.data.selection import Selection
from fsdcore.errors import Ambiguity

DAYS = pd.bdate_range("2021-01-06", "2021-06-16", name="Date")
PRICES = pd.DataFrame(
    100 * np.exp(np.random.default_rng(0).normal(0, 0.01, (len(DAYS), 4)).cumsum(axis=0)),
    DAYS,
    ["A", "B", "C", "Index"],
)
RETURNS = PRICES.pct_change().iloc[1:]


def read(*tables, frequency=None):
    return read_files([File(f"{n}.csv", table.to_csv().encode()) for n, table in enumerate(tables)], frequency)


def changed(asset, dates, value):
    prices = PRICES.copy()
    prices.loc[dates, asset] = value(prices.loc[dates, asset]) if callable(value) else value
    return prices


def test_files_are_matched_by_date_before_returns_are_taken():
    returns = read(PRICES[["A"]].drop("2021-03-10"), PRICES[["Index"]][::-1]).returns
    assert returns.index[returns["A"].isna()].day.tolist() == [10, 11]
    assert returns.dropna().to_numpy() == pytest.approx(RETURNS.loc[returns.dropna().index, ["A", "Index"]].to_numpy())


def test_a_date_without_any_value_is_a_holiday():
    returns = read(changed(PRICES.columns, "2021-03-10", np.nan)).returns
    assert returns.loc["2021-03-11", "A"] == pytest.approx(PRICES["A"]["2021-03-11"] / PRICES["A"]["2021-03-09"] - 1)
    assert not returns.isna().any(axis=None)


def test_returns_that_span_other_days_are_not_paired():
    dataset = read(PRICES[["A"]].drop("2021-03-10").pct_change(), PRICES[["Index"]])
    assert dataset.returns.index[dataset.returns["A"].isna()].day.tolist() == [10, 11]
    assert dataset.returns["Index"].tolist() == pytest.approx(RETURNS["Index"].tolist())


def test_a_column_in_two_files_must_agree():
    assert read(PRICES[["A", "Index"]], PRICES[["B", "Index"]]).columns == ["A", "Index", "B"]
    assert read(PRICES[:50], PRICES[50:]).returns.to_numpy() == pytest.approx(RETURNS.to_numpy())
    with pytest.raises(InputError, match=r"0\.csv.*1\.csv.*\bA\b.*2021-01-06"):
        read(PRICES, 2 * PRICES[["A"]])


@pytest.mark.parametrize("source", [PRICES, RETURNS], ids=["prices", "returns"])
@pytest.mark.parametrize(("frequency", "rule", "last"), [("week", "W", "2021-06-11"), ("month", "ME", "2021-05-31")])
def test_whole_weeks_and_months_are_compounded(source, frequency, rule, last):
    expected = ((1 + RETURNS).resample(rule).prod() - 1)[1:-1]
    for dataset in (read(source, frequency=frequency), resampled(read(source), frequency)):
        assert dataset.returns.to_numpy() == pytest.approx(expected.to_numpy())
        assert (dataset.returns.index[-1], "is incomplete" in str(dataset.notes)) == (
            pd.Timestamp(last),
            True,
        )


def test_a_week_ends_on_the_same_day_for_every_asset():
    weekly = read(changed("A", "2021-03-12", np.nan), frequency="week").returns
    assert weekly.loc["2021-03-11"].tolist() == pytest.approx(
        (PRICES.loc["2021-03-11"] / PRICES.loc["2021-03-05"] - 1).tolist()
    )
    assert np.isnan(
        read(RETURNS.mask(changed("A", "2021-03-10", np.nan).isna()), frequency="week").returns.loc["2021-03-12", "A"]
    )


def test_different_frequencies_are_paired_only_on_request():
    monthly = PRICES[["Index"]][:"2021-05-31"].resample("ME").last()
    for tables in ((PRICES[["A"]], monthly), (PRICES[["A"]].join(monthly, how="outer"),)):
        with pytest.raises(Ambiguity, match=r"daily.*\bA\b.*monthly.*Index") as raised:
            read(*tables)
        assert (raised.value.topic, list(raised.value.answers)) == ("frequency", ["month"])
        expected = PRICES[["A", "Index"]][:"2021-05-31"].resample("ME").last().pct_change()[1:]
        assert read(*tables, frequency="month").returns.to_numpy() == pytest.approx(expected.to_numpy())
    with pytest.raises(InputError, match="not at the end of a month"):
        read(PRICES[["A"]], PRICES[["Index"]].resample("MS").last(), frequency="month")
    with pytest.raises(InputError, match=r"Index.*monthly.*weekly"):
        read(monthly, frequency="week")
    with pytest.raises(InputError, match="has no dates"):
        resampled(paper_table(), "week")


def test_month_ends_that_differ_by_a_weekend_are_one_month():
    dataset = read(PRICES[["A"]].resample("BME").last(), PRICES[["B"]].resample("ME").last())
    assert (len(dataset.returns), dataset.returns.isna().any(axis=None)) == (5, False)


def test_month_starts_are_matched_with_month_ends_only_on_request():
    tables = PRICES[["A"]].resample("MS").last(), PRICES[["B"]].resample("ME").last()
    with pytest.raises(Ambiguity, match=r"2021-01-01.*2021-01-31") as raised:
        read(*tables)
    assert (raised.value.topic, list(raised.value.answers)) == ("frequency", ["month"])
    expected = PRICES[["A", "B"]].resample("ME").last().pct_change()[1:]
    assert read(*tables, frequency="month").returns.to_numpy() == pytest.approx(expected.to_numpy())


def test_oddities_are_told():
    table = RETURNS.assign(B=RETURNS["A"], C=0.001).rename(columns={"A": "Bond Index Fund", "Index": "S&P 500"})
    dataset = read(table.drop(DAYS[40:60]))
    told = ("S&P 500 was taken to be an index", "missing before 2021-03-31", "B has the same returns", "like cash: C")
    assert [words for words in told if words not in " ".join(dataset.notes)] == []


def gaps_of(prices, selection=Selection(("A", "B", "C"), "Index")):  # noqa: B008 (it is frozen)
    dataset = read(prices)
    with pytest.raises(MissingReturnsError) as raised:
        require_complete(dataset, selection)
    remedies = raised.value.remedies
    offered = [remedy for remedy in (remedies.leave_out, remedies.shorten, remedies.skip) if remedy is not None]
    assert offered
    for remedy in offered:
        require_complete(dataset, remedy)
    assert len(dataset.returns) == len(RETURNS)  # Nobody's history was shortened.
    return str(raised.value), remedies, dataset


def test_a_young_and_a_delisted_asset_are_named():
    prices = changed("A", DAYS[:40], np.nan).assign(B=PRICES["B"][:-5])
    message, remedies, _ = gaps_of(prices, Selection(("A", "B", "C", "Index"), (("C", 1.0),)))
    assert remedies.incomplete == ("A", "B")
    assert re.search(r"\bA\b.*2021-03-04.*\bB\b.*2021-06-09", message)
    assert (remedies.leave_out.assets, remedies.skip) == (("C", "Index"), None)
    assert (remedies.shorten.first, remedies.shorten.last) == (date(2021, 3, 4), date(2021, 6, 9))


def test_a_gap_in_the_benchmark_can_be_skipped_but_not_left_out():
    message, remedies, dataset = gaps_of(changed("Index", "2021-03-10", np.nan))
    assert (remedies.incomplete, remedies.leave_out, remedies.skipped) == (("Index",), None, 1)
    assert "2021-03-10" in message
    assert remedies.skip.rows(dataset).to_numpy() == pytest.approx(
        PRICES.drop("2021-03-10").pct_change()[1:].to_numpy()
    )
    assert "2021-03-10" in remedies.skip.notes(dataset)[0]


@pytest.mark.parametrize(
    ("dates", "value", "warning"),
    [
        (DAYS[45:], lambda price: price / 2, "on 2021-03-10, which looks like a 2-for-1 split"),
        (DAYS[45:], lambda price: price * 10, "on 2021-03-10, which looks like a 1-for-10 reverse split"),
        (DAYS[45:], lambda price: price * 100, "on 2021-03-10, which looks like a change of unit by 100"),
        (DAYS[45:], lambda price: price * 2.4, "on 2021-03-10, which may be a split"),
        (DAYS[45:46], 0.0, "has a price of 0 on 2021-03-10"),
        (DAYS[45:46], -3.0, "has a price of -3 on 2021-03-10"),
        (DAYS[44:60], 99.0, "unchanged for 15 days, from 2021-03-10 to 2021-03-30"),
    ],
)
def test_warnings_name_the_asset_and_date_and_follow_the_selection(dates, value, warning):
    dataset = read(changed("B", dates, value))
    (told,) = warnings(dataset)
    assert (told[:2], warning in told) == ("B ", True)
    chosen = Selection(("A", "B"), "Index")
    assert chosen.warnings(dataset) == chosen.warnings(resampled(dataset, "month")) == [told]
    for other in ({"assets": ("A", "C")}, {"first": date(2021, 4, 1)}, {"last": date(2021, 3, 9)}):
        assert replace(chosen, **other).warnings(dataset) == []


def test_mixed_currencies_matter_only_among_the_chosen():
    dataset = read(PRICES.round(2).astype(str).radd(["$", "$", "€", "$"]))
    assert "A, B and Index in USD; C in EUR" in warnings(dataset)[0]
    assert Selection(("A", "B"), "Index").warnings(dataset) == warnings(read(PRICES)) == []
