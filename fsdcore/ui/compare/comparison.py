"""The session's comparison, which the page and the Share panel both use."""

from fsdcore.analysis.comparison import RankedEntries
from fsdcore.analysis.comparison_period import compared_over, longer_periods
from fsdcore.ui.frame.form import Form
from fsdcore.ui.frame.memo import remember
from fsdcore.ui.frame.session import Session


def comparison_of(session: Session, period: str | None = None) -> RankedEntries:
    """Return the cached comparison, on the question's own returns or over a longer period.

    Entries that share too few dates raise InputError.
    """
    answers = session.answers
    inputs = session.question.identity, [answer.question for answer in answers]
    return remember(
        f"comparison-{period}", inputs, lambda: RankedEntries.of(compared_over(session.question, period), answers)
    )


def chosen_period(session: Session) -> str | None:
    period = Form("compare", session.question)["period"]
    return period if period in longer_periods(session.question) else None
