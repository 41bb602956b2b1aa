"""Rebuild an answer from its saved form. A file is not trusted, so its portfolios are checked again."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.file import schema
from fsdcore.analysis.file.questions import require_matching_data
from fsdcore.analysis.outcome import second_order_fallback
from fsdcore.analysis.question import Question
from fsdcore.check import TOLERANCE, Check
from fsdcore.data.selection import as_period
from fsdcore.errors import InputError
from fsdcore.problem import Problem
from fsdcore.result import Portfolio, Progress, Result, Status
from fsdcore.solvers.search import history_table
from fsdcore.studies.trust.backtest.result import Backtest
from fsdcore.studies.trust.margin_sweep import MarginPoint


def opened_answer(saved: schema.Answer, question: Question) -> Answer:
    result = _result(saved, question.problem())
    if saved.luck is not None and not saved.luck.tries:
        raise InputError("Its reality check has no resamples.")
    second_order = second_order_fallback(result)
    return Answer(
        question,
        result,
        [_point(point, result.problem) for point in saved.curve],
        reopened=True,
        luck=saved.luck,
        horizon=saved.horizon,
        risk_averse=_result(saved.risk_averse, second_order) if saved.risk_averse and second_order else None,
        tested=saved.tested,
        walk=_walk_forward(saved.walk, question) if saved.walk else None,
        by_hand=saved.by_hand,
    )


def _result(saved: schema.Answer, problem: Problem) -> Result:
    """Rebuild a result, recomputing its figures from the weights. The bound is kept unless the portfolio beats it."""
    check, assets = Check(problem), problem.returns.columns

    def portfolio(values: list[float] | None, *, dominating: bool) -> Portfolio | None:
        if values is None:
            return None
        weights = np.array(values)
        if len(weights) != len(assets) or not (check.passes if dominating else check.within_limits)(weights):
            raise InputError("A saved portfolio does not pass the check of dominance and limits.")
        return check.portfolio(weights)

    best = portfolio(saved.weights, dominating=True)
    score = None if best is None else check.score(best.weights.to_numpy())
    sign = -1 if problem.objective == "min_volatility" else 1
    beats_bound = score is not None and saved.bound is not None and score > sign * saved.bound + TOLERANCE
    if (best is not None) != (saved.status in (Status.OPTIMAL, Status.FEASIBLE)) or beats_bound:
        raise InputError("A saved status or limit contradicts its portfolio.")
    return Result(
        problem=problem,
        status=saved.status,
        message=saved.message,
        weights=None if best is None else best.weights,
        expected_return=None if best is None else best.expected_return,
        value=None if score is None else sign * score,
        margin=None if best is None else best.margin,
        bound=saved.bound,
        closest=portfolio(saved.closest, dominating=False),
        almost=portfolio(saved.almost, dominating=False),
        endless_trade=None if saved.endless_trade is None else pd.Series(saved.endless_trade, assets),
        first_feasible=portfolio(saved.first_feasible, dominating=True),
        path=pd.DataFrame.from_dict(saved.path, "index", columns=assets).rename_axis("iteration")
        if saved.path
        else None,
        history=history_table([Progress(*record) for record in saved.history]),
        stopped=saved.stopped,
        seconds=saved.seconds,
    )


def _point(point: MarginPoint, problem: Problem) -> MarginPoint:
    """Check one point of the margin sweep, and recompute its expected return."""
    weights = np.array([point.weights[asset] for asset in problem.returns.columns])
    check = Check(replace(problem, margin=point.margin))
    if not check.passes(weights):
        raise InputError("A portfolio on a saved curve does not pass the check of dominance and limits.")
    return replace(point, expected_return=check.mean(weights))


def _walk_forward(saved: schema.WalkForward, question: Question) -> Backtest:
    """Rebuild the walk-forward test with its saved plan and dates, and check its fits."""
    require_matching_data(question.dataset, (), (saved.first, saved.last))
    timeline, wanted = question.trust_timeline(), (saved.plan, saved.first, saved.last)
    if timeline is None or (timeline.plan, as_period(timeline.index[0]), as_period(timeline.index[-1])) != wanted:
        timeline = question.with_selection(first=saved.first, last=saved.last).timeline(saved.plan)
    backtest = Backtest(timeline, saved.fits)
    backtest.require_checked()
    if not backtest.complete:
        raise InputError("Its walk-forward test lacks some windows.")
    return backtest
