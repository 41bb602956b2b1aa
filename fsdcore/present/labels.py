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
    """Completes "no dominating mix ...", before a limit."""
    maximised: bool = True


GOALS = {
    "max_return": Goal("mean return", "earned over"),
    "min_volatility": Goal("volatility", "had a volatility under", maximised=False),
    "mean_volatility": Goal("score", "scored over"),
    "max_margin": Goal("smallest lead", "had a smallest lead over"),
    "steady_lead": Goal("steadiness score", "scored over"),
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
    Change.WINDOW: "the window",
    Change.ORDER: "the kind of investor",
    Change.OBJECTIVE: "the goal",
    Change.MARGIN: "the required lead",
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
    "Mix": "Several assets held together. An asset's weight is its share of the money.",
    "Benchmark": "What the mix must beat, usually a market index.",
    "Window": "The stretch of the past that is compared.",
    "Rank": "A day's place when all are sorted from the worst return to the best.",
    "Lead": "The mix's return less the benchmark's. A tolerance accepts being a little behind.",
    "Dominates": "Is level or ahead at every rank: worst against worst, up to best against best. Every investor who"
    " prefers more to less would have chosen it. It need not win on each date. This is first order.",
    "Risk-averse": "Dislikes swings. Such an investor asks only that the worst days are no worse on average, however"
    " many are counted. This is second order.",
    "Prudent": "Dislikes risk, and minds it more when poorer. This is third order, the easiest test.",
    "Yes, Only a tie": "A mix dominates the benchmark and is ahead somewhere; or it is level at every rank.",
    "Almost": "No mix was found that dominates, but one has at most 5% of the area between the curves on the wrong"
    " side.",
    "No, None found": "Nothing came that near. No is proved; after None found, one may still exist.",
    "Held up, Unproven, Did not last": "Asked at earlier dates, the same search then led both the benchmark and equal"
    " weights beyond doubt; or it led, but not that clearly; or it did not lead. None is a forecast.",
    "Curve (CDF)": "For each return, the share of days that earned that much or less.",
    "Proved limit": "What no dominating mix can beat.",
    "Volatility": "The usual size of a swing: the standard deviation of the returns.",
    "Tracking error": "The volatility of the lead.",
    "Steadiest lead": "The goal that takes a multiple of the tracking error off the mean return.",
    "Short sale, gross exposure": "Selling borrowed shares, a negative weight; and all positions added up, ignoring"
    " signs.",
    "Turnover": "What is bought plus what is sold, as a share of the money.",
    "Sharpe, Sortino ratio": "The mean return above the risk-free rate, for each unit of volatility; or of the swings"
    " below that rate.",
    "Information ratio": "The mean lead for each unit of tracking error.",
    "Beta": "How much it moves when the benchmark moves by 1.",
    "CVaR": "The mean of the worst 5% of days.",
    "Basis point": "A hundredth of a percent.",
    "p-value": "How often chance alone would give evidence this strong against a claim that is true.",
}
