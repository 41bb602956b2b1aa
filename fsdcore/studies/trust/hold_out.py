"""The hold-out test, in which a portfolio is bought at the end of its window and held, without costs."""

from dataclasses import dataclass, replace

import pandas as pd

from fsdcore import dominance
from fsdcore.check import TOLERANCE
from fsdcore.data.dataset import Dataset, period_name
from fsdcore.data.selection import Selection, as_period, window
from fsdcore.dominance import Array
from fsdcore.errors import InputError, list_names, period_label
from fsdcore.studies.trust.backtest.ledger import simulate_rebalancing
from fsdcore.studies.trust.backtest.market import Market


@dataclass(frozen=True, eq=False)
class HoldOut:
    """The out-of-sample returns of a portfolio and its benchmark."""

    portfolio: pd.Series
    benchmark: pd.Series
    notes: tuple[str, ...]

    @property
    def wrong_share(self) -> float:
        return dominance.almost_dominance_epsilon(self.portfolio.to_numpy(), self.benchmark.to_numpy(), TOLERANCE)


def periods_after_window(dataset: Dataset, selection: Selection) -> pd.Index:
    """Return the periods after the selected window."""
    return dataset.returns.index[len(window(dataset, None, selection.last)) :]


def evaluate_hold_out(dataset: Dataset, selection: Selection, weights: Array, periods: int | None = None) -> HoldOut:
    """Hold `weights` for `periods` after the window, or to the end of the data.

    Raises InputError if the benchmark has no returns then.
    """
    later = periods_after_window(dataset, selection)[:periods]
    after = replace(selection, first=as_period(later[0]), last=as_period(later[-1]))
    market = Market.of(dataset, after)
    if market.earned.empty:
        raise InputError("The benchmark has no returns after the window. End the window earlier, or load more data.")
    ledger, notes = simulate_rebalancing([weights], [market.earned.to_numpy()], cost=0), list(market.notes)
    index = market.earned.index[: len(ledger.returns)]
    if len(unpriced := market.priced.columns[(weights != 0) & ~market.priced.all()]):
        notes.append(
            f"Without a price, {list_names(unpriced)} kept its last value. A real delisting may have lost more."
        )
    notes += replace(after, assets=tuple(market.priced.columns[weights != 0])).warnings(dataset)
    if ledger.wiped_out:
        notes.append(f"The money was lost on {period_label(index[-1])}, so the comparison ends there.")
    return HoldOut(pd.Series(ledger.returns, index), market.benchmark_over(market.earned).loc[index], tuple(notes))


def training_selection(dataset: Dataset, selection: Selection, periods: int) -> Selection:
    """Return the selection without its last `periods`, which are held out for testing."""
    index, period = dataset.returns.index, period_name(dataset.returns.index)
    stop = len(window(dataset, None, selection.last))
    start = stop - len(window(dataset, selection.first, selection.last))
    if periods < 1:
        raise InputError(f"Keep back 1 {period} or more, not {periods}.")
    if stop - periods - start < 2:
        raise InputError(
            f"Keeping back {periods:,} of the {stop - start:,} {period}s leaves no window to choose from. Keep back"
            f" at most {max(stop - start - 2, 0):,}, or use more data."
        )
    return replace(selection, first=as_period(index[start]), last=as_period(index[stop - periods - 1]))
