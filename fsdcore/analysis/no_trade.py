"""Decides when the best advice to a holder is to keep the current portfolio, because trading would gain too little."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.outcome import Outcome, outcome_of, proposed_weights
from fsdcore.check import TOLERANCE, Check
from fsdcore.dominance import Array
from fsdcore.problem import Problem
from fsdcore.studies.statistics import periods_a_year

# An improvement is material from these sizes on. They are round numbers, and are not fitted to any data.
MATERIAL_FALL_IN_VOLATILITY = 0.01  # This is relative, as from 20% to 19.8%.
MATERIAL_ANNUAL_RETURN = 0.001
_USUAL_PERIODS_A_YEAR = 52  # This stands in where the data does not say how long a period is.


def keeps_current(answer: Answer) -> bool:
    """Say whether the current portfolio passes the check itself, and the search found nothing materially better.

    Weights that the user set by hand are always traded to, and a search that was stopped early shows nothing.
    """
    result, problem = answer.result, answer.result.problem
    if answer.by_hand or not problem.current_weights or problem.held_outside(problem.returns.columns):
        return False
    # A step is no reason to trade, since whole shares take its place.
    current, check = current_weights(problem).to_numpy(), Check(replace(problem, weight_step=None, max_turnover=None))
    if not check.keeps_limits(current) or check.margin(current) < problem.margin - TOLERANCE:
        return False
    if (proposed := proposed_weights(result)) is None:
        return not result.stopped and outcome_of(result) is not Outcome.UNLIMITED
    return result.weights is None or not _is_material(problem, current, proposed)


def _is_material(problem: Problem, current: Array, proposed: Array) -> bool:
    check, returns = Check(problem), problem.returns.to_numpy()
    if np.std(returns @ proposed) < (1 - MATERIAL_FALL_IN_VOLATILITY) * np.std(returns @ current):
        return True
    gains = [check.mean(proposed) - check.mean(current)]
    if problem.objective != "min_volatility":  # Every other objective is measured in units of return.
        gains.append(check.score(proposed) - check.score(current))
    return max(gains) * (periods_a_year(problem.returns.index) or _USUAL_PERIODS_A_YEAR) >= MATERIAL_ANNUAL_RETURN


def current_weights(problem: Problem) -> pd.Series:
    """Return the current weight of each of the problem's assets."""
    held = dict((problem.current_weights or {}).items())
    return pd.Series([held.get(asset, 0.0) for asset in problem.returns.columns], problem.returns.columns, dtype=float)
