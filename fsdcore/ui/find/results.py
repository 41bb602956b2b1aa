"""The cards of the Results page."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from fsdcore.analysis.answer import Answer
from fsdcore.present.buy.trades import sector_sentence
from fsdcore.present.find import cards as figures
from fsdcore.present.find import distributions, robustness, sentences, tables, trials
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.find.verdict import cautioned
from fsdcore.present.question.settings import settings_of
from fsdcore.present.text import markdown
from fsdcore.present.track import Track
from fsdcore.studies.trust.tradeoff import Point, trade_off
from fsdcore.ui.buy.section import buy_section
from fsdcore.ui.find import sharing
from fsdcore.ui.find.trial import trial_panel
from fsdcore.ui.frame import cards, messages, pages, performance
from fsdcore.ui.frame.form import choice, tied, view_form
from fsdcore.ui.frame.jobs import StudyJob
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.study_panel import outcome_of, study_buttons
from fsdcore.ui.frame.visit import Run, Visit
from fsdcore.ui.map.links import see_on_map_button
from fsdcore.ui.trust.afterwards import afterwards_section
from fsdcore.ui.trust.luck import luck_section

_ZOOMS: dict[distributions.Zoom, str] = {"all": "All", "worst": "Worst 10%", "middle": "Middle", "best": "Best 10%"}


def finished_run(visit: Visit) -> tuple[Run, Answer] | None:
    """The last run and its answer. Without one, says why.

    It does not call st.stop(), which keeps the state of widgets that the browser drops, so they would come back blank.
    """
    run = visit.run
    if visit.running:
        _until_done(visit)
        pages.link("find", "Watch the search")
    elif run is None:
        st.info(
            "There is no result yet. Press Find the best portfolio, and it will appear here.", icon=":material/info:"
        )
    elif (answer := run.answer) is None:
        messages.show_failure(run.job)
    else:
        return run, answer
    return None


@st.fragment(run_every=0.3)
def _until_done(visit: Visit) -> None:
    if visit.run is None or not visit.running:
        st.rerun()
    text = messages.waiting(visit.run.job) or "The search is running. Its result will appear here."
    st.info(text, icon=":material/hourglass_top:")


def heading(visit: Visit, answer: Answer) -> None:
    messages.show_verdict(replace(cautioned(answer), details=()), stale=bool(visit.changes_since_run()))
    if answer.reopened:
        st.caption(sentences.REOPENED)
    with st.container(horizontal=True, vertical_alignment="center"):
        sharing.report_buttons(answer, visit.backtest_answer, primary=True)
        sharing.workbook_button(answer)
        sharing.save_button(visit)
        see_on_map_button(visit, answer)


def _overview(visit: Visit, run: Run, answer: Answer, comparison: Comparison) -> None:
    left, right = st.columns([3, 2])
    with left:
        cards.show_card(figures.growth_card(comparison), "growth", run.number)
    with right:
        _holdings_card(answer, comparison)
    left, right = st.columns([3, 2])
    with left:
        cards.show_card(figures.rank_gap_card(comparison), "rank_gap", run.number)
    with right:
        performance.main_figures(Track.of(comparison))
    performance.more_figures(Track.of(comparison), "window")
    if answer.result.problem.order == 2:
        cards.show_card(figures.integrated_cdf_card(comparison), "integrated", run.number)
    with cards.frame("The curves close up", ""):
        zoom = view_form().choose("Zoom", "zoom", _ZOOMS, label_visibility="collapsed")
        cards.show_figure(figures.cdf_card(comparison, zoom), "curves", view=(zoom, run.number))


def sections(visit: Visit, run: Run, answer: Answer, comparison: Comparison) -> None:
    form = view_form()
    chosen = form["further"] if form["further"] in _SECTIONS else "next" if answer.is_followed else "overview"
    titles = {name: title for name, (title, _) in _SECTIONS.items()}
    tie = tied(form.key("further"), chosen, lambda name: form.update({"further": name}))
    _SECTIONS[choice("Show", titles, label_visibility="collapsed", **tie)][1](visit, run, answer, comparison)


def _holdings_card(answer: Answer, comparison: Comparison) -> None:
    data, stepped = answer.question.data, comparison.problem.weight_step is not None
    with cards.frame(
        "Every holding", "Rounded weights may no longer dominate." * (comparison.dominates and not stepped)
    ):
        table = tables.holdings_table(comparison, data)
        right = {"Weight": st.column_config.TextColumn(alignment="right")}
        st.dataframe(table, column_config=right, height=38 + 35 * min(len(table), 7))
        if sectors := sector_sentence(comparison.holdings, data):
            st.markdown(markdown(sectors))
        st.download_button(
            "Download weights (CSV)",
            tables.weights_csv(comparison),
            file_name="weights.csv" if comparison.dominates else "weights-not-dominating.csv",
            mime="text/csv",
            icon=":material/download:",
            help="With every digit.",
            on_click="ignore",
        )


def _fragility_panel(visit: Visit, run: Run, answer: Answer, comparison: Comparison) -> None:
    def start() -> None:
        if run.curve is None or not run.curve.running:
            run.curve = StudyJob[list[Point]](answer.question).start(partial(trade_off, answer.result))

    def show(points: list[Point]) -> None:
        cards.show_figure(robustness.trade_off_card(points, comparison), "trade_off", view=len(points))

    left, right = st.columns([2, 3], gap="medium")
    with left:
        finding, method = remember("fragility", answer.result, lambda: robustness.fragility(comparison))
        st.markdown(f"**{markdown(finding)}**")
        st.caption(markdown(method))
    with right:
        st.markdown("A lead at every rank makes dominance sturdier, and costs return. See how much.")
        study_buttons("Draw the trade-off", run.curve, start)
        if points := outcome_of(run.curve, "points", show):
            show(points)


def _runs_panel(visit: Visit, run: Run, answer: Answer, comparison: Comparison) -> None:
    answers = {f"Run {one.number}": found for one in visit.runs if (found := one.answer)}
    if len(answers) < 2:
        st.markdown("Change the question and search again. The runs will be compared here.")
        return
    most, key = trials.MOST_COMPARED, f"compared-{'-'.join(answers)}"
    chosen = st.multiselect("Runs to compare", answers, list(answers)[-2:], max_selections=most, key=key)
    if compared := {name: found for name, found in answers.items() if name in chosen}:
        cards.show_figure(trials.runs_card(compared), "runs", view=chosen)
        cards.show_table(trials.runs_table(compared))


def details(answer: Answer) -> None:
    question, result = answer.question, answer.result
    with st.expander("Details"):
        st.markdown(markdown(sentences.question(result.problem, question.data.noun)))
        messages.show_pairs(tables.run_details(result) | settings_of(question))
        messages.show_list([*question.about_data, *question.warnings[:200]])


_SECTIONS: dict[str, tuple[str, Callable[[Visit, Run, Answer, Comparison], None]]] = {
    "overview": ("In the window", _overview),
    "buy": ("Buy it", buy_section),
    "next": ("What happened next?", afterwards_section),
    "luck": ("Is it luck?", luck_section),
    "trial": ("Try it yourself", lambda visit, _, answer, comparison: trial_panel(visit, answer, comparison)),
    "fragility": ("How fragile is it?", _fragility_panel),
    "runs": ("Compare runs", _runs_panel),
}
