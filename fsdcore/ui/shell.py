"""The menu, and the frame around every page."""

from pathlib import Path

import streamlit as st
from streamlit.navigation.page import Page

_PACKAGE = Path(__file__).resolve().parents[1]
# An installed wheel carries the scripts inside the package; a checkout has them beside it.
APP_FOLDER = _PACKAGE / "dashboard" if (_PACKAGE / "dashboard" / "app.py").exists() else _PACKAGE.parent

_PAGES = {
    "find": ("Find a portfolio", ":material/search:"),
    "results": ("Results", ":material/insights:"),
    "three_assets": ("Three assets", ":material/change_history:"),
    "data": ("Data", ":material/table:"),
}
_MENU_BUILT = "menu_built"


def navigation() -> Page:
    # A Material icon as the tab's icon would be fetched from Google; an emoji is drawn locally.
    st.set_page_config(page_icon="📈", layout="wide")
    st.session_state[_MENU_BUILT] = True
    return st.navigation([_page(name) for name in _PAGES], position="top")


def open_page(name: str) -> None:
    """Streamlit may run a page without app.py, on the first request to a server. Each page starts here."""
    if not st.session_state.get(_MENU_BUILT):
        navigation()
        st.rerun()  # Now through app.py, so that the widgets keep their identity from the first run on.
    st.title(_PAGES[name][0], anchor=False)


def link(name: str, label: str) -> None:
    st.page_link(_page(name), label=label, icon=_PAGES[name][1])


def switch_to(name: str) -> None:
    st.switch_page(_page(name))


def _page(name: str) -> Page:
    title, icon = _PAGES[name]
    return st.Page(APP_FOLDER / "pages" / f"{name}.py", title=title, icon=icon, default=name == "find")
