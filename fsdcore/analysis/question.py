"""What is asked: one value, which every page shows and every answer belongs to."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, Self
from weakref import WeakKeyDictionary

from fsdcore.analysis.cash import cash_name, with_cash
from fsdcore.analysis.changes import Change, changed_terms
from fsdcore.analysis.limit_errors import require_in_range
from fsdcore.analysis.risk_caps import CapUnit
from fsdcore.constraints.kinds import share_text
from fsdcore.constraints.risk_conflicts import CapTooLow
from fsdcore.constraints.terms import DEFAULTS, TERMS, Terms
from fsdcore.data.assembly import resampled
from fsdcore.data.dataset import Dataset, period_name
from fsdcore.data.gaps import Gaps, require_complete
from fsdcore.data.holdings.portfolio import ROUNDING, MyPortfolio, Unit
from fsdcore.data.selection import CASH, Benchmark, Holdings, Mix, Period, Selection, period_at, start_of_last, window
from fsdcore.errors import InputError, list_names
from fsdcore.problem import MAX_PERIODS, Problem, outline_of
from fsdcore.solvers.options import SearchOptions
from fsdcore.studies.trust.backtest.timeline import Plan, Timeline
from fsdcore.studies.trust.plan import trust_timeline

USUAL_PERIODS = 260
_resampled: WeakKeyDictionary[Dataset, dict[str, Dataset]] = WeakKeyDictionary()
_with_cash: WeakKeyDictionary[Dataset, dict[float, Dataset]] = WeakKeyDictionary()


class Part(StrEnum):
    ASSETS = "assets"
    BENCHMARK = "benchmark"
    WINDOW = "window"
    GOAL = "goal"
    LIMITS = "limits"


@dataclass(frozen=True)
class Fault:
    """Why a question cannot be put to a solver, and where to mend it."""

    part: Part
    error: InputError
    is_of_my_portfolio: bool = False
    allows_comparing: bool = False
    """Comparing takes one asset, and keeps to the dates that all have."""


@dataclass(frozen=True, eq=False)
class Question:
    """It may be at fault, so that what a user typed is never lost."""

    data: Dataset
    """As it was loaded."""
    selection: Selection
    terms: Terms = DEFAULTS
    """They may name assets that are not chosen now, and apply again when those are."""
    search: SearchOptions = field(default_factory=SearchOptions)
    frequency: str | None = None
    """What daily returns are compounded into."""
    mine: MyPortfolio = field(default_factory=MyPortfolio)
    """As it was entered. `holding` keeps the benchmark and the current weights in step with it."""
    cash: float | None = None
    """The yearly rate of a column that `dataset` has and `data` lacks. `with_cash` sets it."""

    @classmethod
    def usual(cls, data: Dataset, frequency: str | None = None) -> Self:
        """Every asset against the index, over the latest periods."""
        dataset = at_frequency(data, frequency)
        assets = tuple(column for column in data.columns if column != data.benchmark)
        edges = start_of_last(dataset, USUAL_PERIODS), period_at(dataset, -1)
        return cls(data, Selection(assets, data.benchmark or Mix.EQUAL_WEIGHT, *edges), frequency=frequency)

    @property
    def dataset(self) -> Dataset:
        """The data at the question's frequency, and with its cash."""
        dataset = at_frequency(self.data, self.frequency)
        if self.cash is None:
            return dataset
        known = _with_cash.setdefault(dataset, {})
        if self.cash not in known:
            known[self.cash] = with_cash(dataset, self.cash)
        return known[self.cash]

    @property
    def cash_in_use(self) -> float | None:
        """The rate, if cash is an asset or in the benchmark."""
        return self.cash if self.dataset.cash in (*self.selection.assets, *self.selection.benchmark_columns) else None

    def with_cash(self, rate: float | None) -> Self:
        """With cash among the assets, or without it. Limits on it are kept. Raises InputError."""
        name, rival, question = cash_name(self.data), self.selection.benchmark, replace(self, cash=rate)
        if rate is not None:
            return question.choosing(assets=(*self.selection.assets, name))
        if isinstance(rival, tuple):
            rival = tuple((CASH if held == name else held, weight) for held, weight in rival)
        return question.choosing(benchmark=(self.data.benchmark or Mix.EQUAL_WEIGHT) if rival == name else rival)

    @property
    def period(self) -> str:
        return period_name(self.dataset.returns.index)

    @property
    def edges(self) -> tuple[Period, Period]:
        first, last = self.selection.first, self.selection.last
        return period_at(self.data, 0) if first is None else first, period_at(self.data, -1) if last is None else last

    @property
    def active_terms(self) -> Terms:
        """For the chosen assets. If cash is one, it is what the current weights leave uninvested."""
        cash, assets = cash_name(self.data), set(self.selection.assets)
        terms = self.terms.without({*self.data.columns, cash} - assets)
        if cash not in assets or terms.current_weights is None:
            return terms
        held = dict(terms.current_weights.items())
        if (spare := 1 - sum(held.values())) > ROUNDING:
            held[cash] = held.get(cash, 0.0) + spare
        return replace(terms, current_weights=held)

    def choosing(self, **changes: Any) -> Self:
        """With another selection. The assets keep the data's order, and never include the benchmark."""
        unnamed: dict[str, Any] = {"benchmark_name": None} if "benchmark" in changes else {}
        selection = replace(self.selection, **unnamed | changes)
        chosen = set(selection.assets) - {selection.benchmark}
        assets = tuple(column for column in self.dataset.columns if column in chosen)
        return replace(self, selection=replace(selection, assets=assets))

    def against(self, benchmark: Benchmark, name: str | None = None) -> Self:
        """Weights with a `name` are not my portfolio. An asset that was the benchmark can be held again."""
        before = self.selection.benchmark
        freed = [before] if isinstance(before, str) and before != self.data.benchmark else []
        kept = replace(self, mine=self.my_portfolio)
        return kept.choosing(benchmark=benchmark, benchmark_name=name, assets=[*self.selection.assets, *freed])

    @property
    def is_against_mine(self) -> bool:
        return isinstance(self.selection.benchmark, tuple) and self.selection.benchmark_name is None

    def asking(self, **changes: Any) -> Self:
        """With other terms."""
        return replace(self, terms=replace(self.terms, **changes))

    def searching(self, **changes: Any) -> Self:
        return replace(self, search=replace(self.search, **changes))

    @property
    def starts_from_mine(self) -> bool:
        return self.terms.current_weights is not None

    @property
    def my_portfolio(self) -> MyPortfolio:
        """A command, or an older file, gives only its weights."""
        if self.mine.sizes:
            return self.mine
        rival, current = self.selection.benchmark, self.terms.current_weights
        pairs = (
            current.items()
            if current is not None
            else rival
            if isinstance(rival, tuple) and self.is_against_mine
            else ()
        )
        weights = {str(name): weight for name, weight in pairs if name not in (CASH, self.dataset.cash)}
        sizes = MyPortfolio.of_weights(weights).sizes
        return replace(self.mine, unit=Unit.PERCENT, sizes=sizes, cash=0.0) if sizes else self.mine

    def holding(self, mine: MyPortfolio) -> Self:
        """With another portfolio of the user's, wherever it is in use."""
        question = replace(self, mine=mine)
        if self.starts_from_mine:
            question = question.asking(current_weights=question._my_weights(mine))
        return question.choosing(benchmark=question._as_benchmark(mine)) if self.is_against_mine else question

    def starting_from_mine(self, starts: bool) -> Self:
        mine = self.my_portfolio
        if starts:
            return replace(self, mine=mine).asking(current_weights=self._my_weights(mine))
        return replace(self, mine=mine).asking(current_weights=None, max_turnover=None)

    def _my_weights(self, mine: MyPortfolio) -> dict[str, float]:
        try:
            return mine.weights(self.data)
        except InputError:  # `fault` tells why.
            return {}

    def _as_benchmark(self, mine: MyPortfolio) -> Holdings:
        weights = self._my_weights(mine)
        cash = 1 - sum(weights.values())
        return tuple((weights | {CASH: cash} if weights and abs(cash) > ROUNDING else weights).items())

    def require_my_portfolio(self) -> None:
        """As the starting point."""
        if self.starts_from_mine and self.mine.sizes:
            self.mine.weights(self.data)

    def _require_my_benchmark(self) -> None:
        if not self.is_against_mine:
            return
        if missing := self.my_portfolio.missing_from(self.data):
            them = "it" if len(missing) == 1 else "them"
            raise InputError(
                f"As the benchmark, your portfolio needs returns for all that it holds, and the data has none for"
                f" {list_names(missing, 12)}. Fetch {them}, or leave {them} out."
            )
        if self.mine.sizes or not self.selection.benchmark:
            self.mine.weights(self.data)

    @property
    def about_holdings(self) -> list[str]:
        """Notes on those that are not among the assets, and on those that were left out."""
        outside = self.terms.held_outside(self.selection.assets)
        named = list_names((f"{name} ({100 * weight:.3g}%)" for name, weight in outside.items()), 1_000)
        notes = [f"Held now but not among the assets, so sold and counted as turnover: {named}."] if outside else []
        apart = [name for name in self.mine.left_out if name not in self.mine.sizes]
        if apart and (self.starts_from_mine or self.is_against_mine):
            notes.append(f"Left out of your portfolio, so neither counted nor traded: {list_names(apart, 1_000)}.")
        return notes

    def problem(self) -> Problem:
        if not self.terms.current_weights:  # A saved answer keeps its weights, even if their currency is now in doubt.
            self.require_my_portfolio()
        require_complete(self.dataset, self.selection)
        problem = Problem(*self.selection.take(self.dataset), **self.active_terms.keywords)
        self.search.require_covering(problem)
        return problem

    def timeline(self, plan: Plan) -> Timeline:
        timeline = Timeline.of(self.dataset, self.selection, self.active_terms, plan)
        self.search.require_covering(self.active_terms)
        return timeline

    def trust_timeline(self) -> Timeline | None:
        return trust_timeline(self.dataset, self.selection, self.active_terms)

    def fault(self) -> Fault | None:
        """The first, in an order in which each part can be judged by those before it."""
        assets = self.selection.assets
        goal = {keyword: value for keyword, value in self.terms.keywords.items() if TERMS[keyword].part == "goal"}
        checks: list[tuple[Part, Callable[[], object]]] = [
            (Part.ASSETS, lambda: outline_of(DEFAULTS, assets)),
            (Part.WINDOW, self._require_window),
            (Part.BENCHMARK, self._require_my_benchmark),
            (Part.BENCHMARK, lambda: self.selection.take(self.dataset)),
            (Part.GOAL, lambda: Terms(**goal).checked(assets)),
            (Part.GOAL, lambda: self.search.require_usable(self.terms.objective)),
            (Part.LIMITS, self.require_my_portfolio),
            (Part.LIMITS, lambda: require_in_range(self.terms, self.search)),
            (Part.LIMITS, lambda: outline_of(self.active_terms, assets)),
            (Part.ASSETS, self.problem),
        ]
        for part, check in checks:
            try:
                check()
            except CapTooLow as error:
                return Fault(Part.LIMITS, CapUnit.of(self.dataset).explained(error))
            except InputError as error:
                is_mine = check in (self._require_my_benchmark, self.require_my_portfolio)
                is_gaps = isinstance(error, Gaps)
                part = Part.WINDOW if is_gaps else part
                return Fault(part, error.with_traceback(None), is_mine, is_gaps or len(assets) == 1)
        return None

    @property
    def notes(self) -> list[str]:
        return [*self.dataset.notes, *self.about_cash, *self.selection.notes(self.dataset), *self.about_holdings]

    @property
    def about_cash(self) -> list[str]:
        """A note, if cash is in use."""
        if (rate := self.cash_in_use) is None:
            return []
        name, rival = self.dataset.cash, self.selection.benchmark
        note = f"{name} is not from the data: it earns the same every {self.period}, {share_text(rate)} in a year."
        if isinstance(rival, Mix):
            note += " It is not part of the equal-weight mix."
        if name in self.selection.assets and (self.starts_from_mine or isinstance(rival, tuple)):
            note += f" Whatever your portfolio leaves uninvested counts as {name}."
        return [note]

    @property
    def about_data(self) -> list[str]:
        """The source, then the notes."""
        only_file = f"{self.data.name}: " * (self.data.name in self.data.source)  # The source has just named it.
        return list(dict.fromkeys([self.data.source, *(note.removeprefix(only_file) for note in self.notes)]))

    @property
    def warnings(self) -> list[str]:
        return self.selection.warnings(self.dataset)

    @property
    def identity(self) -> object:
        """Equal for equal questions."""
        return self.data, self.frequency, self.selection, self.terms, self.search, self.mine, self.cash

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
            Change.WINDOW: (self.edges, now.shared_dates) != (earlier.edges, before.shared_dates),
            **dict.fromkeys(changed_terms(self.terms, earlier.terms, set(now.assets) & set(before.assets)), True),
            Change.SEARCH: self.search.in_effect != earlier.search.in_effect,
        }
        changes = [change for change, differs in differing.items() if differs]
        if changes and earlier.mine.sizes and self.mine.prices != earlier.mine.prices:
            repriced = earlier.holding(replace(earlier.mine, prices=self.mine.prices))
            changes = self.changes_from(repriced) or [Change.PRICES]
        return [change for change in changes if change not in ignoring]

    def is_repriced_from(self, earlier: "Question") -> bool:
        """Nothing has changed but prices, which give my portfolio other weights."""
        return self.changes_from(earlier) == [Change.PRICES]

    def _require_window(self) -> None:
        periods = len(window(self.dataset, self.selection.first, self.selection.last))
        if periods < 2:
            raise InputError(f"At least 2 {self.period}s are needed, and the window has {periods}. Make it longer.")
        if periods > MAX_PERIODS:
            raise InputError(
                f"The limit is {MAX_PERIODS:,} {self.period}s, and the window has {periods:,}. Shorten it."
            )


def at_frequency(data: Dataset, frequency: str | None) -> Dataset:
    """Raises InputError if the data cannot be had at that frequency."""
    if frequency is None:
        return data
    known = _resampled.setdefault(data, {})
    if frequency not in known:
        known[frequency] = resampled(data, frequency)
    return known[frequency]
