"""What in the data would fool the optimiser. Nothing here changes a value."""

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from fsdcore.data.dataset import Alert, Dataset, period_name
from fsdcore.data.series import runs_of
from fsdcore.errors import list_names, period_label

_SPLITS = np.array([1.5, 2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 40, 50])
_UNITS = np.array([100, 1000])
_LARGE = np.log(1.8)  # Any jump this large is suspect; a smaller one only if it is a fall close to 3-for-2.
_UNUSUAL = 8  # Times the asset's typical move.
_STALE = {"day": 10}
_STALE_OTHERWISE = 5


def suspicious(returns: pd.DataFrame) -> list[Alert]:
    return [*_jumps(returns), *stale_runs(returns)]


def unusable_prices(prices: pd.DataFrame) -> Iterator[Alert]:
    for asset in prices.columns[(prices <= 0).any()]:
        wrong = prices[asset][prices[asset] <= 0]
        first, last = wrong.index[0], wrong.index[-1]
        more = f" and on {len(wrong) - 1:,} more dates, up to {period_label(last)}" if len(wrong) > 1 else ""
        text = f"has a price of {wrong.iloc[0]:g} on {period_label(first)}{more}, which was taken to be missing."
        yield Alert(asset, first, last, text)


def warnings(dataset: Dataset, assets: Collection[str] | None = None, periods: pd.Index | None = None) -> list[str]:
    """In sentences, for these assets and periods or for all."""
    chosen = set(dataset.columns if assets is None else assets)
    found = [alert for alert in dataset.alerts if alert.asset in chosen]
    if periods is not None and len(periods):
        # A weekly or monthly return starts at the row before it.
        before = dataset.returns.index[dataset.returns.index < periods[0]]
        found = [
            alert for alert in found if alert.first <= periods[-1] and not (len(before) and alert.last <= before[-1])
        ]
    sentences = [f"{dataset.label(alert.asset)} {alert.text}" for alert in found]
    by_currency: dict[str, list[str]] = {}
    for asset, currency in dataset.currencies.items():
        if asset in chosen:
            by_currency.setdefault(currency, []).append(asset)
    if len(by_currency) > 1:
        groups = "; ".join(f"{list_names(names, 3)} in {currency}" for currency, names in by_currency.items())
        sentences.insert(
            0, f"The currencies are mixed: {groups}. Nothing was converted, so exchange rates are ignored."
        )
    return sentences


def _jumps(returns: pd.DataFrame) -> Iterator[Alert]:
    values = returns.to_numpy()
    large = (values < -0.31) | (values > 0.8)
    for column in np.flatnonzero(large.any(axis=0)):
        sizes = np.abs(np.log(np.maximum(1 + values[:, column], 1e-12)))
        others = sizes[~large[:, column] & (sizes > 0)]
        typical = np.median(others) if len(others) else np.inf
        rows = np.flatnonzero(large[:, column] & (sizes > min(_UNUSUAL * typical, np.log(20))))
        for row in np.sort(rows[np.argsort(-sizes[rows])][:5]):
            change, when = values[row, column], returns.index[int(row)]
            if cause := _cause(sizes[row], change):
                move = f"{'rose' if change > 0 else 'fell'} {abs(change):,.0%} on {period_label(when)}"
                yield Alert(
                    returns.columns[int(column)], when, when, f"{move}, {cause}. Check it, or leave the asset out."
                )


def _cause(size: float, change: float) -> str | None:
    for unit in _UNITS[np.abs(size - np.log(_UNITS)) < 0.15]:
        return f"which looks like a change of unit by {unit:,}, such as pence and pounds"
    ratio = _SPLITS[np.abs(size - np.log(_SPLITS)).argmin()]
    if abs(size - np.log(ratio)) < (0.06 if ratio > 1.5 else 0.02):
        many, few = (3, 2) if ratio == 1.5 else (int(ratio), 1)
        split = f"{many}-for-{few} split" if change < 0 else f"{few}-for-{many} reverse split"
        return f"which looks like a {split} that was not adjusted for"
    return "which may be a split, a change of unit or a typing error" if size > _LARGE else None


def stale_runs(returns: pd.DataFrame) -> Iterator[Alert]:
    period = period_name(returns.index)
    shortest = _STALE.get(period, _STALE_OTHERWISE)
    still = returns.to_numpy() == 0
    for column in np.flatnonzero(still.sum(axis=0) >= shortest):
        runs = runs_of(still[:, column])
        for start, stop in runs[runs[:, 1] - runs[:, 0] >= shortest]:
            first, last = returns.index[int(start)], returns.index[int(stop) - 1]
            text = (
                f"was unchanged for {stop - start:,} {period}s, from {period_label(first)} to {period_label(last)},"
                " which makes it look safe. It may have been suspended or filled in."
            )
            yield Alert(returns.columns[int(column)], first, last, text)
