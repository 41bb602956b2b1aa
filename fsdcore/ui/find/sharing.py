"""Reports, workbooks and saved analyses: out of the app, and back into it."""

from datetime import date

import streamlit as st

from fsdcore.analysis.analysis import Analysis
from fsdcore.analysis.answer import Answer, BacktestAnswer
from fsdcore.analysis.file import schema
from fsdcore.analysis.file.opening import MAX_MEGABYTES, open_analysis
from fsdcore.analysis.file.writing import save
from fsdcore.errors import InputError, list_names
from fsdcore.present.documents.contents import saved_contents
from fsdcore.present.documents.options import MAX_TITLE, SECTIONS, ReportOptions
from fsdcore.present.text import markdown
from fsdcore.ui.frame import messages, pages
from fsdcore.ui.frame.form import Form
from fsdcore.ui.frame.performance import risk_free
from fsdcore.ui.frame.state import current_visit
from fsdcore.ui.frame.visit import Visit

_PROBLEM, _DROPS = "opening_problem", "openings"
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def report_buttons(answer: Answer | None, walk: BacktestAnswer | None, *, primary: bool = False) -> None:
    """For an answer, or for a backtest alone."""
    owner = answer or walk
    assert owner is not None
    form = Form("report", owner.question, title="", author="", sections=list(SECTIONS))

    rate = risk_free()

    analysis = current_visit().analysis()

    def content() -> bytes:
        from fsdcore.present.documents.report import report  # Off the path to the first screen.

        return report(answer, walk, ReportOptions(form["title"], form["author"], form["sections"], rate), analysis)

    st.download_button(
        "Download the report",
        content,
        file_name=f"report-{date.today()}.html",
        mime="text/html",
        type="primary" if primary else "secondary",
        icon=":material/description:",
        help="One file that opens in any browser, offline, and prints on A4.",
        on_click="ignore",
    )
    with st.popover("Report options", type="tertiary", key="report_options"):
        st.text_input("Title", max_chars=MAX_TITLE, live=True, **form.bind("title"))
        st.text_input("Author", max_chars=MAX_TITLE, live=True, **form.bind("author"))
        st.pills(
            "After the first page",
            list(SECTIONS),
            format_func=SECTIONS.__getitem__,
            selection_mode="multi",
            wrap=True,
            **form.bind("sections"),
        )
        if answer is not None and not (walk and walk.belongs_to(answer.question)):
            st.caption("No backtest has been run for this question, so the report has none.")


def workbook_button(answer: Answer) -> None:
    analysis = current_visit().analysis()
    st.download_button(
        "Download the workbook",
        lambda: _workbook(answer, analysis),
        file_name=f"check-{date.today()}.xlsx",
        mime=_XLSX,
        icon=":material/table_view:",
        help="A spreadsheet whose own formulas check the result. Change a weight in it and see.",
        on_click="ignore",
    )


def _workbook(answer: Answer, analysis: Analysis) -> bytes:
    from fsdcore.present.documents.workbook import workbook

    return workbook(answer, analysis)


def save_button(visit: Visit) -> None:
    analysis = visit.analysis()
    with st.popover("Save", icon=":material/save:", key="save"):
        others = list_names(data.name for data in analysis.other_data)
        if not (others and st.checkbox(markdown(f"Also save {others}, with its results"), key=f"also {others}")):
            analysis = analysis.without_other_data()
        st.markdown("**The file will hold:**")
        messages.show_list(saved_contents(analysis))
        st.download_button(
            "Save the analysis",
            lambda: save(analysis),
            file_name=f"analysis-{date.today()}{schema.SUFFIX}",
            mime="application/octet-stream",
            type="primary",
            on_click="ignore",
        )
        st.caption("Open it again on the Data page.")


def saved_panel(visit: Visit) -> None:
    state = st.session_state
    key = f"saved-{state.get(_DROPS, 0)}"

    def receive() -> None:
        if file := state[key]:
            state[_DROPS], state[_PROBLEM] = state.get(_DROPS, 0) + 1, None
            try:
                visit.reopen(open_analysis(file.getvalue(), file.name))
            except InputError as error:
                state[_PROBLEM] = f"{error} Nothing was replaced."

    st.file_uploader("Open a saved analysis", key=key, on_change=receive, max_upload_size=MAX_MEGABYTES)
    if problem := state.get(_PROBLEM):
        messages.show_error(problem)
    st.caption("It replaces the question and results of this visit, so save those first if you need them.")
    save_button(visit)


def show_reopened(visit: Visit) -> None:
    if visit.source == "saved" and visit.run is not None and visit.run.reopened:
        st.info("The saved analysis is open, and its portfolios passed the check again.", icon=":material/folder_open:")
        pages.link("find", "See its answer")
