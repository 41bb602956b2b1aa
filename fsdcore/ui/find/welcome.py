"""Find before the first search: the question in a sentence, and the three things that people come for."""

import streamlit as st

from fsdcore.present.find import sentences
from fsdcore.present.find.holdings import assets_figure
from fsdcore.present.question.phrases import counted_assets
from fsdcore.present.text import markdown
from fsdcore.ui.buy.links import start_improving
from fsdcore.ui.frame import pages
from fsdcore.ui.frame.chart import chart
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.session import Session
from fsdcore.ui.question.checks import show_warnings
from fsdcore.ui.question.strip import fault_of


def welcome(session: Session) -> None:
    question = session.question
    problem = None if fault_of(session) is not None else remember("problem", question.identity, question.problem)
    if problem is not None:
        st.subheader(markdown(sentences.question(problem, counted_assets(question))), anchor=False)
        st.markdown("Press **Find the best portfolio** for the answer, or change any part of the question above.")
        show_warnings(question.warnings)
    stories = (
        (
            "Beat an index",
            "Load your own prices, find a portfolio, and see whether such portfolios lasted.",
            "table",
            "data",
        ),
        ("Improve my portfolio", "Drop in your broker's export, and get orders in whole shares.", "wallet", None),
        ("Compare funds", "See which fund beat which, and for whom. It needs no search.", "leaderboard", "compare"),
    )
    for column, (title, about, icon, page) in zip(st.columns(3), stories, strict=True):
        with column, st.container(border=True, height="stretch", gap="xsmall"):
            action = (
                {"on_click": pages.go_to, "args": (page,)}
                if page
                else {"on_click": start_improving, "args": (session,)}
            )
            st.button(title, icon=f":material/{icon}:", **action)  # type: ignore[arg-type]
            st.caption(about)
    if problem is not None:
        figure = assets_figure(problem.returns, problem.benchmark, question.dataset.label)
        chart(figure, key="preview", summary="Growth of each asset and the benchmark", view=sentences.question(problem))
        st.caption("What 1 invested at the start of the window became. Point at a line for its name.")
