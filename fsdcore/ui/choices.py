"""The choices on the Find a portfolio page: their widgets, and the problem that they describe."""

from dataclasses import dataclass

import streamlit as st

from fsdcore.data.dataset import Dataset
from fsdcore.data.selection import Selection
from fsdcore.present.text import markdown
from fsdcore.problem import Problem
from fsdcore.solvers.pipeline import EFFORTS
from fsdcore.ui.form import Form, benchmark_widgets, window_widgets

_INVESTORS = {1: "Every investor", 2: "Risk-averse investors"}
_SHORTS = {"none": "None", "limited": "Limited", "unlimited": "Unlimited"}
_METHODS = {"auto": "Automatic", "paper": "The paper's"}


@dataclass(frozen=True)
class Choices:
    selection: Selection
    order: int
    min_weight: float | None
    max_weight: float | None
    method: str
    effort: str
    seed: int

    def problem(self, dataset: Dataset) -> Problem:
        returns, benchmark = self.selection.take(dataset)
        return Problem(returns, benchmark, self.order, min_weight=self.min_weight, max_weight=self.max_weight)

    def changes_from(self, earlier: "Choices") -> list[str]:
        before = earlier._parts()
        return [name for name, value in self._parts().items() if value != before[name]]

    def _parts(self) -> dict[str, object]:
        return {
            "the assets": self.selection.assets,
            "the benchmark": self.selection.benchmark,
            "the window": (self.selection.first, self.selection.last),
            "the kind of investor": self.order,
            "the weight limits": (self.min_weight, self.max_weight),
            "the search settings": (self.method, self.effort, self.seed),
        }


def current_choices(dataset: Dataset) -> Choices:
    form = _form(dataset)
    chosen = set(form["assets"]) - {form.benchmark}
    minimum = {"none": form["min"] or 0, "limited": -form["short"], "unlimited": None}[form["shorts"]]
    by_search = form["method"] == "auto"
    return Choices(
        selection=Selection(tuple(name for name in dataset.columns if name in chosen), form.benchmark, *form.window),
        order=form["order"],
        min_weight=None if minimum is None else minimum / 100,
        max_weight=None if form["max"] is None else form["max"] / 100,
        method=form["method"],
        effort=form["effort"] if by_search else "normal",
        seed=form["seed"] if by_search else 0,
    )


def choice_widgets(dataset: Dataset) -> None:
    form = _form(dataset)
    assets = st.multiselect(
        "Assets",
        dataset.columns,
        format_func=dataset.label if len(dataset.columns) < 8 else str,
        placeholder="Choose at least two",
        wrap=True,
        help="What the portfolio may hold. The Data page has the full names.",
        **form.bind("assets"),
    )
    if form.benchmark in assets:
        st.caption(markdown(f"{form.benchmark} is the benchmark, so it is left out of the assets."))
    benchmark_widgets(form)
    window_widgets(form)
    st.segmented_control(
        "Preferred by",
        list(_INVESTORS),
        format_func=_INVESTORS.__getitem__,
        required=True,
        wrap=True,
        help="Every investor who prefers more to less is first-order dominance. Asking only of those who"
        " also dislike risk is second-order dominance, which is easier to meet.",
        **form.bind("order"),
    )
    with st.expander("Weight limits"):
        _limit_widgets(form)
    with st.expander("Advanced"):
        _search_widgets(form)


def _form(dataset: Dataset) -> Form:
    return Form(
        "find",
        dataset,
        assets=[column for column in dataset.columns if column != dataset.benchmark],
        order=1,
        shorts="none",
        short=10.0,
        method="auto",
        effort="normal",
        seed=0,
    )


def _limit_widgets(form: Form) -> None:
    shorts = st.segmented_control(
        "Short sales",
        list(_SHORTS),
        format_func=_SHORTS.__getitem__,
        required=True,
        help="Selling borrowed shares, which shows as a negative weight. The paper allows any amount.",
        **form.bind("shorts"),
    )
    if shorts == "none":
        st.number_input("Least in each asset, %", 0.0, 100.0, None, 1.0, placeholder="0", **form.bind("min"))
    elif shorts == "limited":
        st.number_input("Largest short in one asset, %", 0.0, 1e4, step=5.0, **form.bind("short"))
    st.number_input("Most in one asset, %", 0.0, 1e4, None, 5.0, placeholder="No limit", **form.bind("max"))


def _search_widgets(form: Form) -> None:
    method = st.segmented_control(
        "Method",
        list(_METHODS),
        format_func=_METHODS.__getitem__,
        required=True,
        help="The paper's method is the restore-and-climb algorithm of Ryu (2009). The automatic one"
        " usually finds more.",
        **form.bind("method"),
    )
    if method == "auto":
        st.segmented_control(
            "Effort",
            list(EFFORTS),
            format_func=str.capitalize,
            required=True,
            help="A longer search may find a better portfolio, or one where a short search finds none.",
            **form.bind("effort"),
        )
        st.number_input("Seed", 0, 2**31, help="Another seed searches in another way.", **form.bind("seed"))
