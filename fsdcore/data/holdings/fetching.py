"""Downloads the price history of holdings that the dataset lacks."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

import pandas as pd

from fsdcore.data.dataset import Dataset, period_name
from fsdcore.data.series import simple_returns
from fsdcore.data.yahoo.download import download
from fsdcore.errors import InputError, list_names

# A weekly or monthly row takes the latest daily price, provided that it is no older than this.
_STALE = timedelta(6)


def add_fetched_assets(data: Dataset, symbols: Sequence[str]) -> tuple[Dataset, Sequence[str]]:
    """Return the dataset with these symbols added on its own dates, and messages about any that failed.

    Raises InputError if none could be fetched.
    """
    index = data.returns.index if data.prices is None else data.prices.index
    if not isinstance(index, pd.DatetimeIndex):
        raise InputError("The data has no dates, so fetched prices cannot be matched with it. Load data with dates.")
    fetched = download(symbols, index[0].date() - _STALE, index[-1].date() + timedelta(1))
    theirs, new = fetched.dataset, [name for name in fetched.prices.columns if name not in data.returns.columns]
    prices = fetched.prices[new].where(fetched.prices[new] > 0)
    if period_name(index) == "day":
        prices = prices.reindex(index)
    else:
        prices = prices.apply(lambda one: one.dropna().reindex(index, method="ffill", tolerance=_STALE))
    currencies = {name: theirs.currencies[name] for name in new if name in theirs.currencies}
    note = f"{list_names(new)}: adjusted prices from Yahoo Finance, on this data's dates"
    note += f", in {list_names(dict.fromkeys(currencies.values()))}." if currencies else "."
    joined = replace(
        data,
        returns=data.returns.join(simple_returns(prices)),
        prices=None if data.prices is None else data.prices.join(prices),
        full_names={**theirs.full_names, **data.full_names},
        currencies={**currencies, **data.currencies},
        alerts=(*data.alerts, *(alert for alert in theirs.alerts if alert.asset in new)),
    )
    return joined.with_assumptions([note]), fetched.failures
