"""The test of trust: the same question at earlier dates, each mix held on the periods that followed, after costs."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, Self

import numpy as np
import pandas as pd

from fsdcore.solvers.options import SearchOptions
from fsdcore.studies.statistics import Statistics
from fsdcore.studies.trust.backtest.fits import EQUAL_WEIGHT, PORTFOLIO, Fits
from fsdcore.studies.trust.backtest.result import BENCHMARK, Backtest
from fsdcore.studies.trust.backtest.run import run_backtest
from fsdcore.studies.trust.backtest.timeline import Timeline
from fsdcore.studies.trust.plan import fewest_unseen, trust_timeline
from fsdcore.workers.runner import Runner, Steps

__all__ = ["Lasting", "Risk", "Trust", "add_rivals", "run_trust", "trust_timeline"]

_JSON_KEYS = ("periods", "choices", "promised_lead", "lead", "low", "high", "equal_weight_lead")
_ZERO = 1e-12  # A lead this small is a rounding error.


class Lasting(Enum):
    """The out-of-sample verdict. `present.labels.TRUST_VERDICTS` has the words for each member."""

    HELD_UP = auto()
    UNPROVEN = auto()
    DID_NOT_LAST = auto()
    TOO_LITTLE = auto()


# These values are released, so they stay as they are when the words on the screen change.
_JSON_VERDICTS = {
    Lasting.HELD_UP: "Held up",
    Lasting.UNPROVEN: "Unproven",
    Lasting.DID_NOT_LAST: "Did not last",
    Lasting.TOO_LITTLE: "Too little history",
}


def run_trust(timeline: Timeline, search: SearchOptions, runner: Runner, done: Sequence[Fits] = ()) -> Steps[Backtest]:
    """The question's own strategy, beside equal weights. `done` is the `fits` of a run that was stopped."""
    return run_backtest(timeline, _quick(search), runner, strategies=[PORTFOLIO], done=done)


def add_rivals(backtest: Backtest, search: SearchOptions, runner: Runner) -> Steps[Backtest]:
    """Each step has every fit that `backtest` has. A rival joins its `strategies` once it is fitted in all windows."""
    return run_backtest(backtest.timeline, _quick(search), runner, done=backtest.fits)


def _quick(search: SearchOptions) -> SearchOptions:
    return SearchOptions(effort="quick", seed=search.seed)


@dataclass(frozen=True)
class Risk:
    """For one period."""

    volatility: float
    worst: float
    cvar: float
    """The mean of the worst 5% of periods."""

    @classmethod
    def of(cls, returns: pd.Series) -> Self:
        figures = Statistics.of(returns)
        return cls(figures.volatility, figures.worst, figures.cvar)


@dataclass(frozen=True, kw_only=True)
class Trust:
    """What a backtest says of its question. A lead is a mean return for one period, less another's."""

    verdict: Lasting
    periods: int = 0
    """Those that no fit had seen."""
    choices: int = 0
    found: int = 0
    """In how many choices a dominating mix was found. The others followed the plan's fallback."""
    complete: bool = True
    """False while choices are still to be made. The verdict is then that of the first ones only."""
    fitted_on: int = 0
    shortened: bool = False
    """Whether that is fewer periods than the question's window has."""
    periods_needed: int | None = None
    """With too little history: how many more periods would give a verdict. None if there was no plan to tell by."""
    promised_lead: float | None = None
    """Over the benchmark, in the fitted windows."""
    lead: float | None = None
    """Over the benchmark, afterwards and after costs. Its 95% range is from `low` to `high`."""
    low: float | None = None
    high: float | None = None
    equal_weight_lead: float | None = None
    """That of equal weights over the benchmark."""
    lead_over_equal: float | None = None
    low_over_equal: float | None = None
    high_over_equal: float | None = None
    against_equal_weights: bool = False
    """Whether the benchmark is itself the equal-weight mix, so that the two leads are one."""
    promised: Risk | None = None
    """Of each mix in its own fitted window, all windows taken together."""
    promised_benchmark: Risk | None = None
    realised: Risk | None = None
    realised_benchmark: Risk | None = None

    @classmethod
    def of(cls, backtest: Backtest | None, window_periods: int) -> Self:
        """`window_periods` is the length of the question's window."""
        if backtest is None or not backtest.fits:
            return cls(verdict=Lasting.TOO_LITTLE)
        timeline, periods = backtest.timeline, len(backtest.benchmark)
        against_equal = timeline.market.given_benchmark is None
        equal = BENCHMARK if against_equal else EQUAL_WEIGHT
        (lead, interval), (over_equal, equal_interval) = backtest.lead(PORTFOLIO), backtest.lead(PORTFOLIO, equal)
        (low, high), (low_over_equal, high_over_equal) = interval or (None, None), equal_interval or (None, None)
        if periods < fewest_unseen(timeline.index):
            verdict = Lasting.TOO_LITTLE
        elif lead <= _ZERO or backtest.ledgers[PORTFOLIO].wiped_out:  # A mean can stay ahead of a total loss.
            verdict = Lasting.DID_NOT_LAST
        elif min(low or 0.0, low_over_equal or 0.0) > _ZERO:
            verdict = Lasting.HELD_UP
        else:
            verdict = Lasting.UNPROVEN
        fitted = pd.concat(backtest.fitted_returns(PORTFOLIO), ignore_index=True)
        return cls(
            verdict=verdict,
            periods=periods,
            choices=len(backtest.fits),
            found=sum(one.fit.found for one in backtest.rebalances),
            complete=backtest.complete,
            fitted_on=timeline.plan.window,
            shortened=timeline.plan.window < window_periods,
            periods_needed=_periods_needed(timeline, window_periods),
            promised_lead=float(np.mean([one.fitted_lead for one in backtest.rebalances])),
            lead=lead,
            low=low,
            high=high,
            equal_weight_lead=backtest.lead(equal)[0],
            lead_over_equal=over_equal,
            low_over_equal=low_over_equal,
            high_over_equal=high_over_equal,
            against_equal_weights=against_equal,
            promised=Risk.of(fitted[PORTFOLIO]),
            promised_benchmark=Risk.of(fitted[BENCHMARK]),
            realised=Risk.of(backtest.returns[PORTFOLIO].dropna()),
            realised_benchmark=Risk.of(backtest.benchmark),
        )

    def as_json(self) -> dict[str, Any]:
        return {"verdict": _JSON_VERDICTS[self.verdict]} | {key: getattr(self, key) for key in _JSON_KEYS}


def _periods_needed(timeline: Timeline, window_periods: int) -> int | None:
    fewest, fitted = fewest_unseen(timeline.index), timeline.plan.window
    if len(timeline.index) - fitted >= fewest:
        return None
    if fitted < window_periods:  # Half of what is added goes to the fits, until they are as long as the window.
        fitted = min(window_periods, fewest - 1)
    return fewest + fitted - len(timeline.index)
