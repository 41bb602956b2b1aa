"""The figures of an answer with their titles and captions, for both the page and the report."""

from collections.abc import Callable

import pandas as pd

from fsdcore.present.find import distributions, holdings
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.find.convergence import convergence_figure
from fsdcore.present.return_series import ReturnPair
from fsdcore.present.style import Card
from fsdcore.problem import Problem


def cdf_card(comparison: Comparison | ReturnPair, zoom: distributions.Zoom = "all", height: int = 440) -> Card:
    figure, period = distributions.cdf_figure(comparison, zoom, height), comparison.period
    return Card(f"Worst {period} to best", figure, f"Further right is better. These are sorted {period}s, not dates.")


def shortfall_card(comparison: Comparison) -> Card:
    order = comparison.order
    how_to_read = f"{order.curve_meaning} To pass, blue must never be above orange."
    return Card(f"The test for {order.audience}", distributions.shortfall_figure(comparison), how_to_read)


def growth_card(comparison: Comparison) -> Card:
    how_to_read = (
        f"With the weights restored every {comparison.period} and no costs. They were chosen with hindsight,"
        " on this same window."
    )
    if comparison.portfolio.min() <= -1:
        how_to_read += " A loss of 100% or more wiped the portfolio out."
    return Card("Growth of 1", holdings.growth_figure(ReturnPair.of(comparison)), how_to_read)


def weights_card(comparison: Comparison, label: Callable[[str], str], height: int) -> Card:
    return Card("What it holds", holdings.weights_figure(comparison, label, height), "")


def convergence_card(history: pd.DataFrame, problem: Problem, height: int, how_sure: str = "") -> Card:
    return Card("The search", convergence_figure(history, problem, height), how_sure)
