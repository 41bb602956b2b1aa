"""Fetching prices from Yahoo Finance."""

from datetime import date, timedelta

import pandas as pd
import streamlit as st

from fsdcore.data.yahoo.client import SearchResult
from fsdcore.data.yahoo.download import EARLIEST, Download, download, search, split_symbols
from fsdcore.data.yahoo.presets import PRESETS
from fsdcore.errors import InputError
from fsdcore.present.text import markdown
from fsdcore.ui.frame import messages
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.session import Session

_FETCHED = "yahoo_fetched"


def yahoo_panel(session: Session) -> None:
    state = st.session_state

    def take_preset() -> None:
        if preset := PRESETS.get(state["preset"]):
            state["tickers"], state["index_ticker"] = " ".join(preset.symbols), preset.index

    typed = set(split_symbols([state.get("tickers", "")]))
    state["preset"] = next((key for key, preset in PRESETS.items() if set(preset.symbols) == typed), None)
    st.pills(
        "Presets", PRESETS, format_func=lambda key: PRESETS[key].title, key="preset", on_change=take_preset, wrap=True
    )
    if state["preset"]:
        st.caption(PRESETS[state["preset"]].caveat)
    tickers = st.text_area(
        "Tickers",
        placeholder="Type tickers or Korean codes, such as AAPL or 005930",
        height=90,
        key="tickers",
        persist_state="session",
    )
    _search()
    today = date.today()
    state.setdefault("index_ticker", "^GSPC")
    with st.container(horizontal=True):
        about = "The benchmark: ^GSPC is the S&P 500, and ^KS11 the KOSPI. Unlike the stocks, they lack dividends."
        index = st.text_input("Index", help=about, key="index_ticker", persist_state="session")
        start, end = (
            st.date_input(
                label, day, EARLIEST, today, format="YYYY-MM-DD", key=f"fetch {label}", persist_state="session"
            )
            for label, day in (("From", today - timedelta(1826)), ("To", today))
        )
    if st.button("Fetch the prices", type="primary", icon=":material/cloud_download:"):
        indexes, symbols = split_symbols([index]), split_symbols([tickers])
        if symbols:
            _fetch(session, [*symbols, *indexes], next(iter(indexes), None), start, end)
        else:
            messages.show_error("There is no ticker to fetch. Type some, or take a preset.")
    if (fetched := state.get(_FETCHED)) is not None:
        _show_fetched(fetched)


def _show_fetched(fetched: Download) -> None:
    for failure in fetched.failures:
        st.warning(markdown(failure), icon=":material/warning:")
    dataset = fetched.dataset
    about = {"Name": dataset.full_names, "Type": fetched.kinds, "Currency": dataset.currencies}
    table = pd.DataFrame(about, index=pd.Index(dataset.columns, name="Ticker"))
    st.caption("What Yahoo sent. Check that these are the ones you meant.")
    st.dataframe(table, height=min(213, 38 + 35 * len(table)), placeholder="")


def _fetch(session: Session, symbols: list[str], index: str | None, start: date, end: date) -> None:
    st.session_state[_FETCHED] = None
    bar = st.empty()

    def show(done: int, total: int, symbol: str) -> None:
        bar.progress(done / total, markdown(f"Fetching {symbol}, {done + 1} of {total}"))

    try:
        fetched = download(symbols, start, end, index=index, on_progress=show)
    except InputError as error:
        bar.empty()
        messages.show_error(f"{error} The data in use has not changed.")
        return
    session.use("yahoo", fetched.dataset)
    st.session_state[_FETCHED] = fetched
    st.rerun()


def _search() -> None:
    def add(symbol: str) -> None:
        st.session_state["tickers"] = " ".join(split_symbols([st.session_state["tickers"], symbol]))
        st.session_state["company"] = ""

    text = st.text_input("Find a ticker by company name", placeholder="Type a name and press Enter", key="company")
    if not text.strip():
        return
    matches = remember("matches", text, lambda: _matches(text))
    if isinstance(matches, str):
        messages.show_error(matches)
    elif not matches:
        st.caption("Yahoo found nothing by that name. Try its English name.")
    for position, match in enumerate([] if isinstance(matches, str) else matches):
        label = markdown(" · ".join(filter(None, (match.symbol, match.name, match.exchange))))
        st.button(
            label, key=f"match-{position}", icon=":material/add:", type="tertiary", on_click=add, args=(match.symbol,)
        )


def _matches(text: str) -> list[SearchResult] | str:
    try:
        with st.spinner("Searching"):
            return search(text)
    except InputError as error:
        return str(error)
