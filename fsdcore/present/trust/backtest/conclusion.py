"""What a backtest shows, in one sentence; and what its tests of dominance show, in another."""

import numpy as np

from fsdcore.data.dataset import period_name
from fsdcore.present.find.comparison import benchmark_phrase
from fsdcore.present.find.sentences import span
from fsdcore.present.find.yearly import year_of
from fsdcore.present.text import count, number, percent
from fsdcore.present.track import Track
from fsdcore.present.trust.backtest.text import strategy_name
from fsdcore.present.verdict import KeyFigure, Verdict
from fsdcore.studies.significance import FEWEST_PERIODS
from fsdcore.studies.trust.backtest.fits import EQUAL_WEIGHT, MAIN_GOALS, PORTFOLIO
from fsdcore.studies.trust.backtest.outcome import BENCHMARK, Backtest

SURVIVORS = (
    "A list drawn up today holds only survivors, which flatters any rule that uses it. Equal weights show by how much:"
    " only a lead beyond theirs is the rule's own."
)


def track_of(backtest: Backtest, strategy: str = PORTFOLIO) -> Track:
    ours = backtest.returns[strategy].dropna()
    return Track(ours, backtest.benchmark.iloc[: len(ours)], strategy_name(backtest, strategy), backtest.order)


def verdict(backtest: Backtest) -> Verdict:
    (lead, interval), rival = backtest.lead(PORTFOLIO), benchmark_phrase(backtest.benchmark)
    unit, total = year_of(backtest.benchmark.index)[1], len(backtest.fits)
    size = _scaled(backtest, abs(lead), signed=False)
    opening = f"After costs, this rule {'led' if lead >= 0 else 'trailed'} {rival} by {size} a {unit}"
    if interval is None:
        headline = f"{opening}, over too short a time to tell that from luck."
    else:
        judged = "cannot be told from luck" if interval[0] <= 0 <= interval[1] else "is more than luck usually gives"
        headline = f"{opening} ({_range(backtest, interval)} for the lead), which {judged}."
    found, promised = (
        sum(one.fit.found for one in backtest.rebalances),
        [one.fitted_lead for one in backtest.rebalances],
    )
    tolerance = " within your tolerance" * (backtest.timeline.terms.margin < 0)
    equal = backtest.lead(EQUAL_WEIGHT)[0]
    yardstick = "Splitting the money equally did better. " * (equal > max(lead, 0) + 1e-12)
    details = (
        "" if backtest.complete else f"These are only the first {total} of {len(backtest.timeline.starts)} windows.",
        f"The rule chose a mix {count(total, 'time')} over the {span(backtest.benchmark.index)}, each time from what"
        " was known by then.",
        f"1 became {number(1 + backtest.statistics(PORTFOLIO).total)}, against"
        f" {number(1 + backtest.statistics(BENCHMARK).total)} for {rival}.",
        f"In their own windows, with hindsight, {found} of the mixes passed{tolerance} and the average lead was"
        f" {_scaled(backtest, float(np.mean(promised)))} a {unit}.",
    )
    return Verdict(
        headline,
        [" ".join(filter(None, details))],
        caution=f"{yardstick}This is one stretch of the past, not a forecast.",
    )


def key_figures(backtest: Backtest) -> list[KeyFigure]:
    """The lead of each goal, and of the yardstick."""
    unit, figures = year_of(backtest.benchmark.index)[1], []
    for strategy in (one for one in backtest.strategies if one in (PORTFOLIO, *MAIN_GOALS, EQUAL_WEIGHT)):
        lead, interval = backtest.lead(strategy)
        beside = "Too short for an interval" if interval is None else _range(backtest, interval)
        figures.append(
            KeyFigure(f"{strategy_name(backtest, strategy)}: lead a {unit}", _scaled(backtest, lead), beside)
        )
    return figures


def tests_conclusion(backtest: Backtest) -> str:
    evidence, order, rival = backtest.evidence, backtest.order, benchmark_phrase(backtest.benchmark)
    who = "every investor" if order == 1 else "every risk-averse investor"
    if not evidence.tests:
        period = period_name(backtest.timeline.index)
        return f"Testing dominance takes {FEWEST_PERIODS} {period}s of holding, and there are {evidence.periods}."
    ours, theirs = (evidence.refutes(order, forward=forward) for forward in (True, False))
    if ours and theirs:
        return f"Afterwards, neither was better for {who}: some would have preferred the rule, and some {rival}."
    if ours:
        return f"Afterwards, the rule was not better for {who}. That {rival} was is not ruled out."
    if theirs:
        return f"Afterwards, the rule may have been better for {who}, and {rival} was not. That is no proof."
    return f"Afterwards, the tests cannot tell whether the rule or {rival} was better for {who}, or neither."


def _scaled(backtest: Backtest, lead: float, *, signed: bool = True) -> str:
    periods, unit = year_of(backtest.benchmark.index)
    return percent(periods * lead, digits=1 if unit == "year" else 2, signed=signed)


def _range(backtest: Backtest, interval: tuple[float, float]) -> str:
    return f"95% range {_scaled(backtest, interval[0])} to {_scaled(backtest, interval[1])}"
