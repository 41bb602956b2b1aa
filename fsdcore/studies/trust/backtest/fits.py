"""Fits each strategy to one training window. These functions are the tasks that workers run.

The baseline strategies are skfolio's minimum variance, maximum Sharpe ratio and minimum CVaR portfolios.
"""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from importlib.util import find_spec

import numpy as np

from fsdcore.check import Check
from fsdcore.constraints.terms import Terms
from fsdcore.problem import Problem, limits_of
from fsdcore.result import Result, Status
from fsdcore.solvers.model import Model
from fsdcore.solvers.options import SearchOptions
from fsdcore.solvers.pipeline import solve
from fsdcore.studies.convex import NO_DISCRETE_CONSTRAINTS, NO_RISK_CAPS

PORTFOLIO, SECOND_ORDER, EQUAL_WEIGHT = "portfolio", "second_order", "equal_weight"
BASELINES = ("min_variance", "max_sharpe", "min_cvar")
MAIN_OBJECTIVES = ("max_return", "steady_lead")
SKIPPED = "skipped"


@dataclass(frozen=True)
class Fit:
    """One strategy's portfolio for one window. The field names are keys in saved files."""

    status: str
    """A solver's status, or "skipped" if the window's problem is invalid or a baseline strategy has no solution."""
    weights: Mapping[str, float] | None
    """The solution or, if none dominates, the closest portfolio."""
    message: str = ""

    @property
    def found(self) -> bool:
        return self.status in (Status.OPTIMAL, Status.FEASIBLE)


Fits = dict[str, Fit]  # By strategy.


def solved_strategies(terms: Terms) -> list[str]:
    """List the strategies with a dominance constraint: the question, its other main objectives, and its SSD
    relaxation.
    """
    strategies = [PORTFOLIO, *(objective for objective in MAIN_OBJECTIVES if objective != terms.objective)]
    return strategies if terms.dominance.convex else [*strategies, SECOND_ORDER]


def fitted_strategies(terms: Terms) -> list[str]:
    """List every strategy except equal weights, which need no fit."""
    return [*solved_strategies(terms), *BASELINES]


def runnable_strategies(terms: Terms) -> list[str]:
    """List the strategies that this installation can fit.

    The baselines need cvxpy, which run.py leaves out on a version of Python that has no wheel for it.
    """
    return fitted_strategies(terms) if find_spec("cvxpy") else solved_strategies(terms)


def problem_for_strategy(strategy: str, problem: Problem) -> Problem:
    """Return the variant of the problem that a strategy solves."""
    if strategy in MAIN_OBJECTIVES:
        return replace(problem, objective=strategy, risk_aversion=None)
    if strategy in BASELINES:
        return replace(problem, **NO_DISCRETE_CONSTRAINTS, **NO_RISK_CAPS, max_turnover=None, current_weights=None)
    return replace(problem, order=2) if strategy == SECOND_ORDER else problem


def fit_dominating(window: int, strategy: str, problem: Problem, search: SearchOptions) -> dict[int, Fits]:
    options = search if strategy == PORTFOLIO else SearchOptions(effort=search.effort, seed=search.seed)
    return {window: {strategy: _fit(solve(problem, **options.keywords))}}


def fit_baselines(problems: Mapping[int, Problem]) -> dict[int, Fits]:
    """Fit the baselines to many windows in one task, so that few workers spend seconds on importing skfolio."""
    return {
        window: {name: _fit_baseline(name, problem_for_strategy(name, problem)) for name in BASELINES}
        for window, problem in problems.items()
    }


def _fit(result: Result) -> Fit:
    weights = result.closest.weights if result.closest is not None else result.weights
    chosen = None if weights is None else dict(zip(weights.index, weights.tolist(), strict=True))
    return Fit(result.status.value, chosen, result.message)


def _fit_baseline(name: str, problem: Problem) -> Fit:
    from skfolio import RiskMeasure
    from skfolio.optimization import MeanRisk, ObjectiveFunction

    limits = limits_of(problem)
    each = np.eye(len(limits.lower))
    rows = np.vstack([each, -each, limits.row_coefficients, -limits.row_coefficients])
    ceilings = np.concatenate([limits.upper, -limits.lower, limits.row_upper, -limits.row_lower])
    binding = np.isfinite(ceilings)
    model = MeanRisk(
        objective_function=ObjectiveFunction.MAXIMIZE_RATIO
        if name == "max_sharpe"
        else ObjectiveFunction.MINIMIZE_RISK,
        risk_measure=RiskMeasure.CVAR if name == "min_cvar" else RiskMeasure.VARIANCE,
        min_weights=None,
        max_weights=None,
        max_short=limits.max_short if limits.caps_shorts else None,
        left_inequality=rows[binding] if binding.any() else None,
        right_inequality=ceilings[binding] if binding.any() else None,
    )
    try:
        with warnings.catch_warnings(action="ignore"):
            found = model.fit(problem.returns.to_numpy()).weights_
    except Exception:  # skfolio raises many kinds of error, for example when no portfolio has a positive mean.
        return Fit(SKIPPED, None)
    weights = Model.of(problem).project(found)  # Its solver keeps the limits only to about 1e-8.
    if not Check(problem).within_limits(weights) or np.abs(weights - found).max() > 1e-4:
        return Fit(SKIPPED, None)
    return Fit(Status.FEASIBLE.value, dict(zip(problem.returns.columns, weights.tolist(), strict=True)))
