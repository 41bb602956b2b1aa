"""A risk-free asset, added to a dataset as a column with the same return in every period."""

from dataclasses import replace

import numpy as np

from fsdcore.constraints.kinds import share_text
from fsdcore.data.dataset import Dataset
from fsdcore.errors import InputError
from fsdcore.studies.statistics import periods_a_year

# The accepted annual rates. These round limits catch a percentage, such as 4, that is given in place of a fraction.
MIN_RATE, MAX_RATE = -0.2, 1.0


def cash_name(data: Dataset) -> str:
    """Return "Cash", with a suffix if the data already has a column of that name."""
    taken, name = {column.casefold() for column in data.columns}, "Cash"
    while name.casefold() in taken:
        name += " (fixed rate)"
    return name


def with_cash(dataset: Dataset, rate: float) -> Dataset:
    """Add a column that earns the annual `rate`, a fraction, divided by the number of periods in a year.

    The rate is arithmetic, like the average annual returns that it is shown beside. Raises InputError if the rate is
    out of range or the length of a period is unknown.
    """
    if not MIN_RATE <= rate <= MAX_RATE:
        raise InputError(
            f"Cash cannot earn {share_text(rate)} a year. Give from {share_text(MIN_RATE)} to"
            f" {share_text(MAX_RATE)}, such as 4%, which as a fraction is 0.04."
        )
    if (periods := periods_a_year(dataset.returns.index)) is None:
        raise InputError(
            "Cash earns a yearly rate, and the data does not say how many of its periods make a year. Use evenly spaced"
            " dates, or number the periods under the heading Day, Week, Month, Quarter or Year."
        )
    name, each, prices = cash_name(dataset), rate / periods, dataset.prices
    if prices is not None:  # Returns that span skipped dates are taken from the prices.
        prices = prices.assign(**{name: (1 + each) ** np.arange(len(prices))})
    return replace(dataset, returns=dataset.returns.assign(**{name: each}), prices=prices, cash=name)


def without_cash(dataset: Dataset) -> Dataset:
    if (name := dataset.cash) is None:
        return dataset
    prices = None if dataset.prices is None else dataset.prices.drop(columns=name)
    return replace(dataset, returns=dataset.returns.drop(columns=name), prices=prices, cash=None)
