"""The current portfolio, which --current gives as a list or a broker's export, and the trade list."""

import argparse
import os
from pathlib import Path
from typing import Any

from fsdcore.analysis.analysis import Analysis, FormValues
from fsdcore.analysis.question import Question
from fsdcore.analysis.rebalancing import settings_for_budget
from fsdcore.cli.terminal import format_notices, print_stderr
from fsdcore.constraints.terms import TERMS
from fsdcore.data.currencies.money import Money
from fsdcore.data.dataset import Dataset
from fsdcore.data.holdings.portfolio import CurrentPortfolio
from fsdcore.data.holdings.pricing import ACCOUNT_CURRENCY, SAME_CURRENCY
from fsdcore.data.holdings.reading import ACCEPT, ParsedHoldings, ReconciliationError, UnmatchedIsinError, read_holdings
from fsdcore.data.reading.files import File, open_file
from fsdcore.errors import Ambiguity, InputError, list_names
from fsdcore.present.buy.exhibits import trade_exhibit, trades_for_answer
from fsdcore.present.buy.tables import as_text
from fsdcore.present.buy.trades import trade_verdict, trades_as_data
from fsdcore.present.find.comparison import Comparison
from fsdcore.studies.buy.trades import Trades, require_budget


def current_file(options: argparse.Namespace) -> list[Path]:
    """Return the file that --current names as a list of one, or an empty list if it names no file."""
    given = options.current_weights
    return [Path(given)] if given is not None and os.path.exists(given) else []  # noqa: PTH110  Path fails on a long list.


def add_account_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the account", "For --current, and the trade list.").add_argument
    add("--budget", type=float, metavar="X", help="the money to hold after the trades (default: the account's worth)")
    add(
        "--account-currency",
        action="append",
        default=[],
        metavar="CODE",
        help=f"of its amounts and prices; GBP/GBX also gives the data's; {SAME_CURRENCY} accepts prices far from the"
        " data's",
    )
    add("--pair", action="append", default=[], metavar="ISIN=CODE", help="a holding's column in the data; repeatable")
    add("--holdings", choices=[ACCEPT], help="use an export as it was read, though it does not add up")


def read_current_portfolio(
    options: argparse.Namespace, dataset: Dataset, notes: list[str]
) -> tuple[CurrentPortfolio, dict[str, float] | None]:
    """Return the current portfolio as it was read, and its weights, which are None without --current.

    A command that has no trade list does not read the portfolio. Its weights are empty if --current was given.
    """
    given, current, weights = options.current_weights, CurrentPortfolio(), None
    if not hasattr(options, "budget"):
        return current, None if given is None else {}
    if given is not None and "=" in given and not current_file(options):
        weights = CurrentPortfolio(sizes=TERMS["current_weights"].kind.from_flag(given, None)).matched_to(dataset).sizes
    elif given is not None:
        read = _read(open_file(Path(given)), dataset, options)
        notes += [f"Your portfolio: {note}" for note in read.notes]
        current = read.portfolio
    for answer in options.account_currency:
        current = current.answering(ACCOUNT_CURRENCY, answer, dataset)
    return current, current.weights(dataset) if current.sizes else weights


def _read(file: File, dataset: Dataset, options: argparse.Namespace) -> ParsedHoldings:
    pairs = [pair.partition("=")[::2] for text in options.pair for pair in text.split(",")]
    if not all(map(all, pairs)):
        raise InputError("--pair cannot be read. Write it as --pair US0378331005=AAPL.")
    try:
        return read_holdings(file, dataset, pairs={isin.strip(): code.strip() for isin, code in pairs})
    except ReconciliationError as doubt:
        if options.holdings == ACCEPT:
            return doubt.read
        if isinstance(doubt, UnmatchedIsinError):
            some_are_paired = len(doubt.read.unmatched_isins) < len(doubt.read.portfolio.sizes)
            rest = f", or --holdings {ACCEPT} to sell them" if some_are_paired else ""
            raise InputError(
                f"{doubt} Use --pair {next(iter(doubt.read.unmatched_isins))}=CODE for each{rest}."
            ) from None
        current = doubt.read.portfolio
        sizes = list_names((f"{name} {size:,.10g}" for name, size in current.sizes.items()), 30)
        print_stderr(f"Read ({current.unit}): {sizes}. Cash: {Money(current.cash, current.currency)}.")
        raise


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
