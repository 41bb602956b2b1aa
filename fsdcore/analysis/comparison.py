"""The entries of the Compare page: the assets, the benchmark, the user's portfolio and the proposed portfolios."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

import pandas as pd

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.outcome import proposed_weights
from fsdcore.analysis.question import Question
from fsdcore.data.dataset import Dataset
from fsdcore.errors import InputError, list_names
from fsdcore.studies.compare.ranking import DominanceTable, entries_of

_MY_PORTFOLIO_NAME, _LATEST_ANSWER_NAME = "My portfolio", "The answer"


@dataclass(frozen=True, eq=False)
class RankedEntries:
    """A ranking by stochastic dominance, with a record of which entries are the benchmark and the portfolios."""

    ranking: DominanceTable
    dataset: Dataset
    benchmark: str | None
    answers: Mapping[str, pd.Series] = field(default_factory=dict)
    """The weights of the entries that were chosen with hindsight."""
    mine: str | None = None
    """The name of the entry that is the user's portfolio."""
    left_out: Sequence[str] = ()
    """The portfolios that were omitted because they hold an asset that lacks returns on some of the dates."""

    @classmethod
    def of(cls, question: Question, answers: Sequence[Answer] = ()) -> Self:
        """Rank the question's entries and the portfolios of `answers`, which are given oldest first.

        Raises InputError if the entries cannot be compared on the selected data.
        """
        dataset, selection = question.dataset, question.selection
        found, mine = _proposed_portfolios(question, answers), _my_weights(question)
        portfolios = mine | found
        shared = entries_of(dataset, selection).dropna().index
        known = set(dataset.returns.columns[dataset.returns.loc[shared].notna().all()])
        kept = {name: weights for name, weights in portfolios.items() if set(weights.index) <= known}
        entries = entries_of(dataset, selection, kept)
        names = dict(zip(kept, map(str, entries.columns[len(selection.assets) : -1]), strict=True))
        return cls(
            DominanceTable.of(entries),
            dataset,
            str(entries.columns[-1]),
            {names[name]: kept[name] for name in found if name in kept},
            names.get(_MY_PORTFOLIO_NAME),
            [name for name in portfolios if name not in kept],
        )

    @property
    def entries(self) -> list[str]:
        return list(self.ranking.returns.columns)

    @property
    def notes(self) -> list[str]:
        if not self.left_out:
            return list(self.ranking.notes)
        lacking = f"Left out, as the data lacks returns for some of what they hold: {list_names(self.left_out)}."
        return [*self.ranking.notes, lacking]

    def against(self, entry: str, question: Question) -> Question:
        """Return the question with `entry` as its benchmark."""
        if entry == self.benchmark:
            return question
        if entry == self.mine:
            return question.against(()).holding(question.my_portfolio)
        if entry in self.answers:
            weights = tuple((str(asset), float(weight)) for asset, weight in self.answers[entry].items())
            return question.against(weights, "the earlier answer")
        return question.against(entry)


def answer_name(position: int, answers: Sequence[Answer]) -> str:
    return _LATEST_ANSWER_NAME if position == len(answers) - 1 else f"Answer {position + 1}"


def _proposed_portfolios(question: Question, answers: Sequence[Answer]) -> dict[str, pd.Series]:
    """Return the nonzero weights of each answer on the question's data, by the answer's name.

    A portfolio that was found twice appears once, under its later name. A portfolio that holds a single asset is
    omitted if that asset is already an entry.
    """
    found: dict[str, pd.Series] = {}
    for position, answer in reversed(list(enumerate(answers))):
        if answer.question.data.key == question.data.key and (weights := proposed_weights(answer.result)) is not None:
            held = pd.Series(weights, answer.result.problem.returns.columns)[weights != 0]
            is_entry = len(held) == 1 and held.index[0] in (*question.selection.assets, question.selection.benchmark)
            if not is_entry and not any(held.equals(other) for other in found.values()):
                found[answer_name(position, answers)] = held
    return found


def _my_weights(question: Question) -> dict[str, pd.Series]:
    """Return the user's portfolio as an entry, unless it is already the benchmark."""
    if question.benchmark_is_my_portfolio:
        return {}
    try:
        return {_MY_PORTFOLIO_NAME: pd.Series(question.my_portfolio.weights(question.data), dtype=float)}
    except InputError:  # Either no portfolio was entered, or the Buy page explains what is wrong with it.
        return {}
