"""Measures how often whole-share portfolios pass the check, against plain rounding, how far they move, and the time.

The cases are new portfolios at three budgets, first-order portfolios that are at both caps on risk, and the advice for
random holders of 16 stocks.

python -m benchmarks.orders
"""

import time
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from fsdcore import solve
from fsdcore.analysis.question import Question
from fsdcore.analysis.rebalancing import for_most_return, improvement_question, trades_of, with_trading_presets
from fsdcore.data.holdings.portfolio import CurrentPortfolio, SizeUnit
from fsdcore.data.samples import us_stocks
from fsdcore.data.selection import period_at
from fsdcore.studies.buy.trades import Trades
from fsdcore.studies.buy.whole_shares import rounded_shares

WINDOWS, PERIODS, BUDGETS, DRAWS = 8, 130, (1e4, 1e5, 1e7), 6
Case = tuple[str, Question, list[dict[str, float]]]


def cases() -> Iterator[Case]:
    data = us_stocks()
    usual = Question.default(data)
    for window, order, tidy in product(range(WINDOWS), (1, 2), (False, True)):
        last = -1 - 250 * window
        question = usual.with_selection(first=period_at(data, last - PERIODS + 1), last=period_at(data, last))
        question = question.with_terms(order=order)
        question = with_trading_presets(question).question if tidy else question
        yield f"order {order}", question, [{"budget": budget} for budget in BUDGETS]
    capped = usual.with_terms(margin=-0.002, max_volatility=0.0135, max_tracking_error=0.005)
    for seed in range(DRAWS):
        yield "order 1 at both caps", capped.with_search(seed=seed), [{"budget": budget} for budget in BUDGETS[1:]]
    for seed in range(DRAWS):
        rng = np.random.default_rng(seed)
        shares = {str(name): float(rng.integers(10, 100)) for name in rng.choice(usual.selection.assets, 16, False)}
        advice = improvement_question(usual, CurrentPortfolio(SizeUnit.SHARES, shares, currency="USD")).question
        yield "holder, least volatility", advice, [{}]
        yield "holder, most return", for_most_return(advice), [{}]


def main() -> None:
    rows = []
    for name, question, all_settings in cases():
        result = solve(question.problem(), effort="quick", seed=question.search.seed)
        if result.weights is None:
            continue
        for settings in all_settings:
            started = time.process_time()
            trades = trades_of(question, result.problem, result.weights, settings)
            rows.append(
                {
                    "case": name,
                    "budget": f"{settings['budget']:,.0f}" if settings else "as held",
                    "lists": 1,
                    "seconds": time.process_time() - started,
                    "holdings": int((result.weights != 0).sum()),
                    "pass": trades.passes,
                    "rounding passes": Trades(trades.request, rounded_shares(trades.request.account)).passes,
                    "points moved": 50 * np.abs(trades.weights - result.weights).sum(),
                }
            )
    figures: dict[str, Any] = {"lists": "sum", "holdings": "max", "pass": "sum", "rounding passes": "sum"}
    figures |= dict.fromkeys(("points moved", "seconds"), ("median", "max"))
    print(pd.DataFrame(rows).groupby(["case", "budget"], sort=False).agg(figures).round(3).to_string())


if __name__ == "__main__":
    main()
