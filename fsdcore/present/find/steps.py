"""Suggestions for a question whose answer is not Yes. Each one relaxes a single part of the question."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.outcome import Outcome, outcome_of
from fsdcore.analysis.question import Question
from fsdcore.constraints import editing
from fsdcore.constraints.kinds import share_text
from fsdcore.constraints.terms import DEFAULTS, TERMS
from fsdcore.data.selection import trailing_window_start, window
from fsdcore.present.question.phrases import describe_cap
from fsdcore.present.text import count
from fsdcore.result import Status

_SHORTEST = 30  # No step halves a window to fewer periods.


@dataclass(frozen=True, eq=False)
class Step:
    label: str
    help: str
    question: Question
    flags: str
    """The flags that make the same change on the command line."""
    start: pd.Series | None = None


def steps_after(answer: Answer) -> list[Step]:
    return [] if outcome_of(answer.result) is Outcome.YES else list(_steps(answer))


def _steps(answer: Answer) -> Iterator[Step]:
    question, result = answer.question, answer.result
    terms, cap = question.terms, editing.PROPOSED_CAP
    start = result.almost.weights if result.almost and outcome_of(result) is Outcome.ALMOST else None
    capped = replace(question, terms=editing.with_short_sales(terms, "capped"))
    if result.status is Status.UNBOUNDED:
        yield Step(f"Cap short sales at {share_text(cap)}", describe_cap(cap), capped, f"--max-short {cap}")
        return
    if terms.margin > 0 or (terms.margin < 0 and result.weights is not None):
        label = f"Remove the {'required margin' if terms.margin > 0 else 'tolerance'}"
        yield Step(
            label, "Ask for dominance of the benchmark itself.", question.with_terms(margin=0.0), "--margin 0", start
        )
        return
    if result.status in (Status.NOT_FOUND, Status.FEASIBLE):
        seed = question.search.seed + (question.search.effort == "thorough")
        longer = question.with_search(method="auto", effort="thorough", seed=seed, max_iterations=None)
        flags = "--effort thorough" + (f" --seed {seed}" if seed else "")
        yield Step("Search longer", "This can take a minute or two.", longer, flags, start)
    yield from _more_assets(question)
    if answer.risk_averse is None and (easier := terms.dominance.relaxed) != terms.dominance:
        about, flag = f"This weaker test covers {easier.investors}.", f"--order {easier.number}"
        yield Step(f"Use {easier.name}", about, question.with_terms(order=easier.number), flag)
    limits = {keyword: getattr(DEFAULTS, keyword) for keyword, term in TERMS.items() if term.part == "limits"}
    del limits["current_weights"]
    if editing.short_sales(terms) != "none":
        limits |= {"min_weight": None, "max_short": terms.max_short}
    if (unlimited := question.with_terms(**limits)).changes_from(question):
        yield Step("Remove the limits", "Short sales stay as they are.", unlimited, "fewer limits", start)
    if editing.short_sales(terms) == "none":
        yield Step(f"Allow {share_text(cap)} short sales", describe_cap(cap), capped, f"--max-short {cap}", start)
    elif editing.short_sales(terms) == "capped":
        free = replace(question, terms=editing.with_short_sales(terms, "unlimited"))
        yield Step("Allow any short sales", "The exposure can be very large.", free, "--unlimited-shorts", start)
    if (half := len(result.problem.returns) // 2) >= _SHORTEST:
        shorter = question.with_selection(first=trailing_window_start(question.dataset, half, question.selection.last))
        about = "A shorter window is easier to dominate, and proves less."
        yield Step(f"Use the last {count(half, question.period)}", about, shorter, f"--last {half}")


def _more_assets(question: Question) -> Iterator[Step]:
    dataset, chosen = question.dataset, question.selection
    complete = window(dataset, chosen.first, chosen.last).dropna(axis="columns").columns
    if others := [name for name in complete if name not in (*chosen.assets, chosen.benchmark, dataset.benchmark)]:
        about, more = (
            "These are the assets that have returns for the whole window.",
            question.with_selection(assets=[*chosen.assets, *others]),
        )
        yield Step(f"Add the other {count(len(others), 'asset')}", about, more, "more assets")
