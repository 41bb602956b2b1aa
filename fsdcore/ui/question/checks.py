"""Before solving: gaps in the chosen window with the ways around them, and warnings about its values."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from fsdcore.data.gaps import MissingReturnsError
from fsdcore.data.selection import Selection
from fsdcore.errors import list_names, period_label
from fsdcore.present.text import count, markdown
from fsdcore.ui.frame.session import Session

_SHOWN, _LISTED = 2, 200


def offer_remedies(session: Session, gaps: MissingReturnsError) -> None:
    remedies = gaps.remedies
    offers: dict[str, tuple[str, Selection]] = {}
    if remedies.leave_out is not None:
        offers[f"Leave out {list_names(remedies.incomplete, 3)}"] = "The window stays as it is.", remedies.leave_out
    if (shorter := remedies.shorten) is not None:
        label = f"Shorten the window to {period_label(shorter.first)} – {period_label(shorter.last)}"
        offers[label] = "The longest stretch that all of them cover.", shorter
    if remedies.skip is not None:
        about = "For markets with different holidays. Every asset's next return then spans the skipped date too."
        offers[f"Skip {count(remedies.skipped, 'date')}"] = about, remedies.skip
    advice = "Choose a way around it." if offers else "Choose other assets, another benchmark or another window."
    st.warning(markdown(f"{gaps} {advice}"), icon=":material/event_busy:")
    with st.container(horizontal=True, gap="xsmall"):
        for label, (about, selection) in offers.items():
            st.button(
                markdown(label),
                help=about,
                on_click=session.ask,
                args=(replace(session.question, selection=selection),),
            )


def show_warnings(warnings: Sequence[str]) -> None:
    if not warnings:
        return
    lines = [f"- {markdown(warning)}" for warning in warnings[:_LISTED]]
    st.warning("\n".join(["**Check the data first.**", *lines[:_SHOWN]]), icon=":material/warning:")
    if len(lines) > _SHOWN:
        with st.expander(count(len(warnings) - _SHOWN, "more warning")):
            st.markdown("\n".join(lines[_SHOWN:]))
            if len(warnings) > _LISTED:
                st.caption(f"The first {_LISTED} are listed. Choose fewer assets to see the rest.")
