"""The session's comparison, which the page and the Share panel both use."""

from fsdcore.analysis.comparison import RankedEntries
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.session import Session


def comparison_of(session: Session) -> RankedEntries:
    """Return the cached comparison. Entries that share too few dates raise InputError."""
    answers = session.answers
    inputs = session.question.identity, [answer.result for answer in answers]
    return remember("league", inputs, lambda: RankedEntries.of(session.question, answers))
