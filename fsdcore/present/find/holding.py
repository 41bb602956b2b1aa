"""What someone who bought the portfolio and kept it would have had, in money, over all the loaded history."""

from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from babel.lists import format_list

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.holding import HoldingHistory, HoldingPeriod, Horizon, holding_history
from fsdcore.errors import list_names
from fsdcore.present import style
from fsdcore.present.find.cautions import cautions
from fsdcore.present.find.comparison import benchmark_phrase, benchmark_title, displayed_portfolio
from fsdcore.present.find.holdings import INVESTED, drawdown_figure, growth_line, over_time, times, with_start
from fsdcore.present.find.sentences import during, rebalancing_phrase
from fsdcore.present.style import Card
from fsdcore.present.text import money, percent, sentences
from fsdcore.present.verdict import Verdict
from fsdcore.studies.statistics import Statistics

TOPIC = "What could you lose?"
TITLE = "What a holder would have had"
_HORIZONS = {
    Horizon.MONTH: "a month",
    Horizon.QUARTER: "a quarter",
    Horizon.YEAR: "a year",
    Horizon.THREE_YEARS: "three years",
    Horizon.FIVE_YEARS: "five years",
}
_MOST_POINTS = 1_500
_known: WeakKeyDictionary[Answer, HoldingHistory] = WeakKeyDictionary()


def history_of(answer: Answer) -> HoldingHistory:
    """Return the history of the displayed portfolio, which the answer must have."""
    if answer not in _known:
        shown = displayed_portfolio(answer)
        assert shown is not None
        _known[answer] = holding_history(answer.question, pd.Series(shown.weights, shown.problem.returns.columns))
    return _known[answer]


def _invested(answer: Answer) -> str:
    """Name the currency only if the data states the same one for every asset."""
    data, assets = answer.question.data, answer.question.selection.assets
    currencies = {data.currencies.get(asset) for asset in assets if asset in data.columns}
    return money(INVESTED, currencies.pop() if len(currencies) == 1 else None)


def _became(total_return: float) -> str:
    return money(INVESTED * (1 + total_return))


def loss_verdict(answer: Answer) -> Verdict:
    """State the worst year of a holder, or the longest shorter period that the history allows."""
    history = history_of(answer)
    ours, theirs = history.rebalanced.portfolio, history.rebalanced.benchmark
    name, failed = benchmark_title(theirs), _failed_horizons(answer)
    unbalanced = f"It did not dominate when held for {failed} without rebalancing." if failed else ""
    caution, falls = sentences(unbalanced, *cautions(answer)), [Statistics.of(side).drawdown for side in (ours, theirs)]
    if not (short := [entry for entry in history.entries if entry.horizon.value <= Horizon.YEAR.value]):
        headline = (
            f"Invested at the worst time {during(ours.index)}, with {rebalancing_phrase(ours.index)},"
            f" {_invested(answer)} fell to {_became(falls[0])} ({name}: {_became(falls[1])})."
        )
        return Verdict(headline, caution=caution, topic=TOPIC)
    entry, lowest = short[-1], min(history.entries, key=lambda one: one.portfolio.worst)
    fall = f"largest fall from a peak, with rebalancing, was {percent(-falls[0], digits=0)}."
    detail = f"Its {fall}"
    if lowest is not entry:
        detail = (
            f"Its worst {_HORIZONS[lowest.horizon].removeprefix('a ')} left {_became(lowest.portfolio.worst)}, and"
            f" its {fall}"
        )
    headline = (
        f"In its worst {_HORIZONS[entry.horizon].split()[-1]} {during(ours.index)}, {_invested(answer)} bought and"
        f" held became {_became(entry.portfolio.worst)} ({name}: {_became(entry.benchmark.worst)})."
    )
    return Verdict(headline, [detail], caution=caution, topic=TOPIC)


def outcomes_table(answer: Answer) -> pd.DataFrame:
    """Each cell gives the portfolio's outcome, with the benchmark's in brackets."""

    def row(entry: HoldingPeriod) -> dict[str, str]:
        outcomes = {
            heading: f"{_became(getattr(entry.portfolio, field))} ({_became(getattr(entry.benchmark, field))})"
            for heading, field in (("Worst case", "worst"), ("Median", "median"), ("Best case", "best"))
        }
        return outcomes | {"How often it earned more": percent(entry.ahead, digits=0)}

    rows = {_HORIZONS[entry.horizon].capitalize(): row(entry) for entry in history_of(answer).entries}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Held for")


def outcomes_introduction(answer: Answer) -> str:
    benchmark = history_of(answer).rebalanced.benchmark
    return (
        f"The table shows what {_invested(answer)} became, bought at any time"
        f" {during(benchmark.index)} and never rebalanced. The figures in brackets are for"
        f" {benchmark_phrase(benchmark)}."
    )


def outcomes_note(answer: Answer) -> str:
    history = history_of(answer)
    has_earlier = history.rebalanced.portfolio.index[0] < history.window[0]
    earlier = " History before the window flatters assets that are well known today." if has_earlier else ""
    return (
        f"These periods include the window from which the weights were chosen.{earlier} The future may be worse"
        " than the worst case."
    )


def _checked_horizons(answer: Answer, *, dominated: bool) -> list[str]:
    return [_HORIZONS[entry.horizon] for entry in history_of(answer).entries if entry.dominates_in_window is dominated]


def _failed_horizons(answer: Answer) -> str:
    failed = _checked_horizons(answer, dominated=False)
    if len(failed) > 2 and not _checked_horizons(answer, dominated=True):
        return f"any period from {failed[0]} to {failed[-1]}"
    return format_list(failed, "or", "en_GB")


def longer_periods(answer: Answer) -> str:
    """Say whether dominance within the window also holds for someone who does not rebalance."""
    shown = displayed_portfolio(answer)
    assert shown is not None
    passed, failed = list_names(_checked_horizons(answer, dominated=True)), _failed_horizons(answer)
    if not passed and not failed:
        return "The window is too short to check dominance for a longer holding period."
    found = [f"dominated over {passed}" if passed else "", f"did not dominate over {failed}" if failed else ""]
    is_unchecked = any(entry.dominates_in_window is None for entry in history_of(answer).entries)
    return sentences(
        f"Bought and held within the window, it {', but '.join(filter(None, found))} ({shown.order.name}).",
        "The window is too short to check longer periods." if is_unchecked else "",
    )


def _with_window(figure: style.Figure, history: HoldingHistory) -> style.Figure:
    index = with_start(history.rebalanced.portfolio.index)
    first, last = times(
        index[[max(index.searchsorted(history.window[0]) - 1, 0), index.searchsorted(history.window[1], "right") - 1]]
    ).tolist()
    band = {
        "type": "rect",
        "x0": first,
        "x1": last,
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "layer": "below",
        "name": "Window",
    }
    looks = {
        "fillcolor": style.faded(style.NEUTRAL, 0.25),
        "line": {"width": 0},
        "showlegend": True,
        "legendrank": 2_000,
    }
    return figure | {"layout": figure["layout"] | {"shapes": [band | looks]}}


def history_cards(answer: Answer, height: int = 340) -> list[Card]:
    """Plot the growth of 10,000 and the drawdown."""
    history = history_of(answer)
    ours, theirs = history.rebalanced.portfolio, history.rebalanced.benchmark
    name, rebalancing = benchmark_title(theirs), rebalancing_phrase(ours.index)
    lines = [
        growth_line(ours, "Proposed, rebalanced", style.PORTFOLIO, _MOST_POINTS),
        growth_line(history.held.portfolio, "Proposed, held", style.SKY, _MOST_POINTS) | {"line_width": 1.4},
        growth_line(theirs, name, style.BENCHMARK, _MOST_POINTS),
    ]
    growth = over_time(lines, ours.index, height=height, hovermode="x unified")
    falls = drawdown_figure([(ours, "Proposed, rebalanced", style.PORTFOLIO), (theirs, name, style.BENCHMARK)], height)
    deepest = [percent(-Statistics.of(side).drawdown, digits=0) for side in (ours, theirs)]
    caption = (
        f"With {rebalancing}, it fell by up to {deepest[0]} from a peak ({name}: {deepest[1]}), and its worst"
        f" {answer.question.period} was {percent(float(np.min(ours)), digits=1)}."
    )
    return [
        Card(
            f"Growth of {_invested(answer)}",
            _with_window(growth, history),
            "The weights were chosen in the shaded window. Without rebalancing, they drift towards the winners.",
        ),
        Card("Drawdown (the fall from the last peak)", _with_window(falls, history), caption),
    ]
