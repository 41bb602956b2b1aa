"""The test of luck, in a sentence and a histogram."""

import numpy as np

from fsdcore.present import style
from fsdcore.present.find.comparison import Comparison, benchmark_phrase
from fsdcore.present.find.yearly import year_of
from fsdcore.present.style import Card
from fsdcore.present.text import percent
from fsdcore.present.verdict import Verdict
from fsdcore.problem import Problem
from fsdcore.studies.convex import NOT_CONVEX
from fsdcore.studies.trust.luck import TRIES, Luck

CANNOT_KNOW = (
    "It cannot know how this list was chosen, or how many windows and settings were tried before this one. Picking"
    " today's winners, or trying until it says Yes, fools it."
)
_BINS = 24


def what_it_tests(problem: Problem) -> str:
    dropped = any(getattr(problem, keyword) is not None for keyword in NOT_CONVEX)
    return (
        "It tests whether this list of assets had an edge. Each try takes any edge away, by giving every asset the"
        f" average return of {benchmark_phrase(problem.benchmark)}. It then reshuffles the periods, and finds the"
        " largest lead that every investor who dislikes risk would accept."
        + " Limits on the number and size of holdings are left out."
        * dropped
    )


def verdict(luck: Luck, problem: Problem, shown: Comparison | None = None) -> Verdict:
    tries, (periods, unit) = len(luck.tries), year_of(problem.returns.index)

    def lead(value: float | None) -> str:
        return (
            "without limit" if value is None else f"{percent(periods * value, digits=1 if periods > 1 else 2)} a {unit}"
        )

    if tries < TRIES:
        meaning = f"It was stopped after {tries} of {TRIES} tries, which is too few to judge by."
    elif luck.lead == 0:
        meaning = "There is no lead to explain, even for risk-averse investors."
    elif luck.stands_out:
        meaning = "So these assets probably had a real edge in this window. That does not mean that it will last."
    else:
        meaning = "So this lead could well be luck."
    own = "" if shown is None else f", and your mix's {lead(float(shown.portfolio.mean() - shown.benchmark.mean()))}"
    none, endless = int((luck.leads == 0).sum()), int(np.isinf(luck.leads).sum())
    details = [
        meaning,
        f"This tests your list of assets, not your mix. The list's best lead, under an easier test than a Yes, was"
        f" {lead(luck.lead)}{own}. Luck's typical lead was {lead(luck.typical_lead)}.",
        f"In {none} of the tries no mix passed, which counts as no lead. " * bool(none)
        + f"In {endless} the lead had no limit, which counts for luck; cap the short sales to avoid that."
        * bool(endless),
    ]
    return Verdict(f"Luck alone gave a lead this large in {luck.as_large} of {tries} tries.", details)


def histogram_card(luck: Luck, problem: Problem) -> Card:
    periods, unit = year_of(problem.returns.index)
    leads = periods * luck.leads[np.isfinite(luck.leads)]
    real = [] if luck.lead is None else [periods * luck.lead]
    counts, edges = np.histogram(leads, _BINS, (0, 1.001 * max([*leads, *real, 1e-6])))
    bars = {"type": "bar", "x": (edges[1:] + edges[:-1]) / 2, "y": counts, "name": "Assets with no edge"}
    top = 1.1 * max(counts.max(), 1)
    traces = [
        bars | {"marker_color": style.NEUTRAL, "hovertemplate": "%{y} tries near %{x:.1%}<extra></extra>"},
        *(
            style.line(
                [lead, lead], [0, top], "Your list, at its best", style.PORTFOLIO, line_width=4, hoverinfo="x+name"
            )
            for lead in real
        ),
    ]
    figure = style.figure(
        traces,
        height=320,
        bargap=0.08,
        xaxis=style.percent_axis(f"The best lead a {unit} that hindsight finds"),
        yaxis=style.axis("Tries", range=[0, top]),
    )
    return Card(
        "Your lead against luck's", figure, "The further blue is to the right of the grey, the less it looks like luck."
    )
