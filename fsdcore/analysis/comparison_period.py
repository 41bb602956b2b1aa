"""The returns on which the Compare page tests dominance. Choosing them leaves the question itself unchanged."""

from fsdcore.analysis import adaptation
from fsdcore.analysis.adaptation import allowed_frequencies
from fsdcore.analysis.question import Question


def longer_periods(question: Question) -> list[str]:
    """List the periods, longer than the question's own, into which its data can be compounded."""
    periods = list(allowed_frequencies(question.data))
    return periods[periods.index(question.period) + 1 :] if question.period in periods else []


def compared_over(question: Question, period: str | None) -> Question:
    """Return the question with returns over `period` and all of the history, if that is a longer period."""
    if period not in longer_periods(question):
        return question
    return adaptation.to_frequency(question, period).question.with_selection(first=None, last=None)
