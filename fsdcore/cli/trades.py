"""The trade list, and the flags that shape it."""

import argparse
import re
from typing import Any

from fsdcore.analysis.analysis import Analysis, FormValues
from fsdcore.analysis.outcome import proposed_weights
from fsdcore.analysis.question import Question
from fsdcore.analysis.rebalancing import account_value, advised_trades, settings_for_budget
from fsdcore.cli.account import add_reading_options, current_file
from fsdcore.cli.terminal import format_notices, print_stderr
from fsdcore.data.currencies.money import Money
from fsdcore.data.holdings.tickers import TickerMatcher
from fsdcore.errors import Ambiguity, InputError, list_names
from fsdcore.present.buy.exhibits import trade_exhibit
from fsdcore.present.buy.tables import as_text
from fsdcore.present.buy.verdict import trade_verdict
from fsdcore.studies.buy.frictions import DEFAULT_COST_BPS, Frictions
from fsdcore.studies.buy.trade_list import require_budget
from fsdcore.studies.buy.trades import Purpose, Trades

_KEPT = "The proposed portfolio is no material improvement on the current one, so the trades keep the current weights."


def add_account_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the account", "For --current, and the trade list.")
    add = group.add_argument
    add(
        "--budget",
        type=float,
        metavar="X",
        help="The money to hold after the trades. The default is the account's worth, and 0 withdraws all of it.",
    )
    add(
        "--lot",
        action="append",
        default=[],
        metavar="[NAME=]N",
        help="Trade in multiples of N shares, except to sell out. Repeat it with a name for an asset that differs.",
    )
    add(
        "--cost",
        type=float,
        metavar="BPS",
        help=f"The cost of every trade, in basis points. The default is {DEFAULT_COST_BPS:g}.",
    )
    add("--sale-tax", type=float, metavar="BPS", help="A tax on every sale, in basis points.")
    add(
        "--gains-tax",
        type=float,
        metavar="R",
        help="Estimate the tax on the realised gain at this rate, as 0.25. It needs the export's average costs.",
    )
    add_reading_options(group)


def budget_forms(options: argparse.Namespace, question: Question) -> list[FormValues]:
    """Validate the flags of the trade list, and return them as the form values that a saved analysis keeps."""
    given = {name: getattr(options, name) for name in ("cost", "sale_tax", "gains_tax")}
    settings = {name: value for name, value in given.items() if value is not None} | _lots(options.lot, question)
    Frictions.from_settings(settings)
    if options.budget is not None:
        worth = account_value(question)
        if options.budget < 0:
            raise InputError("The budget must be above zero, or 0 to withdraw a whole account. Give a larger one.")
        require_budget(Money(options.budget, None if worth is None else worth.currency), worth)
        settings |= settings_for_budget(question, options.budget)
    return [FormValues("buy", question.data, question.frequency, settings)] if settings else []


def _lots(flags: list[str], question: Question) -> dict[str, Any]:
    """Read each --lot as the settings `lot` and `lots`. One flag may hold several, separated by commas."""
    known, matcher = [*question.data.columns, *question.my_portfolio.sizes], TickerMatcher(question.data)
    settings: dict[str, Any] = {}
    for flag in flags:
        # A name may hold a comma too, so only one that follows a number separates.
        for text in re.split(r"(?<=\d),(?=[^=]*=)", flag):
            name, _, number = (part.strip() for part in text.rpartition("="))
            if not re.fullmatch(r"\d+", number):
                raise InputError(f"--lot {flag} cannot be read. Give a whole number, as --lot 100 or --lot NAME=100.")
            if not name:
                settings["lot"] = float(number)
            elif asset := name if name in known else matcher.find(name):
                settings.setdefault("lots", {})[asset] = float(number)
            else:
                raise InputError(f"--lot names {name}, which is not an asset. Choose from {list_names(known, 25)}.")
    return settings


def trade_list(options: argparse.Namespace, analysis: Analysis, warnings: list[str]) -> Trades | None:
    """Return the trade list, if the options call for one and there is a portfolio to buy.

    If the list cannot be made, that is an error when --budget was given or an export is ambiguous. Otherwise the user
    did not ask for trades, and it is only a warning.
    """
    question, answer = analysis.question, analysis.answers[-1]
    has_budget = options.budget is not None
    if not has_budget and (not question.starts_from_my_portfolio or proposed_weights(answer.result) is None):
        return None
    try:
        trades = advised_trades(answer, question, analysis.settings("buy", question))
    except InputError as error:
        if has_budget or (isinstance(error, Ambiguity) and current_file(options)):
            raise
        flags = f" Use --{error.topic.replace('_', '-')}." if isinstance(error, Ambiguity) else ""
        _warn(f"There is no trade list. {error}{flags}", warnings)
        return None
    if trades is None:
        return None
    if options.json and trades.fails:  # The text has the whole verdict.
        _warn(f"The trade list: {trade_verdict(trades).text}", warnings)
    if options.json and trades.purpose is Purpose.KEEP:
        _warn(_KEPT, warnings)
    if options.gains_tax and trades.unknown_gains:
        unknown = list_names(trades.unknown_gains)
        _warn(f"The tax on gains cannot be estimated, because no average cost is known for {unknown}.", warnings)
    return trades


def _warn(warning: str, warnings: list[str]) -> None:
    warnings.append(warning)
    print_stderr(*format_notices([], [warning]))


def as_data(trades: Trades | None) -> dict[str, Any]:
    """Convert the trades to the `trades` object of the command's JSON."""
    if trades is None:
        return {"trades": None}
    amounts = {
        "budget": trades.request.budget,
        "cost": trades.cost,
        "cash_left": trades.cash,
        "realised_gain": trades.realised_gain,
        "gains_tax": trades.gains_tax,
    }
    rows = {
        row.asset: {"held": row.held, "trade": row.shares, "price": _amount(row.price), "lot": row.lot}
        for row in trades.rows
    }
    totals = {key: _amount(money) for key, money in amounts.items()}
    return {"trades": {"currency": trades.request.currency, **totals, "rows": rows}}


def _amount(money: Money | None) -> float | None:
    return None if money is None else money.amount


def trade_lines(trades: Trades | None, question: Question) -> list[str]:
    if trades is None:
        return []
    shown = trade_exhibit(trades, question)
    return [f"{shown.title}:", as_text(shown.tables[0]).to_string(index_names=False), *shown.lines, ""]
