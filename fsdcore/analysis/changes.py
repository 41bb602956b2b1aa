"""The ways in which a question can differ from an earlier one."""

from collections.abc import Collection
from dataclasses import replace
from enum import Enum, auto

from fsdcore.constraints.kinds import Names
from fsdcore.constraints.terms import TERMS, Terms


class Change(Enum):
    """Something that the user has changed. `present.labels.CHANGES` has the words for each member."""

    DATA = auto()
    FREQUENCY = auto()
    ASSETS = auto()
    CASH_RATE = auto()
    BENCHMARK = auto()
    BENCHMARK_YIELD = auto()
    WINDOW = auto()
    ORDER = auto()
    OBJECTIVE = auto()
    MARGIN = auto()
    CONSTRAINTS = auto()
    CURRENT_WEIGHTS = auto()
    SEARCH = auto()
    PRICES = auto()
    BACKTEST_SETTINGS = auto()


# A keyword that is not listed here is a constraint.
_CHANGE_BY_KEYWORD = {
    "order": Change.ORDER,
    "objective": Change.OBJECTIVE,
    "risk_aversion": Change.OBJECTIVE,
    "margin": Change.MARGIN,
    "current_weights": Change.CURRENT_WEIGHTS,
}


def change_of(keyword: str) -> Change:
    """Return the change that is reported when this keyword of `Terms` gets another value."""
    return _CHANGE_BY_KEYWORD.get(keyword, Change.CONSTRAINTS)


def changed_terms(terms: Terms, earlier: Terms, assets: Collection[str]) -> list[Change]:
    """Compare two sets of terms by their effect on `assets`, so that two spellings of one bound are equal."""
    names = Names(assets, {*terms.limited_groups, *earlier.limited_groups})
    now, before = terms.in_effect, earlier.in_effect
    # Current weights matter only under a cap on turnover. If one side has no cap, only the cap is reported.
    if None in (now.max_turnover, before.max_turnover):
        now = replace(now, current_weights=before.current_weights)
    changes = (
        change_of(keyword)
        for keyword, term in TERMS.items()
        if term.kind.meaning(getattr(now, keyword), names) != term.kind.meaning(getattr(before, keyword), names)
    )
    return list(dict.fromkeys(changes))
