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
    """Draw an expander and yield whether it is open, so that its content is computed only then."""
    with st.expander(title, key=f"folded-{key}", on_change="rerun") as section:
        yield bool(section.open)


def show_finding(sentences: Sequence[str]) -> None:
    """Show evidence that has no verdict of its own, with the first sentence in bold."""
    st.markdown(f"**{markdown(sentences[0])}** {markdown(' '.join(sentences[1:]))}")


def show_card(card: Card, key: str, view: object = None) -> None:
    with frame(card.title, card.how_to_read, key):
        chart(card.figure, key=key, summary=card.title, view=view)


def show_figure(card: Card, key: str, view: object = None) -> None:
    """Show a card's figure and caption without its border and title."""
    chart(card.figure, key=key, summary=card.title, view=view)
    if card.how_to_read:
        st.caption(markdown(card.how_to_read))


def show_table(table: pd.DataFrame, *, hide_index: bool = False) -> None:
    """Show a table of texts literally. Two columns may share a name."""
    shown = table.map(markdown).rename(index=lambda name: markdown(str(name)))
    shown.columns = pd.Index([markdown(str(name)) + "\u2060" * at for at, name in enumerate(table.columns)])
    st.table(shown, border="horizontal", hide_index=hide_index)
