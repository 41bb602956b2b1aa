"""A backtest in sentences and tables."""

from collections.abc import Callable, Collection

import numpy as np
import pandas as pd

from fsdcore.constraints.terms import OBJECTIVES
from fsdcore.data.dataset import period_name
from fsdcore.errors import list_names, list_periods, period_label
from fsdcore.orders import ORDERS
from fsdcore.present.find.comparison import benchmark_phrase, benchmark_title
from fsdcore.present.find.key_figures import UNKNOWN_FREQUENCY, annualisation, volatility_label
from fsdcore.present.find.sentences import OUTCOMES, span
from fsdcore.present.text import adjective, count, number, percent
from fsdcore.studies.significance import LEVEL, MIN_PERIODS
from fsdcore.studies.statistics import Statistics, periods_a_year
from fsdcore.studies.trust.backtest.fits import BASELINES, PORTFOLIO
from fsdcore.studies.trust.backtest.market import LONGEST_BRIDGE
from fsdcore.studies.trust.backtest.result import BENCHMARK, Backtest
from fsdcore.studies.trust.backtest.timeline import FALLBACKS, Timeline

_NAMES = {
    "second_order": "Second-order portfolio",
    "equal_weight": "Equal weights",
    "min_variance": "Minimum variance",
    "max_sharpe": "Maximum Sharpe ratio",
    "min_cvar": "Minimum CVaR",
}
TEST_CAPTION = (
    "The test of Linton, Maasoumi and Whang asks whether chance could explain the violations of dominance that were"
    " seen."
    f" A p-value of {LEVEL:g} or less rejects the claim. Not rejected does not mean true: there may be too little"
    " data to tell. With fewer than about 250 periods, it rejects true second-order claims too often."
)
STATISTICS_CAPTION = (
    "All but the benchmark are after costs. CVaR is the average of the worst 5% of periods. Minimum variance, maximum"
    " Sharpe ratio and minimum CVaR come from skfolio, within your limits by asset, by group and on short sales."
    " Equal weights"
    " ignore every limit."
)


def strategy_name(backtest: Backtest, strategy: str) -> str:
    if strategy == BENCHMARK:
        return benchmark_title(backtest.benchmark)
    return (_NAMES | OBJECTIVES)[backtest.timeline.terms.objective if strategy == PORTFOLIO else strategy]


def baseline_names(backtest: Backtest) -> dict[str, str]:
    return {strategy: strategy_name(backtest, strategy) for strategy in backtest.strategies[1:]}


def shown_strategies(backtest: Backtest, baselines: Collection[str] | None) -> list[str]:
    """List the strategies to draw. None selects every baseline strategy."""
    return [PORTFOLIO, BENCHMARK, *(one for one in backtest.strategies[1:] if baselines is None or one in baselines)]


def plan_sentence(timeline: Timeline) -> str:
    plan, index = timeline.plan, timeline.index
    period = period_name(index)
    seen = (
        f"all the {period}s so far (at first {plan.window:,})"
        if plan.expanding
        else f"the last {count(plan.window, period)}"
    )
    return (
        f"Choose a portfolio from {seen}, hold it for the next {plan.every:,}, and repeat:"
        f" {count(len(timeline.starts), 'time')} over the {span(index[plan.window :])}."
    )


def short_gaps(timeline: Timeline) -> str:
    """Name the assets that bridging short gaps would bring back into the backtest, if any."""
    if timeline.plan.bridge or not (assets := timeline.market.short_gaps):
        return ""
    longest = count(LONGEST_BRIDGE, period_name(timeline.index))
    return f"Short gaps, of up to {longest}, keep {list_names(assets)} out of every window that they touch."


def notes(backtest: Backtest) -> list[str]:
    """Describe everything that happened besides fitting and holding, such as fallbacks and missing prices."""
    message, plan = list(backtest.timeline.market.notes), backtest.timeline.plan
    for rule, words in FALLBACKS.items():
        if dates := [one.date for one in backtest.rebalances if one.rule == rule]:
            why = "" if rule == plan.fallback else f", as {FALLBACKS[plan.fallback]} could not be held"
            message.append(
                f"In {count(len(dates), 'window')} with no answer, it held {words}{why}: {list_periods(dates)}."
            )
    if periods_a_year(backtest.timeline.index) is None:
        message.append(UNKNOWN_FREQUENCY)
    if left_out := list(dict.fromkeys(name for one in backtest.rebalances for name in one.left_out)):
        message.append(f"Left out of the windows in which they lack returns: {list_names(left_out)}.")
    if unpriced := backtest.unpriced_holdings:
        cases = list_names(f"{asset} from {period_label(when)}" for asset, when in unpriced.items())
        message.append(
            f"Held without a price: {cases}. Such a holding keeps its last value until its prices resume or the next"
            " rebalance sells it. A real delisting may have lost more."
        )
    for strategy, ledger in backtest.ledgers.items():
        name = strategy_name(backtest, strategy)
        if ledger.wiped_out:
            when = period_label(backtest.benchmark.index[len(ledger.returns) - 1])
            message.append(f"{name}: wiped out on {when}. Its value stays at zero, and its statistics end there.")
        if strategy in BASELINES and (failed := sum(one.rule != "answer" for one in backtest.choices[strategy])):
            message.append(
                f"{name} had no answer in {count(failed, 'window')}, and held its previous weights or the benchmark."
            )
    return message


def evidence_sentence(backtest: Backtest) -> str:
    evidence, benchmark_name = backtest.evidence, benchmark_phrase(backtest.benchmark)
    periods = count(evidence.periods, period_name(backtest.timeline.index))
    if all(one.rule == "benchmark" for one in backtest.rebalances):
        return f"It held {benchmark_name} throughout, so the two differ only by the cost of buying it."
    if evidence.wrong_share is None:
        return f"Over all {periods}, the strategy had the same returns as {benchmark_name}."
    if evidence.dominates:
        return f"Over all {periods} taken together, the strategy dominated {benchmark_name} at first order."
    return (
        f"Over all {periods} taken together, it was worse over {percent(evidence.wrong_share, digits=1)} of the area"
        f" between the CDFs (ε). First-order dominance needs 0%, and above 50% {benchmark_name} earned more."
    )


def tests_table(backtest: Backtest) -> pd.DataFrame | str:
    """Tabulate the tests of dominance, or say why there are none."""
    if not backtest.evidence.tests:
        return f"The test needs {MIN_PERIODS} periods of holding, and there are {backtest.evidence.periods}."
    rows = {}
    for test in backtest.evidence.tests:
        claim = f"The {'strategy' if test.forward else 'benchmark'} dominates"
        who = ORDERS[test.order].name
        refuted = "Rejected at second order" if backtest.evidence.refutes(test.order, forward=test.forward) else ""
        rows[f"{claim} at {who}"] = (
            "Rejected" if test.rejected else refuted or "Not rejected",
            f"{test.p_value:.3f}",
        )
    return pd.DataFrame.from_dict(rows, orient="index", columns=["Result", "p-value"]).rename_axis("Claim")


def statistics_table(
    backtest: Backtest, baselines: Collection[str] | None = None, risk_free: float = 0.0
) -> pd.DataFrame:
    period = period_name(backtest.timeline.index)
    periods, unit = annualisation(backtest.benchmark.index)
    digits = 1 if unit == "year" else 2
    columns: dict[str, Callable[[Statistics], str]] = {
        "Total return": lambda of: percent(of.total, digits=1),
        f"Compound {adjective(unit)} return": lambda of: percent(of.growth, digits=digits),
        volatility_label(unit): lambda of: percent(of.volatility, digits=digits),
        "Sharpe ratio": lambda of: "–" if of.sharpe is None else number(of.sharpe),
        "Maximum drawdown": lambda of: percent(of.drawdown, digits=1),
        f"{adjective(period).capitalize()} CVaR": lambda of: percent(of.cvar),
    }
    rows, shown = [], shown_strategies(backtest, baselines)
    for strategy in shown:
        figures, ledger = backtest.statistics(strategy, risk_free).over(periods), backtest.ledgers.get(strategy)
        turnover = "–" if ledger is None else percent(float(np.nanmean(ledger.turnover)), digits=0)
        rows.append([*(describe(figures) for describe in columns.values()), turnover])
    names = pd.Index([strategy_name(backtest, strategy) for strategy in shown], name="Strategy")
    return pd.DataFrame(rows, names, [*columns, "Mean turnover"])


def windows_table(backtest: Backtest) -> pd.DataFrame:
    period = period_name(backtest.timeline.index)

    def lead(value: float) -> str:
        return "–" if np.isnan(value) else percent(value, digits=3, signed=True)

    return pd.DataFrame(
        {
            "Chosen on": period_label(one.date),
            "In its window": OUTCOMES[one.fit.status],
            "Held": FALLBACKS.get(one.rule, "the portfolio found").capitalize(),
            f"Excess return per {period}, with hindsight": lead(one.in_sample_excess),
            f"Excess return per {period}, afterwards": lead(one.out_of_sample_excess),
            "Reason": one.fit.message if one.fit.weights is None else "",
        }
        for one in backtest.rebalances
    ).pipe(lambda table: table if table["Reason"].any() else table.drop(columns="Reason"))
