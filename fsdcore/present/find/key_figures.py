"""The large figures under a verdict, annualised where the window is long enough."""

from collections.abc import Callable

import pandas as pd

from fsdcore.data.dataset import period_name
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.labels import GOALS
from fsdcore.present.return_series import ReturnPair
from fsdcore.present.text import adjective, count, percent, sentences
from fsdcore.present.verdict import KeyFigure
from fsdcore.problem import Problem
from fsdcore.studies.statistics import Statistics, periods_a_year

UNKNOWN_FREQUENCY = (
    "The data does not say how long a period is, so nothing is given by the year. Add dates, or head its first column"
    " Day, Week or Month."
)
_FEWEST_TO_STRETCH = 12


def annualisation(index: pd.Index) -> tuple[int, str]:
    """Return the number of periods to scale a figure by, and the name of that span.

    The span is a year, unless the window is too short to annualise. It is then a single period.
    """
    periods = periods_a_year(index)
    if periods is None or len(index) < max(periods / 2, min(periods, _FEWEST_TO_STRETCH)):
        return 1, period_name(index)
    return periods, "year"


def goal_scale(problem: Problem) -> tuple[float, str]:
    """Return the factor that annualises the objective, and the name of the span that the result refers to."""
    periods, unit = annualisation(problem.returns.index)
    yearly = {"max_return": periods, "min_volatility": periods**0.5}
    if problem.objective in yearly:
        return yearly[problem.objective], unit
    return 1, period_name(problem.returns.index)


def return_label(unit: str) -> str:
    return "Average return per period" if unit == "period" else f"Average {adjective(unit)} return"


def volatility_label(unit: str) -> str:
    return "Volatility per period" if unit == "period" else f"{adjective(unit).capitalize()} volatility"


def goal_label(problem: Problem) -> str:
    unit = goal_scale(problem)[1]
    standard = {"max_return": return_label(unit), "min_volatility": volatility_label(unit)}
    return standard.get(problem.objective, f"{GOALS[problem.objective].quantity.capitalize()} per {unit}")


def side_by_side(pair: ReturnPair) -> list[KeyFigure]:
    """Give the return, the volatility and the maximum drawdown of the window, each beside the benchmark's."""
    index = pair.portfolio_series.index
    (periods, unit), how = annualisation(index), annualisation_note(index)
    sides = [Statistics.of(side).over(periods) for side in (pair.portfolio_series, pair.benchmark_series)]

    def figure(name: str, of: Callable[[Statistics], float], how: str, *, signed: bool = False) -> KeyFigure:
        ours, theirs = (percent(of(side), digits=1 if unit == "year" else 2, signed=signed) for side in sides)
        return KeyFigure(f"{name} in the window", ours, f"{pair.benchmark_name}: {theirs}", how)

    return [
        figure(return_label(unit), lambda of: of.mean, how, signed=True),
        figure(volatility_label(unit), lambda of: of.volatility, how),
        figure("Maximum drawdown", lambda of: of.drawdown, "This is the largest fall from a peak to a later low."),
    ]


def key_figures(shown: Comparison) -> list[KeyFigure]:
    holdings = KeyFigure("Holdings", f"{len(shown.holdings):,}", f"out of {count(len(shown.weights), 'asset')}")
    return [*side_by_side(ReturnPair.of(shown)), holdings]


def annualisation_note(index: pd.Index) -> str:
    (periods, unit), period = annualisation(index), period_name(index)
    if periods > 1:
        return (
            f"The average annual return is {periods} times the mean {adjective(period)} return, without"
            f" compounding. Volatility is the standard deviation of those returns, times √{periods}."
        )
    reason = "" if unit == "year" else "The window is too short to annualise."
    definition = f"The return is the mean for one {period}, and volatility is the standard deviation."
    return sentences(UNKNOWN_FREQUENCY if period == "period" else reason, definition)
