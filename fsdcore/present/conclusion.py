"""The one conclusion of an answer, as the pages, the documents and the command all give it."""

from fsdcore.analysis.answer import Answer
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.find.verdict import looking_back, offer
from fsdcore.present.trust.walk_forward import did_it_last
from fsdcore.present.verdict import Verdict


def conclusion(answer: Answer) -> list[Verdict]:
    """Looking back; then whether such mixes lasted or, without a mix, any for the risk-averse."""
    second = offer(answer) if Comparison.of(answer.result) is None else did_it_last(answer)
    return [looking_back(answer), *([] if second is None else [second])]


def on_show(answer: Answer) -> Comparison | None:
    """The answer's mix or, failing that, the one that it offers in its place."""
    return Comparison.of(answer.offered or answer.result)
