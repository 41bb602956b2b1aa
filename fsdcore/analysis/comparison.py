"""The entries of a comparison: the question's assets and benchmark, my portfolio, and the answers on the same data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

import pandas as pd

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.outcome import mix_of
from fsdcore.analysis.question import Question
from fsdcore.data.dataset import Dataset
from fsdcore.errors import InputError, list_names
from fsdcore.studies.compare.ranking import Ranking, entries_of

MINE, LATEST = "My portfolio", "The answer"


@dataclass(frozen=True, eq=False)
class League:
    """Who beats whom, with what each entry is."""

    ranking: Ranking
    dataset: Dataset
    benchmark: str | None
    answers: Mapping[str, pd.Series] = field(default_factory=dict)
    """The weights of the entries that were chosen with hindsight."""
    mine: str | None = None
    left_out: Sequence[str] = ()
    """Mixes that hold an asset without returns on some of the dates."""

    @classmethod
    def of(cls, question: Question, answers: Sequence[Answer] = ()) -> Self:
        """`answers` are oldest first. Raises InputError."""
        dataset, selection = question.dataset, question.selection
        found, mine = _mixes(question, answers), _my_weights(question)
        mixes = mine | found
        shared = entries_of(dataset, selection).dropna().index
        known = set(dataset.returns.columns[dataset.returns.loc[shared].notna().all()])
        kept = {name: weights for name, weights in mixes.items() if set(weights.index) <= known}
        entries = entries_of(dataset, selection, kept)
        names = dict(zip(kept, map(str, entries.columns[len(selection.assets) : -1]), strict=True))
        return cls(
            Ranking.of(entries),
            dataset,
            str(entries.columns[-1]),
            {names[name]: kept[name] for name in found if name in kept},
            names.get(MINE),
            [name for name in mixes if name not in kept],
        )

    @property
    def entries(self) -> list[str]:
        return list(self.ranking.returns.columns)

    @property
    def notes(self) -> list[str]:
        lacking = f"Left out, as the data lacks returns for some of what they hold: {list_names(self.left_out)}."
        return [*self.ranking.notes, *[lacking] * bool(self.left_out)]

    def against(self, entry: str, question: Question) -> Question:
        """Could a mix beat this one?"""
        if entry == self.benchmark:
            return question
        if entry == self.mine:
            return question.against(()).holding(question.my_portfolio)
        if entry in self.answers:
            weights = tuple((str(asset), float(weight)) for asset, weight in self.answers[entry].items())
            return question.against(weights, "the earlier answer")
        return question.against(entry)


def answer_name(position: int, answers: Sequence[Answer]) -> str:
    return LATEST if position == len(answers) - 1 else f"Answer {position + 1}"


def _mixes(question: Question, answers: Sequence[Answer]) -> dict[str, pd.Series]:
    """A mix that was found twice enters once, under its later name. One that is all in an entry is that entry."""
    found: dict[str, pd.Series] = {}
    for position, answer in reversed(list(enumerate(answers))):
        if answer.question.data.key == question.data.key and (weights := mix_of(answer.result)) is not None:
            held = pd.Series(weights, answer.result.problem.returns.columns)[weights != 0]
            is_entry = len(held) == 1 and held.index[0] in (*question.selection.assets, question.selection.benchmark)
            if not is_entry and not any(held.equals(other) for other in found.values()):
                found[answer_name(position, answers)] = held
    return found


def _my_weights(question: Question) -> dict[str, pd.Series]:
    if question.is_against_mine:
        return {}
    try:
        return {MINE: pd.Series(question.my_portfolio.weights(question.data), dtype=float)}
    except InputError:  # There is none, or the Buy page says what is wrong with it.
        return {}
