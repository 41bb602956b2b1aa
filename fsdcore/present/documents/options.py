"""What the user may choose about a report."""

from collections.abc import Collection
from dataclasses import dataclass

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.outcome import proposed_weights
from fsdcore.errors import InputError, list_names

# These make up the appendix. The verdicts, the weights, the orders and the walk-forward test are always included.
SECTIONS = {
    "detail": "More charts and statistics, and the map",
    "weights": "Exact weights",
    "compare": "The assets compared",
    "buy": "Sectors, and the cost of fewer holdings",
    "next": "These weights, after their window",
    "luck": "What hindsight alone gives",
    "backtest": "The backtests in full",
    "data": "Settings and details of the search",
    "words": "Glossary",
}
MAX_TITLE, MAX_NOTE = 120, 600


@dataclass(frozen=True)
class ReportOptions:
    title: str = ""
    author: str = ""
    sections: Collection[str] = ()
    risk_free: float = 0.0
    """The annual risk-free rate, as a fraction."""
    note: str = ""
    """The author's own text for the first page."""

    def __post_init__(self) -> None:
        if unknown := [name for name in self.sections if name not in SECTIONS]:
            raise InputError(
                f"There is no section called {list_names(unknown)}. Choose from {list_names(SECTIONS, 20)}."
            )
        if not -0.2 <= self.risk_free <= 1:
            raise InputError(f"The risk-free rate is {self.risk_free:g}. Give a fraction a year, such as 0.03.")
        if len(self.note) > MAX_NOTE:
            raise InputError(f"The note has {len(self.note):,} characters, and may have {MAX_NOTE}. Shorten it.")
        if max(len(self.title), len(self.author)) > MAX_TITLE:
            raise InputError(f"The title and the author may have {MAX_TITLE} characters each. Shorten them.")


def sections_with_content(answer: Answer | None) -> list[str]:
    has_mix = answer is not None and proposed_weights(answer.result) is not None
    needs = dict.fromkeys(("detail", "weights", "buy"), has_mix) | {
        "compare": answer is not None,
        "next": has_mix and answer is not None and answer.has_out_of_sample_periods,
        "luck": answer is not None and answer.luck is not None,
    }
    return [name for name in SECTIONS if needs.get(name, True)]
