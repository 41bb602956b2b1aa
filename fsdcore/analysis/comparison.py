"""The entries of the Compare page: the assets, the index, the benchmark, and the current and proposed portfolios."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import pandas as pd

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.outcome import proposed_weights
from fsdcore.analysis.question import Question
from fsdcore.data.dataset import Dataset
from fsdcore.data.selection import CASH, Selection, SyntheticBenchmark
from fsdcore.errors import InputError, list_names
from fsdcore.studies.compare.long_run import LongRun, without_gaps
from fsdcore.studies.compare.ranking import DominanceTable, entries_of
from fsdcore.studies.compare.standings import Standings
from fsdcore.studies.significance import Evidence

MY_PORTFOLIO, PROPOSED_PORTFOLIO = "My portfolio", "Proposed portfolio"
SAME_WEIGHT = 5e-4  # Weights that differ by less than this look the same when they are shown to 0.1%.
QUICK_TESTS = 15_000  # Entries times periods. Up to this, testing every entry takes a second or two.


@dataclass(frozen=True, eq=False)
class Lineup:
    """What is compared, whatever the dates. No portfolio appears in it twice."""

    dataset: Dataset
    selection: Selection
    index: str | None = None
    """The data's market index, if it is neither the benchmark nor one of the assets."""
    portfolios: Mapping[str, pd.Series] = field(default_factory=dict)
    """The weights of the current portfolio and of the proposed ones, by name, unless they are another entry."""
    same_as: Mapping[str, str] = field(default_factory=dict)
    """For each proposed portfolio that is an asset or the current portfolio, the name of that entry."""
    benchmark_answer: tuple[str, pd.Series] | None = None
    """The name and the weights of the proposed portfolio that is the benchmark, if one is."""

    @classmethod
    def of(cls, question: Question, answers: Sequence[Answer] = ()) -> Self:
        """`answers` are given oldest first. A portfolio that was found twice has its later name."""
        dataset, selection = question.dataset, question.selection
        index = None if dataset.benchmark in (*selection.assets, selection.benchmark) else dataset.benchmark
        portfolios, same_as, benchmark_answer = _my_weights(question), {}, None
        benchmark = _benchmark_weights(dataset, selection)
        for name, held in _proposed_portfolios(question, answers).items():
            largest = str(held.idxmax())
            twin = next((other for other, weights in portfolios.items() if _same(held, weights)), None)
            if largest in (*selection.assets, selection.benchmark, index) and _same(held, pd.Series({largest: 1.0})):
                same_as[name] = largest
            elif _same(held, benchmark):
                if question.benchmark_is_my_portfolio:
                    same_as[name] = MY_PORTFOLIO
                else:
                    benchmark_answer = benchmark_answer or (name, held)
            elif twin is None:
                portfolios[name] = held
            elif twin == MY_PORTFOLIO:
                same_as[name] = twin
        return cls(dataset, selection, index, portfolios, same_as, benchmark_answer)

    def returns(self, portfolios: Sequence[str]) -> tuple[pd.DataFrame, dict[str, str]]:
        """Return the window's returns with these portfolios, and the column of each. The benchmark's column is last."""
        selection, held = self.selection, {name: self.portfolios[name] for name in portfolios}
        index = {} if self.index is None else {self.index: pd.Series({self.index: 1.0})}
        entries = entries_of(self.dataset, selection, index | held)
        columns = dict(zip(held, map(str, entries.columns[-1 - len(held) : -1]), strict=True))
        if self.benchmark_answer is not None:
            if (name := self.benchmark_answer[0]) not in entries.columns:
                entries = entries.rename(columns={entries.columns[-1]: name})
            columns[name] = str(entries.columns[-1])
        return entries, columns

    def long_run(self) -> LongRun:
        """Return each entry's record over all of the data. A portfolio starts when its youngest holding does."""
        known = set(self.dataset.columns)
        usable = [name for name, weights in self.portfolios.items() if set(weights.index) <= known]
        needed = {*self.selection.assets, *self.selection.benchmark_columns, self.index}
        needed.update(asset for name in usable for asset in self.portfolios[name].index)
        filled, notes = without_gaps(self.dataset, [column for column in self.dataset.columns if column in needed])
        whole = replace(self.selection, first=None, last=None, shared_dates=False)
        entries, _ = replace(self, dataset=filled, selection=whole).returns(usable)
        notes += _left_out_notes([name for name in self.portfolios if name not in usable])
        return LongRun.of(entries, self.dataset, notes)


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
    absent: Sequence[str] = ()
    """The assets that were omitted because they have fewer than two returns in the window."""
    lineup: Lineup | None = None
    """Without one, the entries are taken to be columns of the dataset."""

    @classmethod
    def of(cls, question: Question, answers: Sequence[Answer] = ()) -> Self:
        """Rank the question's entries and the portfolios of `answers`, which are given oldest first.

        Raises InputError if the entries cannot be compared on the selected data.
        """
        lineup = Lineup.of(question, answers)
        dataset = lineup.dataset
        plain, _ = lineup.returns([])
        absent = [str(name) for name, count in plain.count().iloc[:-1].items() if count < 2]
        if len(absent) == plain.shape[1] - 1:  # Nothing would be left, and the table's error explains why.
            absent = []
        shared = plain.drop(columns=absent).dropna().index
        known = set(dataset.returns.columns[dataset.returns.loc[shared].notna().all()])
        kept = [name for name, weights in lineup.portfolios.items() if set(weights.index) <= known]
        entries, columns = lineup.returns(kept)
        weights = dict([*lineup.portfolios.items(), *filter(None, [lineup.benchmark_answer])])
        return cls(
            DominanceTable.of(entries.drop(columns=absent)),
            dataset,
            str(entries.columns[-1]),
            {column: weights[name] for name, column in columns.items() if name != MY_PORTFOLIO},
            columns.get(MY_PORTFOLIO),
            [name for name in lineup.portfolios if name not in kept],
            absent,
            lineup,
        )

    @property
    def entries(self) -> list[str]:
        return list(self.ranking.returns.columns)

    @property
    def notes(self) -> list[str]:
        """Notes on the dominance table, which name every entry that shortened its window or is not in it."""
        absent = (
            f"The dominance table leaves out {list_names(map(self.dataset.title, self.absent), 12)}, for lack of"
            " returns in the window. Choose other dates to compare them all."
        )
        notes = [*self.ranking.notes, *([absent] if self.absent else []), *_left_out_notes(self.left_out)]
        if self.lineup is not None and (twin := self.lineup.same_as.get(PROPOSED_PORTFOLIO)):
            entry = "the same as your portfolio" if twin == MY_PORTFOLIO else f"all in {self.dataset.title(twin)}"
            notes.append(f"The proposed portfolio is {entry}, so it is not listed separately.")
        return notes

    @cached_property
    def long_run(self) -> LongRun:
        if self.lineup is not None:
            return self.lineup.long_run()
        filled, notes = without_gaps(self.dataset, self.entries)
        return LongRun.of(filled.returns, self.dataset, notes)

    @cached_property
    def standings(self) -> Standings | None:
        """How each entry stands against the benchmark, or None if there is no benchmark."""
        return None if self.benchmark is None else Standings.of(self.ranking, self.benchmark)

    @property
    def tests_are_quick(self) -> bool:
        """Whether `p_value` can be asked for every entry without keeping the user waiting."""
        return self.ranking.returns.size <= QUICK_TESTS

    def p_value(self, entry: str, order: int, *, forward: bool = True) -> float | None:
        """Test the null hypothesis that `entry` dominates the benchmark or, unless `forward`, the reverse.

        The null is about the distributions from which the returns were drawn, at order 1 or 2. A small p-value is
        evidence against that dominance, and a large one does not confirm it. It is not adjusted for the number of
        entries. Return None for the benchmark itself, at third order, or if there are too few periods.
        """
        if self.benchmark in (None, entry):
            return None
        if entry not in self._evidence:
            self._evidence[entry] = self.ranking.evidence(entry, self.benchmark)
        tests = self._evidence[entry].tests
        return next((test.p_value for test in tests if (test.order, test.forward) == (order, forward)), None)

    @cached_property
    def _evidence(self) -> dict[str, Evidence]:
        return {}

    def against(self, entry: str, question: Question) -> Question:
        """Return the question with `entry` as its benchmark."""
        if entry == self.benchmark:
            return question
        if entry == self.mine:
            return question.against(()).holding(question.my_portfolio)
        if entry in self.answers:
            weights = tuple((str(asset), float(weight)) for asset, weight in self.answers[entry].items())
            return question.against(weights, "the earlier portfolio")
        return question.against(entry)


def answer_name(position: int, answers: Sequence[Answer]) -> str:
    return PROPOSED_PORTFOLIO if position == len(answers) - 1 else f"Earlier portfolio {position + 1}"


def _proposed_portfolios(question: Question, answers: Sequence[Answer]) -> dict[str, pd.Series]:
    """Return the nonzero weights of each answer on the question's data, by the answer's name, the latest first."""
    return {
        answer_name(position, answers): pd.Series(weights, answer.result.problem.returns.columns)[weights != 0]
        for position, answer in reversed(list(enumerate(answers)))
        if answer.question.data.key == question.data.key and (weights := proposed_weights(answer.result)) is not None
    }


def _benchmark_weights(dataset: Dataset, selection: Selection) -> pd.Series:
    benchmark = selection.benchmark
    if isinstance(benchmark, SyntheticBenchmark):
        members = dataset.without_cash(selection.assets)
        return pd.Series(1 / max(len(members), 1), members, dtype=float)
    if isinstance(benchmark, str):
        return pd.Series({benchmark: 1.0})
    names = [dataset.cash or CASH if name == CASH else name for name, _ in benchmark]
    return pd.Series([weight for _, weight in benchmark], names, dtype=float).groupby(level=0).sum()


def _same(one: pd.Series, other: pd.Series) -> bool:
    return bool(one.sub(other, fill_value=0).abs().max() < SAME_WEIGHT)


def _my_weights(question: Question) -> dict[str, pd.Series]:
    """Return the user's portfolio as an entry, unless it is already the benchmark."""
    if question.benchmark_is_my_portfolio:
        return {}
    try:
        return {MY_PORTFOLIO: pd.Series(question.my_portfolio.weights(question.data), dtype=float)}
    except InputError:  # Either no portfolio was entered, or the Buy page explains what is wrong with it.
        return {}


def _left_out_notes(portfolios: Sequence[str]) -> list[str]:
    if not portfolios:
        return []
    return [f"Some portfolios were left out, as the data lacks returns for what they hold: {list_names(portfolios)}."]
