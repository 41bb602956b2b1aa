"""Shows what was read of the user's account, and asks for one confirmation before any order is given."""

import streamlit as st

from fsdcore.data.currencies import codes
from fsdcore.data.holdings.review import review
from fsdcore.present.buy.portfolio import currency_statement, holding_currency, review_table
from fsdcore.present.text import markdown
from fsdcore.ui.buy.entry import current_entry, set_up_improvement_when_ready
from fsdcore.ui.frame import messages
from fsdcore.ui.frame.session import Session


def confirmation_panel(session: Session) -> None:
    question = session.question
    found = review(question.my_portfolio, question.data)
    options = list(dict.fromkeys(filter(None, [found.currency.code, *codes.names()])))
    key = f"confirm-{current_entry().drops}-{question.data.key}-{found.currency.code}"

    def currency_box(label: str, name: str, usual: str | None) -> str | None:
        index = options.index(usual) if usual in options else None
        return st.selectbox(
            markdown(label), options, index, placeholder="Choose a currency", width=230, key=f"{key}-{name}"
        )

    with st.container(border=True, key="confirmation"):
        st.markdown("**Check these holdings and their currency. No order is given until you confirm them.**")
        messages.show_wrapping_table(review_table(found, question.data))
        st.markdown(markdown(" ".join([currency_statement(found), *question.my_portfolio.notes])))
        with st.container(horizontal=True, vertical_alignment="bottom"):
            currency = currency_box("The account's currency", "account", found.currency.code)
            of_data = currency_box("The currency of the price data", "data", currency) if found.unlabelled else None
            own = {
                one.name: currency_box(
                    f"The currency of {question.data.title(one.name)}", f"of-{one.name}", holding_currency(one)
                )
                for one in (found.holdings if found.is_mixed else ())
            }
            is_pressed = st.button("Confirm", type="primary", key="confirm_holdings", disabled=currency is None)
        if is_pressed:
            with messages.bad_input_shown():
                holdings = {name: code for name, code in own.items() if code is not None} or None
                notices = session.notices
                session.ask(
                    question.holding(
                        question.my_portfolio.confirm(currency, question.data, data_currency=of_data, holdings=holdings)
                    )
                )
                session.notices = notices
                set_up_improvement_when_ready(session)
                st.rerun()
