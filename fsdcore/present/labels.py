"""The names of things, so that every page, the report and the command use the same ones."""

from collections.abc import Iterable
from dataclasses import dataclass

from fsdcore.analysis.changes import Change
from fsdcore.analysis.outcome import Outcome
from fsdcore.errors import list_names
from fsdcore.problem import Problem
from fsdcore.studies.trust.walk_forward import WalkForwardVerdict


@dataclass(frozen=True)
class Goal:
    quantity: str
    beyond: str
    """Completes "no dominating portfolio ...", before a limit."""
    maximised: bool = True


GOALS = {
    "max_return": Goal("average return", "earned more than"),
    "min_volatility": Goal("volatility", "had a volatility below", maximised=False),
    "mean_volatility": Goal("risk-adjusted return", "had a risk-adjusted return above"),
    "max_margin": Goal("margin", "had a margin above"),
    "steady_lead": Goal("risk-adjusted return", "had a risk-adjusted return above"),
}


def benchmark_value(problem: Problem) -> float:
    """Return the value of the problem's objective for the benchmark itself."""
    mean, volatility = float(problem.benchmark.mean()), float(problem.benchmark.std())
    values = {"min_volatility": volatility, "max_margin": 0.0, "steady_lead": mean}
    return values.get(problem.objective, mean - (problem.risk_aversion or 0) * volatility)


OUTCOMES = {
    Outcome.YES: "Yes",
    Outcome.TIE: "Only a tie",
    Outcome.ALMOST: "Almost",
    Outcome.NO: "No",
    Outcome.NONE_FOUND: "None found",
    Outcome.UNLIMITED: "Unlimited",
}
TRUST_VERDICTS = {
    WalkForwardVerdict.HELD_UP: "Held up",
    WalkForwardVerdict.UNPROVEN: "Unproven",
    WalkForwardVerdict.DID_NOT_LAST: "Did not last",
    WalkForwardVerdict.TOO_LITTLE: "Too little history",
}
CHANGES = {
    Change.DATA: "the data",
    Change.FREQUENCY: "the frequency",
    Change.ASSETS: "the assets",
    Change.CASH_RATE: "the rate of cash",
    Change.BENCHMARK: "the benchmark",
    Change.BENCHMARK_YIELD: "the benchmark's dividend yield",
    Change.WINDOW: "the window",
    Change.ORDER: "the order of dominance",
    Change.OBJECTIVE: "the goal",
    Change.MARGIN: "the required margin",
    Change.CONSTRAINTS: "the limits",
    Change.CURRENT_WEIGHTS: "your portfolio",
    Change.SEARCH: "the search settings",
    Change.PRICES: "the prices of your holdings",
    Change.BACKTEST_SETTINGS: "the backtest's settings",
}


def list_changes(changes: Iterable[Change]) -> str:
    """Return the words that complete "You have since changed ..."."""
    return list_names(CHANGES[change] for change in changes)


GLOSSARY = {
    "Portfolio": "A portfolio is several assets held together. An asset's weight is its share of the money.",
    "Benchmark": "The benchmark is what the portfolio is compared with, usually a market index.",
    "Window": "The window is the stretch of the past from which the portfolio is chosen.",
    "Rebalancing": "To rebalance is to trade back to the same weights. Dominance is checked for a portfolio that is"
    " rebalanced"
    " every period. One that is bought and held is never traded, so its weights drift.",
    "First-order stochastic dominance": "Sort both sets of returns from worst to best. The portfolio dominates if it"
    " is at least"
    " as"
    " good"
    " at"
    " every"
    " place, which is called a rank. Every investor who prefers more to less would then prefer its return for one"
    " period. It need not win on each date.",
    "Second-order stochastic dominance": "The portfolio's worst returns are at least as good on average, however many"
    " of"
    " them"
    " are"
    " counted."
    " Every"
    " risk-averse investor would then prefer its return for one period.",
    "Third-order stochastic dominance": "This is the weakest of the three tests. It covers the risk-averse investors"
    " who"
    " also"
    " prefer"
    " positive"
    " skewness, that is, who fear a rare large loss more than they value a rare large gain.",
    "Almost dominance (ε)": "ε is the share of the area between the two CDFs where the portfolio is worse. The verdict"
    " is"
    " Almost"
    " when"
    " no"
    " dominating portfolio was found, but one has an ε of at most 5%.",
    "No, None found, Only a tie": "No means that it is proved that no portfolio dominates. After None found, one may"
    " still exist."
    " A"
    " tie"
    " has"
    " the"
    " same sorted returns as the benchmark.",
    "Hindsight (in sample)": "A figure has hindsight when it comes from the same data from which the portfolio was"
    " chosen."
    " Such"
    " figures"
    " flatter it.",
    "Walk-forward test (out of sample)": "The same search is run at earlier dates, and each portfolio is judged on"
    " the periods"
    " that"
    " followed."
    " Held"
    " up"
    " means that it then did better by more than chance would explain, Unproven that it did better but not that"
    " clearly, and Did not last that it did not.",
    "CDF": "For each return, the cumulative distribution function gives the share of periods that earned that much or"
    " less.",
    "Excess return": "The excess return is the portfolio's return less the benchmark's. It is measured in percentage"
    " points.",
    "Margin": "The margin is how much could be added to every return of the benchmark before dominance fails. A"
    " negative"
    " margin is a tolerance.",
    "Upper bound": "It is proved that no dominating portfolio does better than this.",
    "Average and compound return": "The average annual return is the mean return times the number of periods in a year."
    " The"
    " compound"
    " annual"
    " return is the steady rate that ends with the same money.",
    "Volatility, tracking error": "Volatility is the standard deviation of the returns, and tracking error that of the"
    " excess"
    " returns.",
    "Maximum drawdown": "This is the largest fall from a peak to a later low.",
    "CVaR": "The conditional value at risk is the average of the worst 5% of returns.",
    "Sharpe, Sortino and information ratios": "The first two divide the return above the risk-free rate by the"
    " volatility and"
    " by"
    " the"
    " downside"
    " deviation."
    " The third divides the excess return by the tracking error.",
    "Beta": "Beta is how much the portfolio tends to move when the benchmark moves by 1%.",
    "Short sale, gross exposure": "A short sale sells borrowed shares, and has a negative weight. Gross exposure adds"
    " up"
    " all"
    " positions"
    " without"
    " their signs.",
    "Turnover": "Turnover is what is bought plus what is sold, as a share of the money.",
    "Basis point": "A basis point is a hundredth of a percent.",
    "p-value": "A p-value is how often chance alone would give evidence this strong against a claim that is true.",
}
