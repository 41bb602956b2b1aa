"""Who beats whom among entries: funds, a benchmark, or mixes. It describes their shared dates, and needs no search."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from fsdcore.data.dataset import Dataset, period_name
from fsdcore.data.selection import CASH, Selection
from fsdcore.dominance import ALMOST
from fsdcore.errors import InputError, list_names, period_label
from fsdcore.problem import numbers_of
from fsdcore.studies.compare.pairs import Pairs
from fsdcore.studies.significance import Evidence, weigh_evidence

MAX_ENTRIES = 1_100
MAX_PERIODS = 30_000
MAX_WORK = 2_600_000_000  # Entries squared, times periods.


@dataclass(frozen=True, eq=False)
class Ranking:
    """Each square table says at `.loc[a, b]` how a stands against b."""

    returns: pd.DataFrame
    """The periods that were compared: those in which every entry has a return."""
    orders: pd.DataFrame
    """The lowest order at which a dominates b and is not its equal; 0 if there is none."""
    equal: pd.DataFrame
    """Whether they have the same returns, in whatever order."""
    wrong_share: pd.DataFrame
    """The share of the area between the CDFs where a is behind."""
    notes: tuple[str, ...]
    """Which periods were compared, and because of whom, if that is not all."""

    @classmethod
    def of(cls, entries: pd.DataFrame) -> Self:
        """From simple returns, periods by entries, with NaN where there is none."""
        returns, notes = _shared(entries)
        pairs, names = Pairs.of(returns.to_numpy().T), entries.columns
        tables = (pd.DataFrame(one, names, names) for one in (pairs.orders, pairs.equal, pairs.wrong_share))
        orders, equal, wrong_share = tables
        return cls(returns, orders, equal, wrong_share, notes)

    @property
    def almost(self) -> pd.DataFrame:
        """Whether a misses first order by at most 5% of the area. It may hold at a later order too."""
        return (self.wrong_share > 0) & (self.wrong_share <= ALMOST) & ~self.equal

    @property
    def unbeaten(self) -> list[Any]:
        """Those that no other entry dominates, at any order."""
        return list(self.orders.columns[~self.orders.any()])

    def evidence(self, one: Hashable, other: Hashable) -> Evidence:
        """The paired test. It allows for chance in one pair: among many, some pass by chance."""
        return weigh_evidence(self.returns[one].to_numpy(), self.returns[other].to_numpy())


def entries_of(
    dataset: Dataset, selection: Selection, mixes: Mapping[str, Mapping[str, float] | pd.Series] | None = None
) -> pd.DataFrame:
    """The window's returns: the assets, then `mixes` by name, and last the benchmark.

    A mix is rebalanced every period, and what its weights lack of 1 earns nothing. If an asset has its name, it gets a
    number after it.
    """
    held = {
        name: {asset: weight for asset, weight in weights.items() if weight and asset != CASH}
        for name, weights in (mixes or {}).items()
    }
    others = (str(asset) for weights in held.values() for asset in weights)
    rows = replace(selection, assets=(*selection.assets, *others)).rows(dataset)
    rival = selection.benchmark
    assets = tuple(asset for asset in selection.assets if asset != rival)
    returns, benchmark = replace(selection, assets=assets).take_from(dataset, rows)
    added = [(rows[list(weights)] @ pd.Series(weights, dtype=float)).rename(name) for name, weights in held.items()]
    taken = {*assets, rival}
    for series in added if isinstance(rival, str) else [benchmark, *added]:
        name, number = series.name, 1
        while series.name in taken:
            series.name = f"{name} ({(number := number + 1)})"
        taken.add(str(series.name))
    return pd.concat([returns, *added, benchmark.rename(rival) if isinstance(rival, str) else benchmark], axis=1)


def _shared(entries: pd.DataFrame) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """One set of periods for all, as pairs that each had their own could beat one another in a ring."""
    _require_size(entries)
    known, period = entries.notna(), period_name(entries.index)
    shared, counts = known.all(axis="columns").to_numpy(), known.sum().sort_values(kind="stable")
    lacking = [f"{name} has {count:,}" for name, count in counts.items() if count < len(entries)]
    causes = f"Of the {len(entries):,} {period}s, {list_names(lacking, 4)}"
    if shared.sum() < 2:
        raise InputError(
            f"The entries have returns in fewer than 2 of the same {period}s. {causes}. Leave out those with the"
            " fewest, or choose other dates."
        )
    rows = entries.loc[shared]
    columns = [numbers_of(column, rows.index, str(name)) for name, column in rows.items()]
    note = (
        f"Only the {len(rows):,} {period}s that every entry has were compared, from {period_label(rows.index[0])} to"
        f" {period_label(rows.index[-1])}. {causes}."
    )
    return pd.DataFrame(np.array(columns).T, rows.index, rows.columns), (note,) if lacking else ()


def _require_size(entries: pd.DataFrame) -> None:
    periods, count = entries.shape
    if count < 2:
        raise InputError(f"A comparison needs at least 2 entries, and this has {count}. Add a fund or an index.")
    if periods < 2:
        raise InputError(f"At least 2 periods are needed, and this has {periods}. Choose a longer window.")
    if count > MAX_ENTRIES:
        raise InputError(f"The limit is {MAX_ENTRIES:,} entries, and this has {count:,}. Choose fewer.")
    if periods > (most := min(MAX_PERIODS, MAX_WORK // count**2)):
        raise InputError(
            f"For {count:,} entries the limit is {most:,} periods, and this has {periods:,}. Choose a shorter window"
            f"{' or fewer entries' * (most < MAX_PERIODS)}."
        )
    if entries.columns.has_duplicates:
        repeated = entries.columns[entries.columns.duplicated()].unique()
        raise InputError(f"More than one entry is called {list_names(repeated)}. Rename or remove one.")
