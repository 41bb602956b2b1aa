"""The inputs of the orders: the money to invest, costs, taxes and lot sizes."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import streamlit as st

from fsdcore.analysis import rebalancing
from fsdcore.analysis.question import Question
from fsdcore.present.buy.tables import in_currency
from fsdcore.present.text import round_down
from fsdcore.ui.frame.cells import Cells, edit_cells
from fsdcore.ui.frame.form import Form, bound_to
from fsdcore.ui.question.controls import to_percent, to_share

_SETTINGS = ("budget", "added", "withdraw_all", "cost", "sale_tax", "gains_tax", "lot", "lots")
_LOT = "Lot size"


def _form(question: Question, **defaults: Any) -> Form:
    return Form(
        "buy",
        question,
        cost=rebalancing.DEFAULT_COST_BPS,
        added=0.0,
        withdraw_all=False,
        sale_tax=0.0,
        lot=1.0,
        **defaults,
    )


def given(form: Form) -> dict[str, Any]:
    return {name: form[name] for name in _SETTINGS if form[name] is not None}


def money_inputs(question: Question) -> Form:
    usual = rebalancing.budget_of(question, {})
    form, step = _form(question, budget=usual.amount), round_down(usual.amount / 20, figures=1) or 1.0
    if rebalancing.account_value(question) is None:
        form.number(in_currency("Budget", usual.currency), "budget", step=2 * step, format="%.0f")
    else:
        label = in_currency("Money to add (negative to withdraw)", usual.currency)
        form.number(label, "added", step=step, format="%.2f", disabled=bool(form["withdraw_all"]))
    if question.starts_from_my_portfolio:
        st.checkbox("Sell everything and withdraw it", **form.bind("withdraw_all"))
    return form


def cost_inputs(question: Question, assets: Sequence[str]) -> None:
    form = _form(question)

    def set_lots(cells: Cells) -> None:
        lots = (form["lots"] or {}) | {asset: row[_LOT] for asset, row in cells.items()}
        form["lots"] = {asset: int(lot) for asset, lot in lots.items() if lot} or None

    with st.expander("Costs, tax and lot sizes"):
        form.number("Cost of a trade, in basis points", "cost", step=5.0, format="%g", help="10 basis points are 0.1%.")
        form.number(
            "Tax on sales, in basis points", "sale_tax", step=5.0, format="%g", help="It is paid on the amount sold."
        )
        binding = bound_to(
            form.key("gains_tax"),
            to_percent(form["gains_tax"]),
            lambda typed: form.update({"gains_tax": to_share(typed)}),
        )
        about = "The estimate uses the average cost in your broker's export."
        st.number_input(
            "Tax on realised gains, %", value=None, step=1.0, format="%g", placeholder="None", help=about, **binding
        )
        form.number(
            "Lot size, in shares",
            "lot",
            step=1.0,
            format="%g",
            help="Trades are multiples of this, unless the table gives another.",
        )
        table = pd.DataFrame(
            {_LOT: [(form["lots"] or {}).get(asset) for asset in assets]}, pd.Index(assets, name="Asset"), dtype=float
        )
        column = st.column_config.NumberColumn(min_value=1, max_value=1_000_000, step=1, format="%d")
        edit_cells(form.key("lots"), table, {_LOT: column}, set_lots, question.dataset.label, most_rows=5)
