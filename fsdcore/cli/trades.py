"""The trade list, and the flags that shape it."""

import argparse
from typing import Any

from fsdcore.analysis.analysis import Analysis, FormValues
from fsdcore.analysis.question import Question
from fsdcore.analysis.rebalancing import settings_for_budget
from fsdcore.cli.account import add_reading_options, current_file
from fsdcore.cli.terminal import format_notices, print_stderr
from fsdcore.errors import Ambiguity, InputError
from fsdcore.present.buy.exhibits import trade_exhibit, trades_for_answer
from fsdcore.present.buy.tables import as_text
from fsdcore.present.buy.trades import trade_verdict, trades_as_data
from fsdcore.present.find.comparison import Comparison
from fsdcore.studies.buy.trades import Trades, require_budget


def add_account_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the account", "For --current, and the trade list.")
    add = group.add_argument
    add("--budget", type=float, metavar="X", help="the money to hold after the trades (default: the account's worth)")
    add_reading_options(group)


def budget_forms(options: argparse.Namespace, question: Question) -> list[FormValues]:
    """Validate --budget, and return it as the form values that the dashboard keeps in a saved analysis."""
    if options.budget is None:
        return []
    require_budget(options.budget)
    return [FormValues("buy", question.data, question.frequency, settings_for_budget(question, options.budget))]


def trade_list(options: argparse.Namespace, analysis: Analysis, warnings: list[str]) -> Trades | None:
    """Return the trade list, if the options call for one and there is a portfolio to buy.

    If the list cannot be made, that is an error when --budget was given or an export is ambiguous. Otherwise the user
    did not ask for trades, and it is only a warning.
    """
    question, answer = analysis.question, analysis.answers[-1]
    if not (question.starts_from_my_portfolio or options.budget) or Comparison.of(answer.result) is None:
        return None
    try:
        trades = trades_for_answer(answer, question, analysis)
    except InputError as error:
        if options.budget or (isinstance(error, Ambiguity) and current_file(options)):
            raise
        flags = f" Use --{error.topic.replace('_', '-')}." if isinstance(error, Ambiguity) else ""
        _warn(f"There is no trade list. {error}{flags}", warnings)
        return None
    if options.json and trades.in_shares and not trades.passes:  # The text has the whole verdict.
        _warn(f"The trade list: {trade_verdict(trades).text}", warnings)
    return trades


def _warn(warning: str, warnings: list[str]) -> None:
    warnings.append(warning)
    print_stderr(*format_notices([], [warning]))


def as_data(trades: Trades | None) -> dict[str, Any]:
    return {"trades": None if trades is None else trades_as_data(trades)}


def trade_lines(trades: Trades | None, question: Question) -> list[str]:
    if trades is None:
        return []
    shown = trade_exhibit(trades, question)
    return [f"{shown.title}:", as_text(shown.tables[0]).to_string(index_names=False), *shown.lines, ""]
