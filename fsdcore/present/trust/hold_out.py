"""The performance of the proposed weights in the hold-out period that follows their window."""

from fsdcore.present.find.cards import cdf_title
from fsdcore.present.find.comparison import benchmark_phrase
from fsdcore.present.find.distributions import cdf_figure
from fsdcore.present.find.holdings import growth_figure
from fsdcore.present.find.key_figures import annualisation, volatility_label
from fsdcore.present.find.sentences import span
from fsdcore.present.return_series import ReturnPair
from fsdcore.present.style import Card
from fsdcore.present.text import adjective, percent
from fsdcore.present.verdict import KeyFigure
from fsdcore.studies.statistics import Statistics
from fsdcore.studies.trust.hold_out import HoldOut

_MOST_NOTES = 4
WHAT_IT_IS = "They were bought once and held, without costs. That is one stretch of the past."


def returns_of(later: HoldOut) -> ReturnPair:
    return ReturnPair(later.portfolio, later.benchmark, "These weights")


def finding(later: HoldOut) -> str:
    ours, theirs = (Statistics.of(side).total for side in (later.portfolio, later.benchmark))
    earned = [percent(total, digits=1, signed=True) for total in (ours, theirs)]
    return (
        f"In the {span(later.benchmark.index)}, which the search never saw, these weights returned {earned[0]} and"
        f" {benchmark_phrase(later.benchmark)} {earned[1]}."
    )


def notes(later: HoldOut) -> list[str]:
    more = [f"The Data page has {len(later.notes) - _MOST_NOTES} more."] if later.notes[_MOST_NOTES:] else []
    return [WHAT_IT_IS, *later.notes[:_MOST_NOTES], *more]


def key_figures(later: HoldOut, before: ReturnPair) -> list[KeyFigure]:
    """Give each out-of-sample figure beside its in-sample counterpart."""
    periods, unit = annualisation(later.benchmark.index) if len(later.benchmark) > 1 else (1, before.period)
    after, digits = returns_of(later), 1 if unit == "year" else 2

    def pair(label: str, now: str, then: str) -> KeyFigure:
        return KeyFigure(label, now, f"In the window: {then}")

    leads = [periods * float((one.portfolio - one.benchmark).mean()) for one in (after, before)]
    falls = [Statistics.of(one.portfolio_series).drawdown for one in (after, before)]
    swings = [Statistics.of(one.portfolio_series).over(periods).volatility for one in (after, before)]
    return [
        pair(
            f"Average {adjective(unit)} excess return", *(percent(lead, digits=digits, signed=True) for lead in leads)
        ),
        pair("Maximum drawdown", *(percent(fall, digits=1) for fall in falls)),
        pair(f"Worst {before.period}", percent(after.portfolio.min()), percent(before.portfolio.min())),
        pair(volatility_label(unit), *(percent(swing, digits=digits) for swing in swings)),
    ]


def cards(later: HoldOut) -> list[Card]:
    if len(later.benchmark) < 2:
        return []
    track = returns_of(later)
    how = (
        "Pink marks where the portfolio was worse. Over a short time, even a truly better portfolio seldom avoids that."
    )
    return [
        Card("Growth of 10,000 after the window", growth_figure(track), ""),
        Card(f"{cdf_title(track.period)}, afterwards", cdf_figure(track, height=380), how),
    ]
