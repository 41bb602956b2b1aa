"""The figures and charts of a backtest that is over."""

import streamlit as st

from fsdcore.analysis.answer import BacktestAnswer
from fsdcore.present.question.settings import settings_of
from fsdcore.present.text import markdown
from fsdcore.present.trust.backtest import conclusion
from fsdcore.present.trust.backtest import text as words
from fsdcore.present.trust.backtest.figures import backtest_cards, growth_card
from fsdcore.studies.trust.backtest.fits import EQUAL_WEIGHT, MAIN_OBJECTIVES
from fsdcore.ui.frame import cards, messages, performance
from fsdcore.ui.frame.form import Form, bound_to
from fsdcore.ui.frame.memo import remember


def evidence(walk: BacktestAnswer, key: str) -> None:
    backtest = walk.backtest
    figures = remember(f"{key}_cards", backtest, lambda: backtest_cards(backtest, walk.question.dataset.title))
    _baselines(walk, key)
    cards.show_card(figures["leads"], f"{key}_leads", view=id(backtest))
    if "cdf" in figures:
        left, right = st.columns([3, 2])
        with left:
            cards.show_card(figures["cdf"], f"{key}_cdf", view=id(backtest))
        with right:
            performance.main_figures(conclusion.returns_of(backtest), key)
        performance.more_figures(conclusion.returns_of(backtest), key)
    for name, column in zip(("weights", "turnover"), st.columns(2), strict=True):
        with column:
            cards.show_card(figures[name], f"{key}_{name}", view=id(backtest))
    if notes := words.notes(backtest):
        with cards.frame("Notes on the backtest", "", f"{key}_notes"):
            messages.show_list(notes)
    _details(walk)


def _baselines(walk: BacktestAnswer, key: str) -> None:
    backtest, names = walk.backtest, words.baseline_names(walk.backtest)
    form = Form("backtest", walk.question, rivals=[*MAIN_OBJECTIVES, EQUAL_WEIGHT])
    shown = [benchmark_name for benchmark_name in form["rivals"] if benchmark_name in names]
    with cards.frame("Growth of 10,000, after costs", words.STATISTICS_CAPTION, f"{key}_rivals"):
        binding = bound_to(
            form.key(f"{key} rivals {list(names)}"), shown, lambda picked: form.update({"rivals": picked})
        )
        st.pills(
            "Other strategies",
            list(names),
            selection_mode="multi",
            format_func=names.__getitem__,
            label_visibility="collapsed",
            wrap=True,
            **binding,
        )
        cards.show_figure(growth_card(backtest, shown), f"{key}_growth", view=(id(backtest), shown))
        cards.show_table(words.statistics_table(backtest, shown, performance.risk_free()))


def _details(walk: BacktestAnswer) -> None:
    backtest, tests = walk.backtest, words.tests_table(walk.backtest)
    with st.expander("Details"):
        if not isinstance(tests, str):
            cards.show_table(tests)
            st.caption(markdown(words.TEST_CAPTION))
        st.dataframe(words.windows_table(backtest), hide_index=True)
        messages.show_pairs(settings_of(walk.question, backtest.timeline.plan))
        messages.show_list(walk.question.report_notes)
