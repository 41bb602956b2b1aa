"""Two entries compared: which one dominates, their CDFs and growth, and a statistical test."""

from dataclasses import dataclass
from typing import Self

from fsdcore.analysis.comparison import League
from fsdcore.orders import FIRST, ORDERS, SECOND, Order
from fsdcore.present.compare.ranking import for_whom, in_order, phrase_of, title_of
from fsdcore.present.find.cards import cdf_card
from fsdcore.present.find.holdings import growth_figure
from fsdcore.present.find.key_figures import side_by_side
from fsdcore.present.find.sentences import span
from fsdcore.present.return_series import Track
from fsdcore.present.style import Card
from fsdcore.present.text import capital
from fsdcore.present.verdict import KeyFigure, Verdict
from fsdcore.studies.significance import FEWEST_PERIODS, Evidence


@dataclass(frozen=True, eq=False)
class Pair:
    verdict: Verdict
    figures: list[KeyFigure]
    cards: list[Card]

    @classmethod
    def of(cls, league: League, one: str, other: str) -> Self:
        returns, orders = league.ranking.returns, league.ranking.orders
        order = ORDERS.get(orders[other][one] or orders[one][other], FIRST)
        track = Track(returns[one], returns[other].rename(title_of(league, other)), title_of(league, one), order)
        names = phrase_of(league, one), phrase_of(league, other)
        test = allowing_for_chance(league.ranking.evidence(one, other), order, *names, track.period)
        window = f"It describes the {span(returns.index)}, and is no forecast."
        cautions = [
            "Among many pairs, some pass by chance." if len(league.entries) > 2 else "",
            (
                "An answer was chosen on these same dates, so the test flatters it."
                if {one, other} & {*league.answers}
                else ""
            ),
        ]
        return cls(
            Verdict(_headline(league, one, other), [test, " ".join(filter(None, [window, *cautions]))]),
            side_by_side(track),
            [cdf_card(track, height=380), Card("Growth of 1", growth_figure(track), "")],
        )


def usual_pair(league: League) -> list[str]:
    """Pair the least dominated entry with the benchmark."""
    ranked = in_order(league)
    other = league.benchmark or ranked[1]
    return [next(entry for entry in ranked if entry != other), other]


def chosen_pair(league: League, wanted: list[str] | None) -> list[str]:
    return wanted if wanted and len({*wanted} & {*league.entries}) == 2 else usual_pair(league)


def _headline(league: League, one: str, other: str) -> str:
    if league.ranking.equal[other][one]:
        return f"{capital(phrase_of(league, one))} and {phrase_of(league, other)} had the same returns, once sorted."
    for winner, loser in ((one, other), (other, one)):
        if whom := for_whom(league, winner, loser):
            return f"{capital(phrase_of(league, winner))} beat {phrase_of(league, loser)} for {whom}."
    return f"No agreement: some would have preferred {phrase_of(league, one)}, and some {phrase_of(league, other)}."


def allowing_for_chance(evidence: Evidence, order: Order, one: str, other: str, period: str) -> str:
    """Report the paired bootstrap test of dominance, which covers first and second order."""
    if not evidence.tests:
        return f"A test that allows for chance takes {FEWEST_PERIODS} {period}s, and there are {evidence.periods}."
    tested = SECOND if order.convex else FIRST
    who, (ours, theirs) = tested.audience, (evidence.refutes(tested.number, forward=way) for way in (True, False))
    if ours and theirs:
        return "Each is ahead for some outcomes by more than chance."
    if ours or theirs:
        return f"{capital(other if ours else one)} is ahead for some outcomes by more than chance."
    return f"Allowing for chance, the data cannot tell which is better for {who}, if either."
