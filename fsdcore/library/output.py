"""Presenting a result or a backtest as a table, a figure, a report, or HTML for a notebook."""

import os
from collections.abc import Callable, Collection
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from fsdcore import output_files
from fsdcore.analysis.analysis import Analysis
from fsdcore.analysis.outcome import second_order_fallback
from fsdcore.analysis.walk_forward import with_walk_forward
from fsdcore.errors import InputError, list_names
from fsdcore.library.answers import answer_of
from fsdcore.library.backtest import BacktestResult
from fsdcore.library.notifications import run_to_completion, warn
from fsdcore.library.solve import solve
from fsdcore.present import verdict as markup
from fsdcore.present.conclusion import conclusion
from fsdcore.present.documents.options import ReportOptions
from fsdcore.present.find import cards, key_figures
from fsdcore.present.find.comparison import Comparison
from fsdcore.present.labels import TRUST_VERDICTS
from fsdcore.present.style import Card
from fsdcore.present.text import percent
from fsdcore.present.trust import walk_forward
from fsdcore.present.trust.backtest import conclusion as backtest_conclusion
from fsdcore.present.trust.backtest.figures import backtest_cards, growth_card
from fsdcore.result import Result
from fsdcore.solvers.options import SearchOptions
from fsdcore.studies.statistics import Statistics, periods_a_year
from fsdcore.studies.trust.backtest.fits import PORTFOLIO
from fsdcore.studies.trust.backtest.result import BENCHMARK
from fsdcore.studies.trust.walk_forward import WalkForwardSummary, WalkForwardVerdict

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_HEIGHT, _MOST_HOLDINGS = 440, 15


def summary(outcome: Result | BacktestResult, *, yearly: bool = False, risk_free: float = 0.0) -> pd.DataFrame:
    """Tabulate the performance of a `Result` in sample, or of a backtest after costs, beside the benchmark's.

    The rows are mean, growth, volatility and tracking_error, for one period; the ratios sharpe, sortino and
    information, for a year if the index tells how long that is; and beta, skewness, total, worst, cvar (the mean of the
    worst 5%) and drawdown. One that has no meaning is NaN, as is the portfolio of a `Result` that offers none.

    Args:
        outcome: What `solve` or `backtest` returned. Each baseline strategy of a backtest gets a column.
        yearly: Whether to annualise the first four rows.
        risk_free: The annual risk-free rate, as a fraction, for the Sharpe and Sortino ratios.

    Example:
        >>> from fsdcore import Problem, sample, solve, summary
        >>> table = sample("table1")
        >>> summary(solve(Problem(table[["A", "B", "C"]], table["KOSPI"]))).loc[["mean", "worst"]].round(4)
               portfolio  benchmark
        mean      0.0169    -0.0018
        worst    -0.0240    -0.0240
    """
    ReportOptions(risk_free=risk_free)  # This raises an error if the rate looks like a percent.
    outcome = _require_result(outcome)
    if isinstance(outcome, BacktestResult):
        walk = outcome._answer.backtest
        index, columns = walk.timeline.index, {name: walk.statistics(name, risk_free) for name in walk.returns.columns}
    else:
        result = answer_of(outcome).result
        benchmark, shown = result.problem.benchmark, _portfolio_to_show(result)
        sides = {BENCHMARK: benchmark} | ({PORTFOLIO: pd.Series(shown.portfolio, benchmark.index)} if shown else {})
        index, columns = (
            benchmark.index,
            {name: Statistics.of(one, benchmark, risk_free) for name, one in sides.items()},
        )
    if (periods := periods_a_year(index) if yearly else 1) is None:
        raise InputError("The index does not say how long a year is. Index the returns by date, or leave out yearly.")
    table = pd.DataFrame({name: asdict(figures.over(periods)) for name, figures in columns.items()}, dtype=float)
    return table.reindex(columns=list(dict.fromkeys([PORTFOLIO, *columns])))


def plot(outcome: Result | BacktestResult, kind: str | None = None) -> "Figure":
    """Draw one of the app's charts as a Plotly figure.

    Args:
        outcome: What `solve` or `backtest` returned.
        kind: For a `Result`: "cdf" (the default), "weights", "growth", "shortfall" or "search". For a backtest:
            "growth" (the default), "trust", "leads", "weights", "turnover" or "cdf".

    Raises:
        InputError: If a `Result` offers no portfolio to draw.

    Example:
        >>> from fsdcore import Problem, plot, sample, solve
        >>> table = sample("table1")
        >>> figure = plot(solve(Problem(table[["A", "B", "C"]], table["KOSPI"])))
        >>> type(figure).__name__
        'Figure'
    """
    from plotly.graph_objects import Figure  # Only this needs Plotly.

    outcome = _require_result(outcome)
    kinds = _backtest_cards(outcome) if isinstance(outcome, BacktestResult) else _result_cards(outcome)
    if kind not in (None, *kinds):
        raise InputError(f"There is no chart called {kind!r} of this. Choose from {list_names(kinds)}.")
    card = kinds[kind or next(iter(kinds))]()
    figure = Figure(card.figure)
    title = {"text": card.title, "y": 1, "yref": "container", "yanchor": "top", "pad": {"t": 12}}
    # A notebook may be dark, and a Plotly figure does not follow it as the pages' own do.
    figure.update_layout(template="plotly_white", paper_bgcolor="white", title=title, margin_t=80)
    return figure.update_layout(height=(figure.layout.height or _HEIGHT) + 50)


def report(
    outcome: Result | BacktestResult,
    path: str | os.PathLike[str],
    *,
    history: pd.DataFrame | None = None,
    trust: bool = True,
    title: str = "",
    author: str = "",
    note: str = "",
    sections: Collection[str] = (),
    risk_free: float = 0.0,
    effort: str = "normal",
    seed: int = 0,
    progress: bool = False,
) -> Path:
    """Write the report of `--report`: one HTML file that needs nothing else. Returns its path.

    As the command does, it first runs a walk-forward test on a `Result`, and solves for second-order dominance if
    first order gave no portfolio.

    Args:
        outcome: What `solve` or `backtest` returned.
        path: The file to write.
        history: For a `Result`: the longer table that its window was cut from, with the benchmark's column. Without
            it, the walk-forward test and the buy-and-hold outcomes have only the window.
        trust: Whether to run that test.
        title: The report's title.
        author: The report's author.
        note: The author's own note for the first page, which is shown as plain text.
        sections: The sections of the appendix, named as for `--sections`, such as ["detail", "weights"].
        risk_free: The annual risk-free rate, as a fraction, for the Sharpe and Sortino ratios.
        effort: The effort that `solve` was given. It is listed in the settings and used for any further search.
        seed: The seed that `solve` was given, which is used in the same way.
        progress: Whether to show progress bars.

    Example:
        >>> from fsdcore import Problem, report, sample, solve
        >>> table = sample("funds")
        >>> year = table.tail(260)
        >>> result = solve(Problem(year.drop(columns="SP500"), year["SP500"], order=2))
        >>> "stochastic dominance" in report(result, "report.html", history=table).read_text(encoding="utf-8")
        True
    """
    from fsdcore.present.documents.report import report as render  # Only this needs Jinja.

    outcome, named = _require_result(outcome), sections.split(",") if isinstance(sections, str) else sections
    if not isinstance(path, str | os.PathLike):
        raise InputError("Give the path of the report, as in report(result, 'report.html').")
    file, options = Path(path).expanduser(), ReportOptions(str(title), str(author), tuple(named), risk_free, str(note))
    output_files.require_writable([file])
    if isinstance(outcome, BacktestResult):
        if history is not None:
            raise InputError("A backtest has its own history. Leave out history, or run it on the longer table.")
        content = render(None, outcome._answer, options)
    else:
        search = SearchOptions("auto" if outcome.path is None else "paper", effort, seed)
        search.require_usable(outcome.problem.objective)
        answer = answer_of(outcome, history, search)
        if second_order := second_order_fallback(answer.result):
            answer = replace(answer, risk_averse=solve(second_order, **search.keywords, progress=progress))
        if trust:
            answer = with_walk_forward(answer, partial(run_to_completion, unit="earlier dates", progress=progress))
            if history is None and answer.trust and answer.trust.verdict is WalkForwardVerdict.TOO_LITTLE:
                warn(["The walk-forward test had only the window. Pass the longer table of returns as history."])
        content = render(answer, None, options, Analysis(answer.question, [answer]))
    output_files.write(file, content)
    warn(output_files.report_extension_warnings(file))
    return file


def as_html(outcome: Result | BacktestResult) -> str:
    """Render the verdict and the key figures for Jupyter."""
    if isinstance(outcome, BacktestResult):
        walk = outcome._answer.backtest
        first, *rest = backtest_conclusion.finding(walk)
        verdict = WalkForwardSummary.of(walk, walk.timeline.plan.window).verdict
        tone = walk_forward.TONES.get(verdict, "neutral")
        verdicts = [markup.Verdict(first, [" ".join(rest)], tone, TRUST_VERDICTS[verdict])]
        below = markup.figures_html(backtest_conclusion.key_figures(walk))
    else:
        answer = answer_of(outcome)
        verdicts, shown = conclusion(answer), Comparison.of(answer.result)
        below = "" if shown is None else markup.figures_html(key_figures.key_figures(shown)) + _holdings_html(shown)
    box = markup.verdict_html(*verdicts)
    return f'<style>{markup.STYLE}</style><div style="display: grid; gap: 0.8em">{box}{below}</div>'


def _holdings_html(shown: Comparison) -> str:
    table = shown.holdings.map(percent).to_frame("Weight")
    return f"<div>{table.to_html(max_rows=_MOST_HOLDINGS, border=0)}</div>"


def _require_result(outcome: Any) -> Result | BacktestResult:
    if not isinstance(outcome, Result | BacktestResult):
        raise InputError(f"Give what solve or backtest returned, not a {type(outcome).__name__}.")
    return outcome


def _portfolio_to_show(result: Result) -> Comparison | None:
    """Return the portfolio to show: the result's weights, even if they only tie, or else one that almost dominates."""
    if (shown := Comparison.of(result)) is not None or result.weights is None:
        return shown
    return Comparison(result.problem, result.weights.to_numpy())


def _result_cards(given: Result) -> dict[str, Callable[[], Card]]:
    result = answer_of(given).result

    def shown() -> Comparison:
        if (portfolio := _portfolio_to_show(result)) is None:
            raise InputError(f"There is no portfolio to draw. {result.message} Try order=2, or looser limits.")
        return portfolio

    return {
        "cdf": lambda: cards.cdf_card(shown()),
        "weights": lambda: cards.weights_card(shown(), str, _HEIGHT),
        "growth": lambda: cards.growth_card(shown()),
        "shortfall": lambda: cards.shortfall_card(shown()),
        "search": lambda: cards.convergence_card(result.history, result.problem, _HEIGHT),
    }


def _backtest_cards(outcome: BacktestResult) -> dict[str, Callable[[], Card]]:
    walk = outcome._answer.backtest
    more = backtest_cards(walk, str)
    return {
        "growth": lambda: growth_card(walk),
        "trust": lambda: walk_forward.excess_return_card(WalkForwardSummary.of(walk, walk.timeline.plan.window), walk),
        **{kind: partial(more.__getitem__, kind) for kind in more},
    }
