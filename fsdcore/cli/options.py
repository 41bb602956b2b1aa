"""The flags that describe a problem, and their translation into a `Selection`, `Terms` and a `Question`."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from datetime import date

from fsdcore.analysis.cash import without_cash
from fsdcore.analysis.question import Question
from fsdcore.cli.account import read_current_portfolio
from fsdcore.constraints.editing import groups_by
from fsdcore.constraints.kinds import Deviation
from fsdcore.constraints.terms import DEFAULTS, TERMS, Terms
from fsdcore.data.dataset import Dataset, NoteKind
from fsdcore.data.gaps import MissingReturnsError, require_complete
from fsdcore.data.holdings.portfolio import CurrentPortfolio
from fsdcore.data.selection import (
    Benchmark,
    Holdings,
    Period,
    Selection,
    SyntheticBenchmark,
    trailing_window_start,
    window,
)
from fsdcore.errors import InputError, list_names
from fsdcore.problem import problem_without_data
from fsdcore.solvers.options import EFFORT_NAMES, METHODS, SearchOptions
from fsdcore.studies.trust.backtest.timeline import starting_from_cash

REMEDIES = {"drop": "leave such assets out", "shorten": "shorten the window", "skip": "skip the dates that some lack"}


def add_selection_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("assets, benchmark and dates")
    add_benchmark, add = group.add_mutually_exclusive_group().add_argument, group.add_argument
    add_benchmark("--benchmark", metavar="NAME", help="the column to dominate, such as a market index")
    add_benchmark("--equal-weight", action="store_true", help="dominate the equal-weight portfolio of the assets")
    add_benchmark("--portfolio", metavar="A=0.6,B=0.4", help="dominate a portfolio with these weights")
    add("--assets", metavar="A,B,C", help="the assets to choose from (default: every column but the benchmark)")
    add("--start", metavar="DATE", help="first date or period number to use")
    add("--end", metavar="DATE", help="last date or period number to use")
    add("--last", type=int, metavar="N", help="use the last N periods up to the end")


def add_terms_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "goal and limits",
        "Weights and rates are fractions. A flag that takes a NAME can be repeated, and without one it applies to all.",
    )
    shorts = group.add_mutually_exclusive_group()
    for keyword, term in TERMS.items():
        default = getattr(DEFAULTS, keyword)
        about = term.help if default is None else f"{term.help} Default: {default}."
        if keyword == "current_weights":
            about += " Give a list, or a file such as a broker's export."
        if isinstance(term.kind, Deviation):
            about += " Give it for one period, not for a year."
        place = shorts if keyword == "max_short" else group
        flag = (term.flag or keyword).replace("_", "-")
        place.add_argument(f"--{flag}", dest=keyword, help=about.replace("%", "%%"), **term.kind.flag())
    shorts.add_argument("--unlimited-shorts", action="store_true", help="Allow any short sales, as in the paper.")
    group.add_argument("--sector-groups", action="store_true", help="Make each sector a group.")
    group.add_argument("--cash", type=float, metavar="R", help="Add an asset called Cash that earns R a year, as 0.04.")
    add_yield_option(group.add_argument)


def add_yield_option(add: Callable[..., object]) -> None:
    about = "Add a dividend yield of R a year, such as 0.02, to a benchmark column whose prices leave dividends out."
    add("--benchmark-yield", type=float, metavar="R", help=about)


def add_search_options(parser: argparse.ArgumentParser, effort: str) -> None:
    add = parser.add_argument_group("search").add_argument
    add("--method", choices=METHODS, default="auto", help="paper runs the algorithm of Ryu (2009) (default: auto)")
    add("--effort", choices=EFFORT_NAMES, default=effort, help=f"how long auto searches (default: {effort})")
    add("--max-iterations", type=int, metavar="N", help="the iteration limit of paper (default: 100000)")
    add("--seed", type=int, default=0, help="the seed of the random search (default: 0)")


def search_of(options: argparse.Namespace) -> SearchOptions:
    return SearchOptions(options.method, options.effort, options.seed, options.max_iterations)


def question_of(
    options: argparse.Namespace,
    dataset: Dataset,
    selection: Selection,
    notes: list[str],
    *,
    starts_from_cash: bool = False,
) -> Question:
    """Build the question, adding to `notes` whatever was assumed. A backtest sets `starts_from_cash`."""
    data = without_cash(dataset)
    current_portfolio, current = read_current_portfolio(options, data, notes)
    terms = replace(_terms(options, dataset, selection), current_weights=current)
    if starts_from_cash and current is not None:
        notes.append("A backtest starts from cash, so --current was not used.")
        current_portfolio, terms = CurrentPortfolio(), replace(terms, current_weights=None)
    # In a command, a limit on an asset that is not chosen is a mistake.
    problem_without_data(starting_from_cash(terms) if starts_from_cash else terms, selection.assets)
    of_window = selection.window_notes(data)  # The question gives these itself, for as long as they apply.
    data = replace(data, notes=(*data.notes, *(note for note in notes if note not in of_window)))
    question = Question(data, selection, terms, search_of(options), mine=current_portfolio, cash=options.cash)
    return question.with_benchmark_yield(options.benchmark_yield)


def with_benchmark_yield(options: argparse.Namespace, dataset: Dataset, selection: Selection) -> Dataset:
    """Return the data with --benchmark-yield added, and with the notes that apply to this benchmark and window.

    It serves commands that need no `Question`.
    """
    question = Question(dataset, selection).with_benchmark_yield(options.benchmark_yield)
    is_compared = dataset.benchmark in selection.assets and dataset.benchmark != selection.benchmark
    idle = [] if is_compared else dataset.notes_of(NoteKind.DIVIDENDS)
    kept = [note for note in dataset.notes if note not in idle or note in question.dividend_notes]
    return replace(question.dataset, notes=tuple(kept)).with_assumptions(question.yield_notes)


def _terms(options: argparse.Namespace, dataset: Dataset, selection: Selection) -> Terms:
    defaults = DEFAULTS.keywords
    if options.sector_groups:
        defaults["groups"] = groups_by(
            {one: dataset.sectors[one] for one in selection.assets if one in dataset.sectors}
        )
        if not defaults["groups"]:
            raise InputError("No asset has a sector. Add a table of codes and sectors to the files.")
    if options.unlimited_shorts or options.max_short is not None:
        defaults["min_weight"] = None
    given = vars(options) | {"current_weights": None}
    return Terms(**{name: term.kind.from_flag(given[name], defaults[name]) for name, term in TERMS.items()})


def without_gaps(dataset: Dataset, selection: Selection, remedy: str | None, notes: list[str]) -> Selection:
    """Apply the remedy that --gaps names if returns are missing. Without one, raise an error that lists them."""
    try:
        require_complete(dataset, selection)
    except MissingReturnsError as gaps:
        remedies = {"drop": gaps.remedies.leave_out, "shorten": gaps.remedies.shorten, "skip": gaps.remedies.skip}
        if (repaired := remedies.get(remedy or "")) is None:
            ways = [f"--gaps {name} to {REMEDIES[name]}" for name, way in remedies.items() if way is not None]
            raise InputError(f"{gaps} Use {', or '.join(ways) or 'other assets or another window'}.") from None
        left_out = f" Left out: {list_names(gaps.remedies.incomplete, 50)}." if remedy == "drop" else ""
        notes.append(f"{gaps} You chose to {REMEDIES[str(remedy)]}.{left_out}")
        return repaired
    return selection


def names_a_benchmark(options: argparse.Namespace, dataset: Dataset) -> bool:
    return bool(
        options.benchmark or options.equal_weight or options.portfolio or (options.sample and dataset.benchmark)
    )


def against_equal_weights(options: argparse.Namespace) -> argparse.Namespace:
    """Copy the options with an equal-weight benchmark, so that assets and dates can be selected when none is named."""
    return argparse.Namespace(**vars(options) | {"equal_weight": True})


def selection_of(options: argparse.Namespace, dataset: Dataset) -> tuple[Selection, list[str]]:
    """Return the chosen assets, benchmark and window, with a note on any column that was left out."""
    benchmark: Benchmark | None = options.benchmark or (dataset.benchmark if options.sample else None)
    if options.equal_weight:
        benchmark = SyntheticBenchmark.EQUAL_WEIGHT
    elif options.portfolio:
        benchmark = _holdings(options.portfolio)
    if benchmark is None:
        raise InputError(
            "Name the benchmark with --benchmark, or use --equal-weight or --portfolio."
            f" The columns are {list_names(dataset.columns, 25)}."
        )
    notes = []
    if options.assets:
        assets = [name.strip() for name in options.assets.split(",")]
        assets += [dataset.cash] if dataset.cash and dataset.cash not in (*assets, benchmark) else []
    else:
        left_out = benchmark if isinstance(benchmark, str) else dataset.benchmark
        assets = [column for column in dataset.columns if column != left_out]
        if left_out not in (None, benchmark):
            notes.append(f"{left_out} looks like an index and was left out. Use --assets to choose.")
    first, last = _period(options.start, dataset), _period(options.end, dataset)
    if options.last is not None:
        if options.last < 2 or first is not None:
            raise InputError("--last needs 2 or more periods, and cannot go with --start.")
        first = trailing_window_start(dataset, options.last, last)
        if (available := len(window(dataset, None, last))) < options.last:
            notes.append(f"--last asks for {options.last:,} periods, but the data has {available:,}, so all are used.")
    selection = Selection(tuple(assets), benchmark, first, last)
    return selection, [*notes, *selection.window_notes(dataset)]


def _holdings(text: str) -> Holdings:
    try:
        pairs = (holding.rsplit("=", 1) for holding in text.split(","))
        return tuple((name.strip(), float(weight)) for name, weight in pairs)
    except ValueError:
        raise InputError(f"--portfolio {text} cannot be read. Write it as A=0.6,B=0.4.") from None


def _period(text: str | None, dataset: Dataset) -> Period | None:
    if text is None:
        return None
    try:
        return date.fromisoformat(text) if dataset.dated else int(text)
    except ValueError:
        wanted = "a date such as 2021-03-31" if dataset.dated else "a period number, as the data has no dates"
        raise InputError(f"'{text}' is not a point in this data. Give {wanted}.") from None
