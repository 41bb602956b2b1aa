"""Converting a library user's `Result` to the `Answer` that the presentation layer works with."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fsdcore.analysis.answer import Answer
from fsdcore.data.selection import as_period
from fsdcore.errors import InputError, list_names
from fsdcore.library.tables import question_about, require_oldest_first, table_of, with_benchmark
from fsdcore.problem import Problem
from fsdcore.result import Portfolio, Result
from fsdcore.solvers.options import SearchOptions


def answer_of(result: Result, history: pd.DataFrame | None = None, search: SearchOptions | None = None) -> Answer:
    """Wrap a result in an `Answer`, relabelling its assets and periods as `question_about` does.

    `history` is a longer table of returns that contains the problem's window.
    """
    problem = result.problem
    table = with_benchmark(problem.returns, problem.benchmark)
    rows = slice(0, len(table))
    if history is not None:
        table, rows = _locate_window(problem, history)
    question = question_about(table, problem.keywords, search or SearchOptions())
    window = question.data.returns.index[rows]
    question = question.with_selection(first=as_period(window[0]), last=as_period(window[-1]))
    renamed = Problem(*question.selection.take(question.data), **question.terms.keywords)

    def by_name(weights: pd.Series | None) -> pd.Series | None:
        return None if weights is None else weights.set_axis(renamed.returns.columns)

    def portfolio(one: Portfolio | None) -> Portfolio | None:
        return one and replace(one, weights=one.weights.set_axis(renamed.returns.columns))

    same = replace(
        result,
        problem=renamed,
        weights=by_name(result.weights),
        endless_trade=by_name(result.endless_trade),
        closest=portfolio(result.closest),
        almost=portfolio(result.almost),
        first_feasible=portfolio(result.first_feasible),
        path=None if result.path is None else result.path.set_axis(renamed.returns.columns, axis="columns"),
    )
    return Answer(question, same)


def _locate_window(problem: Problem, history: pd.DataFrame) -> tuple[pd.DataFrame, slice]:
    """Return the history of the problem's assets and benchmark, and the rows that the problem's window occupies."""
    assets, name = list(problem.returns.columns), problem.benchmark.name
    if not isinstance(history, pd.DataFrame) or name is None:
        raise InputError("history must be a DataFrame, and the benchmark a Series with the name of its column there.")
    if missing := [column for column in (*assets, name) if column not in history.columns]:
        raise InputError(f"history has no column called {list_names(missing)}. Give the table that the window is from.")
    known = table_of(history[list(dict.fromkeys([*assets, name]))])
    table = with_benchmark(known[assets], known[name])
    require_oldest_first(table.index)
    first = table.index.get_indexer(problem.returns.index[:1])[0] if table.index.is_unique else -1
    rows, own = slice(first, first + len(problem.returns)), np.column_stack([problem.returns, problem.benchmark])
    window = table.iloc[rows]
    if not (window.index.equals(problem.returns.index) and np.array_equal(window, own)):
        raise InputError(
            "history does not hold the problem's returns, row for row. Give the table that the window was cut from."
        )
    return table, rows
