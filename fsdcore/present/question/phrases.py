"""The short labels of the question's strip. Every setting that is in force shows in one of them."""

from typing import Any

import pandas as pd

from fsdcore.analysis.faults import Part
from fsdcore.analysis.question import Question
from fsdcore.analysis.risk_caps import CapUnit
from fsdcore.constraints.editing import by_name, short_sales
from fsdcore.constraints.kinds import share_text
from fsdcore.constraints.terms import DEFAULTS, OBJECTIVES, RISK_CAPS, TERMS
from fsdcore.data.selection import Period, SyntheticBenchmark
from fsdcore.errors import list_names
from fsdcore.present.find.sentences import SHORT_WINDOW_DAYS
from fsdcore.present.text import adjective, count, shortened


def labels(question: Question) -> dict[Part, str]:
    return {
        Part.ASSETS: _assets(question),
        Part.BENCHMARK: _benchmark(question),
        Part.WINDOW: _window(question),
        Part.GOAL: ", ".join(_goal(question)),
        Part.LIMITS: list_names(_limits(question), 1_000),
    }


def short_labels(question: Question) -> dict[Part, str]:
    """Abridge the labels to fit on one row. `labels` spells out whatever these only count."""
    limits, (goal, *more) = _limits(question), _goal(question)
    kept = more if len(more) < 2 else [more[0], f"{len(more) - 1} more"]
    if question.terms.max_turnover is not None and short_sales(question.active_terms) == "none" and len(limits) == 2:
        limits = limits[1:]  # The cap on turnover shapes the advice, and the other limit is the default.
    return labels(question) | {
        Part.ASSETS: _assets(question, with_source=False),
        Part.GOAL: ", ".join([goal, *kept]),
        Part.LIMITS: limits[0] if len(limits) == 1 else count(len(limits), "limit"),
    }


def goal_phrase(question: Question) -> str:
    """Name the goal and any unusual settings, for a sentence that has already named the order."""
    goal, _order, *settings = _goal(question)
    return f"{goal} ({', '.join(settings)})" if settings else goal


def question_summary(question: Question) -> str:
    return "{} against {} over {} for {} with {}".format(*labels(question).values())


def dates(first: Period, last: Period) -> str:
    if isinstance(first, int) or isinstance(last, int):
        return f"periods {first} – {last}"
    days = abs((last - first).days) < SHORT_WINDOW_DAYS
    return " – ".join(
        f"{f'{day.day} ' if days else ''}{pd.Timestamp(day).month_name()[:3]} {day.year}" for day in (first, last)
    )


def describe_cap(cap: float) -> str:
    long, short, gross = map(share_text, (1 + cap, cap, 1 + 2 * cap))
    return f"This allows up to {long} long and {short} short, which is a gross exposure of at most {gross}."


def term_text(question: Question, keyword: str, value: Any) -> str:
    return CapUnit.of(question.dataset).text(value) if keyword in RISK_CAPS else TERMS[keyword].kind.describe(value)


def _limits(question: Question) -> list[str]:
    terms = question.active_terms
    rule = short_sales(terms)
    unlimited = "any short sales" if by_name(terms, "min_weight").every is None else "short sales"
    phrases = {"none": ["no short sales"], "capped": [], "unlimited": [unlimited]}[rule]
    own: dict[str, set[str]] = {"asset": set(), "group": set()}
    for keyword, term in TERMS.items():
        value = getattr(terms, keyword)
        if term.kind.by is not None:
            own[term.kind.by] |= set(by_name(terms, keyword).own)
            value = by_name(terms, keyword).every
        if term.phrase and value not in (None, getattr(DEFAULTS, keyword)):
            phrases.append(term.phrase.format(term_text(question, keyword, value)))
    return [*phrases, *(f"limits on {count(len(names), noun)}" for noun, names in own.items() if names)]


def counted_assets(question: Question, source: str = "") -> str:
    """Count the assets, naming cash separately because it is not in the data."""
    has_cash = question.dataset.cash in question.selection.assets
    return (
        count(len(question.selection.assets) - has_cash, question.data.noun)
        + source
        + (" and cash" if has_cash else "")
    )


def _assets(question: Question, *, with_source: bool = True) -> str:
    data, assets = question.data, question.selection.assets
    if 0 < len(assets) <= 3 and sum(len(data.title(asset)) for asset in assets) < (28 if with_source else 17):
        return list_names(map(data.title, assets))
    return counted_assets(question, f" in {shortened(data.name, 24)}" if with_source and data.noun == "asset" else "")


def _benchmark(question: Question) -> str:
    benchmark = question.selection.benchmark
    if isinstance(benchmark, str):
        return shortened(question.data.full_names.get(benchmark, benchmark), 28)
    return (
        "equal weights"
        if isinstance(benchmark, SyntheticBenchmark)
        else question.selection.benchmark_name or "my portfolio"
    )


def _window(question: Question) -> str:
    parts = (
        dates(*question.window_bounds),
        "" if question.period == "period" else adjective(question.period),
        "skipping dates" if question.selection.shared_dates else "",
    )
    return ", ".join(filter(None, parts))


def _goal(question: Question) -> list[str]:
    terms, search = question.terms, question.search.in_effect
    goal = OBJECTIVES[terms.objective].lower()
    risk = "tracking error" if terms.objective == "steady_lead" else "volatility"
    phrases = [
        goal if terms.risk_aversion is None else f"return less {terms.risk_aversion:g} × {risk}",
        terms.dominance.name,
        f"a {'margin' if terms.margin > 0 else 'tolerance'} of {share_text(abs(terms.margin))}" if terms.margin else "",
        "the paper's method" if search.method == "paper" else "",
        f"{search.effort} search" if search.effort != "normal" else "",
        f"seed {search.seed}" if search.seed else "",
        "" if search.max_iterations is None else count(search.max_iterations, "iteration"),
    ]
    return list(filter(None, phrases))
