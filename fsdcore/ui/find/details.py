"""The part of Find below the first screen: what a holder would have had, and the details of the answer."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from fsdcore.analysis.answer import Answer
from fsdcore.present.buy.trades import sector_sentence
from fsdcore.present.find import almost_dominance, distributions, holding, sentences, tables
from fsdcore.present.find import cards as figures
from fsdcore.present.find.comparison import Comparison, displayed_portfolio
from fsdcore.present.question.phrases import counted_assets
from fsdcore.present.question.settings import settings_of
from fsdcore.present.return_series import ReturnPair
from fsdcore.present.text import markdown
from fsdcore.ui.find.research import answers_section, reproduce_section
from fsdcore.ui.frame import cards, messages, performance
from fsdcore.ui.frame.form import view_form
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.runs import Run
from fsdcore.ui.frame.session import Session

_ZOOMS: dict[distributions.Zoom, str] = {"all": "All", "worst": "Worst 10%", "middle": "Middle", "best": "Best 10%"}


def below_first_screen(session: Session, run: Run, answer: Answer) -> None:
    sections: dict[str, tuple[str, Callable[[], None]]] = {}
    if displayed_portfolio(answer) is not None:
        _holder(run, answer)
    if (shown := Comparison.of(answer.result)) is not None:
        sections["holdings"] = "All the weights", partial(_holdings, answer, shown)
        sections["window"] = "Statistics of the window", partial(_window, run, shown)
        sections["close_up"] = "The CDFs close up", partial(_close_up, run, shown)
    sections["details"] = "Details of the search", partial(_details, answer, shown)
    sections["reproduce"] = "Reproduce this answer", partial(reproduce_section, answer)
    if len(session.answers) > 1:
        sections["answers"] = "The answers so far, side by side", partial(answers_section, session)
    for key, (title, draw) in sections.items():
        with cards.folded(title, key) as is_open:
            if is_open:
                draw()


def _holder(run: Run, answer: Answer) -> None:
    history = remember("history_cards", run, lambda: holding.history_cards(answer))
    for column, card, key in zip(st.columns(2), history, ("growth", "drawdown"), strict=True):
        with column:
            cards.show_card(card, key, run.number)
    if not (table := holding.outcomes_table(answer)).empty:
        with cards.frame(holding.TITLE, holding.outcomes_note(answer), "holder"):
            st.markdown(markdown(holding.outcomes_introduction(answer)))
            messages.show_wrapping_table(table)
            st.markdown(markdown(holding.longer_periods(answer)))


def _window(run: Run, shown: Comparison) -> None:
    growth, statistics = st.columns([3, 2])
    with growth:
        cards.show_card(figures.growth_card(shown), "window_growth", run.number)
    with statistics:
        performance.main_figures(ReturnPair.of(shown), "window")
    performance.more_figures(ReturnPair.of(shown), "window")


def _close_up(run: Run, shown: Comparison) -> None:
    zoom = view_form().choose("Zoom", "zoom", _ZOOMS, label_visibility="collapsed")
    cards.show_figure(figures.cdf_card(shown, zoom, height=520), "curves", view=(zoom, run.number))
    if shown.order.convex:
        cards.show_card(figures.shortfall_card(shown), "shortfall", run.number)


def _holdings(answer: Answer, shown: Comparison) -> None:
    data = answer.question.dataset
    table = tables.holdings_table(shown, data)
    right = {"Weight": st.column_config.TextColumn(alignment="right")}
    st.dataframe(table, column_config=right, height=38 + 35 * min(len(table), 12), width="content")
    if sectors := sector_sentence(shown.holdings, data):
        st.markdown(markdown(sectors))
    st.download_button(
        "Download weights (CSV)",
        tables.weights_csv(shown),
        file_name="weights.csv" if shown.dominates else "weights-not-dominating.csv",
        mime="text/csv",
        icon=":material/download:",
        help="The file has every digit, because rounded weights may no longer dominate.",
        on_click="ignore",
    )


def _details(answer: Answer, shown: Comparison | None) -> None:
    question, result = answer.question, answer.result
    parts = [
        sentences.question(result.problem, counted_assets(question)),
        sentences.what_dominance_means(result.problem),
    ]
    parts += [sentences.REOPENED] if answer.reopened else []
    parts += [] if shown is None or shown.dominates else almost_dominance.details(shown)
    st.markdown(markdown(" ".join(parts)))
    messages.show_pairs(tables.run_details(result) | settings_of(question))
    messages.show_list([*question.report_notes, *question.warnings[:200]])
