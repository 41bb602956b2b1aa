"""The one button for documents, in the header of every page."""

from collections.abc import Callable
from contextlib import suppress
from datetime import date
from functools import partial
from typing import Any

import streamlit as st

from fsdcore.analysis.file import schema
from fsdcore.analysis.file.save import save
from fsdcore.errors import InputError, list_names
from fsdcore.present.documents.contents import saved_contents
from fsdcore.present.documents.options import MAX_NOTE, MAX_TITLE, SECTIONS
from fsdcore.present.labels import list_changes
from fsdcore.present.text import markdown
from fsdcore.ui.compare.comparison import chosen_period, comparison_of
from fsdcore.ui.frame.form import Form, bound_to
from fsdcore.ui.frame.session import Session
from fsdcore.ui.share.documents import Documents

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def share_button(session: Session, page: str) -> None:
    """Draw the Share panel. Its widgets exist only while it is open, as undrawn ones would come back blank."""
    with st.popover("Share", icon=":material/ios_share:", key="sharing", on_change="rerun") as panel:
        if panel.open:
            with st.container(width=420, gap="small"):
                _panel(session, page)


def _panel(session: Session, page: str) -> None:
    owner = session.answer or session.backtest_answer
    form = Form("report", owner.question if owner else session.question, title="", author="", note="", sections=[])
    documents = Documents.of(session, form)
    with st.container(horizontal=True, wrap=False):
        st.text_input("Title", max_chars=MAX_TITLE, live=True, **form.bind("title"))
        st.text_input("Author", max_chars=MAX_TITLE, live=True, width=150, **form.bind("author"))
    st.text_area("Your note for the first page", max_chars=MAX_NOTE, height=68, **form.bind("note"))
    if page == "compare":
        with suppress(InputError):  # The page says why there is none.
            content = partial(
                documents.comparison, comparison_of(session), comparison_of(session, chosen_period(session))
            )
            _download("Download the comparison", content, "comparison", ".html", "text/html", primary=True)
    if owner is None or session.running:
        st.caption("The report and the workbook follow an answer. Press **Find the best portfolio** first.")
    else:
        _of_the_answer(session, form, documents, leads=page != "compare")
    _save(session)


def _of_the_answer(session: Session, form: Form, documents: Documents, *, leads: bool) -> None:
    if changes := session.changes_since_run():
        st.caption(markdown(f"These are of the last answer. You have since changed {list_changes(changes)}."))
    about = "It is one file that opens in any browser, even offline, and prints on A4 or saves as PDF."
    _download("Download the report", documents.report, "report", ".html", "text/html", primary=leads, help=about)
    with st.expander("Add an appendix", key="appendix", on_change="rerun") as appendix:
        for name in documents.sections if appendix.open else ():

            def tick(is_on: bool, name: str = name) -> None:
                form["sections"] = [one for one in SECTIONS if (is_on if one == name else one in form["sections"])]

            st.checkbox(SECTIONS[name], **bound_to(form.key(f"section-{name}"), name in form["sections"], tick))
    if session.answer is not None:
        about = "The spreadsheet's own formulas check the result, so you can change a weight and see."
        _download("Download the workbook", documents.workbook, "check", ".xlsx", _XLSX, help=about)


def _save(session: Session) -> None:
    others = list_names(data.name for data in session.analysis().other_data)
    with_others = bool(others) and st.checkbox(markdown(f"Also save {others}, with its results"), key=f"also {others}")

    def content() -> bytes:
        analysis = session.analysis()  # As it is at the click: a test may have ended since the page was drawn.
        return save(analysis if with_others else analysis.without_other_data())

    _download("Save the analysis", content, "analysis", schema.SUFFIX, "application/octet-stream")
    held = saved_contents(session.analysis() if with_others else session.analysis().without_other_data())
    st.caption(markdown(f"The saved file holds: {'; '.join(held)}. Open it on the Data page."))


def _download(
    label: str, content: Callable[[], bytes], name: str, suffix: str, mime: str, *, primary: bool = False, **more: Any
) -> None:
    st.download_button(
        label,
        content,
        file_name=f"{name}-{date.today()}{suffix}",
        mime=mime,
        type="primary" if primary else "secondary",
        icon=":material/download:",
        width="stretch",
        on_click="ignore",
        **more,
    )
