"""The command and the lines of Python that solve an answer's problem again.

A search can take another course if a return differs in its last digit, so both give the solver exactly the numbers
that it had. A sample is loaded by name. Any other data travels in a file that holds the window's returns as the
solver saw them, after any change of frequency or currency. The benchmark is one column, which includes any yield.
"""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any

import numpy as np
import pandas as pd

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.outcome import nearest_weights
from fsdcore.analysis.question import Question
from fsdcore.constraints.kinds import ByName, Held, Members, ShareByName
from fsdcore.constraints.terms import DEFAULTS, TERMS, Terms
from fsdcore.data.reading.files import File, read_files
from fsdcore.data.reading.hints import Hints
from fsdcore.data.samples import SAMPLES
from fsdcore.data.selection import CASH, SyntheticBenchmark, as_period
from fsdcore.data.table import ValueKind
from fsdcore.errors import InputError
from fsdcore.problem import Problem
from fsdcore.result import Result
from fsdcore.solvers.options import SearchOptions
from fsdcore.solvers.pipeline import solve
from fsdcore.studies.statistics import periods_a_year

FILE_NAME = "returns.csv"
SAME_WEIGHT = 1e-9
# A name is kept if no flag splits it, no spreadsheet runs it, and double quotes protect it in every common shell.
_PLAIN_NAME = re.compile(r"[\w^(][\w^()&/.:+' -]*(?<! )")


class Fidelity(Enum):
    """Whether solving the problem again gives the answer's weights."""

    SAME = auto()
    """It was solved again, and gave the same weights."""
    UNCHECKED = auto()
    """It does, unless the answer was taken from a curve, started from earlier weights or found by another version."""
    DIFFERENT = auto()
    """It was solved again, and gave other weights, as it may in those three cases."""
    STOPPED = auto()
    EDITED = auto()


@dataclass(frozen=True)
class Reproduction:
    command: str | None
    """It is None if the command would not read the file back exactly. The Python then still applies."""
    python: str
    csv: bytes | None
    """The contents of `FILE_NAME`, or None for a sample."""
    fidelity: Fidelity
    renamed: Mapping[str, str] = field(default_factory=dict)
    """The substitute for each name of an asset or a group that a command line or a CSV file cannot carry."""


def reproduction(answer: Answer) -> Reproduction:
    """Write the command and the Python for an answer. Nothing is solved, so the fidelity is never SAME or DIFFERENT."""
    question, problem = answer.question, answer.result.problem
    terms = replace(question.active_terms, order=problem.order).in_effect
    if terms.current_weights is not None and not len(terms.current_weights):  # The flag needs at least one name.
        terms = replace(terms, current_weights={problem.returns.columns[0]: 0.0})
    source = _from_sample(question, terms) or _from_file(problem, terms, question.selection.benchmark)
    terms, search = _renamed_terms(terms, source.renamed), _given_options(question.search)
    flags = [*_term_flags(terms), *((name.replace("_", "-"), value) for name, value in search.items())]
    command = " ".join(["fsd solve", *source.arguments, *(_flag(name, value) for name, value in flags), "--json"])
    assets = [source.renamed.get(name, name) for name in problem.returns.columns]
    python = [
        *source.lines,
        f"problem = fsdcore.Problem({', '.join(['returns', 'benchmark', *_keywords(_term_values(terms, assets))])})",
        f"result = fsdcore.solve({', '.join(['problem', *_keywords(search)])})",
        f"print(result.{_shown_attribute(answer.result)})",
    ]
    return Reproduction(
        command if source.is_readable else None, "\n".join(python), source.csv, _known_fidelity(answer), source.renamed
    )


def checked_fidelity(answer: Answer) -> Fidelity:
    """Solve the problem again and compare the weights. This takes as long as the search did."""
    if (known := _known_fidelity(answer)) is not Fidelity.UNCHECKED:
        return known
    again = nearest_weights(solve(answer.result.problem, **answer.question.search.keywords))
    before = nearest_weights(answer.result)
    same = again is before if again is None or before is None else np.abs(again - before).max() <= SAME_WEIGHT
    return Fidelity.SAME if same else Fidelity.DIFFERENT


def _known_fidelity(answer: Answer) -> Fidelity:
    return Fidelity.EDITED if answer.by_hand else Fidelity.STOPPED if answer.result.stopped else Fidelity.UNCHECKED


def _shown_attribute(result: Result) -> str:
    if result.weights is not None:
        return "weights"
    nearest = nearest_weights(result)
    for name, miss in (("almost", result.almost), ("closest", result.closest)):
        if miss is not None and nearest is not None and np.array_equal(miss.weights, nearest):
            return f"{name}.weights"
    return "message"


@dataclass(frozen=True)
class _Source:
    """The arguments that give the command its data, and the lines that define `returns` and `benchmark`."""

    arguments: list[str]
    lines: list[str]
    csv: bytes | None = None
    renamed: Mapping[str, str] = field(default_factory=dict)
    is_readable: bool = True


def _from_sample(question: Question, terms: Terms) -> _Source | None:
    """Return None unless the data is a sample, and the command's flags can describe the selection."""
    selection, dataset, cash = question.selection, question.dataset, question.cash_in_use
    sample = next((name for name, load in SAMPLES.items() if load().key == question.data.key), None)
    adds_cash = cash is not None and dataset.cash not in (*selection.assets, selection.benchmark)
    if sample is None or selection.shared_dates or adds_cash:
        return None
    assets, benchmark, index = list(selection.assets), selection.benchmark, selection.rows(dataset).index
    first, last = (as_period(index[end]) for end in (0, -1))
    flags: list[tuple[str, Any]] = [("sample", sample)]
    lines = ["import fsdcore", "", f"data = fsdcore.sample({sample!r})"]
    if question.frequency is not None:
        flags.append(("frequency", question.frequency))
        lines[-1] = f"data = fsdcore.read(sample={sample!r}, frequency={question.frequency!r})"
    lines[-1] += f".loc['{first}':'{last}'].copy()" if dataset.dated else f".loc[{first}:{last}].copy()"
    flags += [("start", first), ("end", last)]
    if question.benchmark_yield is not None:
        flags.append(("benchmark-yield", question.benchmark_yield))
        each = f"{float(question.benchmark_yield)!r} / {periods_a_year(dataset.returns.index)}"
        lines.append(f"data[{benchmark!r}] += {each}  # The dividend yield, for one {question.period}.")
    if cash is not None:
        flags.append(("cash", cash))
        rate = float(dataset.returns[dataset.cash].iloc[0])
        lines.append(f"data[{dataset.cash!r}] = {rate!r}  # The annual rate, for one {question.period}.")
    if assets != [column for column in question.data.columns if column not in (benchmark, dataset.benchmark)] or (
        isinstance(benchmark, str) and benchmark != dataset.benchmark
    ):
        flags.append(("assets", ",".join(assets)))
    lines.append(f"returns = data[{assets!r}]")
    if isinstance(benchmark, str):
        flags.append(("benchmark", benchmark))
        lines.append(f"benchmark = data[{benchmark!r}]")
    elif isinstance(benchmark, SyntheticBenchmark):
        flags.append(("equal-weight", None))
        members = "returns" if dataset.cash not in assets else f"returns.drop(columns={dataset.cash!r})"
        lines.append(f"benchmark = {members}.mean(axis='columns')")
    else:
        flags.append(("portfolio", _pairs(benchmark)))
        named = [(dataset.cash if name == CASH and dataset.cash in assets else name, one) for name, one in benchmark]
        held = [(name, float(weight)) for name, weight in named if weight and name != CASH]
        lines.append(f"benchmark = data[{[name for name, _ in held]!r}].to_numpy() @ {[one for _, one in held]!r}")
    return _Source([_flag(name, value) for name, value in flags], lines, renamed=_substitutes(terms, assets))


def _from_file(problem: Problem, terms: Terms, benchmark: object) -> _Source:
    """Write the problem's returns. If the reader would change them, plainer names and row labels are tried."""
    assets, dates = list(problem.returns.columns), problem.returns.index
    numbered = pd.RangeIndex(1, len(dates) + 1, name="Period")
    own = dates.rename("Date") if isinstance(dates, pd.DatetimeIndex) else numbered
    for index, renames_all in ((own, False), (numbered, False), (own, True), (numbered, True)):
        renamed = _substitutes(terms, assets, renames_all=renames_all)
        table = problem.returns.rename(columns=renamed).set_axis(index)
        is_usable = isinstance(benchmark, str) and _PLAIN_NAME.fullmatch(benchmark) and not renames_all
        column = _unused(str(benchmark) if is_usable else "Benchmark", {*table, *_held(terms), *renamed.values()})
        table[column] = problem.benchmark.to_numpy()
        csv = table.to_csv(lineterminator="\n").encode()
        if is_readable := _reads_back(csv, table):
            break
    by_reader = ["", f"data = fsdcore.read({FILE_NAME!r}, values='returns')"]
    by_pandas = ["import pandas as pd", "", f"data = pd.read_csv({FILE_NAME!r}, index_col=0, dtype=str).map(float)"]
    lines = [
        "import fsdcore",
        *(by_reader if is_readable else by_pandas),
        f"returns, benchmark = data.drop(columns={column!r}), data[{column!r}]",
    ]
    return _Source([FILE_NAME, "--values returns", _flag("benchmark", column)], lines, csv, renamed, is_readable)


def _reads_back(csv: bytes, table: pd.DataFrame) -> bool:
    try:
        read = read_files([File(FILE_NAME, csv, Hints(values=ValueKind.RETURNS))]).returns
    except InputError:
        return False
    return list(read.columns) == list(table.columns) and np.array_equal(read, table)


def _substitutes(terms: Terms, assets: list[str], *, renames_all: bool = False) -> dict[str, str]:
    names = {"Asset": [*assets, *terms.held_outside(assets)], "Group": list(terms.groups or ())}
    taken, renamed = {*names["Asset"], *names["Group"]}, {}
    for noun, own in names.items():
        for number, name in enumerate(own, 1):
            if name not in renamed and ((renames_all and noun == "Asset") or not _PLAIN_NAME.fullmatch(name)):
                renamed[name] = _unused(f"{noun} {number}", taken)
                taken.add(renamed[name])
    return renamed


def _unused(name: str, taken: set[Any]) -> str:
    while name in taken:
        name += "_"
    return name


def _held(terms: Terms) -> dict[str, float]:
    return {} if terms.current_weights is None else {str(name): one for name, one in terms.current_weights.items()}


def _renamed_terms(terms: Terms, renamed: Mapping[str, str]) -> Terms:
    """Apply the substitutes. Empty groups constrain nothing and have no flag, so they are dropped."""
    groups = {name: list(members) for name, members in (terms.groups or {}).items() if list(members)}
    changes: dict[str, Any] = {}
    for keyword, term in TERMS.items():
        value = getattr(terms, keyword)
        if isinstance(term.kind, ShareByName):
            limit, is_of_assets = ByName.of(value, term.kind.unnamed), term.kind.by == "asset"
            own = {renamed.get(name, name): one for name, one in limit.own.items() if is_of_assets or name in groups}
            changes[keyword] = ByName(limit.every, own).simplest if is_of_assets or groups else None
        elif isinstance(term.kind, Members):
            named = {renamed.get(name, name): [renamed.get(one, one) for one in held] for name, held in groups.items()}
            changes[keyword] = named or None
        elif isinstance(term.kind, Held) and value is not None:
            changes[keyword] = {renamed.get(name, name): float(weight) for name, weight in value.items()}
    return replace(terms, **changes)


def _term_flags(terms: Terms) -> Iterator[tuple[str, Any]]:
    for keyword, term in TERMS.items():
        flag, value = (term.flag or keyword).replace("_", "-"), getattr(terms, keyword)
        default = getattr(DEFAULTS, keyword)
        if isinstance(term.kind, ShareByName):
            limit = ByName.of(value)
            if keyword == "min_weight" and terms.max_short is not None:  # That flag removes the default minimum.
                default = None
            if limit.every != default:
                yield ("unlimited-shorts", None) if limit.every is None else (flag, limit.every)
            unlimited = -math.inf if keyword.startswith("min") else math.inf
            yield from ((flag, _pairs([(name, unlimited if one is None else one)])) for name, one in limit.own.items())
        elif value is None or value == default:
            continue
        elif isinstance(term.kind, Members):
            yield from ((flag, f"{name}={','.join(members)}") for name, members in value.items())
        else:
            yield flag, _pairs(value.items()) if isinstance(term.kind, Held) else value


def _term_values(terms: Terms, assets: list[str]) -> dict[str, Any]:
    """Return the keywords of `Problem` that differ from their defaults, as plain Python values."""
    values = {keyword: value for keyword, value in terms.keywords.items() if value != getattr(DEFAULTS, keyword)}
    for keyword, value in values.items():
        if isinstance(value, ByName) and isinstance(kind := TERMS[keyword].kind, ShareByName):
            names = assets if kind.by == "asset" else list(terms.groups or ())
            values[keyword] = {name: value[name] for name in names if value[name] != kind.unnamed}
    return values


def _given_options(search: SearchOptions) -> dict[str, Any]:
    """Return the options that the method uses. The seed is stated even if it is the default."""
    if search.method == "paper":
        return {"method": "paper"} | ({"max_iterations": search.max_iterations} if search.max_iterations else {})
    return {"effort": search.effort, "seed": search.seed}


def _keywords(values: Mapping[str, Any]) -> list[str]:
    return [f"{keyword}={_literal(value)}" for keyword, value in values.items()]


def _literal(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_literal(name)}: {_literal(one)}" for name, one in value.items()) + "}"
    if isinstance(value, float) and math.isinf(value):
        return f"float('{value}')"
    return repr(value.item() if isinstance(value, np.generic) else value)


def _pairs(weights: Any) -> str:
    return ",".join(f"{name}={float(weight)!r}" for name, weight in weights)


def _flag(name: str, value: Any) -> str:
    """Write one flag. Its names have passed `_PLAIN_NAME`, so double quotes are enough."""
    if value is None:
        return f"--{name}"
    text = str(value)
    if text.startswith("-"):
        return f"--{name}={text}"
    return f"--{name} {text}" if re.fullmatch(r"[\w.+-]+", text, re.ASCII) else f'--{name} "{text}"'
