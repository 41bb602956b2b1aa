"""Loading files and pasted tables."""

from collections.abc import Callable

import streamlit as st

from fsdcore.analysis.file.schema import SUFFIX
from fsdcore.data.reading.files import MAX_MEGABYTES, File
from fsdcore.errors import list_names
from fsdcore.present.text import markdown
from fsdcore.ui.data.dropped import take_holdings
from fsdcore.ui.data.layout import show_problem
from fsdcore.ui.data.upload import Upload
from fsdcore.ui.frame import pages
from fsdcore.ui.frame.session import Session

_PASTED = "Pasted table"


def _uploader(session: Session, label: str, then: Callable[[Upload], None] = lambda _: None) -> Upload:
    upload = current_upload()
    key = f"upload-{upload.drops}"  # A new key empties the uploader, so the list below is the only one.

    def receive() -> None:
        dropped = [File(file.name, file.getvalue()) for file in st.session_state[key]]
        if len(dropped) == 1 and dropped[0].name.lower().endswith(SUFFIX):
            upload.reopen(session, dropped[0])
        elif dropped:
            _receive(session, upload, dropped)
        then(upload)

    st.file_uploader(label, accept_multiple_files=True, key=key, on_change=receive, max_upload_size=MAX_MEGABYTES)
    return upload


def prices_box(session: Session, stay: Callable[[], None] = lambda: None) -> None:
    """Draw an uploader for prices on another page. A file that needs correcting leads to the Data page."""

    def then(upload: Upload) -> None:
        stay()
        if upload.problem is not None:
            pages.go_to("data")

    _uploader(session, markdown(f"Prices. In use: {session.question.data.name}"), then)


def file_panel(session: Session) -> None:
    upload = _uploader(session, "Prices or returns, as CSV, text, Excel or Parquet")
    if not upload.files:
        st.caption(
            "No cleaning is needed. Drop in one table, or one download for each stock and one for the index."
            " A table of codes adds names and sectors."
        )
    _outcome(session, upload)


def paste_panel(session: Session) -> None:
    upload = current_upload()

    def receive() -> None:
        pasted = File(_PASTED, st.session_state["pasted"].encode(errors="replace"))
        _receive(session, upload, [pasted])

    with st.form("paste", border=False):
        st.text_area(
            "Copy the cells in a spreadsheet, with their names and dates, and paste them here",
            key="pasted",
            height=140,
            persist_state="session",
        )
        st.form_submit_button("Read the table", on_click=receive)
    _outcome(session, upload)


def _receive(session: Session, upload: Upload, files: list[File]) -> None:
    upload.drops += 1  # Empties the uploader, even if all that came was a broker's export.

    def load(others: list[File]) -> bool:
        upload.receive(session, others, add=st.session_state.get("add_files", False))
        return upload.problem is None

    take_holdings(session, files, load)


def current_upload() -> Upload:
    return st.session_state.setdefault("uploads", Upload())


def _outcome(session: Session, upload: Upload) -> None:
    if not upload.files:
        show_problem(session, upload)
        return
    if upload.problem is not None:
        st.markdown(":material/arrow_downward: **This was not loaded.** The reason is below.")
        if upload.last_good is not None:
            kept = list_names(upload.last_good.files, 3)
            st.button(markdown(f"Discard it, and go on with {kept}"), key="restore_files", on_click=upload.restore)

    names = st.session_state["file_names"] = list(upload.files)
    st.multiselect(
        "Files",
        names,
        key="file_names",
        on_change=lambda: upload.keep(session, st.session_state["file_names"]),
        wrap=True,
        label_visibility="collapsed",
    )
    st.toggle("Add new files to these, instead of replacing them", key="add_files", persist_state="session")
