from datetime import date

import pandas as pd
import pytest

from fsdcore import InputError
from fsdcore.data.samples import paper_table, us_stocks
from fsdcore.data.selection import Selection, SyntheticBenchmark, trailing_window_start


def test_the_us_sample_is_what_skfolio_loads():
    from skfolio.datasets import load_sp500_dataset, load_sp500_index

    expected = load_sp500_dataset().join(load_sp500_index()).pct_change().iloc[1:]
    pd.testing.assert_frame_equal(us_stocks().returns, expected, rtol=0, atol=1e-14)


def test_a_window_includes_both_ends():
    dataset, last = us_stocks(), date(2020, 3, 15)  # A Sunday.
    returns, benchmark = Selection(("KO", "PEP"), "SP500", trailing_window_start(dataset, 130, last), last).take(
        dataset
    )
    assert (len(returns), returns.index[-1].date(), benchmark.name) == (130, date(2020, 3, 13), "S&P 500")


@pytest.mark.parametrize(
    ("benchmark", "first_return"),
    [
        (SyntheticBenchmark.EQUAL_WEIGHT, (0.0206 + 0.1807) / 2),
        ((("A", 0.25), ("C", 0.75)), 0.25 * 0.0206 - 0.75 * 0.0049),
    ],
)
def test_mixed_benchmarks(benchmark, first_return):
    assert Selection(("A", "B"), benchmark).take(paper_table())[1].iloc[0] == pytest.approx(first_return)


@pytest.mark.parametrize(
    ("selection", "message"),
    [
        (Selection(("A", "KOSPI"), "KOSPI"), "KOSPI is both the benchmark and an asset"),
        (Selection(("A", "Z"), "KOSPI"), "no column called Z"),
        (Selection(("A", "B"), "KOSPI", 4, 2), "starts at period 4, after its end"),
        (Selection(("A", "B"), (("A", 0.5), ("B", 0.4))), "add up to 90%"),
        (Selection(("A", "B"), ()), "no holdings"),
    ],
)
def test_bad_selections_are_explained(selection, message):
    with pytest.raises(InputError, match=message):
        selection.take(paper_table())
