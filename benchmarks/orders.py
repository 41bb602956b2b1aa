"""Measures how often whole-share portfolios pass the check, against plain rounding, and how far they move.

python -m benchmarks.orders
"""

import time
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from fsdcore import solve
from fsdcore.analysis.question import Question
from fsdcore.analysis.rebalancing import trades_of, with_trading_presets
from fsdcore.data.samples import us_stocks
from fsdcore.data.selection import period_at
from fsdcore.studies.buy.trades import Trades
from fsdcore.studies.buy.whole_shares import rounded_shares

WINDOWS, PERIODS, BUDGETS = 8, 130, (1e4, 1e5, 1e7)


def main() -> None:
    data, rows = us_stocks(), []
    for window, order, tidy in product(range(WINDOWS), (1, 2), (False, True)):
        last = -1 - 250 * window
        question = Question.default(data).with_selection(
            first=period_at(data, last - PERIODS + 1), last=period_at(data, last)
        )
        question = (
            with_trading_presets(question.with_terms(order=order)).question
            if tidy
            else question.with_terms(order=order)
        )
        result = solve(question.problem(), effort="quick")
        if result.weights is None:
            continue
        for budget in BUDGETS:
            started = time.process_time()
            trades = trades_of(question, result.problem, result.weights, {"budget": budget})
            rows.append(
                {
                    "order": order,
                    "budget": f"{budget:,.0f}",
                    "lists": 1,
                    "seconds": time.process_time() - started,
                    "pass": trades.passes,
                    "rounding passes": Trades(trades.request, rounded_shares(trades.request.account)).passes,
                    "points moved": 50 * np.abs(trades.weights - result.weights).sum(),
                }
            )
    figures: dict[str, Any] = {"lists": "sum", "pass": "sum", "rounding passes": "sum"}
    figures |= dict.fromkeys(("points moved", "seconds"), ("median", "max"))
    print(pd.DataFrame(rows).groupby(["order", "budget"], sort=False).agg(figures).round(3).to_string())


if __name__ == "__main__":
    main()
