"""The Compare page: who beat whom, any two close up, and return against risk."""

from functools import partial

import streamlit as st

from fsdcore.analysis.comparison import RankedEntries, answer_name
from fsdcore.errors import InputError
from fsdcore.present.compare import ranking as words
from fsdcore.present.compare.answers import answers_table
from fsdcore.present.compare.grid import Grid, grid_card
from fsdcore.present.compare.pair import chosen_pair
from fsdcore.ui.compare.comparison import comparison_of
from fsdcore.ui.compare.pair import pair_panel
from fsdcore.ui.compare.risk import risk_panel
from fsdcore.ui.frame import cards, messages, pages
from fsdcore.ui.frame.chart import chart
from fsdcore.ui.frame.downloads import csv_button
from fsdcore.ui.frame.form import Form
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.points import inspect_and_take
from fsdcore.ui.frame.session import Session
from fsdcore.ui.question.checks import show_warnings
from fsdcore.ui.question.strip import fault_of

_SIDE_BY_SIDE = 30  # With more entries, the picture needs the whole width.
_MOST_ROWS = 13


def compare_page(session: Session) -> None:
    form = Form("compare", session.question)
    try:
        ranked = comparison_of(session)
    except InputError as error:
        if (fault := fault_of(session)) is None or fault.allows_comparing:
            messages.show_error(error)
        return
    if len(ranked.entries) > 2:
        _everyone(ranked, form)
    show_warnings(session.question.warnings)
    pair_panel(session, ranked, form, chosen_pair(ranked, form["pair"]))
    if len(ranked.entries) > 2:
        risk_panel(session, ranked)
    if len(answers := session.answers) > 1:
        with cards.folded("Earlier answers", "answers") as is_open:
            if is_open:
                cards.show_table(answers_table(answers))
                inspect_and_take(session, "answers", {answer_name(at, answers): one for at, one in enumerate(answers)})


def _everyone(ranked: RankedEntries, form: Form) -> None:
    said, table, grid = remember(
        "league_parts", ranked, lambda: (words.summary(ranked), words.comparison_table(ranked), Grid.of(ranked))
    )
    messages.show_verdict(said)
    wide = len(grid.entries) > _SIDE_BY_SIDE
    left, right = (st.container(), st.container()) if wide else st.columns([6, 5])
    with left:
        columns = {str(name): st.column_config.NumberColumn(format="%.1f") for name in table.select_dtypes(float)}
        columns[table.columns[0]] = st.column_config.TextColumn(help=words.AUDIENCES)
        columns[words.UNBEATEN] = st.column_config.TextColumn(help="No other entry beat it, for any of those classes.")
        shown = table.rename(index=partial(words.title_of, ranked))
        height = 38 + 35 * min(len(table), _MOST_ROWS - 6 * wide)
        st.dataframe(shown, column_config=columns, height=height, width="content" if wide else "stretch")
        with st.container(horizontal=True, vertical_alignment="center"):
            csv_button("Download the table", partial(words.with_orders, ranked), "comparison")
            pages.link("data", "Load other funds")

    def choose(across: float, down: float) -> None:
        form["pair"] = grid.pair_at(across, down) or form["pair"]

    card = remember("league_grid", grid, lambda: grid_card(grid))
    with right, cards.frame(card.title, f"{card.how_to_read} Click one to see the two below."):
        chart(card.figure, key="grid", summary=card.title, view=id(ranked), on_click=choose)
