"""Shows how each file was read, and takes corrections."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from fsdcore.data.reading.cells.vocabulary import clean_name
from fsdcore.data.reading.files import ParsedFile
from fsdcore.data.reading.formats.encoding import CODE_PAGES
from fsdcore.data.reading.hints import DATE_ORDERS, DECIMALS, Hints, Role
from fsdcore.data.reading.preview import Preview
from fsdcore.data.table import ValueKind
from fsdcore.errors import Ambiguity
from fsdcore.present.data import layout
from fsdcore.present.text import count, markdown
from fsdcore.ui.data.upload import SOURCE, Upload
from fsdcore.ui.frame import messages
from fsdcore.ui.frame.chart import chart
from fsdcore.ui.frame.session import Session

_AUTOMATIC = ""
_SETTINGS: dict[str, tuple[str, dict[str, str]]] = {
    "values": ("The numbers are", {kind: kind.description for kind in ValueKind}),
    "date_order": ("Dates are written as", DATE_ORDERS),
    "decimal": ("Numbers have", DECIMALS),
    "encoding": ("The text is", {"utf-8": "UTF-8", **CODE_PAGES}),
}


@dataclass(frozen=True)
class _Editor:
    session: Session
    upload: Upload
    reading: ParsedFile
    names: list[str]
    """The files that a correction goes to."""

    @property
    def hints(self) -> Hints:
        return self.upload.files[self.reading.name].hints

    def key(self, widget: str) -> str:
        """What is selected in one file or sheet means nothing in another."""
        place = list(self.upload.files).index(self.reading.name)
        sheet = self.reading.sheets.index(self.reading.sheet) if self.reading.sheet else 0
        return f"layout-{widget}-{self.upload.drops}-{place}-{sheet}"

    def bind(self, widget: str, value: object, change: Callable[[Hints, Any], Hints], *, alone: bool = False) -> Any:
        """The keywords of a widget that shows `value`, and whose new value changes the hints."""
        key, names = self.key(widget), [self.reading.name] if alone else self.names
        st.session_state[key] = value

        def changed() -> None:
            self.upload.correct(self.session, names, lambda hints: change(hints, st.session_state[key]))

        return {"key": key, "on_change": changed}


def layout_panel(session: Session, upload: Upload) -> None:
    if not upload.files or (session.source != SOURCE and upload.problem is None):
        return
    with st.container(border=True, key="layout"):
        editor = _choose_file(session, upload)
        with st.container():  # Always there, so that what follows keeps its place and its scrolling.
            show_problem(session, upload)
        if (sketch := editor.reading.preview) is not None:
            column, row, asset = st.columns([5, 4.2, 3])
            with column:
                _role(editor, sketch, of_rows=False)
            with row:
                _role(editor, sketch, of_rows=True)
            with asset:
                _rename(editor)
            _show(editor, sketch)
        _settings(editor)


def show_problem(session: Session, upload: Upload) -> None:
    if isinstance(question := upload.problem, Ambiguity):
        st.warning(markdown(f"{question} Choose how to read it."), icon=":material/help:")
        with st.container(horizontal=True):
            for answer, text in question.answers.items():
                label = markdown(text[:1].upper() + text[1:])
                st.button(label, key=f"answer-{answer}", on_click=upload.answer, args=(session, question, answer))
    elif upload.problem is not None:
        messages.show_error(f"{upload.problem} The data in use has not changed.")


def _choose_file(session: Session, upload: Upload) -> _Editor:
    names = list(upload.files)
    name = st.session_state["layout-file"] = upload.shown if upload.shown in names else names[0]
    reading, alike = upload.readings[name], upload.alike(name)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.markdown(f"**How {markdown(name)} was read**  \n{markdown(layout.outcome(reading))}", width="stretch")
        if len(names) > 1:
            st.selectbox(
                "File",
                names,
                format_func=lambda own: own + (" (not read)" if upload.readings[own].problem is not None else ""),
                key="layout-file",
                on_change=lambda: setattr(upload, "shown", st.session_state["layout-file"]),
                width=280,
            )
        editor = _Editor(session, upload, reading, [name])
        if len(reading.sheets) > 1:
            choice = editor.bind("sheet", reading.sheet, lambda _, sheet: Hints(sheet=sheet), alone=True)
            st.selectbox(markdown(f"Sheet of {name}"), reading.sheets, width=240, **choice)
    if len(alike) > 1 and st.checkbox(f"Correct all {count(len(alike), 'file')} with these headings at once", True):
        return replace(editor, names=alike)
    return editor


def _show(editor: _Editor, sketch: Preview) -> None:
    key, titles = editor.key("table"), layout.column_titles(sketch)

    def clicked() -> None:
        selection = st.session_state[key]["selection"]
        for row, title in [(None, title) for title in selection["columns"]] + list(selection["cells"]):
            if row is not None:
                st.session_state[editor.key("Row")] = sketch.rows[row].place
            if title in titles:
                st.session_state[editor.key("Column")] = sketch.columns[at := titles.index(title)].place
                lines = [sketch.columns[at]] + ([] if row is None else [sketch.rows[row]])
                texts = [line.asset for line in lines] + ([] if row is None else [sketch.cells[row][at]])
                for asset in (text for text in texts if text in editor.reading.assets):
                    st.session_state[editor.key("asset")] = asset

    table, *beside = st.columns([2, 1] if editor.reading.tables else 1)
    with table:
        st.caption("The start and the end of the file. Blue cells are used. Click a cell to change its column or row.")
        st.dataframe(
            layout.sketch_table(sketch),
            hide_index=True,
            column_config={layout.ROW_COLUMN: st.column_config.TextColumn(pinned=True)},
            height=min(272, 38 + 26 * len(sketch.rows)),
            row_height=26,
            key=key,
            on_select=clicked,
            selection_mode=["single-cell", "single-column"],
        )
    for place in beside:
        with place:
            figure = layout.file_figure(editor.reading)
            chart(figure, key="layout_chart", summary="The growth of the file's assets", view=id(editor.reading))


def _role(editor: _Editor, sketch: Preview, *, of_rows: bool) -> None:
    word, lines = ("Row", sketch.rows) if of_rows else ("Column", sketch.columns)
    labels, roles = layout.line_labels(sketch, of_rows=of_rows), {line.place: line.role for line in lines}
    if st.session_state.get(editor.key(word)) not in labels:
        cited = [cell[not of_rows] for cell in sketch.cited]
        read = [place for place, role in roles.items() if role in (Role.PRICE, Role.RETURN, Role.NAMES)]
        st.session_state[editor.key(word)] = [*cited, *read, *roles][0]
    place = st.selectbox(word, labels, format_func=labels.__getitem__, key=editor.key(word))
    names = layout.role_names(sketch, of_rows=of_rows)

    def change(hints: Hints, role: Role | None) -> Hints:
        return hints if role is None else (hints.with_row if of_rows else hints.with_column)(place, role)

    st.segmented_control(
        f"Role of the {word.lower()}",
        names,
        format_func=names.__getitem__,
        label_visibility="collapsed",
        wrap=True,
        **editor.bind(f"{word}-role", roles[place] if roles[place] in names else None, change),
    )


def _rename(editor: _Editor) -> None:
    # A clash of names leaves no assets, and is mended by renaming too.
    if not (assets := editor.reading.assets or list(editor.hints.names.values())):
        return
    key = editor.key("asset")
    if st.session_state.get(key) not in assets:
        st.session_state[key] = assets[0]
    asset = st.selectbox("Asset", assets, key=key)

    def change(hints: Hints, typed: str) -> Hints:
        st.session_state[key] = clean_name(typed) or asset
        return hints.renaming(asset, st.session_state[key])

    bound = editor.bind("name", "", change, alone=True)
    st.text_input("New name", placeholder="Type a new name", max_chars=80, label_visibility="collapsed", **bound)


def _settings(editor: _Editor) -> None:
    with st.container(horizontal=True):
        with st.popover("Units, dates and text", type="tertiary", icon=":material/tune:"):
            for topic, (label, options) in _SETTINGS.items():
                _setting(editor, topic, label, options)
            fields = {name: name for table in editor.reading.tables for name in table.fields}
            if len(fields) > 1 or editor.hints.column:
                _setting(editor, "column", "For each stock, use the column", fields)
        if replace(editor.hints, sheet=None) != Hints():
            undo = (editor.session, editor.names, lambda hints: Hints(sheet=hints.sheet))
            st.button(
                "Undo my corrections",
                type="tertiary",
                icon=":material/undo:",
                on_click=editor.upload.correct,
                args=undo,
            )


def _setting(editor: _Editor, topic: str, label: str, options: dict[str, str]) -> None:
    message: str = getattr(editor.hints, topic) or _AUTOMATIC
    names = {_AUTOMATIC: "(worked out from the file)"} | options
    names.setdefault(message, message)
    st.selectbox(
        label,
        names,
        format_func=names.__getitem__,
        **editor.bind(topic, message, lambda hints, answer: hints.answering(topic, answer or None)),
    )
