"""Keeps the user's current portfolio the same from one question to the next, as it is a fact and not a choice."""

from dataclasses import replace

from fsdcore.analysis.question import Question
from fsdcore.data.holdings.portfolio import CurrentPortfolio


def with_latest_portfolio(question: Question, latest: CurrentPortfolio) -> Question:
    """Give an earlier question the portfolio that was entered last.

    The question keeps its own only if the latest is empty, or holds nothing that is in the question's data.
    """
    own, latest = question.mine, latest.matched_to(question.data)
    if question.my_portfolio.sizes and not set(latest.sizes) & set(question.data.columns):
        prices = {name: price for name, price in latest.prices.items() if name in question.data.columns}
        latest = own.with_prices(prices) if latest.currency == own.currency else own
    return question.holding(latest) if latest.sizes and latest != own else replace(question, mine=latest)


def awaits_confirmation(question: Question) -> bool:
    """Whether orders would start from holdings that the user has not yet confirmed."""
    return question.starts_from_my_portfolio and not question.my_portfolio.confirmed
