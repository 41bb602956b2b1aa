"""The performance of the proposed weights in the hold-out period that follows their window."""

import streamlit as st

from fsdcore.analysis.answer import Answer
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.return_series import ReturnPair
from fsdcore.present.text import count
from fsdcore.present.trust import hold_out as words
from fsdcore.studies.statistics import periods_a_year
from fsdcore.studies.trust.hold_out import periods_after_window
from fsdcore.ui.frame import cards, messages, performance
from fsdcore.ui.frame.form import bound_to, choice
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.runs import Run


def hold_out_section(run: Run, answer: Answer, shown: Comparison) -> None:
    question = answer.question
    _horizon(run, answer, len(periods_after_window(question.dataset, question.selection)))
    with messages.bad_input_shown():
        later = remember("afterwards", (answer.result, run.horizon), lambda: answer.afterwards(shown.weights))
        cards.show_finding([words.finding(later), *words.notes(later)])
        messages.show_figures(words.key_figures(later, ReturnPair.of(shown)))
        if figures := words.cards(later):
            for column, card, key in zip(st.columns(2), figures, ("later_growth", "later_cdf"), strict=True):
                with column:
                    cards.show_card(card, key, view=(run.number, run.horizon))
            performance.main_figures(words.returns_of(later), "later")
            performance.more_figures(words.returns_of(later), "later")


def _stretches(answer: Answer) -> dict[int, str]:
    """Map the lengths of a quarter and a year to their names. Without a frequency, offer a fifth of the window."""
    year, period = periods_a_year(answer.question.dataset.returns.index), answer.question.period
    if year is None:
        fifth = max(len(answer.result.problem.returns) // 5, 1)
        return {fifth: count(fifth, period)}
    return {periods: name for periods, name in ((year // 4, "quarter"), (year, "year")) if periods}


def _horizon(run: Run, answer: Answer, available: int) -> None:
    options = {periods: f"The next {name}" for periods, name in _stretches(answer).items() if periods < available}
    chosen = min(run.horizon or available, available)
    options |= {available: f"All {count(available, answer.question.period)}"}
    options.setdefault(chosen, f"The next {count(chosen, answer.question.period)}")
    if len(options) > 1:
        tie = bound_to(f"horizon-{run.number}", chosen, lambda periods: setattr(run, "horizon", periods))
        choice("Look at", options, label_visibility="collapsed", **tie)
