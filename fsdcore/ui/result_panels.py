"""The cards of the Results page."""

from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd
import streamlit as st

from fsdcore.present import distributions, holdings, sentences, tables
from fsdcore.present.comparison import Comparison
from fsdcore.present.text import markdown
from fsdcore.result import Result
from fsdcore.ui import messages, shell
from fsdcore.ui.chart import chart
from fsdcore.ui.state import Run, Visit

_ZOOMS: dict[distributions.Zoom, str] = {"all": "All", "worst": "Worst 10%", "middle": "Middle", "best": "Best 10%"}


def finished_run(visit: Visit) -> tuple[Run, Result]:
    """The last run and its result. Without one, says why and ends the page."""
    if visit.running:
        st.info("The search is running. Its result will appear here.", icon=":material/hourglass_top:")
        shell.link("find", "Watch the search")
        _rerun_when_done(visit)
    elif visit.run is None:
        st.info("There is no result yet. Run a search, and it will appear here.", icon=":material/info:")
        shell.link("find", "Find a portfolio")
    elif visit.run.job.result is None:
        messages.show_failure()
    else:
        return visit.run, visit.run.job.result
    st.stop()
    return None


@st.fragment(run_every=0.3)
def _rerun_when_done(visit: Visit) -> None:
    if not visit.running:
        st.rerun()


@contextmanager
def _card(title: str, how_to_read: str) -> Iterator[None]:
    with st.container(border=True, height="stretch"):
        st.subheader(title, anchor=False)
        yield
        st.caption(how_to_read)


def cdf_card(comparison: Comparison) -> None:
    period = comparison.period
    how_to_read = (
        f"Each curve (a CDF) shows the share of {period}s that earned a given return or less, so further right"
        " is better. First-order dominance means that blue is never to the left of orange. Any shortfall is pink."
    )
    if comparison.problem.order == 2:
        how_to_read += " Second-order dominance lets the curves cross."
    with _card("The two distributions", how_to_read):
        zoom = st.segmented_control(
            "Zoom",
            list(_ZOOMS),
            default="all",
            format_func=_ZOOMS.__getitem__,
            required=True,
            label_visibility="collapsed",
            key="cdf_zoom",
            persist_state="session",
        )
        figure = distributions.cdf_figure(comparison, zoom, height=400)
        chart(figure, key="cdf", summary="The CDFs of the portfolio and the benchmark", view=zoom)


def integrated_cdf_card(comparison: Comparison) -> None:
    how_to_read = (
        "Each curve adds up the area under a CDF from the left. Second-order dominance means that blue is"
        " never above orange, so the gap between them never falls below zero."
    )
    with _card("The test for risk-averse investors", how_to_read):
        chart(distributions.integrated_cdf_figure(comparison), key="integrated", summary="The integrated CDFs")


def rank_gap_card(comparison: Comparison) -> None:
    period = comparison.period
    how_to_read = (
        f"The portfolio's worst {period} less the benchmark's worst, then the second worst, and so on."
        f" The two need not be the same {period}."
    )
    with _card("Lead, rank by rank", how_to_read):
        chart(distributions.rank_gap_figure(comparison), key="rank_gap", summary="The lead at each rank")


def growth_card(comparison: Comparison) -> None:
    how_to_read = (
        f"With the weights restored every {comparison.period} and no costs. They were chosen with hindsight,"
        " on this same window."
    )
    if comparison.portfolio.min() <= -1:
        how_to_read += " A loss of 100% or more wiped the portfolio out."
    with _card("Growth of 1", how_to_read):
        chart(holdings.growth_figure(comparison), key="growth", summary="The growth of 1 over the window")


def weights_card(comparison: Comparison, run: Run) -> None:
    held = tables.holdings(comparison)
    how_to_read = f"It holds {len(held):,} of the {len(comparison.weights):,} assets."
    how_to_read += f" {sentences.exposure(comparison)}"
    if comparison.dominates:
        how_to_read += " Rounded weights may no longer dominate, so the file has every digit."
    with _card("Weights", how_to_read):
        chart(holdings.weights_figure(comparison, run.dataset.label), key="weights", summary="The weights")
        st.download_button(
            "Download weights (CSV)",
            tables.weights_csv(comparison),
            file_name="weights.csv" if comparison.dominates else "weights-not-dominating.csv",
            mime="text/csv",
            icon=":material/download:",
            on_click="ignore",
        )


def statistics_card(comparison: Comparison) -> None:
    how_to_read = (
        "Volatility is the standard deviation. Skewness above zero means that the big surprises were mostly"
        " gains. Nothing is annualised."
    )
    with _card("Statistics", how_to_read):
        st.table(tables.statistics_table(comparison).rename(columns=markdown), border="horizontal")


def details(run: Run, result: Result) -> None:
    with st.expander("Details"):
        st.markdown(markdown(sentences.question(result.problem)))
        st.table(pd.Series(tables.run_details(result), name="Value"), border="horizontal", width="content")
        dataset, selection = run.dataset, run.choices.selection
        told = (dataset.source, *dataset.notes, *selection.notes(dataset), *selection.warnings(dataset))
        st.caption(markdown(" ".join([f"Data: {dataset.name}.", *told])))
