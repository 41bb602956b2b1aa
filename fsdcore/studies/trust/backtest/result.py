"""The result of a walk-forward backtest. Holdings, returns and statistics are derived from the fits without solving."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fsdcore.check import TOLERANCE, Check
from fsdcore.errors import InputError
from fsdcore.studies.performance import newey_west_interval
from fsdcore.studies.significance import Evidence, dominance_evidence
from fsdcore.studies.statistics import Statistics
from fsdcore.studies.trust.backtest.decisions import Allocation, Rebalancer
from fsdcore.studies.trust.backtest.fits import (
    BASELINES,
    EQUAL_WEIGHT,
    PORTFOLIO,
    Fit,
    Fits,
    fitted_strategies,
    runnable_strategies,
    solved_strategies,
)
from fsdcore.studies.trust.backtest.ledger import Ledger, simulate_rebalancing
from fsdcore.studies.trust.backtest.timeline import Timeline

BENCHMARK = "benchmark"


@dataclass(frozen=True, eq=False)
class Rebalance:
    """The portfolio chosen at one date, with its performance in sample and out of sample."""

    date: Any
    """The last date of the training window."""
    fit: Fit
    rule: str
    weights: pd.Series
    left_out: tuple[str, ...]
    """Assets that lack returns in the training window."""
    turnover: float
    in_sample_excess: float
    """The mean return of the weights less the benchmark's, in the training window."""
    out_of_sample_excess: float
    """The mean excess return over the holding period, after costs. It is NaN after a total loss."""
    dominated_out_of_sample: bool


@dataclass(frozen=True, eq=False)
class Backtest:
    timeline: Timeline
    fits: Sequence[Fits]
    """One entry for each window, from the first. The later ones are missing while it runs, or if it was stopped."""

    @property
    def complete(self) -> bool:
        return len(self.fits) == len(self.timeline.starts)

    @property
    def order(self) -> int:
        return self.timeline.terms.order

    @property
    def starts(self) -> range:
        return self.timeline.starts[: len(self.fits)]

    @cached_property
    def benchmark(self) -> pd.Series:
        return self.timeline.benchmark_after.iloc[: len(self.fits) * self.timeline.plan.every]

    @property
    def strategies(self) -> list[str]:
        """The strategies that have been fitted in every window, and equal weights, which need no fit."""
        possible = [*solved_strategies(self.timeline.terms), EQUAL_WEIGHT, *BASELINES]
        return [one for one in possible if one == EQUAL_WEIGHT or all(one in fits for fits in self.fits)]

    @property
    def has_baselines(self) -> bool:
        """Whether every baseline strategy that can run here has been fitted."""
        return set(runnable_strategies(self.timeline.terms)) <= set(self.strategies)

    @cached_property
    def choices(self) -> dict[str, list[Allocation]]:
        rebalancers = {strategy: Rebalancer(self.timeline, strategy) for strategy in self.strategies}
        for fits in self.fits:
            for rebalancer in rebalancers.values():
                rebalancer.choose(fits)
        return {strategy: rebalancer.choices for strategy, rebalancer in rebalancers.items()}

    @cached_property
    def ledgers(self) -> dict[str, Ledger]:
        plan = self.timeline.plan
        earned = np.column_stack([self.timeline.market.earned.loc[self.benchmark.index], self.benchmark])
        periods = np.split(earned, range(plan.every, len(earned), plan.every))
        return {
            strategy: simulate_rebalancing([choice.weights for choice in choices], periods, plan.cost / 10_000)
            for strategy, choices in self.choices.items()
        }

    @cached_property
    def returns(self) -> pd.DataFrame:
        """The out-of-sample returns after costs, with a column for each strategy. They are NaN after a total loss."""
        index = self.benchmark.index
        own = {name: pd.Series(ledger.returns, index[: len(ledger.returns)]) for name, ledger in self.ledgers.items()}
        return pd.DataFrame({PORTFOLIO: own.pop(PORTFOLIO), BENCHMARK: self.benchmark, **own}, index=index)

    def statistics(self, strategy: str, risk_free: float = 0.0) -> Statistics:
        """Return the out-of-sample statistics of a strategy or of the benchmark, up to any total loss."""
        ours = self.returns[strategy].dropna()
        return Statistics.of(ours, self.benchmark.iloc[: len(ours)], risk_free)

    def excess_return(self, strategy: str, over: str = BENCHMARK) -> tuple[float, tuple[float, float] | None]:
        """Return the mean excess return for one period, after costs, and its 95% interval if there are enough
        periods.
        """
        excess = (self.returns[strategy] - self.returns[over]).dropna().to_numpy()
        return float(excess.mean()), newey_west_interval(excess)

    def in_sample_returns(self, strategy: str) -> list[pd.DataFrame]:
        """Return, for each training window, the in-sample returns of the chosen portfolio and of the benchmark."""
        timeline, market, tables = self.timeline, self.timeline.market, []
        for start, choice in zip(self.starts, self.choices[strategy], strict=True):
            theirs = market.benchmark_over(timeline.training_window(start))
            ours = market.earned.iloc[start - len(theirs) : start] @ choice.weights[:-1] + choice.weights[-1] * theirs
            tables.append(pd.DataFrame({strategy: ours, BENCHMARK: theirs}).dropna())
        return tables

    @cached_property
    def rebalances(self) -> list[Rebalance]:
        return self.rebalances_of(PORTFOLIO)

    def rebalances_of(self, strategy: str) -> list[Rebalance]:
        timeline, market, every = self.timeline, self.timeline.market, self.timeline.plan.every
        names, both = [*market.returns.columns, market.benchmark_key], self.returns[[strategy, BENCHMARK]]
        rebalances, fitted = [], self.in_sample_returns(strategy)
        for number, (start, choice) in enumerate(zip(self.starts, self.choices[strategy], strict=True)):
            seen = timeline.training_window(start)
            later = both.iloc[number * every : (number + 1) * every].dropna()
            ours, theirs = later.to_numpy().T
            own = choice.rule != "benchmark" and not choice.weights[-1]
            rebalances.append(
                Rebalance(
                    date=seen.index[-1],
                    fit=self.fits[number][strategy],
                    rule=choice.rule,
                    weights=pd.Series(choice.weights, names),
                    left_out=tuple(market.returns.columns.difference(seen.columns, sort=False)),
                    turnover=float(self.ledgers[strategy].turnover[number]),
                    in_sample_excess=float((fitted[number][strategy] - fitted[number][BENCHMARK]).mean()),
                    out_of_sample_excess=float((ours - theirs).mean()) if len(later) else np.nan,
                    # Holding the benchmark itself is no evidence either way.
                    dominated_out_of_sample=bool(
                        own and len(later) and self.timeline.terms.dominance.margin(ours, theirs) >= -TOLERANCE
                    ),
                )
            )
        return rebalances

    @cached_property
    def evidence(self) -> Evidence:
        ours, theirs = self.returns[[PORTFOLIO, BENCHMARK]].dropna().to_numpy().T
        return dominance_evidence(ours, theirs)

    @cached_property
    def unpriced_holdings(self) -> Mapping[str, Any]:
        """Assets that lacked a price while the portfolio held them, and when that first happened."""
        found: dict[str, Any] = {}
        for start, choice in zip(self.starts, self.choices[PORTFOLIO], strict=True):
            priced = self.timeline.market.priced.iloc[start : start + self.timeline.plan.every]
            for asset in priced.columns[(choice.weights[:-1] != 0) & ~priced.all()]:
                found.setdefault(asset, priced[asset].idxmin())
        return found

    def require_checked(self) -> None:
        """Raise InputError unless every fit passes the independent check. Fits loaded from a file need this."""
        if len(self.fits) > len(self.timeline.starts):
            raise InputError("Its backtest has more windows than its dates allow.")
        if any(PORTFOLIO not in fits for fits in self.fits):
            raise InputError("A window of its backtest has no portfolio.")
        for strategy in fitted_strategies(self.timeline.terms):
            rebalancer = Rebalancer(self.timeline, strategy)
            for fits in self.fits:
                if (fit := fits.get(strategy)) is not None and (fit.weights is not None or fit.found):
                    problem = rebalancer.problem()
                    weights = pd.Series(fit.weights).reindex(problem.returns.columns).to_numpy(float)
                    check = Check(problem)
                    passes = check.passes if fit.found and strategy not in BASELINES else check.within_limits
                    if len(fit.weights or ()) != len(weights) or not passes(weights):
                        raise InputError("A portfolio of its backtest does not pass the check of dominance and limits.")
                rebalancer.choose(fits)
