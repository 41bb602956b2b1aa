"""Finds the user's own session, and keeps it across a reload."""

import re
import secrets
import threading
import time

import streamlit as st

from fsdcore.analysis.analysis import Analysis
from fsdcore.analysis.question import Question
from fsdcore.data.samples import paper_table, us_stocks
from fsdcore.errors import InputError
from fsdcore.present.text import markdown
from fsdcore.ui.frame.session import Session

COOKIE = "fsd_visit"
KEPT_SECONDS = 30 * 60
KEPT_SESSIONS = 20

opening: Analysis | None = None
"""What `fsd app FILE` gives every new visitor."""
_recent: dict[str, tuple[float, Session]] = {}  # By cookie, with when it was last seen; oldest first.
_lock = threading.Lock()


def current_session() -> Session:
    state = st.session_state
    if "session" not in state:
        state["session"] = _remembered(token()) or _new_session()
    session: Session = state["session"]
    _remember(token(), session)
    session.update_background_work()
    for job in session.jobs:
        job.watch()
    return session


def token() -> str:
    """Return the secret that identifies this browser. It is never in an address, so a shared link carries no data."""
    if "token" not in st.session_state:
        given = str(st.context.cookies.get(COOKIE, ""))
        st.session_state["token"] = given if re.fullmatch("[0-9a-f]{32}", given) else secrets.token_hex(16)
    return st.session_state["token"]


def start_afresh() -> None:
    old, own, new = current_session(), token(), _new_session()
    old.stop_all()
    st.session_state.clear()
    st.session_state.update(token=own, session=new)


def _new_session() -> Session:
    try:
        source, dataset = "us", us_stocks()
    except InputError as error:
        st.warning(markdown(f"{error} Until then, the paper's Table 1 is loaded instead."))
        source, dataset = "table1", paper_table()
    session = Session(Question.default(dataset), source, {source: dataset})
    if opening is not None:
        session.reopen(opening)
    return session


def _remembered(key: str) -> Session | None:
    with _lock:
        seen, session = _recent.get(key, (0, None))
    return session.copy() if session is not None and time.monotonic() - seen < KEPT_SECONDS else None


def _remember(key: str, session: Session) -> None:
    now = time.monotonic()
    with _lock:
        _recent.pop(key, None)
        _recent[key] = now, session
        for old, (seen, _) in list(_recent.items()):
            if len(_recent) > KEPT_SESSIONS or now - seen > KEPT_SECONDS:
                del _recent[old]
