"""Two entries compared: which one dominates, their CDFs and growth, and a statistical test."""

from dataclasses import dataclass
from typing import Self

from fsdcore.analysis.comparison import RankedEntries
from fsdcore.orders import FIRST, ORDERS, SECOND, Order
from fsdcore.present.compare.ranking import for_whom, phrase_of, ranked_entries, title_of
from fsdcore.present.find.cards import cdf_card
from fsdcore.present.find.holdings import growth_figure
from fsdcore.present.find.key_figures import side_by_side
from fsdcore.present.find.sentences import span
from fsdcore.present.return_series import ReturnPair
from fsdcore.present.style import Card
from fsdcore.present.text import capital
from fsdcore.present.verdict import KeyFigure, Verdict
from fsdcore.studies.significance import MIN_PERIODS, Evidence


@dataclass(frozen=True, eq=False)
class Pair:
    verdict: Verdict
    figures: list[KeyFigure]
    cards: list[Card]

    @classmethod
    def of(cls, ranked: RankedEntries, one: str, other: str) -> Self:
        returns, orders = ranked.ranking.returns, ranked.ranking.orders
        order = ORDERS.get(orders[other][one] or orders[one][other], FIRST)
        pair = ReturnPair(returns[one], returns[other].rename(title_of(ranked, other)), title_of(ranked, one), order)
        names = phrase_of(ranked, one), phrase_of(ranked, other)
        test = significance_sentence(ranked.ranking.evidence(one, other), order, *names, pair.period)
        window = f"It describes the {span(returns.index)}, and is no forecast."
        cautions = [
            "Among many pairs, some pass by chance." if len(ranked.entries) > 2 else "",
            (
                "An answer was chosen on these same dates, so the test flatters it."
                if {one, other} & {*ranked.answers}
                else ""
            ),
        ]
        return cls(
            Verdict(_headline(ranked, one, other), [test, " ".join(filter(None, [window, *cautions]))]),
            side_by_side(pair),
            [cdf_card(pair, height=380), Card("Growth of 1", growth_figure(pair), "")],
        )


def usual_pair(league: RankedEntries) -> list[str]:
    """Pair the least dominated entry with the benchmark."""
    ranked = ranked_entries(league)
    other = league.benchmark or ranked[1]
    return [next(entry for entry in ranked if entry != other), other]


def chosen_pair(ranked: RankedEntries, wanted: list[str] | None) -> list[str]:
    return wanted if wanted and len({*wanted} & {*ranked.entries}) == 2 else usual_pair(ranked)


def _headline(ranked: RankedEntries, one: str, other: str) -> str:
    if ranked.ranking.equal[other][one]:
        return f"{capital(phrase_of(ranked, one))} and {phrase_of(ranked, other)} had the same returns, once sorted."
    for winner, loser in ((one, other), (other, one)):
        if whom := for_whom(ranked, winner, loser):
            return f"{capital(phrase_of(ranked, winner))} beat {phrase_of(ranked, loser)} for {whom}."
    return f"No agreement: some would have preferred {phrase_of(ranked, one)}, and some {phrase_of(ranked, other)}."


def significance_sentence(evidence: Evidence, order: Order, one: str, other: str, period: str) -> str:
    """Report the paired bootstrap test of dominance, which covers first and second order."""
    if not evidence.tests:
        return f"A test that allows for chance takes {MIN_PERIODS} {period}s, and there are {evidence.periods}."
    tested = SECOND if order.convex else FIRST
    who, (ours, theirs) = tested.audience, (evidence.refutes(tested.number, forward=way) for way in (True, False))
    if ours and theirs:
        return "Each is ahead for some outcomes by more than chance."
    if ours or theirs:
        return f"{capital(other if ours else one)} is ahead for some outcomes by more than chance."
    return f"Allowing for chance, the data cannot tell which is better for {who}, if either."
