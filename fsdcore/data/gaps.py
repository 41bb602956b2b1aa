"""Detects missing returns in a window, and offers remedies. None is applied unless the user chooses it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fsdcore.data.alerts import bad_price_alert
from fsdcore.data.dataset import Dataset, period_name
from fsdcore.data.selection import Period, Selection, as_period
from fsdcore.data.series import true_runs
from fsdcore.errors import InputError, list_names, period_label


class MissingReturnsError(InputError):
    """Some selected columns lack returns in the window. The message names them, and `remedies` offers ways out."""

    def __init__(self, message: str, remedies: "Remedies") -> None:
        super().__init__(message)
        self.remedies = remedies


@dataclass(frozen=True)
class Remedies:
    """Alternative selections that have no missing returns. Each is None if that remedy does not apply."""

    incomplete: tuple[str, ...]
    """The columns that lack returns."""
    leave_out: Selection | None
    shorten: Selection | None
    skip: Selection | None
    """The selection that uses only the dates on which every column has a price."""
    skipped: int
    """The number of dates that `skip` loses."""


def require_complete(dataset: Dataset, selection: Selection) -> None:
    rows = selection.rows(dataset)
    absent = rows.isna()
    if not absent.any(axis=None):
        return
    gappy = tuple(rows.columns[absent.any()])
    causes = [
        f"{dataset.label(name)} {_describe_gap(rows[name])}{_bad_price_clause(dataset, name, rows)}"
        for name in gappy[:3]
    ]
    causes += [f"{len(gappy) - 3:,} more lack returns too"] if len(gappy) > 3 else []
    kept = tuple(name for name in selection.assets if name not in gappy)
    can_leave = len(kept) > 1 and not set(gappy) & set(selection.benchmark_columns)
    stretch = _longest_complete_run(rows)
    skipped = _count_skipped_dates(dataset, selection, rows)
    remedies = Remedies(
        gappy,
        leave_out=replace(selection, assets=kept) if can_leave else None,
        shorten=None if stretch is None else replace(selection, first=stretch[0], last=stretch[1]),
        skip=replace(selection, shared_dates=True) if skipped else None,
        skipped=skipped,
    )
    raise MissingReturnsError(f"In this window, {'; '.join(causes)}.", remedies)


def _describe_gap(returns: pd.Series) -> str:
    present, period = returns.dropna().index, period_name(returns.index)
    if present.empty:
        return "has no returns"
    holes = returns[present[0] : present[-1]].isna()
    if holes.any():
        more = f" and {returns.isna().sum() - 1:,} more {period}s" if returns.isna().sum() > 2 else ""
        more = more or (f" and one more {period}" if returns.isna().sum() == 2 else "")
        return f"has no return for {period_label(holes.idxmax())}{more}"
    edges = [f"starts only on {period_label(present[0])}"] if present[0] != returns.index[0] else []
    if present[-1] != returns.index[-1]:
        edges.append(f"ends on {period_label(present[-1])}")
    return list_names(edges)


def _bad_price_clause(dataset: Dataset, asset: str, rows: pd.DataFrame) -> str:
    """A clause that names the unusable price behind a missing return, or an empty string if there is none."""
    known = dataset.returns if dataset.prices is None else dataset.prices
    ends = known.index.get_indexer(rows.index[rows[asset].isna()])
    needed = known[asset].iloc[np.union1d(ends, np.maximum(ends - 1, 0))]
    alert = bad_price_alert(dataset, asset, needed.index[needed.isna()])
    return "" if alert is None else f", as it {alert.text.removesuffix('.')}"


def _longest_complete_run(rows: pd.DataFrame) -> tuple[Period, Period] | None:
    """The first and last period of the longest run of complete rows. A tie goes to the latest run."""
    runs = true_runs(rows.notna().all(axis="columns"))
    start, stop = max(reversed(runs.tolist()), key=lambda run: run[1] - run[0], default=(0, 0))
    return (as_period(rows.index[start]), as_period(rows.index[stop - 1])) if stop - start > 1 else None


def _count_skipped_dates(dataset: Dataset, selection: Selection, rows: pd.DataFrame) -> int:
    """The number of dates that skipping would lose, or 0 if skipping is not a suitable remedy.

    Skipping is meant for holidays that differ between exchanges, not for a short history. It may therefore lose at most
    a quarter of the rows, and at most 10 in a row.
    """
    if dataset.prices is None or selection.shared_dates:
        return 0
    shared = replace(selection, shared_dates=True).rows(dataset)
    lost = len(rows) - len(shared)
    if len(shared) < 2 or lost > 0.25 * len(rows):
        return 0
    kept = np.concatenate([[-1], rows.index.get_indexer(shared.index), [len(rows)]])
    return lost if np.diff(kept).max() <= 11 else 0
