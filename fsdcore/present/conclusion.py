"""The conclusion of an answer, which the pages, the documents and the command all take from here."""

from fsdcore.analysis.answer import Answer
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.find.verdict import dominance_verdict, second_order_offer
from fsdcore.present.trust.walk_forward import walk_forward_verdict
from fsdcore.present.verdict import Verdict


def conclusion(answer: Answer) -> list[Verdict]:
    """Return the verdict on dominance, followed by the walk-forward verdict.

    When there is no portfolio to test, the second row offers the second-order portfolio instead, if there is one.
    """
    second = second_order_offer(answer) if Comparison.of(answer.result) is None else walk_forward_verdict(answer)
    return [dominance_verdict(answer), *([] if second is None else [second])]
