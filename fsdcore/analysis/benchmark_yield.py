"""A dividend yield that is added to a benchmark whose prices leave dividends out."""

from dataclasses import replace

from fsdcore.constraints.kinds import share_text
from fsdcore.data.dataset import Dataset, period_name
from fsdcore.data.selection import Benchmark
from fsdcore.errors import InputError
from fsdcore.studies.statistics import periods_a_year

MAX_YIELD = 0.25  # This round limit catches a percentage, such as 2, that is given in place of a fraction.


def accepts_yield(dataset: Dataset, benchmark: Benchmark) -> bool:
    """Return whether the benchmark is a column of the data, and not a portfolio or cash at a fixed rate."""
    return isinstance(benchmark, str) and benchmark in dataset.returns.columns and benchmark != dataset.cash


def with_yield(dataset: Dataset, benchmark: Benchmark, rate: float) -> Dataset:
    """Add the annual `rate`, a fraction, divided by the number of periods in a year, to each return of the benchmark.

    Its prices become a total-return index. Raises InputError if the rate is out of range, the benchmark is not a
    column, or the length of a period is unknown.
    """
    if not 0 <= rate <= MAX_YIELD:
        raise InputError(
            f"The benchmark's dividend yield cannot be {share_text(rate)} a year. Give from 0% to"
            f" {share_text(MAX_YIELD)}, such as 2%, which as a fraction is 0.02."
        )
    if not accepts_yield(dataset, benchmark):
        raise InputError(
            "A dividend yield can be added only to a benchmark that is a column of the data, such as an index. Choose"
            " such a benchmark, or leave the yield out."
        )
    if (periods := periods_a_year(dataset.returns.index)) is None:
        raise InputError(
            "A dividend yield is a yearly rate, and the data does not say how many of its periods make a year. Use"
            " evenly spaced dates, or number the periods under the heading Day, Week, Month, Quarter or Year."
        )
    column, each = str(benchmark), rate / periods
    returns, prices = dataset.returns.copy(), None if dataset.prices is None else dataset.prices.copy()
    if prices is not None:  # Backtests, and returns that span skipped dates, are computed from the prices.
        reinvested = 1 + each / (1 + returns[column].fillna(0))
        prices[column] *= reinvested.reindex(prices.index, fill_value=1.0).cumprod()
    returns[column] += each
    return replace(dataset, returns=returns, prices=prices)


def yield_note(dataset: Dataset, column: str, rate: float) -> str:
    return (
        f"A dividend yield of {share_text(rate)} a year was added to {dataset.title(column)}, in equal parts every"
        f" {period_name(dataset.returns.index)}. It is an assumption, and does not come from the data."
    )
