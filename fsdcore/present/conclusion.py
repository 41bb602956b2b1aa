"""The conclusion of an answer, which the pages, the documents and the command all take from here."""

from dataclasses import replace

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.no_trade import keeps_current
from fsdcore.present.buy.verdict import KEEP
from fsdcore.present.find.comparison import Comparison, displayed_portfolio
from fsdcore.present.find.holding import loss_verdict
from fsdcore.present.find.sentences import hindsight
from fsdcore.present.find.verdict import dominance_verdict, second_order_offer
from fsdcore.present.trust import walk_forward
from fsdcore.present.verdict import Verdict


def conclusion(answer: Answer, in_progress: Verdict | None = None) -> list[Verdict]:
    """Answer three questions: whether it dominates, whether that worked afterwards, and what a holder could lose.

    Without a portfolio to test, the second row offers the second-order portfolio instead, if there is one.
    `in_progress` takes the place of the second row while the walk-forward test is running.
    """
    rows = [dominance_verdict(answer)]
    if Comparison.of(answer.result) is not None:
        rows += [in_progress or walk_forward.walk_forward_verdict(answer), loss_verdict(answer)]
    elif (offer := second_order_offer(answer)) is not None:
        return [*rows, offer, loss_verdict(answer)]
    if keeps_current(answer):
        reason = "The search found no portfolio that is better by enough to be worth trading."
        rows.append(Verdict(KEEP, [reason], topic="Should you trade?"))
    return rows


def for_projector(answer: Answer, in_progress: Verdict | None = None) -> list[Verdict]:
    """Shorten the conclusion to its headlines, the scope of the claim, the test on later data and the cautions."""
    shown, (first, *others) = displayed_portfolio(answer), conclusion(answer, in_progress)
    if shown is None:
        return [first, *others]
    kept_whole = (walk_forward.TOPIC, walk_forward.RISK_TOPIC)
    rows = [row if row.topic in kept_whole else replace(row, details=()) for row in (first, *others)]
    claim = 0 if answer.second_order_alternative is None else 1
    rows[claim] = replace(rows[claim], details=[hindsight(shown.problem)])
    return rows
