"""The one control for fewer holdings and less trading, and the curves of what they would cost."""

from functools import partial

import pandas as pd
import streamlit as st

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.outcome import proposed_weights
from fsdcore.analysis.rebalancing import PRESET_MAX_HOLDINGS, with_trading_presets
from fsdcore.analysis.sweep_answers import swept_answers
from fsdcore.constraints.terms import TERMS
from fsdcore.present.buy import sweeps
from fsdcore.present.text import capital, markdown
from fsdcore.result import Result
from fsdcore.studies.buy.sweeps import Swept, sweep
from fsdcore.ui.frame import cards
from fsdcore.ui.frame.chart import chart
from fsdcore.ui.frame.curves import curve_results
from fsdcore.ui.frame.downloads import csv_button
from fsdcore.ui.frame.points import inspect_and_take, point_selector
from fsdcore.ui.frame.session import Session
from fsdcore.ui.question.controls import to_percent, to_share
from fsdcore.ui.question.strip import find


def simplify_panel(session: Session, answer: Answer) -> None:
    question = session.question
    st.markdown(
        "Fewer holdings and fewer trades are easier to manage, but they cost some return. Set the limits, and search"
        " again to see how much."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        usual = question.terms.max_holdings or min(PRESET_MAX_HOLDINGS, len(question.selection.assets))
        holdings = st.number_input(
            "Maximum holdings", min_value=1, value=usual, step=1, width=180, key=f"simple-holdings-{usual}"
        )
        turnover = None
        if question.starts_from_my_portfolio:
            now = to_percent(question.terms.max_turnover)
            turnover = st.number_input(
                "Maximum turnover, %",
                min_value=0.0,
                value=now,
                step=5.0,
                format="%g",
                placeholder="No limit",
                width=180,
                help=TERMS["max_turnover"].help,
                key=f"simple-turnover-{now}",
            )
        if st.button("Find a simpler portfolio", type="primary", icon=":material/play_arrow:", key="simplify"):
            made = with_trading_presets(question, max_holdings=holdings, max_turnover=to_share(turnover))
            weights = proposed_weights(answer.result)
            session.ask(made.question)
            find(session, None if weights is None else pd.Series(weights, answer.result.problem.returns.columns))
            session.notices = made.notes
            st.rerun()
    if not question.starts_from_my_portfolio:
        st.caption("The weights will also be whole percentages, with no position under 2%.")
    curves: list[Swept] = ["max_holdings", "max_turnover"] if question.starts_from_my_portfolio else ["max_holdings"]
    for keyword in curves:
        with cards.frame(sweeps.TITLES[keyword], "", f"curve-{keyword}"):
            _curve(session, answer, keyword)


def _curve(session: Session, answer: Answer, keyword: Swept) -> None:
    question = session.question

    def draw(results: list[Result], points: dict[str, Answer] | None = None) -> None:
        def nearest(across: float, _: float) -> None:
            places = {name: sweeps.limit_of(point.result, keyword) for name, point in (points or {}).items()}
            point_selector(keyword)(min(places, key=lambda name: abs(places[name] - across)))

        card = sweeps.sweep_card(results, keyword, sweeps.own_place(answer.result, results[0].problem, keyword))
        chart(card.figure, key=keyword, summary=card.title, view=len(results), on_click=nearest if points else None)
        st.caption(markdown(card.how_to_read))

    study = partial(sweep, question.problem(), keyword, answer.result.weights)
    if not (results := curve_results(session, keyword, sweeps.BUTTONS[keyword], study, draw)):
        return
    points = {
        capital(sweeps.limit_text(point.result, keyword)): point
        for point in swept_answers(keyword, question, results)
        if point.result.weights is not None
    }
    st.markdown(markdown(sweeps.finding(results, keyword)))
    left, right = st.columns([3, 2], gap="medium")
    with left:
        draw(results, points)
    with right:
        if points:
            inspect_and_take(session, keyword, points)
        csv_button("Download the curve", sweeps.sweep_table(results, keyword), keyword.removeprefix("max_"))
