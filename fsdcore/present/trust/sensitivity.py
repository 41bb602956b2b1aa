"""How often dominance survives a bootstrap, and what a larger margin would cost in return."""

from collections.abc import Sequence

from fsdcore.present import style
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.find.key_figures import return_label
from fsdcore.present.text import chart_text, count, percent, percents_apart
from fsdcore.studies.significance import block_length, bootstrap_dominance_rate
from fsdcore.studies.trust.margin_sweep import MarginPoint

RESAMPLES = 1_000


def bootstrap_finding(comparison: Comparison) -> tuple[str, str]:
    """Return the finding, and a description of the method."""
    share = bootstrap_dominance_rate(
        comparison.portfolio, comparison.benchmark, comparison.problem.order, resamples=RESAMPLES
    )
    period, survivors = comparison.period, f"{round(share * RESAMPLES):,} of {RESAMPLES:,} resampled histories"
    runs = count(block_length(len(comparison.benchmark)), period)
    return (
        f"It {'still ' if comparison.dominates else ''}dominates in {survivors} ({percent(share, digits=1)}).",
        f"Each history is drawn from this window in runs of {runs}, so some {period}s come twice and some not at all (a"
        " block bootstrap). The share is usually small, as even a best portfolio sits on the very edge of dominance."
        " It is flattered too, as the weights were chosen on these same returns.",
    )


def trade_off_card(points: Sequence[MarginPoint], comparison: Comparison) -> style.Card:
    margins, period = [point.margin for point in points], comparison.period
    own = [comparison.rank_margins(comparison.order).min()], [comparison.portfolio.mean()]
    traces = [
        style.line(
            margins, [point.expected_return for point in points], "Best found", style.PORTFOLIO, mode="lines+markers"
        ),
        style.line(margins, [point.bound for point in points], "Upper bound", style.BOUND, line_dash="dash"),
        style.line(
            margins, [comparison.benchmark.mean()] * len(points), chart_text(comparison.benchmark_name), style.BENCHMARK
        ),
        style.dots(*own, comparison.name, style.PORTFOLIO, marker_symbol="circle-open", marker_size=16),
    ]
    figure = style.figure(
        traces,
        height=360,
        xaxis=style.percent_axis("Required margin"),
        yaxis=style.percent_axis(return_label(period)),
    )
    first, last = percents_apart(points[0].expected_return, points[-1].expected_return)
    how = (
        f"Raising the required margin from {percent(margins[0])} to {percent(margins[-1])} takes the mean return from"
        f" {first} to {last} a {period}. A margin below zero is a tolerance. Each point comes from a quick search."
    )
    return style.Card("Return against the required margin", figure, how)
