"""Parameter sweeps as lists of answers, each to the same question with another value of one constraint."""

from collections.abc import Iterable
from typing import Literal

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.changes import Change
from fsdcore.analysis.question import Question
from fsdcore.result import Result
from fsdcore.studies.buy.sweeps import EFFORT, Swept

SweepKeyword = Swept | Literal["max_volatility"]
RISK_SWEEP: SweepKeyword = "max_volatility"


def _swept_keywords(keyword: SweepKeyword) -> tuple[str, ...]:
    """Return the keywords that may differ along a sweep. The risk sweep also sets its own order and objective."""
    return (keyword, "order", "objective", "risk_aversion") if keyword == RISK_SWEEP else (keyword,)


def same_except_swept(keyword: SweepKeyword, first: Question, second: Question) -> bool:
    """Return whether two questions agree in everything except the swept keywords and the search settings."""
    level = {name: getattr(first.terms, name) for name in _swept_keywords(keyword)}
    return not first.changes_from(second.with_terms(**level), [Change.SEARCH])


def are_one_sweep(keyword: SweepKeyword, points: Iterable[Answer]) -> bool:
    """Return whether all the answers belong to one sweep of `keyword`."""
    first, *others = (point.question for point in points)
    if keyword == RISK_SWEEP:  # The mean-variance efficient portfolios of this sweep have a margin of their own.
        return all(same_except_swept(keyword, first, one.with_terms(margin=first.terms.margin)) for one in others)
    return all(
        getattr(one.terms, keyword) is not None and same_except_swept(keyword, first, one) for one in (first, *others)
    )


def swept_answers(keyword: SweepKeyword, question: Question, results: Iterable[Result]) -> list[Answer]:
    """Pair each result of a sweep with the question that it answers."""
    quick = question.with_search(method="auto", effort=EFFORT, seed=0, max_iterations=None)
    varied = (*_swept_keywords(keyword), "margin")
    return [Answer(quick.with_terms(**{name: getattr(one.problem, name) for name in varied}), one) for one in results]
