"""The figures of an answer with their titles and captions, for both the page and the report."""

from collections.abc import Callable

import pandas as pd

from fsdcore.present.find import distributions, holdings
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.find.convergence import convergence_figure
from fsdcore.present.find.sentences import hindsight
from fsdcore.present.return_series import ReturnPair
from fsdcore.present.style import Card
from fsdcore.present.text import adjective
from fsdcore.problem import Problem


def cdf_title(period: str) -> str:
    return f"Distribution of {adjective(period)} returns (CDF)"


def cdf_card(comparison: Comparison | ReturnPair, zoom: distributions.Zoom = "all", height: int = 440) -> Card:
    caption = comparison.order.cdf_caption.format(period=comparison.period)
    return Card(cdf_title(comparison.period), distributions.cdf_figure(comparison, zoom, height), caption)


def shortfall_card(comparison: Comparison) -> Card:
    order = comparison.order
    how_to_read = f"{order.curve_meaning} The portfolio dominates if its curve is nowhere above the benchmark's."
    return Card(f"The test of {order.full_name}", distributions.shortfall_figure(comparison), how_to_read)


def growth_card(comparison: Comparison) -> Card:
    how_to_read = hindsight(comparison.problem)
    if comparison.portfolio.min() <= -1:
        how_to_read += " A loss of 100% or more wiped the portfolio out."
    return Card("Growth of 10,000 in the window", holdings.growth_figure(ReturnPair.of(comparison)), how_to_read)


def weights_card(comparison: Comparison, label: Callable[[str], str], height: int) -> Card:
    return Card("Weights", holdings.weights_figure(comparison, label, height), "")


def convergence_card(history: pd.DataFrame, problem: Problem, height: int, how_sure: str = "") -> Card:
    return Card("Convergence of the search", convergence_figure(history, problem, height), how_sure)
