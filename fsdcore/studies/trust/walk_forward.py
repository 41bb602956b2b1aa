"""The walk-forward test, which asks whether portfolios chosen in this way did well out of sample.

The question is solved again at earlier dates, on the data known at each. Every portfolio is held until the next date,
and pays transaction costs. `walk_forward_plan` chooses the dates and `backtest` does the work. The verdict is:

- "Too little history" if there are fewer than 50 out-of-sample periods, or less than a year of them.
- "Did not last" if the mean excess return over the benchmark is not positive, or all the money was lost.
- "Held up" if the 95% Newey and West intervals of the excess returns over the benchmark and over equal weights both
  lie above zero.
- "Unproven" otherwise.

The verdict on risk uses the same returns, and needs as much history. It is:

- "Did not last" if the volatility was not below the benchmark's, the interval of the excess return lies below zero, or
  all the money was lost.
- "Held up" if the interval of the difference in variance lies below zero.
- "Unproven" otherwise.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import pairwise
from typing import Any, Self

import numpy as np
import pandas as pd

from fsdcore.dominance import Array
from fsdcore.solvers.options import SearchOptions
from fsdcore.studies.performance import newey_west_interval
from fsdcore.studies.statistics import Statistics
from fsdcore.studies.trust.backtest.fits import EQUAL_WEIGHT, PORTFOLIO, Fits
from fsdcore.studies.trust.backtest.result import BENCHMARK, Backtest
from fsdcore.studies.trust.backtest.run import run_backtest
from fsdcore.studies.trust.backtest.timeline import Timeline
from fsdcore.studies.trust.stability import share_replaced
from fsdcore.studies.trust.walk_forward_plan import min_out_of_sample_periods
from fsdcore.workers.runner import Runner, Steps

_ZERO = 1e-12  # An excess return this small is a rounding error.
_SAME_RISK = 1 - 1e-9  # A ratio of volatilities above this is not lower, except by rounding.


class WalkForwardVerdict(Enum):
    """The out-of-sample verdict. `present.labels.TRUST_VERDICTS` has the words for each member."""

    HELD_UP = auto()
    UNPROVEN = auto()
    DID_NOT_LAST = auto()
    TOO_LITTLE = auto()


# These values are released, so they stay as they are when the words on the screen change.
_JSON_VERDICTS = {
    WalkForwardVerdict.HELD_UP: "Held up",
    WalkForwardVerdict.UNPROVEN: "Unproven",
    WalkForwardVerdict.DID_NOT_LAST: "Did not last",
    WalkForwardVerdict.TOO_LITTLE: "Too little history",
}


def run_walk_forward(
    timeline: Timeline, search: SearchOptions, runner: Runner, done: Sequence[Fits] = ()
) -> Steps[Backtest]:
    """Backtest the question's own strategy and equal weights. To resume a stopped run, pass its `fits` as `done`."""
    return run_backtest(timeline, _quick(search), runner, strategies=[PORTFOLIO], done=done)


def add_baselines(backtest: Backtest, search: SearchOptions, runner: Runner) -> Steps[Backtest]:
    """Fit the baseline strategies too, keeping the existing fits. Each appears once it is fitted in every window."""
    return run_backtest(backtest.timeline, _quick(search), runner, done=backtest.fits)


def _quick(search: SearchOptions) -> SearchOptions:
    return SearchOptions(effort="quick", seed=search.seed)


@dataclass(frozen=True)
class Risk:
    """Risk figures of one-period returns, as fractions."""

    volatility: float
    worst: float
    cvar: float
    """The mean of the worst 5% of periods."""

    @classmethod
    def of(cls, returns: pd.Series) -> Self:
        figures = Statistics.of(returns)
        return cls(figures.volatility, figures.worst, figures.cvar)


@dataclass(frozen=True)
class RelativeRisk:
    """The portfolio's volatility out of sample divided by the benchmark's, with its 95% interval and its verdict."""

    verdict: WalkForwardVerdict
    ratio: float | None = None
    """None if there are no returns, or the benchmark's do not vary."""
    low: float | None = None
    high: float | None = None

    @classmethod
    def of(cls, portfolio: Array, benchmark: Array, *, enough_history: bool) -> Self:
        """Compare two paired series of returns, each of shape (T,).

        The interval is Newey and West's for the mean d of (x - mean x)² - (k - mean k)², which is the difference in
        variance. Each end becomes a ratio as √(1 + d / var k), with the benchmark's variance taken as known.
        """
        differences = (portfolio - portfolio.mean()) ** 2 - (benchmark - benchmark.mean()) ** 2
        variance = float(benchmark.var())

        def as_ratio(difference: float) -> float | None:
            return max(1 + difference / variance, 0.0) ** 0.5 if variance > _ZERO**2 else None

        ratio, interval = as_ratio(float(differences.mean())), newey_west_interval(differences)
        low, high = (None, None) if interval is None else map(as_ratio, interval)
        excess = newey_west_interval(portfolio - benchmark)
        earned_less = (excess is not None and excess[1] < -_ZERO) or portfolio.min() <= -1
        if not enough_history:
            verdict = WalkForwardVerdict.TOO_LITTLE
        elif ratio is None or ratio >= _SAME_RISK or earned_less:
            verdict = WalkForwardVerdict.DID_NOT_LAST
        elif high is not None and high < _SAME_RISK:
            verdict = WalkForwardVerdict.HELD_UP
        else:
            verdict = WalkForwardVerdict.UNPROVEN
        return cls(verdict, ratio, low, high)

    def as_json(self) -> dict[str, Any]:
        return {"verdict": _JSON_VERDICTS[self.verdict], "ratio": self.ratio, "low": self.low, "high": self.high}


@dataclass(frozen=True, kw_only=True)
class WalkForwardSummary:
    """The verdict and figures of a walk-forward test. Excess returns are means for one period, as fractions."""

    verdict: WalkForwardVerdict
    """The verdict on the excess return."""
    risk: RelativeRisk = RelativeRisk(WalkForwardVerdict.TOO_LITTLE)
    periods: int = 0
    """The number of out-of-sample periods."""
    choices: int = 0
    """The number of rebalancing dates."""
    found: int = 0
    """The number of dates at which a dominating portfolio was found. The others used the plan's fallback."""
    dominated_again: int = 0
    """The number of portfolios, out of `choices`, that dominated the benchmark while they were held, after costs."""
    replaced: tuple[float, ...] = ()
    """The share of the portfolio that was replaced at each date after the first, from one choice to the next."""
    complete: bool = True
    """False while windows remain to be fitted. The verdict then covers only the first ones."""
    fitted_on: int = 0
    """The number of periods in each training window."""
    shortened: bool = False
    """Whether the training windows are shorter than the question's window."""
    periods_needed: int | None = None
    """How many more periods would give a verdict. None if there are enough, or if no test could be planned."""
    in_sample_excess: float | None = None
    """The excess return over the benchmark in sample, averaged over the training windows."""
    excess_return: float | None = None
    """The excess return over the benchmark out of sample, after costs. Its 95% interval is `low` to `high`."""
    low: float | None = None
    high: float | None = None
    equal_weight_excess: float | None = None
    """The excess return of equal weights over the benchmark, out of sample."""
    excess_over_equal: float | None = None
    """The excess return over equal weights, out of sample. The next two fields are its 95% interval."""
    low_over_equal: float | None = None
    high_over_equal: float | None = None
    against_equal_weights: bool = False
    """Whether the benchmark is itself the equal-weight portfolio, so that the two comparisons coincide."""
    in_sample_risk: Risk | None = None
    """The risk of each portfolio in its own training window, with all the windows pooled."""
    in_sample_benchmark_risk: Risk | None = None
    out_of_sample_risk: Risk | None = None
    out_of_sample_benchmark_risk: Risk | None = None

    @classmethod
    def of(cls, backtest: Backtest | None, window_periods: int) -> Self:
        """`window_periods` is the length of the question's window."""
        if backtest is None or not backtest.fits:
            return cls(verdict=WalkForwardVerdict.TOO_LITTLE)
        timeline, periods = backtest.timeline, len(backtest.benchmark)
        against_equal = timeline.market.given_benchmark is None
        equal = BENCHMARK if against_equal else EQUAL_WEIGHT
        excess, interval = backtest.excess_return(PORTFOLIO)
        over_equal, equal_interval = backtest.excess_return(PORTFOLIO, equal)
        (low, high), (low_over_equal, high_over_equal) = interval or (None, None), equal_interval or (None, None)
        enough_history = periods >= min_out_of_sample_periods(timeline.index)
        if not enough_history:
            verdict = WalkForwardVerdict.TOO_LITTLE
        elif excess <= _ZERO or backtest.ledgers[PORTFOLIO].wiped_out:  # The mean can be positive despite ruin.
            verdict = WalkForwardVerdict.DID_NOT_LAST
        elif min(low or 0.0, low_over_equal or 0.0) > _ZERO:
            verdict = WalkForwardVerdict.HELD_UP
        else:
            verdict = WalkForwardVerdict.UNPROVEN
        fitted = pd.concat(backtest.in_sample_returns(PORTFOLIO), ignore_index=True)
        ours, theirs = backtest.returns[[PORTFOLIO, BENCHMARK]].dropna().to_numpy().T
        chosen = [choice.weights for choice in backtest.choices[PORTFOLIO]]
        return cls(
            verdict=verdict,
            risk=RelativeRisk.of(ours, theirs, enough_history=enough_history),
            dominated_again=sum(one.dominated_out_of_sample for one in backtest.rebalances),
            replaced=tuple(share_replaced(before, after) for before, after in pairwise(chosen)),
            periods=periods,
            choices=len(backtest.fits),
            found=sum(one.fit.found for one in backtest.rebalances),
            complete=backtest.complete,
            fitted_on=timeline.plan.window,
            shortened=timeline.plan.window < window_periods,
            periods_needed=_periods_needed(timeline, window_periods),
            in_sample_excess=float(np.mean([one.in_sample_excess for one in backtest.rebalances])),
            excess_return=excess,
            low=low,
            high=high,
            equal_weight_excess=backtest.excess_return(equal)[0],
            excess_over_equal=over_equal,
            low_over_equal=low_over_equal,
            high_over_equal=high_over_equal,
            against_equal_weights=against_equal,
            in_sample_risk=Risk.of(fitted[PORTFOLIO]),
            in_sample_benchmark_risk=Risk.of(fitted[BENCHMARK]),
            out_of_sample_risk=Risk.of(backtest.returns[PORTFOLIO].dropna()),
            out_of_sample_benchmark_risk=Risk.of(backtest.benchmark),
        )

    def as_json(self) -> dict[str, Any]:
        return {
            "verdict": _JSON_VERDICTS[self.verdict],
            "periods": self.periods,
            "choices": self.choices,
            "promised_lead": self.in_sample_excess,
            "lead": self.excess_return,
            "low": self.low,
            "high": self.high,
            "equal_weight_lead": self.equal_weight_excess,
            "dominated_again": self.dominated_again,
            "risk": self.risk.as_json(),
        }


def _periods_needed(timeline: Timeline, window_periods: int) -> int | None:
    fewest, fitted = min_out_of_sample_periods(timeline.index), timeline.plan.window
    if len(timeline.index) - fitted >= fewest:
        return None
    if fitted < window_periods:  # Half of what is added goes to the fits, until they are as long as the window.
        fitted = min(window_periods, fewest - 1)
    return fewest + fitted - len(timeline.index)
