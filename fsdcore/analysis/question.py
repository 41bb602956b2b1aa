"""The question: the data, assets, benchmark, window, objective, constraints and search settings as one value."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any, Self
from weakref import WeakKeyDictionary

from fsdcore.analysis.benchmark_yield import accepts_yield, with_yield, yield_note
from fsdcore.analysis.cash import cash_name, with_cash
from fsdcore.analysis.changes import Change, changed_terms
from fsdcore.constraints.kinds import share_text
from fsdcore.constraints.terms import DEFAULTS, Terms
from fsdcore.data.assembly import resampled
from fsdcore.data.dataset import Dataset, NoteKind, period_name
from fsdcore.data.gaps import require_complete
from fsdcore.data.holdings.portfolio import ROUNDING, CurrentPortfolio, SizeUnit
from fsdcore.data.selection import (
    CASH,
    Benchmark,
    Holdings,
    Period,
    Selection,
    SyntheticBenchmark,
    period_at,
    trailing_window_start,
)
from fsdcore.errors import InputError, list_names
from fsdcore.problem import Problem
from fsdcore.solvers.options import SearchOptions
from fsdcore.studies.statistics import periods_a_year
from fsdcore.studies.trust.backtest.timeline import Plan, Timeline
from fsdcore.studies.trust.walk_forward_plan import walk_forward_timeline

DEFAULT_WINDOW = 260  # The default window is about a year of daily returns, as in the experiments of Ryu (2009).
_resampled: WeakKeyDictionary[Dataset, dict[str, Dataset]] = WeakKeyDictionary()
_with_cash: WeakKeyDictionary[Dataset, dict[float, Dataset]] = WeakKeyDictionary()
_with_yield: WeakKeyDictionary[Dataset, dict[tuple[Benchmark, float], Dataset]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Question:
    """Everything that the user has specified. `problem` turns it into the input of the solvers.

    A question is not validated when it is built, so that a mistake never loses what the user typed.
    `faults.first_fault` validates
    it.
    """

    data: Dataset
    """The data as it was loaded, before resampling and without the cash column."""
    selection: Selection
    terms: Terms = DEFAULTS
    """The objective and the constraints. One on an unselected asset is kept, and applies when that is selected."""
    search: SearchOptions = field(default_factory=SearchOptions)
    frequency: str | None = None
    """The period into which returns are compounded, such as "week", or None for the data's own."""
    mine: CurrentPortfolio = field(default_factory=CurrentPortfolio)
    """The user's portfolio as it was entered. `holding` keeps the benchmark and the current weights in step with it."""
    cash: float | None = None
    """The annual rate of the cash asset, or None if there is none. Set it through `with_cash`."""
    benchmark_yield: float | None = None
    """The annual dividend yield that is added to a benchmark column. Set it through `with_benchmark_yield`."""

    @classmethod
    def default(cls, data: Dataset, frequency: str | None = None) -> Self:
        """Return the default question: all assets against the data's index, or equal weights, over the latest
        periods.
        """
        dataset = at_frequency(data, frequency)
        assets = tuple(column for column in data.columns if column != data.benchmark)
        edges = trailing_window_start(dataset, DEFAULT_WINDOW), period_at(dataset, -1)
        return cls(
            data, Selection(assets, data.benchmark or SyntheticBenchmark.EQUAL_WEIGHT, *edges), frequency=frequency
        )

    @property
    def dataset(self) -> Dataset:
        """The data at the question's frequency, with the benchmark's yield and the cash column if there are any."""
        dataset = at_frequency(self.data, self.frequency)
        if self.benchmark_yield is not None:
            adjusted, key = _with_yield.setdefault(dataset, {}), (self.selection.benchmark, self.benchmark_yield)
            if key not in adjusted:
                adjusted[key] = with_yield(dataset, *key)
            dataset = adjusted[key]
        if self.cash is None:
            return dataset
        known = _with_cash.setdefault(dataset, {})
        if self.cash not in known:
            known[self.cash] = with_cash(dataset, self.cash)
        return known[self.cash]

    @property
    def cash_in_use(self) -> float | None:
        """The annual rate of cash, or None unless cash is one of the assets or part of the benchmark."""
        return self.cash if self.dataset.cash in (*self.selection.assets, *self.selection.benchmark_columns) else None

    def with_cash(self, rate: float | None) -> Self:
        """Add cash at an annual rate to the assets, or remove it if `rate` is None. Constraints on it are kept.

        Raises InputError if the rate is out of range or the length of a period is unknown.
        """
        name, benchmark, question = cash_name(self.data), self.selection.benchmark, replace(self, cash=rate)
        if rate is not None:
            return question.with_selection(assets=(*self.selection.assets, name))
        if isinstance(benchmark, tuple):
            benchmark = tuple((CASH if held == name else held, weight) for held, weight in benchmark)
        return question.with_selection(
            benchmark=(self.data.benchmark or SyntheticBenchmark.EQUAL_WEIGHT) if benchmark == name else benchmark
        )

    def with_benchmark_yield(self, rate: float | None) -> Self:
        """Add an annual dividend yield to the benchmark, or remove it if `rate` is None or zero.

        Raises InputError if the rate is out of range, or unless `accepts_benchmark_yield`.
        """
        if rate:
            with_yield(at_frequency(self.data, self.frequency), self.selection.benchmark, rate)
        return replace(self, benchmark_yield=rate or None)

    @property
    def accepts_benchmark_yield(self) -> bool:
        """Whether the benchmark is a column of the data, and the number of periods in a year is known."""
        in_a_year = periods_a_year(self.dataset.returns.index)
        return accepts_yield(self.data, self.selection.benchmark) and in_a_year is not None

    @property
    def benchmark_lacks_dividends(self) -> bool:
        """Whether the assets are known to include dividends, while the benchmark has neither those nor a yield."""
        return self.benchmark_yield is None and self.selection.benchmark in self.data.price_indices

    @property
    def seeks_less_risk(self) -> bool:
        """Whether the goal is less risk, so that the walk-forward test is judged by its verdict on risk."""
        return self.terms.objective == "min_volatility"

    @property
    def period(self) -> str:
        """The name of one period, such as "day"."""
        return period_name(self.dataset.returns.index)

    @property
    def window_bounds(self) -> tuple[Period, Period]:
        """The first and last period of the window. An open end is replaced by that end of the data."""
        first, last = self.selection.first, self.selection.last
        return period_at(self.data, 0) if first is None else first, period_at(self.data, -1) if last is None else last

    @property
    def active_terms(self) -> Terms:
        """The terms restricted to the selected assets. If cash is selected, uninvested money counts as held in it."""
        cash, assets = cash_name(self.data), set(self.selection.assets)
        terms = self.terms.without({*self.data.columns, cash} - assets)
        if cash not in assets or terms.current_weights is None:
            return terms
        held = dict(terms.current_weights.items())
        if (uninvested := 1 - sum(held.values())) > ROUNDING:
            held[cash] = held.get(cash, 0.0) + uninvested
        return replace(terms, current_weights=held)

    def with_selection(self, **changes: Any) -> Self:
        """Replace fields of the selection. The assets stay in the data's sequence, and never include the benchmark.

        A dividend yield belongs to one benchmark, so it is removed when the benchmark changes.
        """
        unnamed: dict[str, Any] = {"benchmark_name": None} if "benchmark" in changes else {}
        selection = replace(self.selection, **unnamed | changes)
        chosen = set(selection.assets) - {selection.benchmark}
        assets = tuple(column for column in self.dataset.columns if column in chosen)
        rate = self.benchmark_yield if selection.benchmark == self.selection.benchmark else None
        return replace(self, selection=replace(selection, assets=assets), benchmark_yield=rate)

    def against(self, benchmark: Benchmark, name: str | None = None) -> Self:
        """Replace the benchmark. An asset that was the benchmark until now returns to the selected assets.

        A benchmark given as weights is taken to be the user's portfolio, unless it has a `name`.
        """
        before = self.selection.benchmark
        freed = [before] if isinstance(before, str) and before != self.data.benchmark else []
        kept = replace(self, mine=self.my_portfolio)
        return kept.with_selection(benchmark=benchmark, benchmark_name=name, assets=[*self.selection.assets, *freed])

    @property
    def benchmark_is_my_portfolio(self) -> bool:
        """Whether the benchmark is the user's own portfolio."""
        return isinstance(self.selection.benchmark, tuple) and self.selection.benchmark_name is None

    def with_terms(self, **changes: Any) -> Self:
        """Replace fields of the terms."""
        return replace(self, terms=replace(self.terms, **changes))

    def with_search(self, **changes: Any) -> Self:
        """Replace fields of the search options."""
        return replace(self, search=replace(self.search, **changes))

    @property
    def starts_from_my_portfolio(self) -> bool:
        """Whether turnover and trades are measured from the user's portfolio."""
        return self.terms.current_weights is not None

    @property
    def my_portfolio(self) -> CurrentPortfolio:
        """The user's portfolio. Where the command or an older file gave only weights, it is rebuilt from those."""
        if self.mine.sizes:
            return self.mine
        benchmark, current = self.selection.benchmark, self.terms.current_weights
        pairs = (
            current.items()
            if current is not None
            else benchmark
            if isinstance(benchmark, tuple) and self.benchmark_is_my_portfolio
            else ()
        )
        weights = {str(name): weight for name, weight in pairs if name not in (CASH, self.dataset.cash)}
        sizes = CurrentPortfolio.from_weights(weights).sizes
        return replace(self.mine, unit=SizeUnit.PERCENT, sizes=sizes, cash=0.0) if sizes else self.mine

    def holding(self, mine: CurrentPortfolio) -> Self:
        """Replace the user's portfolio, and update the current weights and the benchmark if they derive from it."""
        question = replace(self, mine=mine)
        if self.starts_from_my_portfolio:
            question = question.with_terms(current_weights=question._my_weights(mine))
        return (
            question.with_selection(benchmark=question._as_benchmark(mine))
            if self.benchmark_is_my_portfolio
            else question
        )

    def with_start_from_my_portfolio(self, starts: bool) -> Self:
        """Set the current weights from the user's portfolio, or clear them together with the cap on turnover."""
        mine = self.my_portfolio
        if starts:
            return replace(self, mine=mine).with_terms(current_weights=self._my_weights(mine))
        return replace(self, mine=mine).with_terms(current_weights=None, max_turnover=None)

    def _my_weights(self, mine: CurrentPortfolio) -> dict[str, float]:
        try:
            return mine.weights(self.data)
        except InputError:  # `faults.first_fault` reports the cause to the user.
            return {}

    def _as_benchmark(self, mine: CurrentPortfolio) -> Holdings:
        weights = self._my_weights(mine)
        cash = 1 - sum(weights.values())
        return tuple((weights | {CASH: cash} if weights and abs(cash) > ROUNDING else weights).items())

    def require_my_portfolio(self) -> None:
        """Raise InputError if trades start from the user's portfolio and its weights cannot be computed."""
        if self.starts_from_my_portfolio and self.mine.sizes:
            self.mine.weights(self.data)

    @property
    def holdings_notes(self) -> list[str]:
        """Notes on current holdings that are not among the assets, and on those left out of the user's portfolio."""
        outside = self.terms.held_outside(self.selection.assets)
        named = list_names((f"{name} ({100 * weight:.3g}%)" for name, weight in outside.items()), 1_000)
        notes = (
            [f"These holdings are not among the assets, so they are sold and count as turnover: {named}."]
            if outside
            else []
        )
        apart = [name for name in self.mine.left_out if name not in self.mine.sizes]
        if apart and (self.starts_from_my_portfolio or self.benchmark_is_my_portfolio):
            notes.append(
                "These were left out of your portfolio, and are neither counted nor traded:"
                f" {list_names(apart, 1_000)}."
            )
        return notes

    def problem(self) -> Problem:
        """Build the problem for the solvers. Raises InputError if the question is invalid."""
        if not self.terms.current_weights:  # A saved answer keeps its weights, even if their currency is now in doubt.
            self.require_my_portfolio()
        require_complete(self.dataset, self.selection)
        problem = Problem(*self.selection.take(self.dataset), **self.active_terms.keywords)
        self.search.require_covering(problem)
        return problem

    def timeline(self, plan: Plan) -> Timeline:
        """Lay out a backtest of this question. Raises InputError if the question or the plan is invalid."""
        timeline = Timeline.of(self.dataset, self.selection, self.active_terms, plan)
        self.search.require_covering(self.active_terms)
        return timeline

    def trust_timeline(self) -> Timeline | None:
        """Lay out the standard walk-forward test, or return None if there is too little history for one."""
        return walk_forward_timeline(self.dataset, self.selection, self.active_terms)

    @property
    def notes(self) -> list[str]:
        """All the notes that apply to this question, as the command prints them."""
        idle = set(self.data.notes_of(NoteKind.DIVIDENDS)) - set(self.dividend_notes)
        of_data = [note for note in self.dataset.notes if note not in idle]
        return list(dict.fromkeys([*of_data, *self._assumptions, *self.window_notes]))

    @property
    def parsing_notes(self) -> list[str]:
        """The notes on how the data was read and resampled, which do not belong in a client's report."""
        return [note for note in self.dataset.notes_of(None) if note != self.data.source]

    @property
    def report_notes(self) -> list[str]:
        """The source of the data, and the cautions and assumptions that the reader of a result needs."""
        cautions = [*self.data.notes_of(NoteKind.SURVIVORSHIP), *self.dividend_notes]
        return [self.data.source, *cautions, *self.data.notes_of(NoteKind.ASSUMPTION), *self._assumptions]

    @property
    def dividend_notes(self) -> list[str]:
        """The data's note that its index lacks dividends, while an index is the benchmark and has no yield."""
        is_index = self.selection.benchmark in (self.data.benchmark, *self.data.price_indices)
        return self.data.notes_of(NoteKind.DIVIDENDS) if is_index and self.benchmark_yield is None else []

    @property
    def yield_notes(self) -> list[str]:
        rate = self.benchmark_yield
        return [] if rate is None else [yield_note(self.dataset, str(self.selection.benchmark), rate)]

    @property
    def window_notes(self) -> list[str]:
        """A note for each end of the window that lies outside the data."""
        return self.selection.window_notes(self.data)

    @property
    def _assumptions(self) -> list[str]:
        return [*self.yield_notes, *self.cash_notes, *self.selection.notes(self.dataset), *self.holdings_notes]

    @property
    def cash_notes(self) -> list[str]:
        """A note on the cash asset, or an empty list if cash is not in use."""
        if (rate := self.cash_in_use) is None:
            return []
        name, benchmark = self.dataset.cash, self.selection.benchmark
        note = f"{name} is assumed to earn {share_text(rate)} a year."
        if isinstance(benchmark, SyntheticBenchmark):
            note += " It is not part of the equal-weight portfolio."
        if name in self.selection.assets and (self.starts_from_my_portfolio or isinstance(benchmark, tuple)):
            note += f" Whatever your portfolio leaves uninvested counts as {name}."
        return [note]

    @property
    def warnings(self) -> list[str]:
        return self.selection.warnings(self.dataset)

    @property
    def identity(self) -> object:
        """A value that compares equal for identical questions, for use as the key of a cache."""
        rates = self.cash, self.benchmark_yield
        return self.data, self.frequency, self.selection, self.terms, self.search, self.mine, rates

    def changes_from(self, earlier: "Question", ignoring: Collection[Change] = ()) -> list[Change]:
        """List what differs from `earlier`. If the data differs, nothing else is compared."""
        if self.data.key != earlier.data.key:
            return [Change.DATA]
        now, before = self.selection, earlier.selection
        rates = {self.cash_in_use, earlier.cash_in_use} - {None}
        differing = {
            Change.FREQUENCY: len({at_frequency(one.data, one.frequency).key for one in (self, earlier)}) > 1,
            Change.ASSETS: set(now.assets) != set(before.assets),
            Change.CASH_RATE: len(rates) > 1,
            Change.BENCHMARK: now.benchmark != before.benchmark,
            Change.BENCHMARK_YIELD: now.benchmark == before.benchmark
            and self.benchmark_yield != earlier.benchmark_yield,
            Change.WINDOW: (self.window_bounds, now.shared_dates) != (earlier.window_bounds, before.shared_dates),
            **dict.fromkeys(changed_terms(self.terms, earlier.terms, set(now.assets) & set(before.assets)), True),
            Change.SEARCH: self.search.in_effect != earlier.search.in_effect,
        }
        changes = [change for change, differs in differing.items() if differs]
        if changes and earlier.mine.sizes and self.mine.prices != earlier.mine.prices:
            repriced = earlier.holding(replace(earlier.mine, prices=self.mine.prices))
            changes = self.changes_from(repriced) or [Change.PRICES]
        return [change for change in changes if change not in ignoring]

    def is_repriced_from(self, earlier: "Question") -> bool:
        """Return whether the only change is in prices, which have moved the weights of the user's portfolio."""
        return self.changes_from(earlier) == [Change.PRICES]


def at_frequency(data: Dataset, frequency: str | None) -> Dataset:
    """Return the data compounded to `frequency`, from a cache. Raises InputError if it cannot be resampled so."""
    if frequency is None:
        return data
    known = _resampled.setdefault(data, {})
    if frequency not in known:
        known[frequency] = resampled(data, frequency)
    return known[frequency]
