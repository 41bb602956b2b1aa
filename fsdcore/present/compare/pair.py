"""Two entries compared: which one dominates, their CDFs and growth, and a statistical test."""

from dataclasses import dataclass
from typing import Self

from fsdcore.analysis.comparison import RankedEntries
from fsdcore.orders import FIRST, ORDERS, SECOND, Order
from fsdcore.present.compare.ranking import phrase_of, ranked_entries, relation_of, title_of, too_few_periods
from fsdcore.present.find.cards import cdf_card
from fsdcore.present.find.holdings import growth_figure
from fsdcore.present.find.key_figures import side_by_side
from fsdcore.present.find.sentences import returns_phrase, span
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
        window = f"This compares {returns_phrase(returns.index)} over the {span(returns.index)}, and is not a forecast."
        cautions = [
            "Among many pairs, some pass by chance." if len(ranked.entries) > 2 else "",
            (
                "A portfolio was chosen with hindsight on these dates, so the test flatters it."
                if {one, other} & {*ranked.answers}
                else ""
            ),
        ]
        return cls(
            Verdict(
                _headline(ranked, one, other),
                [test, " ".join(filter(None, [window, *cautions]))],
                caution=too_few_periods(returns.index),
            ),
            side_by_side(pair),
            [cdf_card(pair, height=380), Card("Growth of 10,000", growth_figure(pair), "")],
        )


def usual_pair(league: RankedEntries) -> list[str]:
    """Pair the least dominated entry with the benchmark."""
    ranked = ranked_entries(league)
    other = league.benchmark or ranked[1]
    return [next(entry for entry in ranked if entry != other), other]


def chosen_pair(ranked: RankedEntries, wanted: list[str] | None) -> list[str]:
    return wanted if wanted and len({*wanted} & {*ranked.entries}) == 2 else usual_pair(ranked)


def _headline(ranked: RankedEntries, one: str, other: str) -> str:
    first, second = phrase_of(ranked, one), phrase_of(ranked, other)
    if ranked.ranking.equal[other][one]:
        return f"{capital(first)} and {second} had the same distribution of returns."
    for winner, loser in ((one, other), (other, one)):
        if relation := relation_of(ranked, winner, loser):
            return f"{capital(phrase_of(ranked, winner))} {relation.format(phrase_of(ranked, loser))}."
    return f"Neither dominates: some investors would have preferred {first}, and others {second}."


def significance_sentence(evidence: Evidence, order: Order, one: str, other: str, period: str) -> str:
    """Report the paired bootstrap test of dominance, which covers first and second order."""
    if not evidence.tests:
        return f"A statistical test needs {MIN_PERIODS} {period}s, and there are {evidence.periods}."
    tested = SECOND if order.convex else FIRST
    ours, theirs = (evidence.refutes(tested.number, forward=way) for way in (True, False))
    if ours and theirs:
        return f"Allowing for chance, the evidence is that neither truly dominates at {tested.name}."
    if ours or theirs:
        rejected, undecided = (one, other) if ours else (other, one)
        return (
            f"Allowing for chance, the evidence is that {rejected} does not dominate at {tested.name}. Whether"
            f" {undecided} truly does remains open."
        )
    return f"Allowing for chance, we cannot tell which of the two, if either, truly dominates at {tested.name}."
