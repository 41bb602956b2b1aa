"""A visit's comparison, for the page and for Share."""

from fsdcore.analysis.comparing import League
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.visit import Visit


def league_of(visit: Visit) -> League:
    """Raises InputError."""
    answers = visit.answers
    inputs = visit.question.identity, [answer.result for answer in answers]
    return remember("league", inputs, lambda: League.of(visit.question, answers))
