"""The editor of the current portfolio, which takes a file, a pasted list or a table."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from fsdcore.analysis.question import Question
from fsdcore.analysis.rebalancing import budget_of
from fsdcore.data.currencies import codes
from fsdcore.data.holdings.cells import MAX_MEGABYTES
from fsdcore.data.holdings.editing import as_shown, show_as, with_cash, with_sizes, with_typed_prices
from fsdcore.data.holdings.fetching import add_fetched_assets
from fsdcore.data.holdings.portfolio import CurrentPortfolio, SizeUnit
from fsdcore.data.reading.files import File
from fsdcore.errors import InputError, list_names
from fsdcore.present.buy.portfolio import AVERAGE_COST, WEIGHT, currency_of, portfolio_table, price_heading, summary
from fsdcore.present.buy.tables import Quantity, decimals_of, in_currency, measuring
from fsdcore.present.text import count, markdown
from fsdcore.ui.buy.confirmation import confirmation_panel
from fsdcore.ui.buy.entry import current_entry, entered, receive, set_up_improvement, set_up_improvement_when_ready
from fsdcore.ui.buy.links import edit_my_portfolio
from fsdcore.ui.buy.reconciliation import ask_about_export
from fsdcore.ui.data.uploads import prices_box
from fsdcore.ui.frame import messages
from fsdcore.ui.frame.cells import Cells, edit_cells
from fsdcore.ui.frame.form import Form, bound_to, choice
from fsdcore.ui.frame.session import Session
from fsdcore.ui.question.controls import Controls, Edit

_UNITS = {SizeUnit.PERCENT: "Weights", SizeUnit.AMOUNT: "Amounts", SizeUnit.SHARES: "Shares"}
_CODE = "Code in the data"


def _on_mine(edit: Callable[[CurrentPortfolio, Any], CurrentPortfolio]) -> Edit:
    return lambda question, typed: entered(question, edit(question.my_portfolio, typed))


def editor(session: Session) -> None:
    source, table = st.columns([2, 3], gap="medium")
    with source, st.container(border=True):
        prices_box(session, partial(edit_my_portfolio, session))
        _source(session)
    with table:
        if doubted := current_entry().doubted:
            ask_about_export(session, *doubted)
            return
        if current_entry().read is not None and not session.question.my_portfolio.confirmed:
            confirmation_panel(session)
            with st.expander("Correct what was read"):
                _table(Controls(session))
        else:
            _table(Controls(session))
        _offer_missing(session)
        if session.question.my_portfolio.sizes:
            _uses(Controls(session))


def _uses(controls: Controls) -> None:
    question = controls.question
    with st.container(horizontal=True, vertical_alignment="center"):
        if not (question.benchmark_is_my_portfolio and question.starts_from_my_portfolio):
            about = (
                "This asks for the least volatile portfolio that dominates yours at second order, trading at most 20%."
            )
            st.button(
                "Improve my portfolio",
                type="primary",
                help=about,
                on_click=set_up_improvement,
                args=(controls.session,),
            )
        binding = controls.tie("starts", question.starts_from_my_portfolio, Question.with_start_from_my_portfolio)
        st.toggle("Start the orders from these holdings", help="Otherwise they start from cash.", **binding)


def _convert(session: Session, unit: SizeUnit) -> None:
    question = session.question
    try:
        worth = budget_of(question, {"budget": Form("buy", question)["budget"]})
        session.ask(question.holding(show_as(question.my_portfolio, unit, question.data, worth)))
    except InputError as error:
        session.notices = [f"{error} Your portfolio has not changed."]
        return
    if question.my_portfolio.worth(question.data) is None and any(question.my_portfolio.sizes.values()):
        session.notices = [f"The weights were converted for the budget of {worth}. Type over them as you need."]


def _set_currency(session: Session, code: str | None) -> None:
    question = session.question
    try:
        if code is not None:
            session.ask(question.holding(question.my_portfolio.in_currency(code, question.data)))
    except InputError as error:
        session.notices = [f"{error} Your portfolio has not changed."]


def _table(controls: Controls) -> None:
    data = controls.question.data
    mine = as_shown(controls.question.my_portfolio, data)
    st.multiselect(
        "What you hold",
        list(dict.fromkeys([*data.columns, *mine.sizes])),
        format_func=data.label,
        placeholder="Choose your holdings, or type any code",
        filter_mode="contains",
        accept_new_options=True,
        select_all=False,
        wrap=True,
        **controls.tie("holdings", list(mine.sizes), _on_mine(lambda now, names: now.holding(names).matched_to(data))),
    )
    currency = currency_of(controls.question)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        choice(
            "Given as",
            _UNITS,
            **bound_to(controls.key("unit"), mine.unit, lambda unit: _convert(controls.session, unit)),
        )
        if mine.unit is not SizeUnit.PERCENT:
            binding = controls.tie(
                "cash", float(mine.cash), _on_mine(lambda now, cash: with_cash(now, cash or 0.0, data))
            )
            st.number_input(
                in_currency("Cash", currency), value=None, step=1_000.0, format="%.2f", width=200, **binding
            )
        elif len(mine.sizes) > 1:
            even = mine.equal_weighted().sizes
            controls.button("Spread evenly", lambda now: now.holding(with_sizes(now.my_portfolio, even, data)))
        if mine.sizes:
            about = (
                "Amounts whose currency your file states are converted. The others are taken to be in this currency."
            )
            binding = bound_to(controls.key("currency"), currency, partial(_set_currency, controls.session))
            options = list(dict.fromkeys(filter(None, [currency, *codes.names()])))
            st.selectbox("Currency", options, index=None, placeholder="Not given", help=about, width=130, **binding)
    if not mine.sizes:
        return
    table, price = portfolio_table(controls.question), price_heading(controls.question)
    size = str(table.columns[0])

    def edit(now: CurrentPortfolio, cells: Cells) -> CurrentPortfolio:
        if sizes := {name: row[size] or 0.0 for name, row in cells.items() if size in row}:
            now = with_sizes(now, sizes, data)
        if prices := {name: row[price] for name, row in cells.items() if price in row}:
            now = with_typed_prices(now, prices, data)
        costs = now.average_costs | {name: row[AVERAGE_COST] for name, row in cells.items() if AVERAGE_COST in row}
        now = replace(now, average_costs={name: cost for name, cost in costs.items() if cost is not None})
        return now.renamed({name: row[_CODE] for name, row in cells.items() if row.get(_CODE)})

    config = st.column_config
    decimals = decimals_of(measuring(table, {price: Quantity.PRICE}), price) if price in table else 2
    columns: dict[str, Any] = {
        WEIGHT: config.NumberColumn(format="%.2f", disabled=True),
        price: config.NumberColumn(format=f"%,.{decimals}f", min_value=1e-6, max_value=1e12, step=1e-6),
    }
    columns[AVERAGE_COST] = config.NumberColumn(
        format="%,.2f",
        min_value=0.0,
        max_value=1e12,
        help="This is what you paid for one share, and gives the realised gain.",
    )
    columns[size] = config.NumberColumn(format="localized")
    if mine.missing_from(data):
        table[_CODE] = pd.array(
            [name if name in data.returns.columns else None for name in table.index], dtype="string"
        )
        columns[_CODE] = config.SelectboxColumn(
            options=data.columns,
            format_func=lambda code: data.label(str(code)),
            help="Choose one if a holding was not recognised.",
        )

    def apply(cells: Cells) -> None:
        controls.applying(_on_mine(edit))(cells)
        if any(_CODE in row for row in cells.values()):
            set_up_improvement_when_ready(controls.session)

    edit_cells(controls.key("my_portfolio"), table, columns, apply, data.label, most_rows=8)
    st.caption(markdown(summary(controls.question)))


def _source(session: Session) -> None:
    entry, state = current_entry(), st.session_state
    key = f"holdings_file-{entry.drops}"  # A new key empties the uploader.

    def dropped() -> None:
        if file := state[key]:
            receive(session, File(file.name, file.getvalue()))

    def pasted() -> None:
        receive(session, File("The list", state["pasted_holdings"].encode(errors="replace")))

    st.file_uploader(
        "Your broker's export of positions, as it came", key=key, on_change=dropped, max_upload_size=MAX_MEGABYTES
    )
    with (
        st.form("holdings_paste", border=False),
        st.container(horizontal=True, vertical_alignment="bottom", wrap=False),
    ):
        st.text_area("Or paste a list", placeholder="AAPL 40%\nKO 35%", key="pasted_holdings", height=68)
        st.form_submit_button("Read it", on_click=pasted)
    if entry.problem:
        messages.show_error(f"{entry.problem} Your portfolio has not changed.")
    elif (
        not entry.doubted
        and (read := entry.read)
        and (file := entry.file)
        and read.portfolio.sizes.keys() & session.question.my_portfolio.sizes.keys()
    ):
        st.caption(markdown(" ".join([f"We read {count(len(read.portfolio.sizes), 'holding')}.", *read.notes])))
        if len(read.columns) > 1 and read.column in read.columns:
            binding = bound_to(
                "holdings_column", read.column, lambda column: receive(session, file, column, entry.pairs)
            )
            st.selectbox("The column that says how much you hold", read.columns, **binding)


def _offer_missing(session: Session) -> None:
    """Offer remedies for holdings without returns, which a portfolio needs in order to be the benchmark."""
    question = session.question
    if not (missing := question.my_portfolio.missing_from(question.data)):
        return

    def leave_out() -> None:
        session.ask(session.question.holding(session.question.my_portfolio.without(missing)))
        set_up_improvement_when_ready(session)

    message = (
        f"The data has no prices for {list_names(missing, 8)}. Unless you act, the orders will sell every such"
        " holding. To improve"
        " your portfolio, load the prices, pair each holding with a code in the table, or leave it out."
    )
    st.warning(markdown(message), icon=":material/warning:")
    with st.container(horizontal=True):
        label = markdown(f"Fetch {list_names(missing, 3)} from Yahoo")
        fetch = question.data.dated and st.button(label, icon=":material/cloud_download:")
        about = "It goes from your portfolio, and is not traded. The rest keep their proportions."
        st.button(markdown(f"Leave out {list_names(missing, 3)}"), on_click=leave_out, help=about)
    if fetch:
        try:
            with st.spinner("Fetching"):
                data, failures = add_fetched_assets(question.data, missing)
        except InputError as error:
            messages.show_error(f"{error} The data has not changed.")
            return
        session.revise(data)
        session.ask(session.question.with_selection(assets=question.selection.assets))
        session.notices = []
        set_up_improvement_when_ready(session)
        session.notices = [data.notes[-1], *failures, *session.notices]
        st.rerun()
