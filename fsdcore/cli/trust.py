"""The checks for overfitting in `fsd solve`.

--trust runs a walk-forward test, --hold-out evaluates the weights on periods that the search did not see, and --luck
compares the in-sample excess return with what the search finds by chance.
"""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.outcome import nearest_weights
from fsdcore.analysis.walk_forward import with_walk_forward
from fsdcore.cli.terminal import run_with_progress
from fsdcore.data.dataset import Dataset, period_name
from fsdcore.data.selection import Selection
from fsdcore.errors import InputError, period_label
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.return_series import ReturnPair
from fsdcore.present.text import count
from fsdcore.present.trust import hold_out as later_words
from fsdcore.present.trust import reality_check as chance_words
from fsdcore.present.verdict import KeyFigure
from fsdcore.problem import Problem
from fsdcore.studies.trust.hold_out import HoldOut, training_selection
from fsdcore.studies.trust.reality_check import run_reality_check, tested_problem
from fsdcore.workers.runner import Runner


def add_validation_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("out-of-sample tests").add_argument
    add(
        "--trust",
        action=argparse.BooleanOptionalAction,
        help="run a walk-forward test, which solves at earlier dates and holds each portfolio (default: with --report)",
    )
    add(
        "--hold-out",
        type=int,
        metavar="N",
        help="keep the window's last N periods out of the search, and evaluate the portfolio on them",
    )
    add(
        "--luck",
        action="store_true",
        help="run a reality check, which compares the excess return with what hindsight finds by chance",
    )


def in_sample_selection(
    options: argparse.Namespace, dataset: Dataset, selection: Selection, notes: list[str]
) -> Selection:
    """Return the in-sample part of the selection, which omits the periods that --hold-out keeps back."""
    if options.hold_out is None:
        return selection
    fitted = training_selection(dataset, selection, options.hold_out)
    periods = count(options.hold_out, period_name(dataset.returns.index))
    notes.append(f"The search did not see the {periods} after {period_label(fitted.last)}.")
    return fitted


def require_testable(options: argparse.Namespace, problem: Problem) -> None:
    """Refuse --luck for a problem that it cannot test, before any time is spent on the search."""
    if options.luck:
        tested_problem(problem)


def run_validation(options: argparse.Namespace, answer: Answer) -> Answer:
    """Run the checks that the flags ask for, and return the answer with their results."""
    luck = (
        run_with_progress(run_reality_check(answer.result.problem, options.seed, Runner()), "resamples", [])
        if options.luck
        else None
    )
    answer = replace(answer, luck=luck, horizon=options.hold_out)
    if not (options.report is not None if options.trust is None else options.trust):
        return answer
    try:
        return with_walk_forward(answer, partial(run_with_progress, unit="earlier dates", preamble=[]))
    except KeyboardInterrupt:  # The answer is still worth printing.
        return answer


def as_data(answer: Answer) -> dict[str, Any]:
    later, luck = _held_out(answer), answer.luck
    figures = None
    if isinstance(later, HoldOut):
        figures = {
            "periods": len(later.portfolio),
            "expected_return": float(later.portfolio.mean()),
            "benchmark_return": float(later.benchmark.mean()),
            "wrong_share": later.wrong_share,
            "notes": later.notes,
        }
    return {
        "trust": answer.trust and answer.trust.as_json(),
        "afterwards": figures,
        "luck": luck and {"p_value": luck.p_value, "lead": luck.lead, "typical_lead": luck.median_excess},
    }


def as_lines(answer: Answer) -> list[str]:
    lines, later, shown = [], _held_out(answer), Comparison.of(answer.result)
    if isinstance(later, HoldOut) and shown is not None:
        lines += ["", later_words.finding(later), *later_words.notes(later)]
        figures = later_words.key_figures(later, ReturnPair.of(shown))
        lines += figure_lines(figures)
    elif isinstance(later, InputError):
        lines += ["", str(later)]
    if answer.luck is not None:
        problem = answer.result.problem
        lines += ["", *chance_words.finding(answer.luck, problem), chance_words.what_it_tests(problem)]
        lines.append(chance_words.CANNOT_KNOW)
    return lines


def figure_lines(figures: Sequence[KeyFigure]) -> list[str]:
    width = max(len(figure.label) for figure in figures)
    return [f"{figure.label:<{width}}{figure.value:>10}   {figure.beside}" for figure in figures]


def _held_out(answer: Answer) -> HoldOut | InputError | None:
    """Return the performance in the held-out periods, the reason why it is unknown, or None if it does not apply."""
    if answer.horizon is None or (weights := nearest_weights(answer.result)) is None:
        return None
    try:
        return answer.afterwards(weights)
    except InputError as error:  # The answer is still worth printing.
        return error
