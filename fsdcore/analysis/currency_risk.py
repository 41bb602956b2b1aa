"""Recognises a portfolio whose returns leave out exchange rates."""

from collections.abc import Iterable

from fsdcore.analysis.question import Question
from fsdcore.data.currencies.codes import major_unit
from fsdcore.data.holdings.account_currency import trading_currencies


def unconverted_currencies(question: Question, assets: Iterable[str]) -> list[str]:
    """List the currencies of these assets' returns and of the user's account, if they are not all the same."""
    mine = question.my_portfolio
    units = list(trading_currencies(question.dataset.without_cash(assets), question.data, mine.quoted_in).values())
    if mine.currency is not None and (question.starts_from_my_portfolio or question.benchmark_is_my_portfolio):
        units.append(mine.currency)
    currencies = sorted({major_unit(unit)[0] for unit in units})
    return currencies if len(currencies) > 1 else []
