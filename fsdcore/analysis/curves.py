"""The points of a curve as answers, each to the question with another value of one limit."""

from collections.abc import Iterable
from typing import Any, Literal

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.question import SEARCH, Question
from fsdcore.result import Result
from fsdcore.studies.buy.sweeps import EFFORT, Swept

Curve = Swept | Literal["max_volatility"]
RISK: Curve = "max_volatility"
_OF_RISK = ("order", "objective", "risk_aversion")  # That curve sets these too.


def same_but_for(keyword: Curve, first: Question, second: Question) -> bool:
    """Return against risk keeps within the question's own cap, so that must be the same too."""
    level: dict[str, Any] = {keyword: 1}
    if keyword == RISK:
        level = {name: getattr(first.terms, name) for name in _OF_RISK}
    return not first.asking(**level).changes_from(second.asking(**level), [SEARCH])


def are_one_curve(keyword: Curve, points: Iterable[Answer]) -> bool:
    first, *others = (point.question for point in points)
    if keyword == RISK:
        own = {"max_volatility": first.terms.max_volatility, "margin": first.terms.margin}
        return all(same_but_for(keyword, one.asking(**own), first) for one in others)
    return all(getattr(one.terms, keyword) is not None and same_but_for(keyword, one, first) for one in (first, *others))


def swept_answers(keyword: Curve, question: Question, results: Iterable[Result]) -> list[Answer]:
    quick = question.searching(method="auto", effort=EFFORT, seed=0, max_iterations=None)
    varied = (keyword, "margin", *_OF_RISK) if keyword == RISK else (keyword,)
    return [Answer(quick.asking(**{name: getattr(one.problem, name) for name in varied}), one) for one in results]
