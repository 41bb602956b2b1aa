"""The conclusion of an answer, which the pages, the documents and the command all take from here."""

from fsdcore.analysis.answer import Answer
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.find.verdict import looking_back, offer
from fsdcore.present.trust.walk_forward import did_it_last
from fsdcore.present.verdict import Verdict


def conclusion(answer: Answer) -> list[Verdict]:
    """Return the verdict on dominance, followed by the walk-forward verdict.

    When there is no portfolio to test, the second row offers the second-order portfolio instead, if there is one.
    """
    second = offer(answer) if Comparison.of(answer.result) is None else did_it_last(answer)
    return [looking_back(answer), *([] if second is None else [second])]


def on_show(answer: Answer) -> Comparison | None:
    """Return the answer's portfolio or, if it has none, the second-order portfolio that is offered in its place."""
    return Comparison.of(answer.offered or answer.result)
