"""Shows a broker's export that does not reconcile, and lets the user decide what to do with it."""

import streamlit as st

from fsdcore.data.holdings.reading import Doubt, Unpaired
from fsdcore.data.reading.files import File
from fsdcore.present.buy.portfolio import as_read
from fsdcore.present.buy.tables import as_text
from fsdcore.present.text import markdown
from fsdcore.ui.buy.entry import believe, current_entry, receive
from fsdcore.ui.frame.form import tied
from fsdcore.ui.frame.session import Session

_MOST_PAIRS = 30  # More are quicker to pair by a table of codes and ISINs.


def ask_about_export(visit: Session, file: File, doubt: Doubt) -> None:
    entry = current_entry()

    def discard() -> None:
        entry.doubted = None

    st.warning(markdown(str(doubt)), icon=":material/help:")
    if isinstance(doubt, Unpaired):
        pairs = _pairs(visit, doubt, entry.drops)
    else:
        st.dataframe(as_text(as_read(doubt.read.portfolio, visit.question.data)), height="auto")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if isinstance(doubt, Unpaired):
            st.button("Read it with these pairs", type="primary", on_click=receive, args=(visit, file, None, pairs))
        elif len(doubt.read.columns) > 1 and doubt.read.column in doubt.read.columns:
            tie = tied("doubted_column", doubt.read.column, lambda column: receive(visit, file, column, entry.pairs))
            st.selectbox("Read the sizes from", doubt.read.columns, width=220, **tie)
        st.button("Use it as read", on_click=believe, args=(visit, file, doubt.read))
        st.button("Discard it", on_click=discard)


def _pairs(visit: Session, doubt: Unpaired, drop: int) -> dict[str, str]:
    data, pairs = visit.question.data, {}
    with st.container(horizontal=True):
        for isin, name in list(doubt.read.unpaired.items())[:_MOST_PAIRS]:
            pairs[isin] = st.selectbox(
                markdown(f"{name} ({isin})" if name else isin),
                data.columns,
                index=None,
                format_func=data.label,
                placeholder="Its code in the data",
                filter_mode="contains",
                width=250,
                key=f"pair-{drop}-{isin}",
            )
    return {isin: code for isin, code in pairs.items() if code is not None}
