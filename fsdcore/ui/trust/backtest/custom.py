"""A backtest with the user's own settings."""

from functools import partial

import streamlit as st

from fsdcore.analysis.changes import Change
from fsdcore.analysis.faults import Part
from fsdcore.analysis.question import Question
from fsdcore.data.selection import period_at, trailing_window_start
from fsdcore.errors import InputError
from fsdcore.present.text import markdown
from fsdcore.present.trust.backtest import conclusion
from fsdcore.present.trust.backtest import text as words
from fsdcore.present.trust.backtest.figures import growth_card, plan_card
from fsdcore.solvers.options import EFFORT_NAMES
from fsdcore.studies.trust.backtest.result import Backtest
from fsdcore.studies.trust.backtest.run import run_backtest
from fsdcore.studies.trust.backtest.timeline import DEFAULT_COST, FALLBACKS, Plan, Timeline, default_lengths
from fsdcore.ui.frame import cards, messages
from fsdcore.ui.frame.form import Form, edge_input
from fsdcore.ui.frame.jobs import StudyJob
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.session import Session
from fsdcore.ui.frame.study_panel import outcome_of, study_buttons
from fsdcore.ui.question.checks import show_warnings
from fsdcore.ui.question.strip import fault_of
from fsdcore.ui.trust.backtest.results import evidence

DEFAULT_WINDOWS = 20
_FALLBACKS = {"closest": "The closest", "previous": "The previous", "benchmark": "The benchmark"}


def backtest_form(question: Question) -> Form:
    dataset = question.dataset
    window, every = default_lengths(dataset.returns.index)
    edges = {"first": trailing_window_start(dataset, window + DEFAULT_WINDOWS * every), "last": period_at(dataset, -1)}
    rules = {"expanding": False, "bridge": False, "cost": DEFAULT_COST, "fallback": "closest", "effort": "quick"}
    return Form("backtest", question, window=window, every=every, **edges, **rules)


def _asked(question: Question) -> tuple[Question, Plan]:
    """Return the question with the backtest's own dates and effort, and the backtest's plan."""
    form = backtest_form(question)
    plan = Plan(*(form[name] for name in ("window", "every", "expanding", "cost", "fallback", "bridge")))
    return question.with_selection(first=form["first"], last=form["last"]).with_search(effort=form["effort"]), plan


def plan_widgets(question: Question) -> None:
    form, period = backtest_form(question), question.period
    with st.container(horizontal=True, wrap=False):
        for name, label in (("first", "Backtest from"), ("last", "Backtest to")):
            edge_input(label, question.data, form[name], form.key(name), partial(form.__setitem__, name))
    with st.container(horizontal=True, wrap=False):
        form.number(
            f"Length of each window, in {period}s",
            "window",
            step=10,
            help="Each portfolio is chosen from this much of the past.",
        )
        form.number(f"Holding period, in {period}s", "every", step=1, help="Each portfolio is held for this long.")
    with st.expander(f"Rules: {_rules(form)}", key=form.key("rules")):
        form.number("Cost of a trade, basis points", "cost", step=5.0, format="%g", help="10 basis points are 0.1%.")
        about = "The closest portfolio found, the weights of the choice before, or the benchmark itself."
        form.choose("When none dominates, hold", "fallback", _FALLBACKS, help=about)
        st.toggle(
            "Let the window grow",
            help="Each choice then sees everything from the first date on.",
            **form.bind("expanding"),
        )
        form.choose(
            "Effort in each window", "effort", EFFORT_NAMES, help="About a second, several, or a minute or two."
        )


def custom_backtest(session: Session) -> None:
    timeline, error, changes = _state(session)
    st.caption(
        "Its settings are yours, so it does not change the verdict above. Trying many can find one that flatters."
    )
    plan, settings = st.columns([3, 2], gap="medium")
    with settings:
        plan_widgets(session.question)
    with plan:
        _plan_panel(session, timeline, error)
    job = session.backtest
    with st.container():
        if job is not None:
            messages.mark_changes("backtest below", job.question, changes)
        outcome_of(job, "windows", lambda ready: cards.show_figure(growth_card(ready, ()), "partial", len(ready.fits)))
    if (walk := session.backtest_answer) is not None:
        with st.container(key="stale_backtest" if changes else "backtest"):
            cards.show_finding(conclusion.finding(walk.backtest))
            messages.show_figures(conclusion.key_figures(walk.backtest))
            evidence(walk, "backtest")


def _state(session: Session) -> tuple[Timeline | None, InputError | None, list[Change]]:
    """Return the timeline that would be run now or the error that prevents it, and the changes since the last run."""
    job, fault, changes = session.backtest, fault_of(session), []
    try:
        question, plan = _asked(session.question)
        if job is not None:
            changes = question.changes_from(job.question, ignoring=(Change.WINDOW, Change.SEARCH))
            if not changes and (plan != job.plan or question.changes_from(job.question)):
                changes = [Change.BACKTEST_SETTINGS]
        return remember("timeline", (question.identity, plan), lambda: question.timeline(plan)), None, changes
    except InputError as error:
        is_in_strip = fault is not None and fault.part is not Part.WINDOW
        return None, None if is_in_strip else error, changes


def _rules(form: Form) -> str:
    rules = f"{form['cost'] / 100:g}% a trade, {FALLBACKS[form['fallback']]} if none dominates, {form['effort']} search"
    return (
        rules + (", a growing window" if form["expanding"] else "") + (", short gaps bridged" if form["bridge"] else "")
    )


def _plan_panel(session: Session, timeline: Timeline | None, error: InputError | None) -> None:
    with st.container():
        if error is not None:
            messages.show_error(error)
        if timeline is not None:
            st.markdown(f"**{markdown(words.plan_sentence(timeline))}**")
            show_warnings(_asked(session.question)[0].warnings)
            _offer_bridge(backtest_form(session.question), timeline)
    study_buttons("Run the backtest", session.backtest, partial(_start, session), possible=timeline is not None)
    if session.backtest is None and timeline is not None:
        cards.show_figure(plan_card(timeline), "plan", view=words.plan_sentence(timeline))


def _offer_bridge(form: Form, timeline: Timeline) -> None:
    if timeline.plan.bridge:
        messages.show_list(timeline.market.notes)
        st.button("Stop bridging gaps", type="tertiary", on_click=form.update, args=({"bridge": False},))
    elif gaps := words.short_gaps(timeline):
        st.warning(markdown(gaps), icon=":material/event_busy:")
        st.button("Bridge the short gaps", on_click=form.update, args=({"bridge": True},))


def _start(session: Session) -> None:
    try:
        question, plan = _asked(session.question)
        timeline = question.timeline(plan)
    except InputError:  # The page says why.
        return
    if session.backtest is None or not session.backtest.running:
        session.backtest = StudyJob[Backtest](question, plan=plan).start(
            partial(run_backtest, timeline, question.search)
        )
