"""Compares funds, benchmarks and portfolios pair by pair, over the dates that they share. Nothing is optimised."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from fsdcore.data.dataset import Dataset, period_name
from fsdcore.data.selection import CASH, Selection
from fsdcore.dominance import MAX_ALMOST_EPSILON
from fsdcore.errors import InputError, list_names, period_label
from fsdcore.problem import numbers_of
from fsdcore.studies.compare.pairs import PairwiseDominance
from fsdcore.studies.significance import Evidence, dominance_evidence

MAX_ENTRIES = 1_100
MAX_PERIODS = 30_000
MAX_WORK = 2_600_000_000  # Entries squared, times periods.


@dataclass(frozen=True, eq=False)
class DominanceTable:
    """The dominance relations among entries. In each square table, `.loc[a, b]` compares a with b."""

    returns: pd.DataFrame
    """The periods that were compared: those in which every entry has a return."""
    orders: pd.DataFrame
    """The lowest order at which a dominates b and is not its equal; 0 if there is none."""
    equal: pd.DataFrame
    """Whether they have the same returns, though perhaps on different dates."""
    wrong_share: pd.DataFrame
    """Leshno and Levy's ε, which is the share of the area between the CDFs where a is worse."""
    notes: tuple[str, ...]
    """If periods were dropped, a note says which remain and which entries lacked the others."""

    @classmethod
    def of(cls, entries: pd.DataFrame) -> Self:
        """Compare the columns of a table of simple returns, in which NaN marks a missing return."""
        returns, notes = _shared(entries)
        pairs, names = PairwiseDominance.of(returns.to_numpy().T), entries.columns
        tables = (pd.DataFrame(one, names, names) for one in (pairs.orders, pairs.equal, pairs.wrong_share))
        orders, equal, wrong_share = tables
        return cls(returns, orders, equal, wrong_share, notes)

    @property
    def almost(self) -> pd.DataFrame:
        """Whether a almost dominates b at first order, with ε at most 5%. It may also dominate at a higher order."""
        return (self.wrong_share > 0) & (self.wrong_share <= MAX_ALMOST_EPSILON) & ~self.equal

    @property
    def undominated(self) -> list[Any]:
        """The entries that no other entry dominates at any order."""
        return list(self.orders.columns[~self.orders.any()])

    def evidence(self, one: Hashable, other: Hashable) -> Evidence:
        """Run the paired bootstrap tests on one pair. The p-values are not adjusted for multiple comparisons."""
        return dominance_evidence(self.returns[one].to_numpy(), self.returns[other].to_numpy())


def entries_of(
    dataset: Dataset, selection: Selection, portfolios: Mapping[str, Mapping[str, float] | pd.Series] | None = None
) -> pd.DataFrame:
    """Return the window's returns for the assets, then the named portfolios, and last the benchmark.

    A portfolio is rebalanced every period, and any uninvested part earns nothing. If its name is taken, a number is
    added.
    """
    held = {
        name: {asset: weight for asset, weight in weights.items() if weight and asset != CASH}
        for name, weights in (portfolios or {}).items()
    }
    others = (str(asset) for weights in held.values() for asset in weights)
    rows = replace(selection, assets=(*selection.assets, *others)).rows(dataset)
    chosen = selection.benchmark
    assets = tuple(asset for asset in selection.assets if asset != chosen)
    returns, benchmark = replace(selection, assets=assets).take_from(dataset, rows)
    added = [(rows[list(weights)] @ pd.Series(weights, dtype=float)).rename(name) for name, weights in held.items()]
    taken = {*assets, chosen}
    for series in added if isinstance(chosen, str) else [benchmark, *added]:
        name, number = series.name, 1
        while series.name in taken:
            series.name = f"{name} ({(number := number + 1)})"
        taken.add(str(series.name))
    return pd.concat([returns, *added, benchmark.rename(chosen) if isinstance(chosen, str) else benchmark], axis=1)


def _shared(entries: pd.DataFrame) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Keep the periods in which every entry has a return. If each pair had its own, dominance could be cyclic."""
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
        remedy = "Choose a shorter window or fewer entries." if most < MAX_PERIODS else "Choose a shorter window."
        raise InputError(f"For {count:,} entries the limit is {most:,} periods, and this has {periods:,}. {remedy}")
    if entries.columns.has_duplicates:
        repeated = entries.columns[entries.columns.duplicated()].unique()
        raise InputError(f"More than one entry is called {list_names(repeated)}. Rename or remove one.")
