"""The public `backtest` function, which runs a walk-forward test on tables of returns."""

from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from fsdcore.analysis.answer import BacktestAnswer
from fsdcore.constraints.kinds import is_number
from fsdcore.errors import InputError
from fsdcore.library.notifications import run_to_completion, warn
from fsdcore.library.tables import question_about, require_oldest_first, with_benchmark
from fsdcore.notebook import render_html
from fsdcore.plausibility import loose_cap_warnings
from fsdcore.present.trust.backtest import text as backtest_text
from fsdcore.solvers.options import SearchOptions
from fsdcore.studies.trust.backtest.fits import PORTFOLIO
from fsdcore.studies.trust.backtest.run import run_backtest
from fsdcore.studies.trust.backtest.timeline import Plan
from fsdcore.studies.trust.walk_forward import WalkForwardSummary
from fsdcore.workers.pool import can_use_second_core, cores
from fsdcore.workers.runner import Runner


@dataclass(frozen=True, eq=False)
class BacktestResult:
    """The out-of-sample results of `backtest`. It can be passed to `summary`, `plot` and `report`."""

    returns: pd.Series = field(repr=False)
    """The portfolio's out-of-sample returns, after costs. They end early if all the money is lost."""
    benchmark: pd.Series = field(repr=False)
    weights: pd.DataFrame = field(repr=False)
    """The weights of each fit, indexed by its last in-sample date. The benchmark has a column if it was ever held."""
    trust: dict[str, Any]
    """The verdict and its figures, with the same keys as `trust` in the command's JSON."""
    _answer: BacktestAnswer = field(repr=False)

    def _repr_html_(self) -> str:
        return render_html(self)


def backtest(
    returns: pd.DataFrame | ArrayLike,
    benchmark: pd.Series | ArrayLike,
    *,
    window: int,
    every: int,
    cost: float = 0.001,
    expanding: bool = False,
    fallback: str = "closest",
    bridge: bool = False,
    rivals: bool = False,
    effort: str = "quick",
    seed: int = 0,
    workers: int | None = None,
    progress: bool = False,
    **terms: Any,
) -> BacktestResult:
    """Run a walk-forward test, as `fsd backtest` does: fit a portfolio on past returns, hold it, and repeat.

    Args:
        returns: Simple returns as fractions, oldest first. An asset sits out the windows in which it has a NaN.
        benchmark: The benchmark's returns, on the same index.
        window: The number of periods that each portfolio is fitted on.
        every: The number of periods that it is then held for, while its weights drift.
        cost: The transaction cost, as a fraction of each amount bought or sold.
        expanding: Whether to fit on all periods so far. `window` is then the length of the first fit.
        fallback: What to hold when none dominates: "closest", "previous" or "benchmark".
        bridge: Whether a fit treats gaps of up to 5 periods as returns of zero.
        rivals: Whether to run the other objectives and the baseline strategies, for `summary`, `plot` and `report`.
        effort: The effort of each search, as for `solve`.
        seed: The random seed of each search.
        workers: The number of processes, by default one for each core. It never changes the answer.
        progress: Whether to show a progress bar.
        terms: The objective and the constraints, as for `Problem`. Turnover is measured from the previous fit.

    Returns:
        `.returns`, after costs; `.benchmark`; `.weights`, by date; and `.trust`, a dictionary with the verdict.

    Example:
        >>> from fsdcore import backtest, sample
        >>> table = sample("funds").tail(1520)
        >>> past = backtest(table.drop(columns="SP500"), table["SP500"], window=260, every=63, order=2)
        >>> past.weights.shape, past.trust["periods"], past.trust["verdict"]
        ((20, 5), 1260, 'Unproven')
    """
    _require_plan(window, every, cost, workers)
    table = with_benchmark(returns, benchmark)
    require_oldest_first(table.index)
    has_current_weights = terms.pop("current_weights", None) is not None
    question = question_about(table, terms, SearchOptions(effort=effort, seed=seed))
    timeline = question.timeline(Plan(int(window), int(every), expanding, 10_000 * cost, fallback, bridge))
    doubts = [*question.warnings, *loose_cap_warnings(question.terms, table.iloc[:, :-1], table.iloc[:, -1])]
    warn(["A backtest starts from cash, so current_weights was not used."] if has_current_weights else [], doubts)
    steps = run_backtest(timeline, question.search, runner_of(workers), strategies=None if rivals else [PORTFOLIO])
    done = run_to_completion(steps, "windows", progress)
    warn(backtest_text.notes(done))

    def as_given(labels: Any) -> pd.Index:
        return table.index[question.data.returns.index.get_indexer(labels)]

    ours, weights = done.returns[PORTFOLIO].dropna(), pd.DataFrame([one.weights for one in done.rebalances])
    weights = weights if weights.iloc[:, -1].any() else weights.iloc[:, :-1]
    weights.columns = pd.Index(table.columns[: weights.shape[1]].tolist())
    return BacktestResult(
        returns=ours.set_axis(as_given(ours.index)),
        benchmark=done.benchmark.set_axis(as_given(done.benchmark.index)),
        weights=weights.set_axis(as_given([one.date for one in done.rebalances])),
        trust=WalkForwardSummary.of(done, window).as_json(),
        _answer=BacktestAnswer(question, done),
    )


def runner_of(workers: int | None) -> Runner:
    return Runner((cores() if can_use_second_core() else 1) if workers is None else int(workers))


def _require_plan(window: object, every: object, cost: Any, workers: object) -> None:
    for name, value in (("window", window), ("every", every), ("workers", 1 if workers is None else workers)):
        if not isinstance(value, Integral):
            raise InputError(f"{name} must be a whole number, not {value!r}.")
    if not (is_number(cost) and 0 <= cost <= 0.1):
        raise InputError(f"The cost is {cost!r}. Give a fraction from 0 to 0.1, such as 0.001 for 10 basis points.")
