"""Convert a dataset to and from its saved form. Prices are stored if there are any, and otherwise returns."""

from datetime import date

import numpy as np
import pandas as pd

from fsdcore.analysis.file import schema
from fsdcore.data.dataset import Alert, Dataset
from fsdcore.data.selection import as_period, require_columns
from fsdcore.data.series import simple_returns
from fsdcore.errors import InputError


def saved_dataset(dataset: Dataset) -> schema.Data:
    table = dataset.returns if dataset.prices is None else dataset.prices
    return schema.Data(
        name=dataset.name,
        source=dataset.source,
        noun=dataset.noun,
        notes=list(dataset.notes),
        benchmark=dataset.benchmark,
        full_names=dict(dataset.full_names),
        sectors=dict(dataset.sectors),
        currencies=dict(dataset.currencies),
        alerts=[(one.asset, as_period(one.first), as_period(one.last), one.text) for one in dataset.alerts],
        period_name=None if table.index.name is None else str(table.index.name),
        periods=list(map(as_period, table.index)),
        values="returns" if dataset.prices is None else "prices",
        columns={name: table[name].tolist() for name in dataset.columns},
    )


def opened_dataset(data: schema.Data) -> Dataset:
    dated = isinstance(data.periods[0], date)
    index = pd.DatetimeIndex(data.periods).as_unit("us") if dated else pd.Index(data.periods, dtype=int)
    table = pd.DataFrame(
        np.array(list(data.columns.values()), dtype=float).T, index.rename(data.period_name), list(data.columns)
    )
    prices = table if data.values == "prices" else None
    if not (index.is_monotonic_increasing and index.is_unique) or (prices is not None and (prices <= 0).any(axis=None)):
        raise InputError("Its dates are out of order, or a price is not above zero.")
    label = pd.Timestamp if dated else int
    dataset = Dataset(
        name=data.name,
        returns=table if prices is None else simple_returns(prices).iloc[1:],
        source=data.source,
        noun=data.noun,
        notes=tuple(data.notes),
        benchmark=data.benchmark,
        full_names=data.full_names,
        sectors=data.sectors,
        currencies=data.currencies,
        prices=prices,
        alerts=tuple(Alert(asset, label(first), label(last), text) for asset, first, last, text in data.alerts),  # type: ignore[arg-type]
    )
    if len(dataset.returns) < 2:
        raise InputError("Its data has fewer than 2 periods.")
    require_columns(dataset, filter(None, [data.benchmark]))
    return dataset
