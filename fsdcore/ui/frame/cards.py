"""Bordered cards that hold a figure or a table."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import pandas as pd
import streamlit as st

from fsdcore.present.style import Card
from fsdcore.present.text import markdown
from fsdcore.ui.frame.chart import chart


@contextmanager
def frame(title: str, caption: str, key: str = "") -> Iterator[None]:
    with st.container(border=True, height="stretch", key=f"card-{key or title}"):
        st.subheader(markdown(title), anchor=False)
        yield
        if caption:
            st.caption(markdown(caption))


@contextmanager
def folded(title: str, key: str) -> Iterator[bool]:
    """Yields whether it is open, so that nothing is worked out for it until then."""
    with st.expander(title, key=f"folded-{key}", on_change="rerun") as section:
        yield bool(section.open)


def show_finding(sentences: Sequence[str]) -> None:
    """Evidence, with no word or colour of its own. The first sentence is the figure."""
    st.markdown(f"**{markdown(sentences[0])}** {markdown(' '.join(sentences[1:]))}")


def show_card(card: Card, key: str, view: object = None) -> None:
    with frame(card.title, card.how_to_read, key):
        chart(card.figure, key=key, summary=card.title, view=view)


def show_figure(card: Card, key: str, view: object = None) -> None:
    """Without the frame."""
    chart(card.figure, key=key, summary=card.title, view=view)
    if card.how_to_read:
        st.caption(markdown(card.how_to_read))


def show_table(table: pd.DataFrame, *, hide_index: bool = False) -> None:
    """Of texts, which stay text. Two columns may share a name."""
    shown = table.map(markdown).rename(index=lambda name: markdown(str(name)))
    shown.columns = pd.Index([markdown(str(name)) + "\u2060" * at for at, name in enumerate(table.columns)])
    st.table(shown, border="horizontal", hide_index=hide_index)
