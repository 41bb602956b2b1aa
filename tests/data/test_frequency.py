"""Quarterly and yearly returns, compared with ratios of prices on dates that are worked out by hand."""

import numpy as np
import pandas as pd
import pytest

from fsdcore.analysis.adaptation import allowed_frequencies, to_frequency
from fsdcore.analysis.question import Question
from fsdcore.data.assembly import assemble, resampled
from fsdcore.data.table import Table, ValueKind
from fsdcore.errors import Ambiguity, InputError

DAYS = pd.bdate_range("2018-02-14", "2022-08-10", name="Date")
PRICES = pd.DataFrame(
    100 * np.exp(np.random.default_rng(0).normal(0, 0.01, (len(DAYS), 3)).cumsum(axis=0)), DAYS, list("ABC")
)
MONTH_ENDS = pd.date_range("2018-02-01", "2022-08-01", freq="BME")
ENDS = {
    "quarter": pd.date_range("2018-03-01", "2022-07-01", freq="BQE"),
    "year": pd.to_datetime(["2018-12-31", "2019-12-31", "2020-12-31", "2021-12-31"]),
}


def dataset(*frames, kind=ValueKind.PRICES, frequency=None):
    frames = frames if kind is ValueKind.PRICES else [frame.pct_change().iloc[1:] for frame in frames]
    tables = [Table(f"file {number}", frame, kind) for number, frame in enumerate(frames)]
    return assemble(tables, name="data", source="", frequency=frequency)


def assert_returns_by(period, returns):
    closes = PRICES.loc[ENDS[period]].to_numpy()
    assert list(returns.index) == list(ENDS[period][1:])
    np.testing.assert_allclose(returns, closes[1:] / closes[:-1] - 1, atol=1e-12)


@pytest.mark.parametrize("period", ENDS)
@pytest.mark.parametrize("kind", [ValueKind.PRICES, ValueKind.RETURNS])
@pytest.mark.parametrize("dates", [DAYS, MONTH_ENDS, ENDS["quarter"]], ids=["days", "months", "quarters"])
def test_whole_calendar_periods_are_compounded(period, kind, dates):
    own = dataset(PRICES.loc[dates], kind=kind)
    assert_returns_by(period, resampled(own, period).returns)
    assert_returns_by(period, dataset(PRICES.loc[dates], kind=kind, frequency=period).returns)


@pytest.mark.parametrize("kind", [ValueKind.PRICES, ValueKind.RETURNS])
def test_daily_monthly_and_quarterly_files_are_combined_if_asked(kind):
    frames = PRICES[["A"]], PRICES.loc[MONTH_ENDS, ["B"]], PRICES.loc[ENDS["quarter"], ["C"]]
    with pytest.raises(Ambiguity) as question:
        dataset(*frames, kind=kind)
    assert list(question.value.answers) == ["quarter"]
    for period in ENDS:
        assert_returns_by(period, dataset(*frames, kind=kind, frequency=period).returns)


def test_an_asset_that_ends_in_january_does_not_move_the_end_of_the_year():
    prices = PRICES.copy()
    prices.loc["2020-01-20":, "C"] = np.nan
    returns = dataset(prices, frequency="year").returns
    assert list(returns.index) == list(ENDS["year"][1:])
    assert returns["C"].isna().tolist() == [False, True, True]


def test_a_missing_month_is_never_bridged():
    months = PRICES.loc[MONTH_ENDS]
    returns = dataset(months.drop(pd.Timestamp("2019-06-28")), frequency="quarter").returns
    assert list(returns.index[returns["A"].isna()].month) == [6, 9]
    table = Table("file", months.pct_change().iloc[1:].drop(pd.Timestamp("2019-05-31")), ValueKind.RETURNS)
    returns = assemble([table], name="data", source="", frequency="quarter").returns
    assert list(returns.index[returns["A"].isna()]) == [pd.Timestamp("2019-06-28")]


def test_months_dated_by_their_first_day_are_compounded_with_a_note_but_not_matched_with_days():
    months = PRICES.loc[MONTH_ENDS].set_axis(MONTH_ENDS.to_period("M").start_time)
    data = dataset(months, frequency="year")
    np.testing.assert_allclose(data.returns, dataset(PRICES, frequency="year").returns)
    assert any("do not end a month" in note for note in data.notes)
    with pytest.raises(InputError, match="do not end a month"):
        dataset(PRICES[["A"]], months[["B"]], frequency="year")


def test_weeks_do_not_add_up_to_quarters():
    with pytest.raises(InputError, match="straddle"):
        dataset(PRICES.iloc[2::5], frequency="quarter")


@pytest.mark.parametrize(
    ("prices", "periods"),
    [
        (PRICES, "day week month quarter year"),
        (PRICES.iloc[:300], "day week month quarter"),
        (PRICES.iloc[:5], "day"),
        (PRICES.iloc[2::5], "week"),
        (PRICES.loc[MONTH_ENDS], "month quarter year"),
        (PRICES.loc[MONTH_ENDS[:6]], "month"),
        (PRICES.reset_index(drop=True), "period"),
    ],
)
def test_only_frequencies_that_can_be_had_are_offered(prices, periods):
    own, *longer = periods.split()
    assert allowed_frequencies(dataset(prices)) == {own: None} | {period: period for period in longer}


@pytest.mark.parametrize("period", ENDS)
def test_a_question_takes_the_frequency(period):
    question = to_frequency(Question.default(dataset(PRICES)), period).question
    assert question.period == period
    assert_returns_by(period, question.dataset.returns)
