"""The performance of the proposed weights in the hold-out period that follows their window."""

import streamlit as st

from fsdcore.analysis.answer import Answer
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.return_series import ReturnPair
from fsdcore.present.text import count
from fsdcore.present.trust import hold_out as words
from fsdcore.studies.statistics import periods_a_year
from fsdcore.studies.trust.hold_out import evaluate_hold_out, periods_after_window
from fsdcore.ui.frame import cards, messages, performance
from fsdcore.ui.frame.form import choice
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.runs import Run


def hold_out_section(run: Run, answer: Answer, shown: Comparison) -> None:
    question = answer.question
    horizon = _horizon(run, answer, len(periods_after_window(question.dataset, question.selection)))
    with messages.bad_input_shown():
        later = remember(
            "afterwards",
            (answer.result, horizon),
            lambda: evaluate_hold_out(question.dataset, question.selection, shown.weights, horizon),
        )
        cards.show_finding([words.finding(later), *words.notes(later)])
        messages.show_figures(words.key_figures(later, ReturnPair.of(shown)))
        if figures := words.cards(later):
            for column, card, key in zip(st.columns(2), figures, ("later_growth", "later_cdf"), strict=True):
                with column:
                    cards.show_card(card, key, view=(run.number, horizon))
            performance.main_figures(words.returns_of(later), "later")
            performance.more_figures(words.returns_of(later), "later")


def _stretches(answer: Answer) -> dict[int, str]:
    """Map the lengths of a quarter and a year to their names. Without a frequency, offer a fifth of the window."""
    year, period = periods_a_year(answer.question.dataset.returns.index), answer.question.period
    if year is None:
        fifth = max(len(answer.result.problem.returns) // 5, 1)
        return {fifth: count(fifth, period)}
    return {periods: name for periods, name in ((year // 4, "quarter"), (year, "year")) if periods}


def _horizon(run: Run, answer: Answer, available: int) -> int:
    """Let the user choose how far to look. The choice belongs to this page, and changes no answer or document."""
    options = {periods: f"The next {name}" for periods, name in _stretches(answer).items() if periods < available}
    options |= {available: f"All {count(available, answer.question.period)}"}
    if len(options) == 1:
        return available
    return choice("Look at", options, default=available, label_visibility="collapsed", key=f"horizon-{run.number}")
