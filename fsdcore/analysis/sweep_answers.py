"""The points of a curve as answers, each to the question with another value of one limit."""

from collections.abc import Iterable
from typing import Literal

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.changes import Change
from fsdcore.analysis.question import Question
from fsdcore.result import Result
from fsdcore.studies.buy.sweeps import EFFORT, Swept

Curve = Swept | Literal["max_volatility"]
RISK: Curve = "max_volatility"


def _varied(keyword: Curve) -> tuple[str, ...]:
    return (keyword, "order", "objective", "risk_aversion") if keyword == RISK else (keyword,)


def same_but_for(keyword: Curve, first: Question, second: Question) -> bool:
    level = {name: getattr(first.terms, name) for name in _varied(keyword)}
    return not first.changes_from(second.asking(**level), [Change.SEARCH])


def are_one_curve(keyword: Curve, points: Iterable[Answer]) -> bool:
    first, *others = (point.question for point in points)
    if keyword == RISK:  # Its efficient mixes have a margin of their own.
        return all(same_but_for(keyword, first, one.asking(margin=first.terms.margin)) for one in others)
    return all(
        getattr(one.terms, keyword) is not None and same_but_for(keyword, first, one) for one in (first, *others)
    )


def swept_answers(keyword: Curve, question: Question, results: Iterable[Result]) -> list[Answer]:
    quick = question.searching(method="auto", effort=EFFORT, seed=0, max_iterations=None)
    varied = (*_varied(keyword), "margin")
    return [Answer(quick.asking(**{name: getattr(one.problem, name) for name in varied}), one) for one in results]
