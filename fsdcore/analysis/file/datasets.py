"""Convert a dataset to and from its saved form. Prices are stored if there are any, and otherwise returns."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from fsdcore.analysis.file import schema
from fsdcore.data.dataset import Alert, Dataset, NoteKind
from fsdcore.data.selection import as_period, require_columns
from fsdcore.data.series import simple_returns
from fsdcore.data.yahoo.presets import PRICE_INDICES
from fsdcore.errors import InputError

# Files before version 4 hold the text of a note but not its kind, so these openings are part of their format.
_EARLIER_OPENINGS = {
    NoteKind.SURVIVORSHIP: (
        "These 20 companies all survived",
        "A preset lists today's survivors",
        "This list is from about 2018",
    ),
    NoteKind.DIVIDENDS: (
        "The stocks' prices include dividends",
        "The funds' prices include dividends",
        "Adjusted stock prices include dividends",
    ),
}


def saved_dataset(dataset: Dataset) -> schema.Data:
    table = dataset.returns if dataset.prices is None else dataset.prices
    return schema.Data(
        name=dataset.name,
        source=dataset.source,
        noun=dataset.noun,
        notes=list(dataset.notes),
        note_kinds=dict(dataset.note_kinds),
        price_indices=list(dataset.price_indices),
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
        note_kinds=data.note_kinds or {},
        price_indices=tuple(data.price_indices),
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
    return _with_recovered_kinds(dataset) if data.note_kinds is None else dataset


def _with_recovered_kinds(dataset: Dataset) -> Dataset:
    kinds = {
        note: kind
        for note in dataset.notes
        for kind, openings in _EARLIER_OPENINGS.items()
        if note.startswith(openings)
    }
    known = {"SP500", *PRICE_INDICES} if NoteKind.DIVIDENDS in kinds.values() else set()
    return replace(dataset, note_kinds=kinds, price_indices=tuple(name for name in dataset.columns if name in known))
