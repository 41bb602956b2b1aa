"""A plane with a mixed corner, and one set of limits of each kind, for the tests of the map."""

import numpy as np

from fsdcore import Problem
from fsdcore.analysis.question import Question
from fsdcore.data.samples import us_stocks

STOCKS = ("CVX", "LLY", "MRK", "PEP", "RRC", "XOM")
CORNERS = np.array([[1, 0, 0, 0, 0, 0], [0, 1, 0, 0, 0, 0], [0, 0, 0.5, 0.5, 0, 0]])
LIMITS = [
    {"max_weight": 0.5},
    {"min_weight": None, "max_short": 0.2},
    {"groups": {"health": ["LLY", "MRK"]}, "min_group_weight": 0.3, "max_group_weight": 0.6},
    {"groups": {"health": ["LLY", "MRK"]}, "min_group_weight": 0.5, "max_group_weight": 0.5},
    {"max_holdings": 3},
    {"min_position": 0.1, "min_weight": -0.2},
    {"weight_step": 0.05},
    {"current_weights": {"CVX": 0.3, "LLY": 0.3, "PEP": 0.2, "KO": 0.1}, "max_turnover": 0.6},
]


def six_stock_question(**terms):
    return Question.default(us_stocks()).with_selection(assets=STOCKS).with_terms(**terms)


def six_stocks(**terms) -> Problem:
    return six_stock_question(**terms).problem()
