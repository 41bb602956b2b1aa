"""What these very weights did after their window."""

from fsdcore.present.find import near_miss
from fsdcore.present.find.comparison import benchmark_phrase
from fsdcore.present.find.distributions import cdf_figure
from fsdcore.present.find.holdings import growth_figure
from fsdcore.present.find.sentences import span
from fsdcore.present.find.yearly import year_of
from fsdcore.present.style import Card
from fsdcore.present.text import percent
from fsdcore.present.track import Track
from fsdcore.present.verdict import KeyFigure, Verdict
from fsdcore.studies.performance import lead_interval
from fsdcore.studies.statistics import Statistics, growth
from fsdcore.studies.trust.afterwards import Afterwards

_MOST_NOTES = 4
WHAT_IT_IS = "These weights were bought once and held, without costs. Choosing again and again is the backtest."


def track_of(later: Afterwards) -> Track:
    return Track(later.portfolio, later.benchmark, "These weights")


def verdict(later: Afterwards) -> Verdict:
    ours, theirs = (growth(side.to_numpy())[-1] - 1 for side in (later.portfolio, later.benchmark))
    rival, interval = benchmark_phrase(later.benchmark), lead_interval((later.portfolio - later.benchmark).to_numpy())
    place = "level with" if abs(ours - theirs) < 5e-5 else "ahead of" if ours > theirs else "behind"
    earned = f"{percent(ours, digits=1, signed=True)} against {percent(theirs, digits=1, signed=True)}"
    if interval is None:
        chance = "That is too short a time to tell a lead from luck."
    elif interval[0] <= 0 <= interval[1]:
        chance = "A difference of this size cannot be told from luck."
    else:
        chance = "The difference is more than luck usually gives, but it is one stretch of the past."
    more = f" The Data page has {len(later.notes) - _MOST_NOTES} more." if later.notes[_MOST_NOTES:] else ""
    return Verdict(
        f"After the window, these weights ended {place} {rival}: {earned}.",
        (
            f"That is over the {span(later.benchmark.index)}, which the search never saw. {chance}",
            " ".join(later.notes[:_MOST_NOTES]) + more,
        ),
    )


def key_figures(later: Afterwards, before: Track) -> list[KeyFigure]:
    """Each beside the same figure in the window."""
    periods, unit = year_of(later.benchmark.index) if len(later.benchmark) > 1 else (1, before.period)
    after, digits = track_of(later), 1 if unit == "year" else 2

    def pair(label: str, now: str, then: str) -> KeyFigure:
        return KeyFigure(label, now, f"In the window: {then}")

    leads = [periods * float((one.portfolio - one.benchmark).mean()) for one in (after, before)]
    falls = [Statistics.of(one.ours).drawdown for one in (after, before)]
    in_window = Afterwards(before.ours, before.theirs, ())
    return [
        pair(f"Average lead a {unit}", *(percent(lead, digits=digits, signed=True) for lead in leads)),
        pair("Deepest fall", *(percent(fall, digits=1) for fall in falls)),
        pair(f"Worst {before.period}", percent(after.portfolio.min()), percent(before.portfolio.min())),
        pair("On the wrong side", *(near_miss.share_text(one.wrong_share) for one in (later, in_window))),
    ]


def cards(later: Afterwards) -> list[Card]:
    if len(later.benchmark) < 2:
        return []
    track = track_of(later)
    how = "Pink is the wrong side. Even a truly better mix seldom stays clear of it over a short time."
    return [
        Card("Growth of 1, afterwards", growth_figure(track), WHAT_IT_IS),
        Card(f"Worst {track.period} to best, afterwards", cdf_figure(track, height=340), how),
    ]
