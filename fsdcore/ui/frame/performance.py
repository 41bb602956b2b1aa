"""Standard performance statistics, with six in view and the rest folded away."""

from typing import Any

import streamlit as st

from fsdcore.present import performance
from fsdcore.present.return_series import ReturnPair
from fsdcore.present.text import markdown
from fsdcore.studies.statistics import periods_a_year
from fsdcore.ui.frame import cards
from fsdcore.ui.frame.form import bound_to, view_form


def risk_free() -> float:
    """Return the annual risk-free rate as a fraction."""
    return view_form()["risk_free"] / 100


def main_figures(track: ReturnPair, key: str) -> None:
    with cards.frame("Statistics", "", f"figures-{key}"):
        cards.show_table(performance.figures_table(track, risk_free()).iloc[: performance.SHOWN])


def more_figures(track: ReturnPair, key: str) -> None:
    with cards.folded("More statistics, and returns by calendar year and month", f"more-{key}") as is_open:
        if not is_open:
            return
        sheet = performance.sheet(track, risk_free())
        left, right = st.columns([2, 3], gap="medium")
        with left:
            known = periods_a_year(track.portfolio_series.index) is not None
            limits: dict[str, Any] = {"min_value": -20.0, "max_value": 100.0, "disabled": not known}
            form = view_form()
            tie = bound_to(f"risk_free-{key}", form["risk_free"], lambda rate: form.update({"risk_free": rate}))
            st.number_input("Risk-free rate, % a year", value=None, step=0.5, format="%g", width=200, **limits, **tie)
            cards.show_table(sheet.more)
            st.caption(markdown(sheet.method))
        with right:
            for number, card in enumerate(sheet.cards):
                st.markdown(f"**{card.title}**")
                cards.show_figure(
                    card, f"{key}_more_{number}", view=(len(track.portfolio_series), track.portfolio.sum())
                )
        for title, table in sheet.calendars.items():
            st.markdown(f"**{markdown(title)}**")
            st.dataframe(table.set_axis([f"{name}{' ' * at}" for at, name in enumerate(table.columns)], axis=1))
