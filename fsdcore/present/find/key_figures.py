"""The large figures under a verdict, annualised where the window is long enough."""

from collections.abc import Callable

import pandas as pd

from fsdcore.data.dataset import period_name
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.return_series import ReturnPair
from fsdcore.present.text import percent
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


def side_by_side(track: ReturnPair) -> list[KeyFigure]:
    """Give the return, the volatility and the worst period, each beside the benchmark's."""
    (periods, unit), how = annualisation(track.portfolio_series.index), annualisation_note(track.portfolio_series.index)
    sides, digits = (
        [Statistics.of(side).over(periods) for side in (track.portfolio_series, track.benchmark_series)],
        2 - (unit == "year"),
    )

    def pair(name: str, of: Callable[[Statistics], float], how: str, *, digits: int, signed: bool) -> KeyFigure:
        ours, theirs = (percent(of(side), digits=digits, signed=signed) for side in sides)
        return KeyFigure(name, ours, f"{track.benchmark_name}: {theirs}", how)

    return [
        pair(f"Return a {unit}", lambda of: of.mean, how, digits=digits, signed=True),
        pair(f"Volatility a {unit}", lambda of: of.volatility, how, digits=digits, signed=False),
        pair(f"Worst {track.period}", lambda of: of.worst, "The two need not be the same date.", digits=2, signed=True),
    ]


def key_figures(shown: Comparison, label: Callable[[str], str]) -> list[KeyFigure]:
    held, restored = shown.holdings, f"The weights are restored every {shown.period}, without costs."
    largest = f"{percent(held.iloc[0], digits=0)} in {label(str(held.index[0]))}"
    holdings = KeyFigure("Holdings", f"{len(held):,} of {len(shown.weights):,}", largest, restored)
    return [*side_by_side(ReturnPair.of(shown)), holdings]


def annualisation_note(index: pd.Index) -> str:
    (periods, unit), period = annualisation(index), period_name(index)
    if periods > 1:
        return (
            f"Yearly figures are scaled up, so an account's gain would differ. The return is {periods} times the"
            f" average {period}'s, and volatility, the usual size of a swing, is √{periods} times a {period}'s."
        )
    message = "The window is too short to stretch into a year. " if (unit != "year") else ""
    message = f"{UNKNOWN_FREQUENCY} " if period == "period" else message
    return f"{message}The return is the average {period}'s. Volatility is the usual size of a swing."
