"""`fsd backtest` and `fsd experiment`, which solve many problems in parallel."""

import argparse
import sys
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any

from fsdcore.analysis.analysis import Analysis
from fsdcore.analysis.answer import BacktestAnswer
from fsdcore.cli import documents, sources
from fsdcore.cli import options as flags
from fsdcore.cli.terminal import (
    format_notices,
    markdown_table,
    period_value,
    print_json,
    print_stderr,
    run_with_progress,
)
from fsdcore.errors import InputError
from fsdcore.plausibility import loose_cap_warnings
from fsdcore.present.method import experiments
from fsdcore.present.performance import figures_table
from fsdcore.present.text import spreadsheet_text
from fsdcore.present.trust.backtest import conclusion
from fsdcore.present.trust.backtest import text as backtest_text
from fsdcore.present.trust.walk_forward import SURVIVORS
from fsdcore.solvers.pipeline import EFFORTS
from fsdcore.sources.data_options import add_data_options
from fsdcore.studies.method.draw_table import draw_table
from fsdcore.studies.method.experiments import GRIDS, plan_draws, run_experiment
from fsdcore.studies.statistics import periods_a_year
from fsdcore.studies.trust.backtest.result import Backtest
from fsdcore.studies.trust.backtest.run import run_backtest
from fsdcore.studies.trust.backtest.timeline import DEFAULT_COST, FALLBACKS, Plan, default_lengths
from fsdcore.studies.trust.walk_forward import WalkForwardSummary
from fsdcore.workers.pool import cores
from fsdcore.workers.runner import Runner

_STATISTICS = ("total", "growth", "volatility", "sharpe", "drawdown", "cvar")


def add_backtest_options(parser: argparse.ArgumentParser) -> None:
    add_data_options(parser)
    flags.add_selection_options(parser)
    add = parser.add_argument_group("walk-forward test").add_argument
    about = "The number of periods in each estimation window. Default: 260 days, 104 weeks or 60 months."
    add("--window", type=int, metavar="N", help=about)
    add("--every", type=int, metavar="N", help="Rebalance every N periods. Default: every quarter.")
    about = "Estimate on all the periods so far. --window then sets the length of the first window."
    add("--expanding", action="store_true", help=about)
    about = f"The transaction cost, in basis points of each trade. Default: {DEFAULT_COST:g}."
    add("--cost", type=float, default=DEFAULT_COST, metavar="BPS", help=about)
    about = "What to hold when no dominating portfolio is found. Default: closest."
    add("--fallback", choices=FALLBACKS, default="closest", help=about)
    about = "Skip the dates on which any asset has no price, or bridge short gaps with the last price."
    add("--gaps", choices=["skip", "bridge"], help=about)
    flags.add_terms_options(parser)
    flags.add_search_options(parser, effort="quick")
    documents.add_document_options(parser)
    _add_running_options(parser)


def add_experiment_options(parser: argparse.ArgumentParser) -> None:
    add_data_options(parser)
    flags.add_selection_options(parser)
    add = parser.add_argument_group("design of the experiment").add_argument
    about = "Run at the paper's scale, with 5 draws, 100000 iterations, a time limit of 60 seconds and normal effort."
    add("--full", action="store_true", help=about)
    add("--sizes", metavar="N,N", help="The numbers of assets. Default: 5,10,20,30.")
    add("--lengths", metavar="T,T", help="The numbers of periods. Default: 130,260.")
    about = "The number of random sets of assets for each size and length. Default: 2."
    add("--draws", type=int, metavar="N", help=about)
    about = "The iteration limit of the paper's algorithm. Default: 10000."
    add("--max-iterations", dest="iterations", type=int, metavar="N", help=about)
    about = "The time limit of the Dentcheva-Ruszczynski linear programme for second order. Default: 3."
    add("--cap", type=float, metavar="SECONDS", help=about)
    add("--effort", choices=EFFORTS, help="How much work the automatic method does. Default: quick.")
    add("--seed", type=int, help="The seed of the draws and of the search. Default: 0.")
    add_format = _add_running_options(parser)
    add_format("--csv", action="store_true", help="Print one row for each draw, as CSV.")


def _add_running_options(parser: argparse.ArgumentParser) -> Callable[..., object]:
    """Return a function that adds another output format, which cannot be combined with --json."""
    add = parser.add_argument_group("parallel work").add_argument
    about = "The number of worker processes. Default: one for each core."
    add("--workers", type=int, default=cores(), metavar="N", help=about)
    add("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address instead.")
    add_format = parser.add_argument_group("output").add_mutually_exclusive_group().add_argument
    add_format("--json", action="store_true", help="Print the result as JSON.")
    return add_format


def backtest(options: argparse.Namespace) -> None:
    documents.require_usable(options)
    dataset = sources.load(options)
    selection, notes = flags.selection_of(options, dataset)
    selection = replace(selection, shared_dates=options.gaps == "skip")
    asked = zip((options.window, options.every), default_lengths(dataset.returns.index), strict=True)
    window, every = (usual if given is None else given for given, usual in asked)
    plan = Plan(window, every, options.expanding, options.cost, options.fallback, options.gaps == "bridge")
    question = flags.question_of(options, dataset, selection, notes, starts_from_cash=True)
    timeline = question.timeline(plan)
    steps = run_backtest(timeline, question.search, Runner(options.workers, options.scheduler))
    skipped = selection.notes(dataset)  # The backtest's own notes report these dates.
    notes = [note for note in question.notes if note not in skipped]
    warnings = [*question.warnings, *loose_cap_warnings(question.terms, *selection.take(question.dataset))]
    if gaps := backtest_text.short_gaps(timeline):
        notes.append(f"{gaps} Use --gaps bridge to carry the last price over them.")
    result = run_with_progress(
        steps, "windows", [*format_notices(notes, warnings), backtest_text.plan_sentence(timeline)]
    )
    print_stderr(*format_notices(events := backtest_text.notes(result), []))
    documents.write(options, Analysis.of_backtest(BacktestAnswer(question, result)))
    if options.json:
        print_json(_backtest_as_data(result) | {"notes": [*notes, *events], "warnings": warnings})
        return
    tests = backtest_text.tests_table(result)
    parts = (
        "\n".join(conclusion.finding(result)),
        markdown_table(backtest_text.statistics_table(result, None, options.risk_free).reset_index()),
        SURVIVORS,
        markdown_table(figures_table(conclusion.returns_of(result), options.risk_free).rename_axis("").reset_index()),
        f"{conclusion.tests_conclusion(result)} {backtest_text.evidence_sentence(result)}",
        tests if isinstance(tests, str) else f"{markdown_table(tests.reset_index())}\n\n{backtest_text.TEST_CAPTION}",
        markdown_table(backtest_text.windows_table(result)),
    )
    print(*parts, sep="\n\n")


def experiment(options: argparse.Namespace) -> None:
    dataset = sources.load(options)
    selection, notes = flags.selection_of(options, dataset)
    given = {name: getattr(options, name) for name in ("draws", "iterations", "cap", "effort", "seed")}
    given |= {name: _numbers(getattr(options, name)) for name in ("sizes", "lengths")}
    grid = replace(GRIDS["full" if options.full else "small"], **{k: v for k, v in given.items() if v is not None})
    returns, benchmark = selection.take(dataset)
    notes = [*dataset.notes, *notes, *plan_draws(returns, benchmark, grid)[1]]
    steps = run_experiment(returns, benchmark, grid, Runner(options.workers, options.scheduler))
    result = run_with_progress(steps, "draws", format_notices(notes, selection.warnings(dataset)))
    if options.json:
        print_json(asdict(result) | {"notes": notes})
        return
    if options.csv:
        table = draw_table(result)
        table["assets"] = table["assets"].map(spreadsheet_text)
        table.to_csv(sys.stdout, index=False, lineterminator="\n")
        return
    print(experiments.summary(result), experiments.settings(result), sep="\n\n")
    for exhibit in experiments.exhibits(result):
        print(f"\n## {exhibit.title}", f"{exhibit.shows} {exhibit.caption}", markdown_table(exhibit.table), sep="\n\n")


def _numbers(text: str | None) -> tuple[int, ...] | None:
    try:
        return None if text is None else tuple(map(int, text.split(",")))
    except ValueError:
        raise InputError(f"'{text}' is not a list of whole numbers. Write it as 5,10,20.") from None


def _backtest_as_data(result: Backtest) -> dict[str, Any]:
    def statistics(strategy: str) -> dict[str, float | None]:
        yearly = result.statistics(strategy).over(periods_a_year(result.timeline.index) or 1)
        figures = {name: getattr(yearly, name) for name in _STATISTICS}
        return figures if result.returns[strategy].count() > 1 else figures | {"volatility": None}

    evidence, key = result.evidence, result.timeline.market.benchmark_key
    return {
        "complete": result.complete,
        "plan": asdict(result.timeline.plan),
        "rebalances": [
            {
                "date": period_value(one.date),
                "status": one.fit.status,
                "weights": {name: weight for name, weight in one.weights.items() if weight or name != key},
                "held": one.rule,
                "message": one.fit.message,
                "left_out": one.left_out,
                "turnover": one.turnover,
                "fitted_lead": one.in_sample_excess,
                "later_lead": one.out_of_sample_excess,
                "dominated_later": one.dominated_out_of_sample,
            }
            for one in result.rebalances
        ],
        "dates": list(map(period_value, result.returns.index)),
        "returns": {name: returns.tolist() for name, returns in result.returns.items()},
        "statistics": {name: statistics(name) for name in result.returns.columns},
        "lead": dict(zip(("mean", "interval"), result.excess_return("portfolio"), strict=True)),
        "trust": WalkForwardSummary.of(result, result.timeline.plan.window).as_json(),
        "wrong_share": evidence.wrong_share,
        "tests": [
            {
                "claim": f"{'portfolio' if test.forward else 'benchmark'} dominates",
                "order": test.order,
                "statistic": test.statistic,
                "p_value": test.p_value,
                "rejected": test.rejected,
            }
            for test in evidence.tests
        ],
    }
