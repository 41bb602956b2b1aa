"""Reads the current portfolio from a file or a pasted list, asks about ambiguities, and sets up the question."""

from dataclasses import dataclass, field, replace

import streamlit as st

from fsdcore.analysis.question import Question
from fsdcore.analysis.rebalancing import improvement_question
from fsdcore.data.holdings.portfolio import CurrentPortfolio
from fsdcore.data.holdings.reading import ParsedHoldings, ReconciliationError, read_holdings
from fsdcore.data.reading.files import File
from fsdcore.errors import Ambiguity, InputError
from fsdcore.present.text import capital, markdown
from fsdcore.ui.buy.links import IMPROVING
from fsdcore.ui.frame.session import Session

_FILLED_IN = (
    "The question above now asks for a less volatile portfolio that dominates yours. Press Find the best"
    " portfolio when you are ready."
)
_NOT_FILLED_IN = (
    "The question has not changed. To ask for a better version of your portfolio, press Improve my portfolio."
)


@dataclass
class Entry:
    """The last file or pasted list. It may hold account numbers, so it stays in this tab and is never saved."""

    file: File | None = None
    read: ParsedHoldings | None = None
    pairs: dict[str, str] = field(default_factory=dict)
    problem: InputError | None = None
    doubted: tuple[File, ReconciliationError] | None = None
    """A file that did not reconcile, and waits for the user's decision."""
    drops: int = 0


def current_entry() -> Entry:
    return st.session_state.setdefault("portfolio_entry", Entry())


def receive(session: Session, file: File, column: str | None = None, pairs: dict[str, str] | None = None) -> None:
    entry = current_entry()
    entry.drops, entry.problem, entry.doubted, entry.pairs = entry.drops + 1, None, None, pairs or {}
    try:
        read = read_holdings(file, session.question.data, column, pairs)
    except ReconciliationError as doubt:
        entry.doubted = file, doubt.with_traceback(None)
    except InputError as error:
        entry.problem = error.with_traceback(None)
    else:
        accept(session, file, read)


def accept(session: Session, file: File, read: ParsedHoldings) -> None:
    """Accept what was read. If there is no answer to lose, the question is set up to improve that portfolio."""
    entry, question = current_entry(), session.question
    entry.file, entry.read, entry.doubted = file, read, None
    mine, before = read.portfolio, question.my_portfolio
    typed = {name: price for name, price in before.prices.items() if name not in before.sizes}
    if session.current_answer is None and not before.sizes:
        st.session_state[IMPROVING] = True
    kept = typed if mine.currency == before.currency else {}
    session.ask(entered(question, replace(mine, prices=kept | mine.prices)))
    set_up_improvement_when_ready(session)
    if not (st.session_state.get(IMPROVING) or session.question.benchmark_is_my_portfolio):
        session.notices = [_NOT_FILLED_IN]


def entered(question: Question, mine: CurrentPortfolio) -> Question:
    """Store the edited portfolio. The first one that is entered becomes the starting point of the orders."""
    is_first = not question.my_portfolio.sizes
    return question.holding(mine).with_start_from_my_portfolio(
        bool(mine.sizes) and (is_first or question.starts_from_my_portfolio)
    )


def set_up_improvement_when_ready(session: Session) -> None:
    """Set up the question, unless the data still lacks a holding whose prices may be about to be loaded."""
    question = session.question
    if st.session_state.get(IMPROVING) and question.mine.sizes and not question.mine.missing_from(question.data):
        set_up_improvement(session, quietly=True)


def set_up_improvement(session: Session, *, quietly: bool = False) -> None:
    try:
        made = improvement_question(session.question, session.question.my_portfolio)
    except InputError as error:
        st.session_state[IMPROVING] = True
        session.notices = session.notices if quietly and isinstance(error, Ambiguity) else [str(error)]
        return
    session.ask_undoably(made.question)
    session.notices, st.session_state[IMPROVING] = [_FILLED_IN, *made.notes], False


def ask_about(session: Session, doubt: Ambiguity) -> None:
    """Ask the user to settle an ambiguity about currencies."""

    def answer(chosen: str) -> None:
        question = session.question
        try:
            session.ask(question.holding(question.my_portfolio.answering(doubt.topic, chosen, question.data)))
        except InputError as error:
            session.notices = [str(error)]
        else:
            set_up_improvement_when_ready(session)

    def typed() -> None:
        assets, equals, _ = next(iter(doubt.answers), "").rpartition("=")
        if code := st.session_state["doubt"].strip():
            answer(assets + equals + code)

    st.warning(markdown(f"{doubt} Which is it?"), icon=":material/help:")
    with st.container(horizontal=True, gap="xsmall"):
        for chosen, meaning in doubt.answers.items():
            st.button(markdown(capital(meaning)), on_click=answer, args=(chosen,), key=f"doubt-{chosen}")
        st.text_input(
            "Another currency",
            placeholder="Or a code, such as CHF",
            label_visibility="collapsed",
            width=200,
            key="doubt",
            on_change=typed,
        )
