"""What fewer holdings, or less trading, would cost."""

from functools import partial

import streamlit as st

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.sweep_answers import swept_answers
from fsdcore.present.buy import sweeps
from fsdcore.present.text import capital, markdown
from fsdcore.result import Result
from fsdcore.studies.buy.sweeps import Swept, sweep
from fsdcore.ui.buy.links import edit_my_portfolio
from fsdcore.ui.frame.chart import chart
from fsdcore.ui.frame.curves import curve_results
from fsdcore.ui.frame.downloads import csv_button
from fsdcore.ui.frame.points import inspect_and_take, point_selector
from fsdcore.ui.frame.session import Session


def curve(session: Session, answer: Answer, keyword: Swept) -> None:
    question = session.question
    st.subheader(sweeps.TITLES[keyword], anchor=False)
    if keyword == "max_turnover" and not question.starts_from_my_portfolio:
        st.button("Enter my portfolio first", on_click=edit_my_portfolio, args=(session,))
        return

    def draw(results: list[Result], points: dict[str, Answer] | None = None) -> None:
        def nearest(across: float, _: float) -> None:
            places = {name: sweeps.limit_of(point.result, keyword) for name, point in (points or {}).items()}
            point_selector(keyword)(min(places, key=lambda name: abs(places[name] - across)))

        card = sweeps.sweep_card(results, keyword, sweeps.own_place(answer.result, results[0].problem, keyword))
        chart(card.figure, key=keyword, summary=card.title, view=len(results), on_click=nearest if points else None)
        st.caption(markdown(card.how_to_read))

    study = partial(sweep, question.problem(), keyword, answer.result.weights)
    if not (results := curve_results(session, keyword, "Draw the curve", study, draw)):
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
