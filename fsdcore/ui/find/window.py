"""The part of Find below the first screen: the portfolio within its window, and the details of the search."""

import streamlit as st

from fsdcore.analysis.answer import Answer
from fsdcore.present.buy.trades import sector_sentence
from fsdcore.present.find import almost_dominance, distributions, sentences, tables
from fsdcore.present.find import cards as figures
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.question.phrases import counted_assets
from fsdcore.present.question.settings import settings_of
from fsdcore.present.return_series import ReturnPair
from fsdcore.present.text import markdown
from fsdcore.ui.frame import cards, messages, performance
from fsdcore.ui.frame.form import view_form
from fsdcore.ui.frame.runs import Run

_ZOOMS: dict[distributions.Zoom, str] = {"all": "All", "worst": "Worst 10%", "middle": "Middle", "best": "Best 10%"}


def in_the_window(run: Run, answer: Answer) -> None:
    if (shown := Comparison.of(answer.result)) is not None:
        growth, figures_place, holdings = st.columns([4, 3, 3])
        with growth:
            cards.show_card(figures.growth_card(shown), "growth", run.number)
        with figures_place:
            performance.main_figures(ReturnPair.of(shown), "window")
        with holdings:
            _holdings_card(answer, shown)
        performance.more_figures(ReturnPair.of(shown), "window")
        with cards.folded("The curves close up", "close_up") as is_open:
            if is_open:
                _close_up(run, shown)
    with cards.folded("Details", "details") as is_open:
        if is_open:
            _details(answer, shown)


def _close_up(run: Run, shown: Comparison) -> None:
    zoom = view_form().choose("Zoom", "zoom", _ZOOMS, label_visibility="collapsed")
    cards.show_figure(figures.cdf_card(shown, zoom, height=520), "curves", view=(zoom, run.number))
    if shown.order.convex:
        cards.show_card(figures.shortfall_card(shown), "shortfall", run.number)


def _holdings_card(answer: Answer, shown: Comparison) -> None:
    data, stepped = answer.question.dataset, shown.problem.weight_step is not None
    with cards.frame(
        "Every holding", "Rounded weights may no longer dominate." if shown.dominates and not stepped else ""
    ):
        table = tables.holdings_table(shown, data)
        right = {"Weight": st.column_config.TextColumn(alignment="right")}
        st.dataframe(table, column_config=right, height=38 + 35 * min(len(table), 7))
        if sectors := sector_sentence(shown.holdings, data):
            st.markdown(markdown(sectors))
        st.download_button(
            "Download weights (CSV)",
            tables.weights_csv(shown),
            file_name="weights.csv" if shown.dominates else "weights-not-dominating.csv",
            mime="text/csv",
            icon=":material/download:",
            help="With every digit.",
            on_click="ignore",
        )


def _details(answer: Answer, shown: Comparison | None) -> None:
    question, result = answer.question, answer.result
    message = [
        sentences.question(result.problem, counted_assets(question)),
        sentences.REOPENED if answer.reopened else "",
    ]
    message += [] if shown is None or shown.dominates else almost_dominance.details(shown)
    st.markdown(markdown(" ".join(message)))
    messages.show_pairs(tables.run_details(result) | settings_of(question))
    messages.show_list([*question.data_notes, *question.warnings[:200]])
