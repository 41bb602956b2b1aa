"""The pages and their addresses."""

from pathlib import Path

import streamlit as st
from streamlit.navigation.page import Page

_PACKAGE = Path(__file__).resolve().parents[2]
# An installed wheel carries the scripts inside the package; a checkout has them beside it.
APP_FOLDER = _PACKAGE / "dashboard" if (_PACKAGE / "dashboard" / "app.py").exists() else _PACKAGE.parent
_WANTED = "wanted_page"
PAGES = {
    "find": ("Find", ":material/search:"),
    "trust": ("Trust", ":material/history:"),
    "buy": ("Buy", ":material/shopping_cart:"),
    "compare": ("Compare", ":material/leaderboard:"),
    "three_assets": ("Map", ":material/change_history:"),
    "method": ("The method", ":material/school:"),
    "data": ("Data", ":material/table:"),
}
_OLD_ADDRESSES = ("results", "backtest")  # Their scripts lead to the pages that took them over.


def page(name: str) -> Page:
    title, icon = PAGES[name]
    return st.Page(APP_FOLDER / "pages" / f"{name}.py", title=title, icon=icon, default=name == "find")


def every_page() -> list[Page]:
    old = (st.Page(APP_FOLDER / "pages" / f"{name}.py", visibility="hidden") for name in _OLD_ADDRESSES)
    return [*map(page, PAGES), *old]


def link(name: str, label: str) -> None:
    st.page_link(page(name), label=label, icon=PAGES[name][1])


def switch_to(name: str) -> None:
    st.switch_page(page(name))


def go_to(name: str) -> None:
    """Ask for a page from a callback. The request is kept until it is met, as the next script run may be cut short."""
    st.session_state[_WANTED] = name


def is_wanted(name: str) -> bool:
    return st.session_state.get(_WANTED) == name


def follow(present: str) -> None:
    if (wanted := st.session_state.get(_WANTED)) not in (None, present):
        switch_to(wanted)
    st.session_state[_WANTED] = None
