"""Reads the current portfolio, which --current gives as a list or as a broker's export, and its currency."""

import argparse
import os
from dataclasses import replace
from pathlib import Path

from fsdcore.cli.terminal import print_stderr
from fsdcore.constraints.terms import TERMS
from fsdcore.data.currencies.money import Money
from fsdcore.data.dataset import Dataset
from fsdcore.data.holdings.account_currency import ACCOUNT_CURRENCY, LOCAL_CURRENCIES, SAME_CURRENCY
from fsdcore.data.holdings.portfolio import CurrentPortfolio
from fsdcore.data.holdings.pricing import Pricing
from fsdcore.data.holdings.reading import ACCEPT, ParsedHoldings, ReconciliationError, UnmatchedIsinError, read_holdings
from fsdcore.data.reading.files import File, open_file
from fsdcore.errors import InputError, list_names


def current_file(options: argparse.Namespace) -> list[Path]:
    """Return the file that --current names as a list of one, or an empty list if it names no file."""
    given = options.current_weights
    return [Path(given)] if given is not None and os.path.exists(given) else []  # noqa: PTH110  Path fails on a long list.


def add_reading_options(group: argparse._ActionsContainer) -> None:
    add = group.add_argument
    add(
        "--account-currency",
        action="append",
        default=[],
        metavar="CODE",
        help="the currency of the account, such as EUR. GBP/GBX also gives that of the data, and A,B=USD that of some"
        f" holdings. With {LOCAL_CURRENCIES}, each holding is in the currency of its market. With {SAME_CURRENCY},"
        " prices far from the data's are accepted. It may be repeated",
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
    # The currencies of single holdings come first, because the account's currency applies to all that are left.
    for answer in sorted(options.account_currency, key=lambda text: ("=" not in text, text == LOCAL_CURRENCIES)):
        current = current.answering(ACCOUNT_CURRENCY, answer, dataset)
    if not current.sizes:
        return current, weights
    weights = current.weights(dataset)
    if current.has_money:
        assumed = [*current.notes, Pricing(current, dataset).account_currency.assumption]
        notes += [f"Your portfolio: {note}" for note in assumed if note]
    return replace(current, confirmed=True), weights  # The command cannot ask, so it has said what it assumed.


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
