"""The figures of an answer, each with its title and how to read it, for the page and the report alike."""

from collections.abc import Callable

import pandas as pd

from fsdcore.present.find import distributions, holdings
from fsdcore.present.find.comparison import NEAREST, Comparison
from fsdcore.present.find.convergence import convergence_figure
from fsdcore.present.style import Card
from fsdcore.present.track import Track
from fsdcore.problem import Problem


def cdf_card(comparison: Comparison, zoom: distributions.Zoom = "all", height: int = 400) -> Card:
    how_to_read = "Further right is better"
    if comparison.problem.order == 2:
        how_to_read += ". For risk-averse investors, the curves may cross."
    else:
        how_to_read += f": for a Yes, blue is never left of orange, from the worst {comparison.period} to the best."
    title = f"Worst {comparison.period} to best"
    return Card(title, distributions.cdf_figure(comparison, zoom, height), how_to_read)


def integrated_cdf_card(comparison: Comparison) -> Card:
    how_to_read = (
        "Each curve adds up the area under a distribution's curve from the left. Every risk-averse investor prefers"
        " blue if it is never above orange, so that the gap between them never falls below zero."
    )
    return Card("The test for risk-averse investors", distributions.integrated_cdf_figure(comparison), how_to_read)


def rank_gap_card(comparison: Comparison) -> Card:
    period = comparison.period
    how_to_read = (
        f"The portfolio's worst {period} less the benchmark's worst, then the second worst, and so on."
        f" The two need not be the same {period}."
    )
    return Card("Lead, rank by rank", distributions.rank_gap_figure(comparison), how_to_read)


def growth_card(comparison: Comparison) -> Card:
    how_to_read = (
        f"With the weights restored every {comparison.period} and no costs. They were chosen with hindsight,"
        " on this same window."
    )
    if comparison.portfolio.min() <= -1:
        how_to_read += " A loss of 100% or more wiped the portfolio out."
    return Card("Growth of 1", holdings.growth_figure(Track.of(comparison)), how_to_read)


def weights_card(comparison: Comparison, label: Callable[[str], str], height: int) -> Card:
    how_to_read = "Each asset's share of the money."
    if comparison.dominates and not comparison.ties and comparison.problem.weight_step is None:
        how_to_read += " Rounding these may break the Yes."
    return Card(
        f"What {'the nearest mix' if comparison.name == NEAREST else 'it'} holds",
        holdings.weights_figure(comparison, label, height),
        how_to_read,
    )


def convergence_card(history: pd.DataFrame, problem: Problem, height: int) -> Card:
    how_to_read = "Pink is how far each mix that was tried is from a Yes."
    if history["best_value"].notna().any():
        how_to_read = f"Blue is the best mix that passes. {how_to_read}"
    return Card("The search", convergence_figure(history, problem, height), how_to_read)
