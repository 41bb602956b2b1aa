"""The orders that buy the answer, in whole shares, with their cost and tax."""

from functools import partial

import pandas as pd
import streamlit as st

from fsdcore.analysis import rebalancing
from fsdcore.analysis.answer import Answer
from fsdcore.analysis.question import Question
from fsdcore.data.holdings.editing import with_typed_prices
from fsdcore.errors import Ambiguity, InputError
from fsdcore.present.buy import trades as words
from fsdcore.present.buy.portfolio import price_heading
from fsdcore.present.buy.tables import Quantity, decimals_of, measuring
from fsdcore.present.buy.verdict import improvement_sentence, reminder, trade_verdict
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.text import markdown
from fsdcore.studies.buy.trades import Trades
from fsdcore.ui.buy import settings
from fsdcore.ui.buy.entry import ask_about
from fsdcore.ui.frame import messages
from fsdcore.ui.frame.cells import Cells, edit_cells
from fsdcore.ui.frame.conclusion import show_no_portfolio
from fsdcore.ui.frame.downloads import csv_button
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.session import Session


def order_list(session: Session, answer: Answer) -> None:
    question = session.question
    verdict, figures = st.container(), st.container()
    table, inputs = st.columns([7, 3], gap="medium")
    trades = None
    try:
        with inputs:
            form = settings.money_inputs(question)
        given = settings.given(form)
        with verdict, st.spinner("Looking for whole shares that pass the check"):
            work = partial(rebalancing.advised_trades, answer, question, given)
            trades = remember("trades", (answer.result, given, question.identity), work)
    except Ambiguity as doubt:
        with verdict:
            ask_about(session, doubt)
    except InputError as error:
        with verdict:
            messages.show_error(error)
    else:
        if trades is None:
            with verdict:
                show_no_portfolio(session, answer, "order")
            return
    with inputs:  # These stay whatever went wrong, so that a value which was refused can be corrected.
        prices = _known_prices(question, answer, trades)
        settings.cost_inputs(question, list(prices.index))
        _price_editor(session, prices)
    if trades is None:
        return
    with verdict:
        messages.show_verdict(trade_verdict(trades, reminder(answer, question), is_repriced=session.is_repriced))
    with figures:
        messages.show_figures(words.trade_figures(trades))
    with table:
        _orders(question, trades)


def _orders(question: Question, trades: Trades) -> None:
    if improvement := improvement_sentence(trades):
        st.markdown(markdown(improvement))
    if len(table := words.orders_table(trades, question.dataset.label)):
        messages.show_wrapping_table(table)
    csv_button(
        "Download the orders", words.trade_table(trades), "orders-that-fail-the-check" if trades.fails else "orders"
    )
    if price_note := words.price_note(trades, question):
        st.caption(markdown(price_note))
    with st.expander("Notes on the orders, and sectors"):
        messages.show_list(words.trade_notes(trades, question))
        if not (sectors := words.trade_sectors(trades, question.data)).empty:
            shares = {name: st.column_config.NumberColumn(format="%.1f") for name in sectors.columns}
            st.dataframe(sectors, column_config=shares, width="content")
            csv_button("Download the sectors", sectors, "sectors")


def _known_prices(question: Question, answer: Answer, trades: Trades | None) -> pd.Series:
    """Return the orders' prices or, if there are no orders, those that the user gave."""
    if trades is not None:
        prices = {row.asset: row.price.amount if row.price else None for row in trades.rows}
        return pd.Series(prices, dtype=float).drop([question.dataset.cash], errors="ignore")
    shown, mine = Comparison.of(answer.result), question.my_portfolio
    assets = dict.fromkeys([*mine.sizes, *([] if shown is None else shown.holdings.index), *mine.prices])
    return pd.Series({asset: mine.prices.get(asset) for asset in assets}, dtype=float)


def _price_editor(session: Session, prices: pd.Series) -> None:
    heading = price_heading(session.question)

    def reprice(cells: Cells) -> None:
        question, typed = session.question, {asset: row[heading] for asset, row in cells.items()}
        session.ask(question.holding(with_typed_prices(question.my_portfolio, typed, question.data)))

    table = measuring(prices.to_frame(heading).rename_axis("Asset"), {heading: Quantity.PRICE})
    column = st.column_config.NumberColumn(
        format=f"%,.{decimals_of(table, heading)}f", min_value=1e-6, max_value=1e12, step=1e-6
    )
    st.caption("Type today's prices over these. An empty cell uses the last price in the data.")
    edit_cells(
        f"trades-{session.question.data.key}",
        table,
        {heading: column},
        reprice,
        session.question.dataset.label,
        most_rows=10,
    )
