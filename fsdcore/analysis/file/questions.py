"""Convert a question to and from its saved form."""

from collections.abc import Iterable, Sequence
from datetime import date

from fsdcore.analysis.file import common, schema
from fsdcore.analysis.question import Question
from fsdcore.constraints.terms import DEFAULTS, TERMS, Terms
from fsdcore.data.dataset import Dataset
from fsdcore.data.holdings.portfolio import CurrentPortfolio
from fsdcore.data.selection import Benchmark, Period, Selection, SyntheticBenchmark, require_columns
from fsdcore.errors import InputError


def saved_question(question: Question, data: int) -> schema.Question:
    """Return the saved form of a question whose dataset has the index `data` in the file."""
    chosen = question.selection
    return schema.Question(
        data=data,
        frequency=question.frequency,  # type: ignore[arg-type]
        assets=list(chosen.assets),
        benchmark=saved_benchmark(chosen.benchmark),
        first=chosen.first,
        last=chosen.last,
        shared_dates=chosen.shared_dates,
        benchmark_name=chosen.benchmark_name,
        terms=saved_terms(question.terms),
        search=question.search,
        mine=None if question.mine == CurrentPortfolio() else question.mine,
        cash=question.cash,
        benchmark_yield=question.benchmark_yield,
    )


def saved_terms(terms: Terms) -> object:
    # msgspec omits a default only if it is the same object, which a value from another process is not.
    asked = {keyword: value for keyword, value in terms.keywords.items() if value != getattr(DEFAULTS, keyword)}
    return schema.Terms(**{keyword: TERMS[keyword].kind.to_file(value) for keyword, value in asked.items()})


def saved_benchmark(benchmark: Benchmark) -> common.Benchmark:
    return (
        None
        if isinstance(benchmark, SyntheticBenchmark)
        else dict(benchmark)
        if isinstance(benchmark, tuple)
        else benchmark
    )


def opened_question(saved: schema.Question, datasets: Sequence[Dataset]) -> Question:
    """Rebuild a question, checking only that it matches its data. It may have been saved with a fault."""
    terms = Terms(**{keyword: term.kind.from_file(getattr(saved.terms, keyword)) for keyword, term in TERMS.items()})
    benchmark = opened_benchmark(saved.benchmark)
    selection = Selection(
        tuple(saved.assets), benchmark, saved.first, saved.last, saved.shared_dates, saved.benchmark_name
    )
    question = Question(
        datasets[saved.data],
        selection,
        terms,
        saved.search,
        saved.frequency,
        saved.mine or CurrentPortfolio(),
        saved.cash,
    ).with_benchmark_yield(saved.benchmark_yield)
    held = [name for name in selection.benchmark_columns if name not in question.mine.sizes]
    require_matching_data(question.dataset, [*selection.assets, *held], (saved.first, saved.last))
    return question


def opened_benchmark(saved: common.Benchmark) -> Benchmark:
    return (
        SyntheticBenchmark.EQUAL_WEIGHT if saved is None else saved if isinstance(saved, str) else tuple(saved.items())
    )


def require_matching_data(dataset: Dataset, columns: Iterable[str], edges: Iterable[Period | None]) -> None:
    """Raise InputError unless the dataset has these columns, and is dated or numbered as the `edges` are."""
    require_columns(dataset, columns)
    if any(isinstance(edge, date) != dataset.dated for edge in edges if edge is not None):
        raise InputError("A window does not match its data.")
