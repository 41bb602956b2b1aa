"""Find before the first search: the question in a sentence, and the three things that people come for."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import streamlit as st

from fsdcore.data.samples import factor_funds
from fsdcore.errors import InputError
from fsdcore.present.find import sentences
from fsdcore.present.find.holdings import assets_figure
from fsdcore.present.question.phrases import counted_assets
from fsdcore.present.style import Card
from fsdcore.present.text import markdown
from fsdcore.ui.buy.links import start_improving
from fsdcore.ui.frame import cards, pages
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.session import Session
from fsdcore.ui.question.checks import show_warnings
from fsdcore.ui.question.strip import fault_of


def welcome(session: Session) -> None:
    question = session.question
    problem = None if fault_of(session) is not None else remember("problem", question.identity, question.problem)
    if problem is not None:
        st.subheader(markdown(sentences.question(problem, counted_assets(question))), anchor=False)
        invitation = "Press **Find the best portfolio** for the answer, or change any part of the question above."
        st.markdown(f"{markdown(sentences.what_dominance_means(problem))} {invitation}")
        show_warnings(question.warnings)
    stories: list[tuple[str, str, str, Callable[[], None]]] = [
        (
            "Beat an index",
            "Load your own prices, find a portfolio, and see whether such portfolios worked afterwards.",
            "table",
            partial(pages.go_to, "data"),
        ),
        (
            "Improve my portfolio",
            "Drop in your broker's export, and get orders with their cost and tax.",
            "wallet",
            partial(start_improving, session),
        ),
        (
            "Compare funds",
            "See how each fund grew, how far it fell, and which dominated which.",
            "leaderboard",
            partial(_compare_funds, session),
        ),
        (
            "Learn the method",
            "Step through the paper's mathematics and its algorithm.",
            "school",
            partial(pages.go_to, "method"),
        ),
    ]
    for column, (title, about, icon, action) in zip(st.columns(len(stories)), stories, strict=True):
        with column, st.container(border=True, height="stretch", gap="xsmall"):
            st.button(title, icon=f":material/{icon}:", on_click=action)
            st.caption(about)
    if problem is not None:
        figure = assets_figure(problem.returns, problem.benchmark, question.dataset.label)
        card = Card("Growth of 10,000 in each asset", figure, "Point at a line for its name.")
        cards.show_card(card, "preview", view=sentences.question(problem))


def _compare_funds(session: Session) -> None:
    """The sample that the app opens with holds single stocks, so the sample of funds takes its place."""
    if session.source == "us":
        with suppress(InputError):
            session.use("funds", factor_funds())
    pages.go_to("compare")
