"""The Compare page: growth, drawdowns and compound returns, then dominance, any two close up, and the frontier."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from fsdcore.analysis.comparison import RankedEntries
from fsdcore.analysis.comparison_period import longer_periods
from fsdcore.errors import InputError
from fsdcore.present.buy.tables import decimals_of
from fsdcore.present.compare import long_run
from fsdcore.present.compare import ranking as words
from fsdcore.present.compare.grid import Grid, grid_card
from fsdcore.present.compare.pair import chosen_pair
from fsdcore.present.text import adjective, markdown
from fsdcore.ui.compare.comparison import chosen_period, comparison_of
from fsdcore.ui.compare.pair import pair_panel
from fsdcore.ui.compare.risk import risk_panel
from fsdcore.ui.frame import cards, messages, pages
from fsdcore.ui.frame.chart import chart
from fsdcore.ui.frame.downloads import csv_button
from fsdcore.ui.frame.form import Form, bound_to, choice
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.presenting import is_presenting
from fsdcore.ui.frame.session import Session
from fsdcore.ui.question.checks import show_warnings
from fsdcore.ui.question.strip import fault_of

_SIDE_BY_SIDE = 12  # With more entries, the grid needs the whole width.
_MOST_ROWS = 10
_OWN = "question"


def compare_page(session: Session) -> None:
    form = Form("compare", session.question)
    try:
        ranked = comparison_of(session)
    except InputError as error:
        if (fault := fault_of(session)) is None or fault.allows_comparing:
            messages.show_error(error)
        return
    _long_run(session, ranked, chosen_pair(ranked, form["pair"]))
    if is_presenting():
        return
    show_warnings(session.question.warnings)
    _choose_period(session, form)
    with messages.bad_input_shown():
        tested = comparison_of(session, chosen_period(session))
        if len(tested.entries) > 2:
            _everyone(tested, form)
        pair_panel(session, tested, form, chosen_pair(tested, form["pair"]))
    if len(ranked.entries) > 2:
        risk_panel(session, ranked)


def _number_columns(table: pd.DataFrame) -> dict[str, Any]:
    return {
        str(name): st.column_config.NumberColumn(format=f"%,.{decimals_of(table, name)}f")
        for name in table.select_dtypes(float)
    }


def _long_run(session: Session, ranked: RankedEntries, chosen: list[str]) -> None:
    st.subheader(markdown(long_run.heading(ranked)), anchor=False)
    figures = remember("long_run_cards", (ranked, chosen), lambda: long_run.long_run_cards(ranked, chosen))
    for column, card, key in zip(st.columns(2), figures, ("long_growth", "long_drawdown"), strict=True):
        with column:
            cards.show_card(card, key, view=id(ranked))
    if is_presenting():
        return
    table = words.labelled(ranked, long_run.returns_table(ranked))
    st.dataframe(
        table, column_config=_number_columns(table), height=38 + 35 * min(len(table), _MOST_ROWS), placeholder=""
    )
    dividends = (
        "The index excludes dividends, which flatters the others." if session.question.benchmark_lacks_dividends else ""
    )
    st.caption(markdown(f"{long_run.returns_note(ranked)} {dividends}"))
    with st.container(horizontal=True, vertical_alignment="center"):
        csv_button("Download the returns", table, "long-run-returns")
        pages.link("data", "Load other data")


def _choose_period(session: Session, form: Form) -> None:
    question = session.question
    st.subheader("Which dominates which", anchor=False)
    if periods := longer_periods(question):
        options = {_OWN: f"{adjective(question.period).capitalize()}, in the window"}
        options |= {period: adjective(period).capitalize() for period in periods}
        binding = bound_to(
            form.key("period"),
            chosen_period(session) or _OWN,
            lambda picked: form.update({"period": None if picked == _OWN else picked}),
        )
        choice("Returns to compare. The longer periods use all the history that the entries share.", options, **binding)


def _everyone(ranked: RankedEntries, form: Form) -> None:
    verdict, grid = remember("comparison_parts", ranked, lambda: (words.summary(ranked), Grid.of(ranked)))
    messages.show_verdict(verdict)
    wide = len(grid.entries) > _SIDE_BY_SIDE
    left, right = (st.container(), st.container()) if wide else st.columns([7, 5])
    with left:
        with_tests = ranked.tests_are_quick or st.toggle("Add p-values, which takes a while")
        table = remember(
            "comparison_table", (ranked, with_tests), lambda: words.comparison_table(ranked, with_tests=with_tests)
        )
        shown = table.rename(index=partial(words.title_of, ranked))
        st.dataframe(shown, column_config=_number_columns(table), height=38 + 35 * min(len(table), _MOST_ROWS))
        st.caption(f"{words.AUDIENCES} {words.P_VALUE_MEANING if with_tests else ''}")
        csv_button("Download the table", partial(words.with_orders, ranked, with_tests=with_tests), "comparison")

    def choose(across: float, down: float) -> None:
        form["pair"] = grid.pair_at(across, down) or form["pair"]

    card = remember("comparison_grid", grid, lambda: grid_card(grid))
    with right, cards.frame(card.title, f"{card.how_to_read} Click one to see the two below.", "grid"):
        chart(card.figure, key="grid", summary=card.title, view=id(ranked), on_click=choose)
