"""A close comparison of two entries."""

from functools import partial

import streamlit as st

from fsdcore.analysis.comparison import RankedEntries
from fsdcore.present.compare.pair import Pair
from fsdcore.present.compare.ranking import label_of, phrase_of, ranked_entries
from fsdcore.present.text import markdown, shortened
from fsdcore.ui.frame import cards, messages
from fsdcore.ui.frame.form import Form, bound_to
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.session import Session
from fsdcore.ui.question.strip import find


def pair_panel(session: Session, ranked: RankedEntries, form: Form, chosen: list[str]) -> None:
    is_the_page = len(ranked.entries) == 2
    if not is_the_page:
        _choose(ranked, form, chosen)
    pair = remember("pair", (ranked, chosen), lambda: Pair.of(ranked, *chosen))
    messages.show_verdict(pair.verdict)
    if is_the_page:
        messages.show_list(ranked.notes)
    messages.show_figures(pair.figures)
    for column, card, key in zip(st.columns(2), pair.cards, ("pair_cdf", "pair_growth"), strict=True):
        with column:
            cards.show_card(card, key, view=(id(ranked), chosen))
    with st.container(horizontal=True, vertical_alignment="center"):
        for at, entry in enumerate(chosen):
            _make_benchmark_button(session, ranked, entry, at)


def _choose(ranked: RankedEntries, form: Form, chosen: list[str]) -> None:
    def change(at: int, entry: str) -> None:
        """Choosing the other one swaps them."""
        form["pair"] = (
            chosen[::-1] if entry in chosen else [entry if at == place else old for place, old in enumerate(chosen)]
        )

    st.subheader("Any two, close up", anchor=False)
    entries = ranked_entries(ranked)
    labels = {entry: label_of(ranked, entry) for entry in entries}
    with st.container(horizontal=True, vertical_alignment="center"):
        for at, name in enumerate(("One", "The other")):
            binding = bound_to(form.key(f"pair-{at}-{hash(tuple(labels.values()))}"), chosen[at], partial(change, at))
            st.selectbox(
                name, entries, format_func=labels.__getitem__, label_visibility="collapsed", width=320, **binding
            )


def _make_benchmark_button(session: Session, ranked: RankedEntries, entry: str, place: int) -> None:
    if len(ranked.against(entry, session.question).selection.assets) < 2:
        return

    def ask() -> None:
        session.ask_undoably(ranked.against(entry, session.question))
        find(session)

    st.button(
        markdown(f"Could a portfolio dominate {shortened(phrase_of(ranked, entry), 30)}?"),
        icon=":material/play_arrow:",
        help="This makes it the benchmark, and finds the best portfolio. Undo brings this question back.",
        disabled=session.running,
        on_click=ask,
        key=f"beat-{place}",
    )
