"""Finds the first reason why a question cannot be solved, and the part of it that the user should correct."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from functools import partial

from fsdcore.analysis.constraint_errors import require_in_range
from fsdcore.analysis.question import Question
from fsdcore.analysis.risk_caps import CapUnit
from fsdcore.constraints.risk_conflicts import CapTooLow
from fsdcore.constraints.terms import DEFAULTS, TERMS, Terms
from fsdcore.data.gaps import MissingReturnsError
from fsdcore.data.selection import (
    window,
)
from fsdcore.errors import InputError, list_names
from fsdcore.problem import MAX_PERIODS, problem_without_data


class Part(StrEnum):
    """The sections in which a question is edited."""

    ASSETS = "assets"
    BENCHMARK = "benchmark"
    WINDOW = "window"
    GOAL = "goal"
    LIMITS = "limits"


@dataclass(frozen=True)
class Fault:
    """The reason why a question cannot be solved, and the part of it that the user should correct."""

    part: Part
    error: InputError
    is_of_my_portfolio: bool = False
    allows_comparing: bool = False
    """Whether the Compare page still works. It accepts a single asset, and skips dates with missing returns."""


def first_fault(question: Question) -> Fault | None:
    """Return the first fault, or None if the question can be solved. Each check relies on those before it."""
    assets = question.selection.assets
    goal = {keyword: value for keyword, value in question.terms.keywords.items() if TERMS[keyword].part == "goal"}
    require_benchmark = partial(_require_my_benchmark, question)
    checks: list[tuple[Part, Callable[[], object]]] = [
        (Part.ASSETS, lambda: problem_without_data(DEFAULTS, assets)),
        (Part.WINDOW, partial(_require_window, question)),
        (Part.BENCHMARK, require_benchmark),
        (Part.BENCHMARK, lambda: question.selection.take(question.dataset)),
        (Part.GOAL, lambda: Terms(**goal).checked(assets)),
        (Part.GOAL, lambda: question.search.require_usable(question.terms.objective)),
        (Part.LIMITS, question.require_my_portfolio),
        (Part.LIMITS, lambda: require_in_range(question.terms, question.search)),
        (Part.LIMITS, lambda: problem_without_data(question.active_terms, assets)),
        (Part.ASSETS, question.problem),
    ]
    for part, check in checks:
        try:
            check()
        except CapTooLow as error:
            return Fault(Part.LIMITS, CapUnit.of(question.dataset).restate_error(error))
        except InputError as error:
            is_mine = check in (require_benchmark, question.require_my_portfolio)
            is_gaps = isinstance(error, MissingReturnsError)
            part = Part.WINDOW if is_gaps else part
            return Fault(part, error.with_traceback(None), is_mine, is_gaps or len(assets) == 1)
    return None


def _require_my_benchmark(question: Question) -> None:
    if not question.benchmark_is_my_portfolio:
        return
    if missing := question.my_portfolio.missing_from(question.data):
        them = "it" if len(missing) == 1 else "them"
        raise InputError(
            f"As the benchmark, your portfolio needs returns for all that it holds, and the data has none for"
            f" {list_names(missing, 12)}. Fetch {them}, or leave {them} out."
        )
    if question.mine.sizes or not question.selection.benchmark:
        question.mine.weights(question.data)


def _require_window(question: Question) -> None:
    periods = len(window(question.dataset, question.selection.first, question.selection.last))
    if periods < 2:
        raise InputError(f"At least 2 {question.period}s are needed, and the window has {periods}. Make it longer.")
    if periods > MAX_PERIODS:
        raise InputError(
            f"The limit is {MAX_PERIODS:,} {question.period}s, and the window has {periods:,}. Shorten it."
        )
