"""What happened next."""

from dataclasses import replace

import streamlit as st

from fsdcore.analysis.answer import Answer
from fsdcore.errors import InputError
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.find.yearly import UNKNOWN_FREQUENCY
from fsdcore.present.text import count, markdown
from fsdcore.present.track import Track
from fsdcore.present.trust import afterwards as words
from fsdcore.studies.statistics import periods_a_year
from fsdcore.studies.trust.afterwards import following, kept_back
from fsdcore.ui.frame import cards, messages, pages, performance
from fsdcore.ui.frame.form import choice, tied
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.visit import Run, Visit


def afterwards_section(visit: Visit, run: Run, answer: Answer, shown: Comparison) -> None:
    question = answer.question
    if not (available := len(following(question.dataset, question.selection))):
        _offer_to_keep_back(visit, answer)
        return
    with messages.bad_input_shown():
        later = remember("afterwards", (answer.result, run.horizon), lambda: answer.afterwards(shown.weights))
        messages.show_verdict(words.verdict(later), stale=bool(visit.changes_since_run()))
        messages.show_figures(words.key_figures(later, Track.of(shown)))
        if figures := words.cards(later):
            for column, card, key in zip(st.columns(2), figures, ("later_growth", "later_cdf"), strict=True):
                with column:
                    cards.show_card(card, key, view=(run.number, run.horizon))
        with st.container(horizontal=True, vertical_alignment="center"):
            _horizon(run, answer, available)
            pages.link("backtest", "This rule, refitted: the backtest")
        if figures:
            performance.main_figures(words.track_of(later))
            performance.more_figures(words.track_of(later), "later")


def _stretches(answer: Answer) -> dict[int, str]:
    """A quarter and a year, by their number of periods. Without a frequency, a fifth of the window."""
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
        tie = tied(f"horizon-{run.number}", chosen, lambda periods: setattr(run, "horizon", periods))
        choice("Look at", options, label_visibility="collapsed", **tie)


def _offer_to_keep_back(visit: Visit, answer: Answer) -> None:
    question = answer.question
    st.markdown(
        "**No data follows this window, so nothing has happened yet.** To see what might, keep the end back: the window"
        " moves earlier, the question is asked again, and the new weights are tried on what the search never saw."
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        for periods, name in _stretches(answer).items():
            if st.button(f"Keep back the last {name}", icon=":material/visibility_off:", disabled=visit.running):
                try:
                    earlier = kept_back(question.dataset, question.selection, periods, slide=True)
                except InputError as error:
                    messages.show_error(error)
                    continue
                visit.ask(replace(question, selection=earlier))
                visit.start()
                st.rerun()
    if periods_a_year(question.dataset.returns.index) is None:
        st.caption(markdown(UNKNOWN_FREQUENCY))
