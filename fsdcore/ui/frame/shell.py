"""The menu, and the frame around every page."""

from pathlib import Path

import streamlit as st
from streamlit.navigation.page import Page

from fsdcore.present import verdict
from fsdcore.ui.frame import pages, state
from fsdcore.ui.frame.form import view_form
from fsdcore.ui.frame.presenting import is_presenting, presenting_button
from fsdcore.ui.frame.session import Session
from fsdcore.ui.question.strip import MARKS, open_part, strip
from fsdcore.ui.share.panel import share_button

TITLE = "Dominance Explorer"
_MENU_BUILT, _LAST_PAGE = "menu_built", "last_page"
_STYLE = Path(__file__).with_suffix(".css").read_text(encoding="utf-8") + verdict.STYLE + MARKS
_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
_LOGO = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 200 32" width="200" height="32">'
    '<text y="22" textLength="190" lengthAdjust="spacingAndGlyphs" fill="#2A7FD4"'
    f' font-family="system-ui, sans-serif" font-size="18" font-weight="700">{TITLE}</text></svg>'
)


def navigation() -> Page:
    # A Material icon as the tab's icon would be fetched from Google; an emoji is drawn locally.
    st.set_page_config(page_icon="📈", layout="wide")
    st.session_state[_MENU_BUILT] = True
    return st.navigation(pages.every_page(), position="top")


def _require_menu() -> None:
    """Streamlit may run a page without app.py, on the first request to a server."""
    if not st.session_state.get(_MENU_BUILT):
        navigation()
        st.rerun()  # Now through app.py, so that the widgets keep their identity from the first run on.


def redirect(name: str) -> None:
    """Redirect an old address to the page that replaced it."""
    _require_menu()
    pages.switch_to(name)


def open_page(name: str) -> Session:
    """Draw the menu and the question's strip, and return the user's session. Every page calls this first."""
    _require_menu()
    is_sent = pages.is_wanted(name)
    pages.follow(name)
    st.set_page_config(page_title=f"{pages.PAGES[name][0]} · {TITLE}")
    st.logo(_LOGO, size="large")
    session = state.current_session()
    if st.session_state.get(_LAST_PAGE, name) != name:
        open_part(None)
        session.notices = session.notices if is_sent else []
    st.session_state[_LAST_PAGE] = name
    with st.container(horizontal=True, key="phone_menu"):
        for other, (title, _) in pages.PAGES.items():
            st.page_link(pages.page(other), label=title, icon="")
        cookie = f"document.cookie = '{state.COOKIE}={state.token()}; path=/; SameSite=Strict';"
        st.html(f"<style>{_STYLE}</style><script>{cookie}{_SCRIPT}</script>", unsafe_allow_javascript=True)
    with st.container(key="share", horizontal=True, vertical_alignment="center", width="content", wrap=False):
        presenting_button(name)
        if not is_presenting():
            share_button(session, name)
    if not is_presenting():
        strip(session, name)
    return session


def section(label: str, name: str, titles: dict[str, str]) -> str:
    """Draw tabs of which only the chosen one is computed, and keep the choice in the session."""
    return view_form().choose(label, name, titles, label_visibility="collapsed")
