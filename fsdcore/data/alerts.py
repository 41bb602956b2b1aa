"""Detects data errors that would mislead the optimiser: unadjusted splits, changes of unit, and stale or bad prices.

Nothing here changes a value. The thresholds are round-number heuristics, not statistical estimates.
"""

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from fsdcore.data.currencies.codes import by_currency, describe_currencies
from fsdcore.data.dataset import Alert, AlertKind, Dataset, period_name
from fsdcore.data.series import true_runs
from fsdcore.errors import list_periods, period_label
from fsdcore.plausibility import excess_return_warnings, implausible_return_warnings

# The usual split ratios, and the factors between currency units, with which a jump is compared.
_SPLIT_RATIOS = np.array([1.5, 2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 40, 50])
_UNIT_FACTORS = np.array([100, 1000])
# An unusual log return above this size is always reported. A smaller one must look like a 3-for-2 split.
_LARGE_JUMP = np.log(1.8)
# A jump is unusual if it is this many times the asset's median absolute log return.
_JUMP_MULTIPLE = 8
# This many zero returns in a row count as a stale price, in daily data and in other data.
_STALE = {"day": 10}
_STALE_OTHERWISE = 5
# The limits on alerts of a kind that could occur in every row, for one asset and for a whole table.
_MAX_PER_ASSET, _MAX_PER_TABLE = 100, 20_000
# These words introduce the dates of an asset's further alerts of the same kind.
_FURTHER_DATES = {
    AlertKind.JUMP: "It also jumped on",
    AlertKind.STALE_PRICE: "Other such stretches start on",
    AlertKind.BAD_PRICE: "It also has such a price on",
    AlertKind.MISADJUSTED: "The adjustment is also in doubt on",
}


def detect_anomalies(returns: pd.DataFrame) -> list[Alert]:
    return [*_jumps(returns), *stale_runs(returns)]


def unusable_prices(prices: pd.DataFrame) -> Iterator[Alert]:
    """Yield an alert for each run of prices that are zero or negative."""
    affected = prices.columns[(prices <= 0).any()]
    most = _alerts_per_asset(len(affected))
    for asset in affected:
        values = prices[asset].to_numpy()
        runs = true_runs(values <= 0)
        runs[min(most, len(runs)) - 1, 1] = runs[-1, 1]  # The last alert takes in the rest.
        for start, stop in runs[:most].tolist():
            first, last, others = prices.index[start], prices.index[stop - 1], int((values[start:stop] <= 0).sum()) - 1
            dates = "dates" if others > 1 else "date"
            more = f" and on {others:,} more {dates}, up to {period_label(last)}" if others else ""
            text = f"has a price of {values[start]:g} on {period_label(first)}{more}, which was taken to be missing."
            yield Alert(asset, first, last, text, AlertKind.BAD_PRICE)


def _alerts_per_asset(assets: int) -> int:
    return max(min(_MAX_PER_ASSET, _MAX_PER_TABLE // max(assets, 1)), 5)


def bad_price_alert(dataset: Dataset, asset: str, dates: pd.Index) -> Alert | None:
    """The first alert about a zero or negative price of the asset on one of these dates, if there is one."""
    own = (alert for alert in dataset.alerts if alert.asset == asset and alert.kind is AlertKind.BAD_PRICE)
    return next((alert for alert in own if ((dates >= alert.first) & (dates <= alert.last)).any()), None)


def warnings(dataset: Dataset, assets: Collection[str] | None = None, periods: pd.Index | None = None) -> list[str]:
    """The warnings about these assets and periods, or about all of them, with one for each asset and kind of alert."""
    chosen = set(dataset.without_cash(dataset.columns if assets is None else assets))
    found = [alert for alert in dataset.alerts if alert.asset in chosen]
    rows = dataset.returns
    if periods is not None and len(periods):
        # A weekly or monthly return starts at the row before it.
        before, rows = rows.index[rows.index < periods[0]], rows.loc[periods[0] : periods[-1]]
        found = [
            alert for alert in found if alert.first <= periods[-1] and not (len(before) and alert.last <= before[-1])
        ]
    columns = rows.columns[rows.columns.isin(chosen)]
    return [
        *_mixed_currency_warning({asset: unit for asset, unit in dataset.currencies.items() if asset in chosen}),
        *(implausible_return_warnings(rows[columns]) if dataset.prices is None else ()),
        *excess_return_warnings(columns),
        *_grouped_warnings(dataset, found),
    ]


def _mixed_currency_warning(currencies: dict[str, str]) -> Iterator[str]:
    if len(groups := by_currency(currencies)) > 1:
        yield (
            f"The currencies are mixed: {describe_currencies(groups)}. Exchange rates are ignored until you convert"
            " to one currency, on the Data page or with --currency."
        )


def _grouped_warnings(dataset: Dataset, found: list[Alert]) -> Iterator[str]:
    groups: dict[tuple[str, AlertKind | str], list[Alert]] = {}
    for alert in found:
        groups.setdefault((alert.asset, alert.kind or alert.text), []).append(alert)
    for (asset, kind), alike in groups.items():
        also = _FURTHER_DATES[kind] if isinstance(kind, AlertKind) else kind
        longest = max(alike, key=lambda alert: alert.last - alert.first)
        others = sorted(alert.first for alert in alike if alert != longest)
        yield f"{dataset.label(asset)} {longest.text}" + (f" {also} {list_periods(others)}." if others else "")


def _jumps(returns: pd.DataFrame) -> Iterator[Alert]:
    values = returns.to_numpy()
    large = (values < -0.31) | (values > 0.8)
    affected = np.flatnonzero(large.any(axis=0))
    for column in affected:
        sizes = np.abs(np.log(np.maximum(1 + values[:, column], 1e-12)))
        others = sizes[~large[:, column] & (sizes > 0)]
        typical = np.median(others) if len(others) else np.inf
        rows = np.flatnonzero(large[:, column] & (sizes > min(_JUMP_MULTIPLE * typical, np.log(20))))
        for row in np.sort(rows[np.argsort(-sizes[rows])][: _alerts_per_asset(len(affected))]):
            change, when = values[row, column], returns.index[int(row)]
            if cause := _jump_cause(sizes[row], change):
                move = f"{'rose' if change > 0 else 'fell'} {abs(change):,.0%} on {period_label(when)}"
                text = f"{move}, {cause}. Check it, or leave the asset out."
                yield Alert(returns.columns[int(column)], when, when, text, AlertKind.JUMP)


def _jump_cause(size: float, change: float) -> str | None:
    """A clause that gives the likely cause of a jump whose absolute log return is `size`, or None if it is
    plausible.
    """
    for unit in _UNIT_FACTORS[np.abs(size - np.log(_UNIT_FACTORS)) < 0.15]:
        return f"which looks like a change of unit by {unit:,}, such as pence and pounds"
    ratio = _SPLIT_RATIOS[np.abs(size - np.log(_SPLIT_RATIOS)).argmin()]
    if abs(size - np.log(ratio)) < (0.06 if ratio > 1.5 else 0.02):
        many, few = (3, 2) if ratio == 1.5 else (int(ratio), 1)
        split = f"{many}-for-{few} split" if change < 0 else f"{few}-for-{many} reverse split"
        return f"which looks like a {split} that was not adjusted for"
    return "which may be a split, a change of unit or a typing error" if size > _LARGE_JUMP else None


def stale_runs(returns: pd.DataFrame) -> Iterator[Alert]:
    period = period_name(returns.index)
    shortest = _STALE.get(period, _STALE_OTHERWISE)
    still = returns.to_numpy() == 0
    for column in np.flatnonzero(still.sum(axis=0) >= shortest):
        runs = true_runs(still[:, column])
        for start, stop in runs[runs[:, 1] - runs[:, 0] >= shortest]:
            first, last = returns.index[int(start)], returns.index[int(stop) - 1]
            text = (
                f"was unchanged for {stop - start:,} {period}s, from {period_label(first)} to {period_label(last)},"
                " which makes it look safe. It may have been suspended or filled in."
            )
            yield Alert(returns.columns[int(column)], first, last, text, AlertKind.STALE_PRICE)
