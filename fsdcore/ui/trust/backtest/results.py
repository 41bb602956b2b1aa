"""A backtest that is over: its conclusion first."""

import streamlit as st

from fsdcore.analysis.answer import BacktestAnswer
from fsdcore.present.question.settings import settings_of
from fsdcore.present.text import markdown
from fsdcore.present.trust.backtest import conclusion
from fsdcore.present.trust.backtest import text as words
from fsdcore.present.trust.backtest.figures import backtest_cards, growth_card
from fsdcore.studies.trust.backtest.fits import EQUAL_WEIGHT, MAIN_GOALS
from fsdcore.ui.find import sharing
from fsdcore.ui.frame import cards, messages, performance
from fsdcore.ui.frame.form import Form, tied
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.visit import Visit


def results(visit: Visit, walk: BacktestAnswer, *, stale: bool) -> None:
    backtest = walk.backtest
    said, leads, figures = remember(
        "backtest",
        backtest,
        lambda: (
            conclusion.verdict(backtest),
            conclusion.key_figures(backtest),
            backtest_cards(backtest, walk.question.data.label),
        ),
    )
    messages.show_verdict(said, stale=stale)
    messages.show_figures(leads)
    st.caption(conclusion.SURVIVORS)
    cards.show_card(figures["leads"], "backtest_leads", view=id(backtest))
    answer = visit.run and visit.run.answer
    with st.container(horizontal=True, vertical_alignment="center"):
        sharing.report_buttons(answer if answer and walk.belongs_to(answer.question) else None, walk)
        sharing.save_button(visit)
    _rivals(walk)
    if "cdf" in figures:
        left, right = st.columns([3, 2])
        with left:
            cards.show_card(figures["cdf"], "backtest_cdf", view=id(backtest))
        with right:
            performance.main_figures(conclusion.track_of(backtest))
        performance.more_figures(conclusion.track_of(backtest), "backtest")
    for name, column in zip(("weights", "turnover"), st.columns(2), strict=True):
        with column:
            cards.show_card(figures[name], f"backtest_{name}", view=id(backtest))
    if notes := words.notes(backtest):
        with cards.frame("Along the way", ""):
            messages.show_list(notes)
    _details(walk)


def _rivals(walk: BacktestAnswer) -> None:
    backtest, names = walk.backtest, words.rivals_of(walk.backtest)
    form = Form("backtest", walk.question, rivals=[*MAIN_GOALS, EQUAL_WEIGHT])
    shown = [rival for rival in form["rivals"] if rival in names]
    with cards.frame("Against its rivals", words.STATISTICS_CAPTION):
        tie = tied(form.key(f"rivals {list(names)}"), shown, lambda picked: form.update({"rivals": picked}))
        st.pills(
            "Rivals",
            list(names),
            selection_mode="multi",
            format_func=names.__getitem__,
            label_visibility="collapsed",
            wrap=True,
            **tie,
        )
        cards.show_figure(growth_card(backtest, shown), "backtest_growth", view=(id(backtest), shown))
        cards.show_table(words.statistics_table(backtest, shown, performance.risk_free()))


def _details(walk: BacktestAnswer) -> None:
    backtest, tests = walk.backtest, words.tests_table(walk.backtest)
    with st.expander("Details"):
        if not isinstance(tests, str):
            cards.show_table(tests)
            st.caption(markdown(words.TEST_CAPTION))
        st.dataframe(words.windows_table(backtest), hide_index=True)
        messages.show_pairs(settings_of(walk.question, backtest.timeline.plan))
        messages.show_list(walk.question.about_data)
