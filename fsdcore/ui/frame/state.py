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
KEPT_VISITS = 20

opening: Analysis | None = None
"""What `fsd app FILE` gives every new visitor."""
_recent: dict[str, tuple[float, Session]] = {}  # By cookie, with when it was last seen; oldest first.
_lock = threading.Lock()


def current_visit() -> Session:
    state = st.session_state
    if "visit" not in state:
        state["visit"] = _remembered(token()) or _new_visit()
    visit: Session = state["visit"]
    _remember(token(), visit)
    visit.tend()
    for job in visit.jobs:
        job.watch()
    return visit


def token() -> str:
    """Return the secret that identifies this browser. It is never in an address, so a shared link carries no data."""
    if "token" not in st.session_state:
        given = str(st.context.cookies.get(COOKIE, ""))
        st.session_state["token"] = given if re.fullmatch("[0-9a-f]{32}", given) else secrets.token_hex(16)
    return st.session_state["token"]


def start_afresh() -> None:
    old, own, new = current_visit(), token(), _new_visit()
    old.stop_all()
    st.session_state.clear()
    st.session_state.update(token=own, visit=new)


def _new_visit() -> Session:
    try:
        source, dataset = "us", us_stocks()
    except InputError as error:
        st.warning(markdown(f"{error} Until then, the paper's Table 1 is loaded instead."))
        source, dataset = "table1", paper_table()
    visit = Session(Question.usual(dataset), source, {source: dataset})
    if opening is not None:
        visit.reopen(opening)
    return visit


def _remembered(key: str) -> Session | None:
    with _lock:
        seen, visit = _recent.get(key, (0, None))
    return visit.copy() if visit is not None and time.monotonic() - seen < KEPT_SECONDS else None


def _remember(key: str, visit: Session) -> None:
    now = time.monotonic()
    with _lock:
        _recent.pop(key, None)
        _recent[key] = now, visit
        for old, (seen, _) in list(_recent.items()):
            if len(_recent) > KEPT_VISITS or now - seen > KEPT_SECONDS:
                del _recent[old]
