"""Facts that could change a reader's decision, which stand beside the verdict."""

from datetime import date

import pandas as pd

from fsdcore.analysis.answer import Answer
from fsdcore.analysis.concentration import large_holding
from fsdcore.analysis.currency_risk import unconverted_currencies
from fsdcore.analysis.question import Question
from fsdcore.errors import list_names
from fsdcore.present.find.comparison import displayed_portfolio
from fsdcore.present.find.sentences import month_of, short_sales
from fsdcore.present.text import percent

_OLD_DAYS = 365


def cautions(answer: Answer) -> list[str]:
    question, shown, found = answer.question, displayed_portfolio(answer), []
    if shown is not None:
        if (asset := large_holding(question, shown.holdings)) is not None:
            share = percent(shown.holdings[asset], digits=0)
            found.append(f"{share} is in one {asset_noun(question)}, {question.dataset.title(asset)}.")
        found.append(short_sales(shown))
        if currencies := unconverted_currencies(question, map(str, shown.holdings.index)):
            found.append(
                f"It involves {list_names(currencies)}, but the returns were not converted to one currency, so these"
                " figures leave out the risk of exchange rates."
            )
    if shown is not None and question.benchmark_lacks_dividends:
        found.append("The index excludes dividends, which flatters the portfolio.")
    last = question.data.returns.index[-1]
    if isinstance(last, pd.Timestamp) and (date.today() - last.date()).days > _OLD_DAYS:
        found.append(f"The data ends in {month_of(last)}.")
    return list(filter(None, found))


def asset_noun(question: Question) -> str:
    """Return "stock" for US stocks, "fund" for funds, and "asset" where the data does not say."""
    return question.data.noun.split()[-1]
