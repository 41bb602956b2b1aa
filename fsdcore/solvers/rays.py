"""Looks for a trade that makes the return unlimited.

Under either order the worst period has a floor, so weights can run off only along a trade that never loses.
"""

import numpy as np

from fsdcore.solvers.linear import LinearProgramme
from fsdcore.solvers.search import Search


def find_ray(search: Search) -> None:
    model = search.model
    may_sell, may_buy = np.isinf(model.lower), np.isinf(model.upper)
    if not (may_sell.any() and may_buy.any()):
        return
    # Among trades that gain 1 on average, maximise the gain of the worst period.
    programme = LinearProgramme(
        cost=np.append(np.zeros(model.assets), 1.0),
        lower=np.append(np.where(may_sell, -np.inf, 0.0), -np.inf),
        upper=np.append(np.where(may_buy, np.inf, 0.0), 1.0),
    )
    programme.add_rows(np.column_stack([model.returns, -np.ones(model.periods)]), np.zeros(model.periods))
    programme.add_equality(np.append(model.means, 0.0), 1.0)
    programme.add_equality(np.append(np.ones(model.assets), 0.0), 0.0)
    solution = programme.solve(lambda: search.report("bound", 0, model.equal_weights()))
    if solution is not None:
        trade = solution[:-1]
        search.offer_ray(np.where(np.abs(trade) < 1e-14 * np.abs(trade).max(), 0.0, trade))
