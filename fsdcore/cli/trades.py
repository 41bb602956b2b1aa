"""`--current`, as a list or a broker's file, and the trade list."""

import argparse
import os
from pathlib import Path
from typing import Any

from fsdcore.analysis.analysis import Analysis, FormValues
from fsdcore.analysis.question import Question
from fsdcore.analysis.rebalancing import settings_for
from fsdcore.cli.terminal import remarks, tell
from fsdcore.constraints.terms import TERMS
from fsdcore.data.currencies.money import Money
from fsdcore.data.dataset import Dataset
from fsdcore.data.holdings.portfolio import MyPortfolio
from fsdcore.data.holdings.pricing import ACCOUNT_CURRENCY, SAME
from fsdcore.data.holdings.reading import ACCEPT, Doubt, ReadHoldings, Unpaired, read_holdings
from fsdcore.data.reading.files import File, open_file
from fsdcore.errors import Ambiguity, InputError, list_names
from fsdcore.present.buy.exhibits import trade_exhibit, trades_for_answer
from fsdcore.present.buy.tables import as_text
from fsdcore.present.buy.trades import trade_verdict, trades_as_data
from fsdcore.present.find.comparison import Comparison
from fsdcore.studies.buy.trades import Trades, require_budget


def current_file(options: argparse.Namespace) -> list[Path]:
    """The one that --current names, if it names one."""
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
        help=f"of its amounts and prices; GBP/GBX also gives the data's; {SAME} accepts prices far from the data's",
    )
    add("--pair", action="append", default=[], metavar="ISIN=CODE", help="a holding's column in the data; repeatable")
    add("--holdings", choices=[ACCEPT], help="use an export as it was read, though it does not add up")


def current_of(
    options: argparse.Namespace, dataset: Dataset, notes: list[str]
) -> tuple[MyPortfolio, dict[str, float] | None]:
    """As it was read, and its weights. A command without a trade list has no use for them."""
    given, mine, weights = options.current_weights, MyPortfolio(), None
    if not hasattr(options, "budget"):
        return mine, None if given is None else {}
    if given is not None and "=" in given and not current_file(options):
        weights = MyPortfolio(sizes=TERMS["current_weights"].kind.from_flag(given, None)).matched_to(dataset).sizes
    elif given is not None:
        read = _read(open_file(Path(given)), dataset, options)
        notes += [f"Your portfolio: {note}" for note in read.notes]
        mine = read.portfolio
    for answer in options.account_currency:
        mine = mine.answering(ACCOUNT_CURRENCY, answer, dataset)
    return mine, mine.weights(dataset) if mine.sizes else weights


def _read(file: File, dataset: Dataset, options: argparse.Namespace) -> ReadHoldings:
    pairs = [pair.partition("=")[::2] for text in options.pair for pair in text.split(",")]
    if not all(map(all, pairs)):
        raise InputError("--pair cannot be read. Write it as --pair US0378331005=AAPL.")
    try:
        return read_holdings(file, dataset, pairs={isin.strip(): code.strip() for isin, code in pairs})
    except Doubt as doubt:
        if options.holdings == ACCEPT:
            return doubt.read
        if isinstance(doubt, Unpaired):
            rest = f", or --holdings {ACCEPT} to sell them" * (
                len(doubt.read.unpaired) < len(doubt.read.portfolio.sizes)
            )
            raise InputError(f"{doubt} Use --pair {next(iter(doubt.read.unpaired))}=CODE for each{rest}.") from None
        mine = doubt.read.portfolio
        sizes = list_names((f"{name} {size:,.10g}" for name, size in mine.sizes.items()), 30)
        tell(f"Read ({mine.unit}): {sizes}. Cash: {Money(mine.cash, mine.currency)}.")
        raise


def forms_of(options: argparse.Namespace, question: Question) -> list[FormValues]:
    """The budget, as the page would keep it. Raises InputError."""
    if options.budget is None:
        return []
    require_budget(options.budget)
    return [FormValues("buy", question.data, question.frequency, settings_for(question, options.budget))]


def trades_in(options: argparse.Namespace, analysis: Analysis, warnings: list[str]) -> Trades | None:
    """Typed weights alone do not ask for orders, so what keeps them from having any is only a warning."""
    question, answer = analysis.question, analysis.answers[-1]
    if not (question.starts_from_mine or options.budget) or Comparison.of(answer.result) is None:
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
    tell(*remarks([], [warning]))


def as_data(trades: Trades | None) -> dict[str, Any]:
    return {"trades": None if trades is None else trades_as_data(trades)}


def trade_lines(trades: Trades | None, question: Question) -> list[str]:
    if trades is None:
        return []
    shown = trade_exhibit(trades, question)
    return [f"{shown.title}:", as_text(shown.tables[0]).to_string(index_names=False), *shown.lines, ""]
