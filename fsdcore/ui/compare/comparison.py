"""The session's comparison, which the page and the Share panel both use."""

from fsdcore.analysis.comparison import League
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.session import Session


def league_of(visit: Session) -> League:
    """Return the cached comparison. Entries that share too few dates raise InputError."""
    answers = visit.answers
    inputs = visit.question.identity, [answer.result for answer in answers]
    return remember("league", inputs, lambda: League.of(visit.question, answers))
