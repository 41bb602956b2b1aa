"""Shows a broker's export that does not reconcile, and lets the user decide what to do with it."""

import streamlit as st

from fsdcore.data.holdings.reading import ReconciliationError, UnmatchedIsinError
from fsdcore.data.reading.files import File
from fsdcore.present.buy.portfolio import as_read
from fsdcore.present.buy.tables import as_text
from fsdcore.present.text import markdown
from fsdcore.ui.buy.entry import accept, current_entry, receive
from fsdcore.ui.frame.form import bound_to
from fsdcore.ui.frame.session import Session

_MOST_PAIRS = 30  # More are quicker to pair by a table of codes and ISINs.


def ask_about_export(session: Session, file: File, doubt: ReconciliationError) -> None:
    entry = current_entry()

    def discard() -> None:
        entry.doubted = None

    st.warning(markdown(str(doubt)), icon=":material/help:")
    if isinstance(doubt, UnmatchedIsinError):
        pairs = _pairs(session, doubt, entry.drops)
    else:
        st.dataframe(as_text(as_read(doubt.read.portfolio, session.question.data)), height="auto")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if isinstance(doubt, UnmatchedIsinError):
            st.button("Read it with these pairs", type="primary", on_click=receive, args=(session, file, None, pairs))
        elif len(doubt.read.columns) > 1 and doubt.read.column in doubt.read.columns:
            binding = bound_to(
                "doubted_column", doubt.read.column, lambda column: receive(session, file, column, entry.pairs)
            )
            st.selectbox("Read how much you hold from", doubt.read.columns, width=220, **binding)
        st.button("Use it as read", on_click=accept, args=(session, file, doubt.read))
        st.button("Discard it", on_click=discard)


def _pairs(session: Session, doubt: UnmatchedIsinError, drop: int) -> dict[str, str]:
    data, pairs = session.question.data, {}
    with st.container(horizontal=True):
        for isin, name in list(doubt.read.unmatched_isins.items())[:_MOST_PAIRS]:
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
