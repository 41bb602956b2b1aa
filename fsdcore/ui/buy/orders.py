"""The orders that buy the answer, in whole shares."""

import pandas as pd
import streamlit as st

from fsdcore.analysis import rebalancing
from fsdcore.analysis.answer import Answer
from fsdcore.analysis.question import Question
from fsdcore.errors import Ambiguity, InputError
from fsdcore.present.buy import trades as words
from fsdcore.present.buy.tables import Quantity, decimals_of, in_currency, quantity_of
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.text import markdown
from fsdcore.studies.buy.trades import Trades
from fsdcore.ui.buy import offers
from fsdcore.ui.buy.entry import ask_about
from fsdcore.ui.frame import messages
from fsdcore.ui.frame.cells import Cells, edit_cells
from fsdcore.ui.frame.downloads import csv_button
from fsdcore.ui.frame.form import Form
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.session import Session


def order_list(session: Session, answer: Answer, shown: Comparison) -> None:
    try:
        _order_list(session, answer, shown)
    except Ambiguity as doubt:
        ask_about(session, doubt)


def _order_list(session: Session, answer: Answer, shown: Comparison) -> None:
    question, weights = session.question, pd.Series(shown.weights, shown.problem.returns.columns)
    usual = rebalancing.budget_of(question, {})
    form = Form("buy", question, cost=rebalancing.DEFAULT_COST_BPS, budget=usual.amount, added=0.0)
    entries, verdict = st.columns([1, 4], vertical_alignment="center")
    with entries:
        if rebalancing.account_value(question) is None:
            form.number(in_currency("Budget", usual.currency), "budget", step=usual.amount / 10, format="%.0f")
        else:
            label, about = in_currency("Money to add", usual.currency), "Below zero, it is withdrawn."
            form.number(label, "added", step=1_000.0, format="%.0f", help=about)
    settings = {name: form[name] for name in ("budget", "added", "cost")}
    body, folded = st.container(), st.expander("Costs, sectors, and how the orders were worked out")
    with folded:  # Whatever follows, so that a cost which is refused can be mended.
        form.number("Cost of a trade, basis points", "cost", step=5.0, format="%g", help="10 is 0.1%.", width=220)
    try:
        inputs = answer.result, settings, question.identity
        with verdict, st.spinner("Looking for whole shares that pass"):
            trades = remember(
                "trades", inputs, lambda: rebalancing.trades_of_answer(answer, question, weights, settings)
            )
    except Ambiguity:
        raise
    except InputError as error:
        with verdict:
            messages.show_error(error)
        return
    with verdict:
        messages.show_verdict(words.trade_verdict(trades, caution=words.hindsight(answer, question)))
    with body:
        _orders(session, answer, trades)
    with folded:
        _workings(question, trades)


def _orders(session: Session, answer: Answer, trades: Trades) -> None:
    messages.show_figures(words.trade_figures(trades))
    _priced_table(session, table := words.trade_table(trades))
    with st.container(horizontal=True, vertical_alignment="center"):
        csv_button("Download the orders", table, "orders" if trades.passes else "orders-that-fail-the-check")
        offers.buyable_button(session, answer)
        st.caption(
            markdown(f"{words.price_note(trades, session.question)} Type today's into the table."), width="stretch"
        )


def _workings(question: Question, trades: Trades) -> None:
    messages.show_list(words.trade_notes(trades, question))
    if not (sectors := words.trade_sectors(trades, question.data)).empty:
        shares = {name: st.column_config.NumberColumn(format="%.1f") for name in sectors.columns}
        st.dataframe(sectors, column_config=shares, width="content")
        csv_button("Download the sectors", sectors, "sectors")


def _priced_table(session: Session, table: pd.DataFrame) -> None:
    price = next(str(heading) for heading in table.columns if quantity_of(table, heading) is Quantity.PRICE)

    def reprice(cells: Cells) -> None:
        typed = {asset: row[price] for asset, row in cells.items()}
        session.ask(session.question.holding(session.question.my_portfolio.with_prices(typed)))

    columns = {
        str(heading): st.column_config.NumberColumn(
            format=f"%,.{decimals_of(table, heading)}f",
            disabled=heading != price,
            **({"min_value": 1e-6, "max_value": 1e12, "step": 1e-6} if heading == price else {}),  # type: ignore[arg-type]
        )
        for heading in table.select_dtypes(float)
    }
    edit_cells(
        f"trades-{session.question.data.key}", table, columns, reprice, session.question.dataset.label, most_rows=14
    )
