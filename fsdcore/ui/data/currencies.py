"""The offer to convert the data to one currency."""

from collections.abc import Callable
from dataclasses import replace
from weakref import WeakKeyDictionary

import streamlit as st

from fsdcore.data.currencies import codes
from fsdcore.data.currencies.conversion import Conversion, MissingRatesError, UnknownCurrencyError, convert
from fsdcore.data.dataset import Dataset
from fsdcore.errors import InputError, list_names, period_label
from fsdcore.present.text import markdown
from fsdcore.ui.frame import messages
from fsdcore.ui.frame.session import Session

_SOURCES = {"bank": "European Central Bank", "yahoo": "Central bank, then Yahoo", "own": "A column of my data"}
_REFUSAL = "currency_refusal"
# What each revision replaced, and whether it converted. An entry outlasts a reload, and goes when its data does.
_earlier: WeakKeyDictionary[Dataset, tuple[Dataset, bool]] = WeakKeyDictionary()


def currency_panel(session: Session) -> None:
    """Offer to convert the data. The panel starts open only if the currencies are mixed."""
    dataset = session.loaded[session.source]
    if not dataset.dated:
        return
    before, converted = _earlier.get(dataset, (None, False))
    groups = codes.by_currency(codes.known(dataset))
    if before is not None and converted:
        with st.container(border=True):
            st.markdown(f"**The returns are now in {next(iter(groups))}.**")
            st.caption(markdown(" ".join(dataset.notes[len(before.notes) :])))
            _undo_button(session, before, "Undo the conversion")
        return
    title = "Convert to one currency" if len(groups) > 1 else "Convert to another currency"
    with st.expander(title, expanded=len(groups) > 1 or before is not None, icon=":material/currency_exchange:"):
        unknown = codes.unknown(dataset)
        parts = [codes.describe_currencies(groups), f"{list_names(unknown, 3)} in no known currency" if unknown else ""]
        guess = (
            f" For {list_names(named, 3)} that is a guess from the name." if (named := codes.guessed(dataset)) else ""
        )
        st.markdown(markdown(f"{'; '.join(filter(None, parts))}.{guess}"))
        options = list(dict.fromkeys([*groups, "KRW", "USD", "EUR", *codes.in_use()]))
        with st.container(horizontal=True):
            # Its key changes with each statement, which closes it.
            with st.popover("Say which currency a column is in", key=f"currency-{len(dataset.notes)}"):
                _statement(session, dataset, unknown, options)
            if before is not None:
                _undo_button(session, before, "Undo")
        _offer(session, dataset, list(groups), [code for code in options if codes.major_unit(code)[0] == code])


def _statement(session: Session, dataset: Dataset, unknown: list[str], options: list[str]) -> None:
    def state() -> None:
        columns, code = st.session_state["currency_columns"], st.session_state["currency_of"]
        if code is not None:
            _revise(session, dataset, lambda: codes.with_currency(dataset, columns or unknown or dataset.columns, code))

    with st.form("currency_statement", clear_on_submit=True, border=False):
        every = "All in no known currency" if unknown else "All"
        st.multiselect("Columns", dataset.columns, format_func=dataset.label, placeholder=every, key="currency_columns")
        st.selectbox("Are in", options, None, _name, placeholder="Choose a currency", key="currency_of")
        st.form_submit_button("Set the currency", on_click=state)


def _offer(session: Session, dataset: Dataset, present: list[str], options: list[str]) -> None:
    def forget() -> None:
        st.session_state.pop(_REFUSAL, None)

    def button(label: str, conversion: Conversion | None, *, primary: bool = False) -> None:
        if st.button(label, type="primary" if primary else "secondary", disabled=conversion is None) and conversion:
            with st.spinner("Converting"):
                _revise(session, dataset, lambda: convert(dataset, conversion), conversion)
            st.rerun()

    left, right = st.columns(2)
    with left:
        target = st.selectbox("Convert to", options, None, _name, placeholder="Choose a currency", on_change=forget)
    with right:
        about = "The European Central Bank's rates start in 1999 and need no network. Yahoo's reach up to today."
        usual = list(_SOURCES).index("yahoo" if session.source == "yahoo" else "bank")
        source = st.selectbox("Rates from", _SOURCES, usual, _SOURCES.__getitem__, help=about, on_change=forget)
    own_rates = {}
    for code in [code for code in present if code != target] if target and source == "own" else []:
        label, none = f"Column with the rate of {code} in {target}", "None: use the European Central Bank's"
        if column := st.selectbox(label, dataset.columns, None, dataset.label, placeholder=none, on_change=forget):
            own_rates[code] = column
    ready = target is not None and (source != "own" or own_rates)
    button(
        "Convert", Conversion(str(target), own_rates, source == "yahoo") if ready else None, primary=len(present) > 1
    )
    refused, tried, error = st.session_state.get(_REFUSAL, (None, None, None))
    if refused is not dataset:
        return
    if not isinstance(error, MissingRatesError):
        remedy = " Say so with the button above." if isinstance(error, UnknownCurrencyError) else ""
        messages.show_error(f"{error}{remedy} The data in use has not changed.")
        return
    remedy = "Nothing was converted. Use a column of your own that covers these dates"
    can_fetch = not tried.yahoo and bool(set(present) - {tried.target, *tried.own_rates})
    others = len(error.covered) or can_fetch
    st.warning(markdown(f"{error} {remedy}{', or:' if others else '.'}"), icon=":material/event_busy:")
    with st.container(horizontal=True):
        if len(error.covered):
            span = " – ".join(map(period_label, error.covered[[0, -1]]))
            button(f"Keep only {span}", replace(tried, shorten=True))
        if can_fetch:
            button("Fetch the missing rates from Yahoo", replace(tried, yahoo=True))


def _revise(
    session: Session, dataset: Dataset, revised: Callable[[], Dataset], tried: Conversion | None = None
) -> None:
    st.session_state.pop(_REFUSAL, None)
    try:
        session.revise(new := revised())
    except InputError as error:
        st.session_state[_REFUSAL] = dataset, tried, error.with_traceback(None)
    else:
        _earlier[new] = dataset, tried is not None


def _undo_button(session: Session, before: Dataset, label: str) -> None:
    st.button(label, icon=":material/undo:", on_click=session.revise, args=(before,))


def _name(code: str) -> str:
    return f"{code}, {codes.names()[code]}"
