"""A visit's comparison, for the page and for Share."""

from fsdcore.analysis.comparison import League
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.session import Session


def league_of(visit: Session) -> League:
    """Raises InputError."""
    answers = visit.answers
    inputs = visit.question.identity, [answer.result for answer in answers]
    return remember("league", inputs, lambda: League.of(visit.question, answers))
